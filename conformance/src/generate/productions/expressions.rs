//! The rows for expressions. None of them can fail.

use super::Builder::{Expression, ExpressionTemplate};
use super::Sort::{Bool, Float, Int, Many, Same, Str};
use super::{Production, Sort, may_suspend};
use crate::generate::Dialect;
use crate::generate::Feature::{
    Floats, Functions, MultipleResults, StringCoercion, Tables, Varargs,
};
use crate::generate::state::{Generator, Kind};
use crate::generate::value::{function, object, place};
use crate::syntax::Expr;

const fn form(sort: Sort, weight: usize, source: &'static str) -> Production {
    Production::new(sort, weight, ExpressionTemplate(source))
}

const fn code(sort: Sort, weight: usize, build: fn(&mut Generator) -> Option<Expr>) -> Production {
    Production::new(sort, weight, Expression(build))
}

fn stays_small(g: &Generator) -> bool {
    !g.wraps()
}

fn has_integers(g: &Generator) -> bool {
    g.since(Dialect::Lua53)
}

/// Lua 5.3 alone turns a numeral into a float for arithmetic.
fn coerces_to_integers(g: &Generator) -> bool {
    g.wraps() && g.since(Dialect::Lua54)
}

fn in_vararg_function(g: &Generator) -> bool {
    g.context.function.varargs
}

fn wants_any(g: &Generator) -> bool {
    matches!(g.context.wanted, Kind::Any)
}

