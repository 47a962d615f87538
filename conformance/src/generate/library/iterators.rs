//! The libraries' iterators: in a loop, and called directly, past their end and after an error.

use crate::generate::Dialect;
use crate::generate::state::Generator;
use crate::generate::template::{Template, lua, lua_expr};
use crate::syntax::{Block, Expr};

const ITERATORS: &[&str] = &[
    "string.gmatch($search)",
    "string.gmatch($search)",
    "string.gmatch($search, $?start)",
    "string.gmatch($encoded, utf8.charpattern)",
    "utf8.codes($encoded, $?bool)",
    "utf8.codes($encoded, $?bool)",
    "ipairs($sequence)",
    "ipairs(setmetatable({$scalar}, {__index = function(_, i) assert(i < 3, 'stop') return i end}))",
    "pairs({[$key] = $scalar})",
    "coroutine.wrap(function(...) coroutine.yield(1, coroutine.yield($digit, ...)) assert($bool, 'stop') end)",
];

pub(crate) fn any(g: &mut Generator) -> Option<Block> {
    let source = g.pick_enabled(ITERATORS, |source| Template::expression(source).needs)?;
    let start = if g.since(Dialect::Lua54) { lua_expr!(g, "$position")? } else { Expr::Nil };
    let iterator = lua_expr!(g, source, start)?;
    driven(g, iterator)
}

/// Whether an iterator ends with nil or with no value is left open, so two values are taken.
pub(super) fn driven(g: &mut Generator, iterator: Expr) -> Option<Block> {
    let source = g.choices.pick(&[
        "local n = 0 for a, b in $iterator do show($label, a, b) n = n + 1 if n == 12 then break end end",
        "local step, state, control = $iterator
        for _ = 1, 3 + $digit % 4 do
            local ok, a, b = caught(pcall(function() return step(state, control) end))
            show($label, ok, a, b)
            if ok and a ~= nil then control = a end
        end",
    ]);
    lua!(g, source, iterator = vec![iterator])
}
