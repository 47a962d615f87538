//! Calls nested deeply, by every route on which Lua code can be entered again.

use super::routes::{self, Route};
use crate::generate::state::Generator;
use crate::generate::template::lua;
use crate::generate::{Dialect, Feature};
use crate::syntax::{Block, Expr};

/// A chain of functions, each of which calls the one before it.
///
/// The depth at which a stack overflows is not specified, so past any that must work, only the
/// survival of the program is observed.
pub(crate) fn calls(g: &mut Generator) -> Option<Block> {
    let is_direct = g.choices.one_in(5);
    let Route { preparation, call } =
        if is_direct { routes::direct } else { routes::indirect }(g, Expr::name("enter"))?;
    let (depth, start) = match is_direct {
        true => (g.choices.pick(&[10, 100, 250]), "show($label, chain($depth)())"),
        // The long chain takes as long to make as a hundred programs take to run. It shows nothing
        // more where the short one is already refused, as it is by real Lua.
        false if g.sometimes(Feature::StackOverflow, 5) => {
            (300, "if pcall(chain($depth)) then pcall(chain(20000)) end print($label)")
        }
        false => (g.choices.pick(&[3usize, 10, 30]), "show($label, chain($depth)())"),
    };
    // The open upvalue must follow `mine` when the stack grows and moves.
    let source = "do
        local function chain(depth)
            local last = function() return 0 end
            for i = 1, depth do
                local inner, r = last
                local function enter() r = inner() end
                @preparation
                local function f() @call end
                last = function()
                    local mine = 0
                    local function bump() mine = mine + 1 end
                    f() bump()
                    return r + mine
                end
            end
            return last
        end
        @start
    end";
    lua!(g, source, preparation, call, start = lua!(g, start, depth)?)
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
