//! The collector at work on its own, while a program makes garbage and changes what is alive.
//!
//! When it runs is never observed. Only that whatever is reachable stays whole is, and that after
//! full collections nothing else is left.

use crate::generate::state::Generator;
use crate::generate::template::{lua, lua_expr};
use crate::generate::{Dialect, Feature};
use crate::syntax::{Block, Expr, Varargs};

/// Each makes a place for one value, and returns a function that stores there and one that fetches.
const HOLDERS: &[&str] = &[
    "local t = {} return function(v) t[1] = v end, function() return t[1] end",
    "local t = {k = 0} return function(v) t.k = v end, function() return t.k end",
    "local t, n = {}, 0 return function(v) t[-n] = nil n = n + 1 t[-n] = v end, function() return t[-n] end",
    "local t = {} return function(v) t[next(t) or 1] = nil t[v] = true end, function() return (next(t)) end",
    "local t = {} return function(v) rawset(t, 'k', v) end, function() return t.k end",
    "local t = {} return function(v) t[2] = nil table.insert(t, 1, v) end, function() return t[1] end",
    "local t = {} local o = setmetatable({}, {__newindex = t, __index = t})
        return function(v) o.k = v end, function() return o.k end",
    "local t = {} return function(v) setmetatable(t, v) end, function() return getmetatable(t) end",
    "local t return function(v) t = {press(), press(), {v}} end, function() return t[3][1] end",
    "local u return function(v) u = v end, function() return u end",
    "local f return function(v) local u f = function() return u end press() u = {v} end,
        function() return f()[1] end",
    "local u local function get() return u end return function(v) debug.setupvalue(get, 1, v) end, get",
    "local u local function get() return u end
        return function(v) debug.upvaluejoin(get, 1, function() return v end, 1) end, get",
    "local step = coroutine.wrap(function(v) while true do v = coroutine.yield(v) or v end end)
        return step, function() return step() end",
    "return coroutine.wrap(function() local u coroutine.yield(function(v) u = v end, function() return u end) end)()",
    "local co return function(v) co = coroutine.wrap(function(...) while true do coroutine.yield(...) end end) co(v) end,
        function() return co() end",
    "local key, t = {}, setmetatable({}, {__mode = 'k'}) return function(v) t[key] = v end, function() return t[key] end",
    "local t = setmetatable({}, {__mode = 'k'}) return function(v) t.k = v end, function() return t.k end",
    "local first, t = {}, setmetatable({}, {__mode = 'k'})
        return function(v) local a, b = {}, {} t[b], t[a], t[first] = v, b, a end,
            function() return t[t[t[first]]] end",
    "local t = setmetatable({}, {__mode = 'v'})
        return function(v) t[next(t) or 1] = nil t[v] = 1 end, function() return (next(t)) end",
    "local t return function(v) t = setmetatable({v}, {__gc = function() end}) end, function() return t[1] end",
    "local f return function(v)
            local pieces, at = {'local v = ... ', 'local function k' .. v.id, '() return v, \"s' .. v.id, '\" end return k' .. v.id}, 0
            f = load(function() press() at = at + 1 return pieces[at] end)(v)
        end,
        function() local v, s = f() return s == 's' .. v.id and v end",
];

/// What keeps the collector going.
const PRESSURES: &[&str] = &[
    "for i = 1, 1 + $digit do local garbage = {i} end",
    "for i = 1, 3 do local garbage = {function() return i end, 'k' .. i} end",
    "local garbage = string.rep('z', 100 + 200 * $digit)",
    "collectgarbage('step')",
    "collectgarbage('step') local garbage = {{}, {}}",
];

/// What a finalizer may do besides counting its calls.
const LAST_ACTS: &[&str] = &[
    "saved[o.id] = o",
    "if o.id % 3 == 0 then saved[o.id] = o.inner end",
    "for i = 1, 5 do local garbage = {i, 'k' .. i} end",
    "if runs[o.id] == 1 then setmetatable(o, getmetatable(o)) end",
    "if o.id > 0 then setmetatable({id = -o.id, inner = {0}}, getmetatable(o)) end",
    "coroutine.wrap(function() coroutine.yield(o) end)()",
];

