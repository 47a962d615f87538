//! Failures at the end of a path, whose messages must name the right variable or field.

use super::carrier::{Carrier, NestedFunction};
use crate::generate::state::Generator;
use crate::generate::template::{lua, lua_expr};
use crate::generate::value::literal;
use crate::syntax::{Block, Expr};

/// How to put `$inner` in a container, and how to get it out of `$outer` again.
const STEPS: &[(&str, &str)] = &[
    ("{$name = $inner}", "$outer.$name"),
    ("{$name = $inner}", "$outer.$name"),
    ("{[$key] = $inner}", "$outer[$key]"),
    ("{[$key] = $inner}", "$outer[$key]"),
    ("{[$key] = $inner}", "$outer[$key]"),
    ("{[$key] = $inner}", "$outer[$key]"),
    ("function() return $inner end", "$outer()"),
    ("{$name = function() return $inner end}", "$outer:$name()"),
    ("$inner", "($outer)"),
    ("$inner", "nil or $outer"),
];

/// Each fails on nil, on a boolean, and on most other values.
const USES: &[&str] = &[
    "return $it + 1",
    "return 2 * $it",
    "return -$it",
    "return $it | 1",
    "return 'a' .. $it .. 'b'",
    "return #$it",
    "return $it.k.k",
    "$it.k = 1",
    "$it()",
    "return $it(1)",
    "$it:k()",
    "for _ in $it do end",
    "return string.sub('a', $it)",
];

pub(crate) fn path(g: &mut Generator) -> Option<Block> {
    let step = |g: &mut Generator| {
        let key = if g.choices.one_in(4) { Expr::Int(1) } else { literal::key(g) };
        (g.choices.pick(STEPS), literal::field_name(g), key)
    };
    let steps: Vec<_> = (0..g.choices.count(0..=3)).map(|_| step(g)).collect();
    let mut value = if g.choices.one_in(2) { literal::scalar(g) } else { Expr::Nil };
    for ((wrap, _), name, key) in steps.iter().rev().cloned() {
        value = lua_expr!(g, wrap, inner = value, name, key)?;
    }
    // Every field of a string is nil, and so is as good a culprit as the one that was put there.
    if g.choices.one_in(8) {
        value = Expr::string(literal::field_name(g).as_str());
    }
    let mut stage = NestedFunction::default();
    let (carrier, root) = (Carrier::draw(g), stage.name(g, true, false));
    let mut it = stage.carry(g, carrier, root, value)?;
    for ((_, unwrap), name, mut key) in steps {
        if unwrap.contains("$key") {
            let carrier = Carrier::draw(g);
            key = stage.carry_as(g, carrier, key)?;
        }
        it = lua_expr!(g, unwrap, outer = it, name, key)?;
    }
    let source = g.pick_statements(USES)?;
    let action = lua!(g, source, it)?;
    stage.run(g, action, true)
}
