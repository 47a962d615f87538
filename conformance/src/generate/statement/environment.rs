//! Blocks that run under another environment, or under a hook, and must behave the same.

use crate::generate::state::Generator;
use crate::generate::template::lua;
use crate::syntax::{Block, Expr};

/// A body whose globals are found in another way. It still sees every global from outside.
pub(crate) fn replace(g: &mut Generator) -> Option<Block> {
    let source = g.pick_statements(&[
        "do local _ENV = _ENV @body end",
        "do local _ENV <const> = _ENV @body end",
        "do local _ENV = setmetatable({}, {__index = _ENV}) @body end",
        "do local outer = _ENV
            local _ENV = setmetatable({}, {__index = function(_, k)
            return outer[k] end, __newindex = outer})
            @body end",
        "do local outer = _ENV
            local _ENV = setmetatable({}, {__index = outer, __newindex = function(t, k, v)
            show('set', k) rawset(t, k, v) end})
            @body end",
        "(function(_ENV) @inner end)(_ENV)",
        "do local _ENV = _ENV ;(function() _ENV = setmetatable({}, {__index = _ENV})
            @inner end)() end",
        "setfenv(function() @inner end, setmetatable({}, {__index = getfenv(1)}))()",
        "do global * global $name = $digit print($label, $name) $name = nil @body end",
        "do global * global function $name() return $digit end
            print($label, $name()) $name = nil @body end",
    ])?;
    let body = if source.contains("@inner") { g.in_function(Generator::body) } else { g.block() };
    let name = g.fresh("g");
    lua!(g, source, body = body.clone(), inner = body, name)
}

/// A hook sends the interpreter down its slow path at every line or instruction, and may look around.
pub(crate) fn hooked(g: &mut Generator) -> Option<Block> {
    let look = g.pick_statements(&[
        "",
        "debug.getinfo(2, 'nSlufL')",
        "for i = -1, 9 do debug.getlocal(2, i) end",
        "debug.traceback()",
        "local garbage = {{}, {}}",
    ])?;
    let (mask, count) = g.choices.pick(&[("l", 0usize), ("cr", 0), ("", 1), ("crl", 7)]);
    let source = "do local looks = 0
        debug.sethook(function() if looks < 40 then looks = looks + 1 @look end end, $mask, $count)
        @body debug.sethook() end";
    let body = g.scoped(|g| {
        let body = if g.context.crossing.is_some() { g.body() } else { g.statements(3..=6) };
        lua!(g, "do @body end", body)
    })?;
    lua!(g, source, look = lua!(g, look)?, mask = Expr::string(mask), count, body)
}
