//! Calls nested deeply, by every route on which Lua code can be entered again.

use crate::generate::state::Generator;
use crate::generate::template::lua;
use crate::generate::{Dialect, Feature};
use crate::syntax::Block;

/// Each sets `r` to `dive(n - 1)`. These need no native stack in real Lua.
const DIRECT_ROUTES: &[&str] = &[
    "r = dive(n - 1)",
    "r = (function(...) return dive(...) end)(n - 1, n, n)",
    "r = setmetatable({}, {__call = function(_, k) return dive(k) end})(n - 1)",
];

/// Real Lua allows about 200 levels of these.
const INDIRECT_ROUTES: &[&str] = &[
    "r = select(2, assert(pcall(dive, n - 1)))",
    "r = setmetatable({}, {__index = function(_, k) return dive(k) end})[n - 1]",
    "r = setmetatable({}, {__add = function(_, k) return dive(k) end}) + (n - 1)",
    "r = setmetatable({}, {__concat = function(_, k) return dive(k) end}) .. n - 1",
    "tostring(setmetatable({}, {__tostring = function() r = dive(n - 1) return '' end}))",
    "string.gsub('a', '.', function() r = dive(n - 1) end)",
    "table.sort({1, 2}, function(a, b) r = r or dive(n - 1) return a < b end)",
    "for v in function() return dive(n - 1) end do r = v break end",
    "load(function() r = r or dive(n - 1) end)",
    "do local z <close> = setmetatable({}, {__close = function() r = dive(n - 1) end}) end",
    "r = select(2, coroutine.resume(coroutine.create(dive), n - 1))",
    "local co = coroutine.create(function()
        local z <close> = setmetatable({}, {__close = function() r = dive(n - 1) end})
        coroutine.yield()
    end)
    coroutine.resume(co) coroutine.close(co)",
];

/// The depth at which a stack overflows is not specified, so past any that must work, only the
/// survival of the program is observed.
pub(crate) fn calls(g: &mut Generator) -> Option<Block> {
    let is_direct = g.choices.one_in(5);
    let step = g.pick_statements(if is_direct { DIRECT_ROUTES } else { INDIRECT_ROUTES })?;
    let overflows = g.sometimes(Feature::StackOverflow, if is_direct { 32 } else { 3 });
    let (depth, start) = match (overflows, is_direct) {
        (true, true) => (400_000, "pcall(dive, $depth) print($label)"),
        (true, false) => (100_000, "pcall(dive, $depth) print($label)"),
        (false, true) => (g.choices.pick(&[10, 100, 250, 1000]), "show($label, dive($depth))"),
        (false, false) => (g.choices.pick(&[3usize, 10, 30]), "show($label, dive($depth))"),
    };
    // The open upvalue must follow `mine` when the stack grows and moves.
    let source = "do
        local function dive(n)
            if n == 0 then return 0 end
            local mine, r = n
            local function bump() mine = mine + 1 end
            @step
            bump()
            return r + mine - n
        end
        @start
    end";
    lua!(g, source, step = lua!(g, step)?, start = lua!(g, start, depth)?)
}

/// More tail calls in a row than any stack has room for, now and then.
pub(crate) fn tail_calls(g: &mut Generator) -> Option<Block> {
    let count: usize = if g.choices.one_in(32) { 400_000 } else { g.choices.pick(&[10, 300]) };
    let through_metamethod = g.since(Dialect::Lua52) && g.sometimes(Feature::MetaCall, 3);
    let source = match through_metamethod {
        true => "do local o = setmetatable({}, {__call = function(o, n) if n == 0 then return 'done' end return o(n - 1) end})
            print($label, o($count)) end",
        false => g.pick_statements(&[
            "do local function f(n) if n == 0 then return 'done' end return f(n - 1) end print($label, f($count)) end",
            "do local even
                local function odd(n, a, ...) if n == 0 then return a, ... end return even(n - 1, ...) end
                function even(n, ...) return odd(n, n, ...) end
                print($label, even($count, $digit, nil, $digit)) end",
        ])?,
    };
    lua!(g, source, count)
}