pub(crate) fn any(g: &mut Generator) -> Option<Block> {
    let work = match g.choices.below(4) {
        2 => g.sometimes(Feature::WeakTables, 1).then(|| weak_entries(g))?,
        3 => g.sometimes(Feature::Finalizers, 1).then(|| finalizers(g))?,
        _ => stores(g),
    }?;
    let pressure = g.pick_statements(PRESSURES)?;
    let source = "do local function press() @pressure end @work end";
    let body = lua!(g, source, pressure = lua!(g, pressure)?, work)?;
    tuned(g, body)
}

/// Ordinary statements, with a collection likely at any allocation.
pub(crate) fn under_pressure(g: &mut Generator) -> Option<Block> {
    let body =
        g.scoped(|g| if g.context.crossing.is_some() { g.body() } else { g.statements(3..=6) });
    let body = lua!(g, "do @body end", body)?;
    tuned(g, body)
}

/// Runs `body` with a collector that is far busier than usual.
fn tuned(g: &mut Generator, body: Block) -> Option<Block> {
    if !g.sometimes(Feature::CollectorControl, 1) {
        return Some(body);
    }
    let is_generational = g.sometimes(Feature::CollectorModes, 2);
    let source = match g.config.dialect {
        Dialect::Lua54 if is_generational => {
            "do local mode = collectgarbage('generational', $minor, $major)
            @body collectgarbage('generational', 20, 100) collectgarbage(mode) end"
        }
        Dialect::Lua54 => {
            "do local mode = collectgarbage('incremental', $pause, $speed, $size)
            @body collectgarbage('incremental', 200, 100, 13) collectgarbage(mode) end"
        }
        Dialect::Lua55 if is_generational => {
            "do local mode, old = collectgarbage('generational'), collectgarbage('param', 'minormul', $minor)
            @body collectgarbage('param', 'minormul', old) collectgarbage(mode) end"
        }
        Dialect::Lua55 => {
            "do local mode, pause = collectgarbage('incremental'), collectgarbage('param', 'pause', $pause)
            local size = collectgarbage('param', 'stepsize', 50 * $size)
            @body collectgarbage('param', 'pause', pause) collectgarbage('param', 'stepsize', size)
            collectgarbage(mode) end"
        }
        _ => {
            "do local pause, speed = collectgarbage('setpause', $pause), collectgarbage('setstepmul', $speed)
            @body collectgarbage('setpause', pause) collectgarbage('setstepmul', speed) end"
        }
    };
    let [minor, major, pause, speed, size] =
        [&[1, 2, 5][..], &[100, 10, 2], &[100, 110], &[100, 200, 400], &[4, 6, 8]]
            .map(|options| g.choices.pick::<usize>(options));
    lua!(g, source, minor, major, pause, speed, size, body)
}

