//! The operations of a case, and the places that a result can go.

use std::rc::Rc;

use super::operands::Operands::{self, *};
use crate::generate::template::Template;

#[derive(Clone, Copy)]
pub(super) struct Operation {
    pub(super) label: &'static str,
    pub(super) source: &'static str,
    pub(super) is_statement: bool,
    pub(super) operands: Operands,
    /// The metamethod that takes it over, if any does.
    pub(super) event: &'static str,
}

impl Operation {
    pub(super) fn template(self) -> Rc<Template> {
        match self.is_statement {
            true => Template::statements(self.source),
            false => Template::expression(self.source),
        }
    }
}

type StaticText = &'static str;

const fn value(
    label: StaticText,
    source: StaticText,
    operands: Operands,
    event: StaticText,
) -> Operation {
    Operation { label, source, is_statement: false, operands, event }
}

const fn statement(
    label: StaticText,
    source: StaticText,
    operands: Operands,
    event: StaticText,
) -> Operation {
    Operation { label, source, is_statement: true, operands, event }
}

pub(super) const OPERATIONS: &[Operation] = &[
    value("op-add", "$left + $right", Numbers, "__add"),
    value("op-sub", "$left - $right", Numbers, "__sub"),
    value("op-mul", "$left * $right", Numbers, "__mul"),
    value("op-div", "$left / $right", Numbers, "__div"),
    value("op-idiv", "$left // $right", Quotient, "__idiv"),
    value("op-mod", "$left % $right", Quotient, "__mod"),
    value("op-pow", "$left ^ $right", Power, "__pow"),
    value("op-concat", "$left .. $right", Texts, "__concat"),
    value("op-concat", "$left .. 1 .. $right", Texts, "__concat"),
    value("op-concat", "'a' .. $left .. $right .. 'z'", Texts, "__concat"),
    value("op-band", "$left & $right", Integers, "__band"),
    value("op-bor", "$left | $right", Integers, "__bor"),
    value("op-bxor", "$left ~ $right", Integers, "__bxor"),
    value("op-shl", "$left << $right", Shift, "__shl"),
    value("op-shr", "$left >> $right", Shift, "__shr"),
    value("op-eq", "$left == $right", Alike, "__eq"),
    value("op-eq", "$left ~= $right", Alike, "__eq"),
    value("op-order", "$left < $right", Ordered, "__lt"),
    value("op-order", "$left <= $right", Ordered, "__le"),
    value("op-order", "$left > $right", Ordered, "__lt"),
    value("op-order", "$left >= $right", Ordered, "__le"),
    value("op-and", "$left and $right", Anything, ""),
    value("op-or", "$left or $right", Anything, ""),
    value("op-neg", "-$left", Numbers, "__unm"),
    value("op-bnot", "~$left", Integers, "__bnot"),
    value("op-len", "#$left", Sized, "__len"),
    value("op-not", "not $left", Anything, ""),
    value("op-move", "$left", Anything, ""),
    value("op-index", "$left[$right]", Indexing, "__index"),
    value("op-index", "$left.$field", Indexing, "__index"),
    value("op-call", "$left($right)", Calling, "__call"),
    value("op-method-call", "$left:$field($right)", Indexing, "__index"),
    value("op-call", "$left.$field($right)", Indexing, "__index"),
    statement("op-store", "$left[$right] = 1 return $left", Indexing, "__newindex"),
    statement("op-store", "$left.$field = $right return $left", Indexing, "__newindex"),
    statement("op-key", "return {[$left] = $right}", Indexing, ""),
    statement("op-close", "local z <close> = $left return $right", Closing, "__close"),
    statement("op-iterate", "for k, v in $left, $right do return k, v end", Calling, "__call"),
    statement(
        "op-bounds",
        "local n = 0 for i = $left, $right do show('pass', i)
            n = n + 1 if n == 3 then break end end",
        Bounds,
        "",
    ),
    statement(
        "op-bounds",
        "local n = 0 for i = $digit, $left, $right do
            show('pass', i) n = n + 1 if n == 3 then break end end",
        Bounds,
        "",
    ),
];

/// `$value` is the result cut to one value, and `$all` is the whole of it. `$own` is the left
/// operand if that is a variable, and `$outer` is an upvalue that holds a table.
#[derive(Clone, Copy)]
pub(super) struct Destination {
    pub(super) source: &'static str,
    pub(super) may_fail: bool,
}

const fn safe(source: &'static str) -> Destination {
    Destination { source, may_fail: false }
}

const fn risky(source: &'static str) -> Destination {
    Destination { source, may_fail: true }
}

pub(super) const DESTINATIONS: &[Destination] = &[
    safe("return $all"),
    safe("return 1, $value, 3"),
    safe("local before, r, after = 1, $all return before, r, after"),
    safe("local before, r, after = 1, 2, 3 r = $value return before, r, after"),
    safe("$own = $value return $own"),
    safe("$outer = $value return $outer"),
    safe("$outer.a = $value return $outer.a"),
    safe("return $outer[$value]"),
    safe("local t = {10, [true] = 'yes'} return t[$value]"),
    safe("local t = {} t[1] = $value return t[1]"),
    safe("return {0, $all}"),
    safe("return {k = $value, 1}"),
    safe("return (function(a, b, c) return a, b, c end)(1, $all)"),
    safe("if $value then return 'then' else return 'else' end"),
    safe("if not ($value) then return 'then' end"),
    safe("while $value do return 'loop' end"),
    safe("local r = $value and 1 or 2 return r"),
    safe("local r = 0 r = $value or r return r"),
    safe("return $value == 1, nil ~= $value"),
    risky("$outer[$value] = 1 return $outer"),
    risky("return {[$value] = 1}"),
    risky("return 1 + $value"),
    risky("return $value.k"),
    risky("return $value(1)"),
];
