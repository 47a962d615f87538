//! Metatables that change between the operations that consult them.

use crate::generate::needs::metamethod_feature;
use crate::generate::state::Generator;
use crate::generate::template::{lua, lua_expr};
use crate::generate::value::literal;
use crate::syntax::{Block, Expr, Name};

/// For each field of a metatable: values to set it to, and operations that consult it.
const FIELDS: &[(&str, &[&str], &[&str])] = &[
    (
        "__index",
        &[
            "function(_, k) return k, 2 end",
            "{x = 1, 'first'}",
            "setmetatable({}, {__index = {y = 2}})",
            "'text'",
            "5",
        ],
        &["return o.x, o.y, o[1]", "return rawget(o, 'x'), o.id", "return o:len()"],
    ),
    (
        "__newindex",
        &["function(t, k, v) rawset(t, k, {v}) end", "other", "function() end", "5"],
        &["o.x = $digit return o, other", "o[1] = $digit o.id = nil return o, other", "o[nil] = 1"],
    ),
    (
        "__call",
        &["function(...) return ... end", "type", "{}"],
        &["return o($scalar)", "return pcall(o) == true"],
    ),
    (
        "__len",
        &["function() return $scalar end", "rawlen", "5"],
        &["return #o", "return rawlen(o)"],
    ),
    (
        "__eq",
        &["function() return $scalar end", "rawequal"],
        &["return o == other, o ~= other, o == o, o == 1"],
    ),
    (
        "__concat",
        &["function(a, b) return type(a) .. type(b) end", "5"],
        &["return 1 .. o, o .. 'a' .. o"],
    ),
    (
        "__add",
        &["function(a, b) return b, a end", "rawequal", "5"],
        &["return o + 1, '1' + o", "return 'a' + o"],
    ),
    (
        "__tostring",
        &["function() return $scalar end"],
        &["return m.__tostring and tostring(o)", "return m.__tostring and string.format('%5s', o)"],
    ),
    ("__name", &["'Named'", "5"], &["return o + 1", "return o < other", "return string.rep(o)"]),
    (
        "__pairs",
        &["function() return ipairs({4, 5}) end", "function() end"],
        &["for k, v in pairs(other) do show($label, k, v) end"],
    ),
    (
        "__metatable",
        &["'locked'", "false"],
        &["return getmetatable(o) == m, type(getmetatable(o))", "return setmetatable(o, m)"],
    ),
    (
        "__close",
        &["function() print($label) end", "5"],
        &["local z <close> = o", "local z <close> = o m.__close = nil"],
    ),
];

/// Sets and clears a field of a metatable between the operations that consult it, since
/// implementations remember that a metamethod is absent.
pub(crate) fn changes(g: &mut Generator) -> Option<Block> {
    let (field, values, uses) = g.choices.pick(FIELDS);
    g.sometimes(metamethod_feature(field)?, 1).then_some(())?;
    let mut steps = Block::new();
    for _ in 0..g.choices.count(2..=4) {
        let value = if g.choices.one_in(4) { "nil" } else { g.choices.pick(values) };
        let value = lua_expr!(g, value)?;
        let change = g.pick_statements(&[
            "m.$field = $value",
            "m.$field = $value",
            "rawset(m, $key, $value)",
            "m = {$field = $value} pcall(setmetatable, o, m) pcall(setmetatable, other, m)",
        ])?;
        if !g.choices.one_in(4) {
            steps.extend(lua!(
                g,
                change,
                field = Name::from(field),
                key = Expr::string(field),
                value
            )?);
        }
        let operation = g.pick_statements(uses)?;
        steps.extend(g.attempt(|g| lua!(g, operation))?);
    }
    let source = "do local m = {}
        local o, other = setmetatable({id = $id}, m), setmetatable({}, m) @steps end";
    lua!(g, source, steps, id = literal::integer(g))
}
