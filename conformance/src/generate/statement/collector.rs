//! Garbage collection, observed only where the result does not depend on when the collector runs.
//!
//! Objects stay reachable from `holder` until one assignment lets go of all of them, and a full
//! collection follows at once. They are made in a function that has returned, so that no
//! register can still hold one.

use crate::generate::state::Generator;
use crate::generate::template::{lua, lua_expr};
use crate::generate::value::literal;
use crate::generate::{Dialect, Feature};
use crate::syntax::{Block, Expr};

/// Collection in the middle of other code, which must change nothing.
pub(crate) fn step(g: &mut Generator) -> Option<Block> {
    g.affords(10).then(|| g.spend(10))?;
    let source = match g.choices.below(6) {
        2 => "collectgarbage('step')",
        3 => "for i = 1, 100 do local garbage = {i, 'k' .. i} end",
        4 if g.since(Dialect::Lua54) => "collectgarbage('generational') collectgarbage('step')",
        5 if g.since(Dialect::Lua54) => "collectgarbage('incremental')",
        _ => "collectgarbage()",
    };
    lua!(g, source)
}

/// What `collectgarbage` says of the collector, and what it makes it do.
pub(crate) fn control(g: &mut Generator) -> Option<Block> {
    let source = match g.choices.below(7) {
        1 if g.since(Dialect::Lua52) => {
            "collectgarbage('stop') local stopped = collectgarbage('isrunning')
            collectgarbage('step') local stepped = collectgarbage('isrunning')
            collectgarbage('restart') return stopped, stepped, collectgarbage('isrunning')"
        }
        2 if g.sometimes(Feature::CollectorModes, 1) => {
            "local old = collectgarbage('generational')
            return collectgarbage('generational'), collectgarbage('incremental'), collectgarbage(old)"
        }
        2 if !g.since(Dialect::Lua54) => {
            "local pause, speed = collectgarbage('setpause', 150), collectgarbage('setstepmul', 300)
            return collectgarbage('setpause', pause), collectgarbage('setstepmul', speed)"
        }
        3 => {
            "local function held() local s = string.rep('z', 500000) .. 'z' return collectgarbage('count'), #s end
            collectgarbage() local before = collectgarbage('count')
            local during = held() collectgarbage() collectgarbage()
            return during > before + 300, collectgarbage('count') < during - 300"
        }
        4 if g.sometimes(Feature::UnaskedCollection, 1) => {
            "local weak = setmetatable({}, {__mode = 'v'})
            for i = 1, 1000000 do
                weak[i] = {i, i, i, i}
                if i > 8 and weak[i - 8] == nil then return true end
            end"
        }
        // The garbage is no long string, since building one makes Lua 5.5 collect all the same.
        5 => {
            "local weak = setmetatable({}, {__mode = 'v'})
            collectgarbage('stop') weak[1] = {}
            for i = 1, 3000 do local garbage = {i, i, i, i} end
            local stays = weak[1] collectgarbage('restart') return stays"
        }
        _ => {
            "local old, steps = $mode, 0
            repeat steps = steps + 1 until collectgarbage('step', $size) or steps == 100000
            if old then collectgarbage(old) end
            return steps < 100000"
        }
    };
    let has_modes = g.sometimes(Feature::CollectorModes, 1);
    let mode = if has_modes { lua_expr!(g, "collectgarbage('incremental')")? } else { Expr::Nil };
    let size = g.choices.pick(&[0usize, 2000, 100_000]);
    (has_modes || !g.since(Dialect::Lua54)).then(|| g.attempt(|g| lua!(g, source, mode, size)))?
}

pub(crate) fn observe(g: &mut Generator) -> Option<Block> {
    let mut setup = Block::new();
    for _ in 0..g.choices.count(1..=5) {
        let finalized = g.sometimes(Feature::Finalizers, 2);
        setup.extend(if finalized { finalizer(g) } else { weak_entry(g) }?);
    }
    let mode = Expr::string(g.choices.pick(&["v", "k", "kv"]));
    let source = "do
        local weak, holder, alive, log = setmetatable({}, {__mode = $mode}), {}, {id = 0}, {}
        local function held(object) holder[#holder + 1] = object return object end
        local function fill() @setup end
        fill()
        for round = 1, 3 do
            collectgarbage() collectgarbage()
            show($label, log)
            if round ~= 2 then show($label, weak) end
            holder = nil
        end
    end";
    lua!(g, source, mode, setup)
}

fn weak_entry(g: &mut Generator) -> Option<Block> {
    let (key, value) = (part(g)?, part(g)?);
    // Lua 5.1 has no ephemerons: there, a value keeps its own key.
    let source = match g.choices.below(4) {
        2 if g.since(Dialect::Lua52) => "do local k = held({}) weak[k] = held({k}) end",
        3 if g.since(Dialect::Lua52) => "do local k = held({}) weak[k] = $value weak[$key] = k end",
        _ => "weak[$key] = $value",
    };
    lua!(g, source, key, value)
}

fn part(g: &mut Generator) -> Option<Expr> {
    match g.choices.below(6) {
        0..=2 => lua_expr!(g, "held({$digit})"),
        3 => lua_expr!(g, "alive"),
        4 => lua_expr!(g, "'made' .. $digit"),
        _ => Some(literal::key(g)),
    }
}

/// Finalizers run in the reverse of the order in which their objects were marked.
fn finalizer(g: &mut Generator) -> Option<Block> {
    let source = g.choices.pick(&[
        "held(setmetatable({$digit}, {__gc = function(o) log[#log + 1] = o[1] end}))",
        "held(setmetatable({{$digit}}, {__gc = function(o) log[#log + 1] = o end}))",
        "do local m = {} held(setmetatable({}, m)) m.__gc = function() log.late = true end end",
        "do local m = {__gc = true} held(setmetatable({}, m))
            m.__gc = function() log[#log + 1] = 'replaced' end end",
        "weak.doomed = held(setmetatable({},
            {__gc = function() log[#log + 1] = weak.doomed == nil end}))",
    ]);
    lua!(g, source)
}