/// New objects go into places of every age. A weak table shows if one is taken for dead.
fn stores(g: &mut Generator) -> Option<Block> {
    let maker = |g: &mut Generator| {
        let source = g.pick_statements(HOLDERS)?;
        Some(Expr::function(Vec::new(), Varargs::None, lua!(g, source)?))
    };
    let makers: Vec<_> = (0..g.choices.count(1..=3)).filter_map(|_| maker(g)).collect();
    let rare = match g.choices.below(4) {
        1 => "collectgarbage()",
        2 if g.sometimes(Feature::CollectorModes, 1) => "collectgarbage('incremental')",
        3 if g.sometimes(Feature::CollectorModes, 1) => "collectgarbage('generational')",
        _ => "",
    };
    makers.first()?;
    let source = "local makers, slots, damaged, dice = {$makers}, {}, 0, $digit
        local watch = $watch
        local function fill(slot, id)
            local v = {id = id, inner = {id}, name = 'k' .. id}
            slot.id, watch[id] = id, v.inner
            slot.put(v)
        end
        local function check(slot, renews)
            local v, id = slot.get(), slot.id
            if not (v and v.id == id and watch[id] == v.inner and v.inner[1] == id and v.name == 'k' .. id) then
                damaged = damaged + 1
            elseif renews then
                v.inner = {id} watch[id] = v.inner
            end
        end
        for round = 1, $rounds do
            dice = (dice * 37 + 11) % 1009
            local place = dice % 7 + 1
            local slot = slots[place]
            if slot then check(slot, dice % 5 == 0) end
            if not slot or dice % 11 == 0 then
                slot = {} slots[place] = slot
                slot.put, slot.get = makers[place % #makers + 1]()
            end
            if not slot.id or dice % 3 == 0 then fill(slot, round) end
            press()
            if round == $turn then @rare end
        end
        collectgarbage()
        for _, slot in next, slots do check(slot) end
        print($label, damaged)";
    let watch = lua_expr!(g, "setmetatable({}, {__mode = 'v'})").or_else(|| lua_expr!(g, "{}"))?;
    let rounds = g.choices.pick(&[60usize, 120, 200]);
    lua!(g, source, makers, watch, rounds, turn = g.choices.below(rounds), rare = lua!(g, rare)?)
}

fn weak_entries(g: &mut Generator) -> Option<Block> {
    let entry = match g.choices.below(7) {
        0 => "cache[object] = n",
        1 => "cache[n] = object",
        2 => "cache['k' .. n] = object",
        3 => "cache[object] = function() return n end",
        // Lua 5.1 has no ephemerons.
        4 if g.since(Dialect::Lua52) => "cache[object] = {object}",
        5 if g.since(Dialect::Lua52) => "local link = {} cache[link] = {n} cache[object] = link",
        _ => "cache[object] = {n}",
    };
    let source = "local cache, alive, count = setmetatable({}, {__mode = $mode}), {}, 0
        local function churn()
            for n = 1, $rounds do
                local object = {n} @entry
                if n % $rarity == 0 then alive[#alive + 1] = object end
                if n % 4 == 0 then press() end
            end
        end
        churn() collectgarbage() collectgarbage()
        for _ in next, cache do count = count + 1 end
        show($label, count, #alive, cache[alive[1]], cache[alive[#alive]], cache[$rarity], cache[1])";
    let rounds: usize =
        if g.choices.one_in(200) { 20_000 } else { g.choices.pick(&[40, 150, 400]) };
    let mode = Expr::string(g.choices.pick(&["k", "v", "kv"]));
    lua!(g, source, mode, rounds, rarity = rounds / g.choices.count(1..=9), entry = lua!(g, entry)?)
}

fn finalizers(g: &mut Generator) -> Option<Block> {
    let act = g.pick_statements(LAST_ACTS)?;
    let mut act = lua!(g, act)?;
    // Before Lua 5.4, the error would surface wherever the collector happened to run.
    if g.since(Dialect::Lua54) && g.sometimes(Feature::Error, 4) {
        act.extend(lua!(g, "if o.id % 2 == 0 then error($scalar) end")?);
    }
    let source = "local runs, saved, calls, sum = {}, {}, 0, 0
        local meta = {__gc = function(o)
            runs[o.id], calls, sum = (runs[o.id] or 0) + 1, calls + 1, sum + o.inner[1]
            @act
        end}
        local function churn()
            for n = 1, $rounds do
                local o = {id = n, inner = {n}}
                if n % 3 == 0 then press() end
                setmetatable(o, meta) press()
            end
        end
        churn()
        for _ = 1, 4 do collectgarbage() end
        show($label, calls, sum, runs[1], saved[3], saved[$rounds])
        saved = {} collectgarbage() print($label, calls)";
    lua!(g, source, act, rounds = g.choices.pick(&[9usize, 30, 90]))
}
