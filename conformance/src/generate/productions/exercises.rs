//! The rows for uses of the libraries that take more than one call to observe, or whose arguments
//! must keep their types. Each is the body of a protected call.

use super::Builder::{Statements, StatementsTemplate};
use super::{Production, Sort};
use crate::generate::Feature::{StringFormat, TableSort};
use crate::generate::library::exercises;
use crate::generate::state::Generator;
use crate::syntax::Block;

const fn form(label: &'static str, weight: usize, source: &'static str) -> Production {
    Production { label, ..Production::new(Sort::Exercise, weight, StatementsTemplate(source)) }
}

const fn code(
    label: &'static str,
    weight: usize,
    build: fn(&mut Generator) -> Option<Block>,
) -> Production {
    Production { label, ..Production::new(Sort::Exercise, weight, Statements(build)) }
}

pub(super) const ROWS: &[Production] = &[
    // Tables
    code("table-library", 40, exercises::on_table),
    code("sort", 12, exercises::sort).of(&[TableSort]),
    form("ipairs", 3, "local f, t, i = ipairs($sequence) return i, f(t, $position)"),
    form("pairs", 2, "local f, t, k = pairs({$scalar}) return f == next, k, f(t, k)"),
    // Strings
    form("format", 44, "return string.format($format)"),
    form("tostring", 4, "return tostring($scalar), tostring($real)"),
    form(
        "round-trip",
        6,
        "local v = $scalar local back = load('return ' .. string.format('%q', v))()
        return back, back == v",
    ),
    form(
        "round-trip",
        4,
        "local x = $real return tonumber(tostring(x)), tonumber(string.format('%.17g', x)) == x",
    ),
    form("pack", 12, "return string.pack($packing)"),
    form(
        "pack",
        16,
        "return (function(layout, ...) return string.unpack(layout, string.pack(layout, ...)) end)
        ($packing)",
    ),
    form("gmatch", 14, "for a, b in string.gmatch($search) do show($label, a, b) end"),
    form("gmatch", 6, "local f = string.gmatch($search, $position) return f(), f(), f()"),
    form(
        "long-string",
        3,
        "local s = string.rep($word, 100 * $digit, $word)
        return #s, #string.gsub(s, '.', '%0%0'), string.sub(string.upper(s), -3)",
    ),
    form("long-string", 1, "return string.rep('abc', math.maxinteger, $?word)")
        .when(Generator::wraps),
    form("dump", 1, "return string.dump(type)"),
    form("string-metatable", 1, "return getmetatable($word).__index == string, getmetatable(1)"),
    // UTF-8
    form("codes", 10, "for i, c in utf8.codes($encoded, $?bool) do show($label, i, c) end"),
    form("codes", 2, "for c in string.gmatch($encoded, utf8.charpattern) do show($label, c) end"),
    // Numbers
    code("math", 12, exercises::inexact).of(&[StringFormat]),
    form(
        "random",
        3,
        "local low, high = $span local n = math.random(low, high)
        return n >= low and n <= high, n % 1",
    ),
    form("random", 1, "local x, n = math.random(), math.random(1) return x >= 0 and x < 1, n"),
    form("random", 1, "return math.random(1, 1, $?digit), math.random(-1 - $digit)"),
];