pub(super) const ROWS: &[Production] = &[
    // Whatever kind is wanted
    form(Same, 4, "($same)"),
    form(Same, 5, "$condition and $same or $same"),
    form(Same, 3, "$same or $same"),
    form(Same, 3, "$same and $same"),
    form(Same, 2, "$truthy and $same"),
    form(Same, 1, "nil or $same"),
    form(Same, 1, "not $truthy or $same"),
    form(Same, 5, "show($label, $same)"),
    form(Same, 1, "({$same})[1]"),
    form(Same, 1, "({$any, k = $same}).k"),
    form(Same, 2, "(function() return $same end)()"),
    form(Same, 1, "(function(v) return v, $values end)($same, $values)"),
    form(Same, 1, "select(2, $any, $same, $values)"),
    form(Same, 1, "select(-1, $values, $same)"),
    form(Same, 1, "select(2, assert(true, $same))"),
    form(Same, 6, "(function(v) show($label, coroutine.yield(v)) return v end)($same)")
        .when(may_suspend),
    code(Same, 24, function::call).of(&[Functions]),
    code(Same, 12, object::operation),
    code(Same, 3, place::field_of_expression).of(&[Tables]),
    code(Same, 12, Generator::many).when(wants_any).of(&[MultipleResults]),
    form(Same, 2, "$list[$int]").when(wants_any),
    // Integers
    form(Int, 8, "$int + $int").when(Generator::wraps),
    form(Int, 6, "$int - $int").when(Generator::wraps),
    form(Int, 5, "$int * $int").when(Generator::wraps),
    form(Int, 8, "($int + $int) % 10007").when(stays_small),
    form(Int, 6, "($int - $int) % -4099").when(stays_small),
    form(Int, 5, "$int * $digit % 1009").when(stays_small),
    form(Int, 3, "-$int"),
    form(Int, 4, "$int // $divisor"),
    form(Int, 4, "$int % $divisor"),
    form(Int, 2, "$int & $int"),
    form(Int, 2, "$int | $int"),
    form(Int, 2, "$int ~ $int"),
    form(Int, 1, "~$int"),
    form(Int, 2, "$int << $int").when(Generator::wraps),
    form(Int, 2, "$int >> $int").when(Generator::wraps),
    form(Int, 2, "($int & 255) << $small").when(stays_small),
    form(Int, 2, "($int & 4095) >> $small").when(stays_small),
    form(Int, 1, "$small * 1.0 | $int"),
    form(Int, 2, "$digits + $int").when(coerces_to_integers).of(&[StringCoercion]),
    form(Int, 1, "$int * $digits").when(coerces_to_integers).of(&[StringCoercion]),
    form(Int, 2, "#$str"),
    form(Int, 2, "#$list"),
    form(Int, 1, "$list[$small] or $int"),
    form(Int, 2, "select('#', $values)"),
    form(Int, 6, "select('#', ...)").when(in_vararg_function).of(&[Varargs]),
    form(Int, 1, "math.abs($int)"),
    form(Int, 1, "math.max($int, $int)"),
    form(Int, 1, "math.floor($small / 2)"),
    form(Int, 1, "math.maxinteger").when(Generator::wraps),
    form(Int, 1, "math.mininteger").when(Generator::wraps),
    form(Int, 1, "rawlen($list)"),
    form(Int, 1, "$str:len()"),
    // Floats
    form(Float, 4, "$float + $number"),
    form(Float, 4, "$number - $float"),
    form(Float, 2, "$float - $number"),
    form(Float, 4, "$number * $float"),
    form(Float, 5, "$number / $number"),
    form(Float, 2, "$float // $number"),
    form(Float, 1, "$number // $float"),
    form(Float, 2, "$float % $number"),
    form(Float, 1, "$number % $float"),
    form(Float, 3, "-$float"),
    // Other powers are not rounded alike by all maths libraries.
    form(Float, 2, "$small ^ $small"),
    form(Float, 1, "2 ^ -$small"),
    form(Float, 1, "$digits + $float").of(&[StringCoercion]),
    form(Float, 1, "math.sqrt($number)").when(has_integers),
    form(Float, 1, "math.huge"),
    form(Float, 1, "math.pi"),
    // Strings
    form(Str, 5, "$str .. $word"),
    form(Str, 4, "$word .. $str"),
    form(Str, 4, "$str .. $int"),
    form(Str, 2, "$int .. $int"),
    form(Str, 3, "$word .. $int .. $str .. $word"),
    form(Str, 1, "($word .. $str) .. $word"),
    form(Str, 2, "ordinary($number) .. $str").of(&[Floats]),
    form(Str, 2, "type($any)"),
    form(Str, 1, "tostring($int)"),
    form(Str, 1, "tostring($bool)"),
    form(Str, 1, "string.rep($word, $small)"),
    form(Str, 1, "string.sub($str, $int)"),
    form(Str, 1, "$str:upper()"),
    form(Str, 1, "$str:reverse()"),
    form(Str, 1, "string.format('%d=%s', $int, type($any))"),
    form(Str, 1, "table.concat({$word, $int, $str}, $word)"),
    // Booleans
    form(Bool, 3, "$number < $number"),
    form(Bool, 3, "$number <= $number"),
    form(Bool, 3, "$number > $number"),
    form(Bool, 3, "$number >= $number"),
    form(Bool, 3, "$number == $number"),
    form(Bool, 2, "$number ~= $number"),
    form(Bool, 1, "$str < $str"),
    form(Bool, 1, "$str >= $str"),
    form(Bool, 1, "$str == $str"),
    form(Bool, 1, "$list == $list"),
    form(Bool, 3, "$any == $scalar"),
    form(Bool, 2, "$scalar ~= $any"),
    form(Bool, 4, "not $any"),
    form(Bool, 2, "not ($condition and $condition)"),
    form(Bool, 2, "not ($condition or $condition)"),
    form(Bool, 1, "not not $any"),
    form(Bool, 1, "rawequal($any, $scalar)"),
    // Any number of values
    code(Many, 12, function::call_for_values).of(&[Functions]),
    form(Many, 5, "(function() return $values end)()"),
    form(Many, 1, "(function() end)()"),
    form(Many, 3, "(function(...) return ... end)($values)"),
    form(Many, 1, "(function(a, ...) return ..., a end)($values)"),
    form(Many, 2, "show($label, $values)"),
    form(Many, 2, "select(2, $any, $values)"),
    form(Many, 2, "table.unpack({$values}, 1, $small)"),
    form(Many, 2, "unpack({$values}, 1, $small)"),
    form(Many, 1, "string.byte('abc', 2, $small)"),
    form(Many, 10, "coroutine.yield($values)").when(may_suspend),
];
