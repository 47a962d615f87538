//! Calls nested deeply, by every route on which Lua code can be entered again.

use crate::generate::state::Generator;
use crate::generate::template::lua;
use crate::generate::{Dialect, Feature};
use crate::syntax::Block;

/// Each makes `f` a function that sets `r` to what `inner` gives. Real Lua needs no native stack
/// for these.
const DIRECT_LINKS: &[&str] = &[
    "f = function() r = inner() end",
    "f = function(...) r = inner(1, 2) end",
    "f = setmetatable({}, {__call = function() r = inner() end})",
];

/// The same, by routes of which real Lua allows about 200 levels.
const INDIRECT_LINKS: &[&str] = &[
    "f = function() r = select(2, assert(pcall(inner))) end",
    "local o = setmetatable({}, {__index = inner}) f = function() r = o.k end",
    "local o = setmetatable({}, {__add = inner}) f = function() r = o + 1 end",
    "local o = setmetatable({}, {__concat = inner}) f = function() r = o .. 1 end",
    "local o = setmetatable({}, {__tostring = function() r = inner() return '' end})
        f = function() tostring(o) end",
    "f = function() string.gsub('a', '.', function() r = inner() end) end",
    "f = function() table.sort({1, 2}, function(a, b) r = r or inner() return a < b end) end",
    "f = function() for v in inner do r = v break end end",
    "f = function() load(function() r = r or inner() end) end",
    "local o = setmetatable({}, {__close = function() r = inner() end})
        f = function() local z <close> = o end",
    "local co = coroutine.create(inner) f = function() r = select(2, coroutine.resume(co)) end",
    "local o = setmetatable({}, {__close = function() r = inner() end})
        local co = coroutine.create(function() local z <close> = o coroutine.yield() end)
        coroutine.resume(co)
        f = function() coroutine.close(co) end",
];

/// A chain of functions, each of which calls the one before it.
///
/// The depth at which a stack overflows is not specified, so past any that must work, only the
/// survival of the program is observed.
pub(crate) fn calls(g: &mut Generator) -> Option<Block> {
    let is_direct = g.choices.one_in(5);
    let link = g.pick_statements(if is_direct { DIRECT_LINKS } else { INDIRECT_LINKS })?;
    let (depth, start) = match is_direct {
        true => (g.choices.pick(&[10, 100, 250]), "show($label, last())"),
        false if g.sometimes(Feature::StackOverflow, 5) => (20_000, "pcall(last) print($label)"),
        false => (g.choices.pick(&[3usize, 10, 30]), "show($label, last())"),
    };
    // The open upvalue must follow `mine` when the stack grows and moves.
    let source = "do
        local last = function() return 0 end
        for i = 1, $depth do
            local inner, f, r = last
            @link
            last = function()
                local mine = 0
                local function bump() mine = mine + 1 end
                f() bump()
                return r + mine
            end
        end
        @start
    end";
    lua!(g, source, depth, link = lua!(g, link)?, start = lua!(g, start)?)
}

/// Recursion that only a limit ends, after which the program must still work.
pub(crate) fn overflow(g: &mut Generator) -> Option<Block> {
    // It takes as long as fifty ordinary programs.
    g.choices.one_in(16).then_some(())?;
    let source = g.pick_statements(&[
        "do local function f(n) if n > 0 then f(n - 1) end end pcall(f, 400000) print($label) end",
        "do local function f(n) if n > 0 then f(n - 1) end end
            xpcall(f, function() end, 400000) print($label) end",
        "do local function f(n) if n > 0 then f(n - 1) end end
            coroutine.resume(coroutine.create(f), 400000) print($label) end",
    ])?;
    lua!(g, source)
}

/// More tail calls in a row than any stack has room for, now and then.
pub(crate) fn tail_calls(g: &mut Generator) -> Option<Block> {
    let count: usize = if g.choices.one_in(32) { 400_000 } else { g.choices.pick(&[10, 300]) };
    let through_metamethod = g.since(Dialect::Lua52) && g.sometimes(Feature::MetaCall, 3);
    let source = match through_metamethod {
        true => {
            "do local o = setmetatable({}, {__call = function(o, n)
            if n == 0 then return 'done' end return o(n - 1) end})
            print($label, o($count)) end"
        }
        false => g.pick_statements(&[
            "do local function f(n) if n == 0 then return 'done' end
                return f(n - 1) end print($label, f($count)) end",
            "do local even
                local function odd(n, a, ...) if n == 0 then
                return a, ... end return even(n - 1, ...) end
                function even(n, ...) return odd(n, n, ...) end
                print($label, even($count, $digit, nil, $digit)) end",
        ])?,
    };
    lua!(g, source, count)
}
