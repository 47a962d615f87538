//! Memory that grows over many rounds of one operation.
//!
//! Caches fill, compilers warm up and tables keep their size, so some growth is right. Memory is
//! counted after full collections, each time that the number of rounds has doubled. It leaks only
//! if it grew every time, by several bytes for each round. A correct Lua is done at the second count.

use crate::generate::state::{Generator, Heat, Permits};
use crate::generate::template::lua;
use crate::syntax::Block;

/// Each leaves nothing behind. `i` is the round, and `t` a table that outlives it.
const OPERATIONS: &[&str] = &[
    "local s = 'k' .. i",
    "local s = string.rep('z', 50) .. i",
    "t['k' .. i] = i t['k' .. i] = nil",
    "t[i], t[i - 1] = i, nil",
    "local key = {} t[key] = i t[key] = nil",
    "t.last = function() return i end",
    "local a, b = {}, {} a.b, b.a = b, a",
    "local function f() return f, i end",
    "setmetatable({}, {__index = function() return i end})",
    "setmetatable({}, {__gc = function() end})",
    "setmetatable(t, {__mode = 'k'}) t[{}] = i",
    "for _ in pairs({a = i, b = i}) do break end",
    "for _ in string.gmatch('a b ' .. i, '%w') do break end",
    "string.gsub('a' .. i, '%d', function(d) return d end)",
    "string.format('%5d%s', i, 'a')",
    "table.sort({3, i, 2}, function(a, b) return a < b end)",
    "pcall(table.sort, {3, i, 2}, function() error({i}) end)",
    "pcall(string.gsub, 'a' .. i, '.', error)",
    "pcall(error, 'e' .. i)",
    "pcall(function() local u = {i} local function f() return u end return u.k.k end)",
    "xpcall(function() error({i}) end, function(e) return e end)",
    "pcall(setmetatable, i)",
    "do local z <close> = setmetatable({}, {__close = function() end}) end",
    "coroutine.create(function() end)",
    "coroutine.resume(coroutine.create(function(v) return v end), {i})",
    "coroutine.resume(coroutine.create(function(v) error(v) end), {i})",
    "coroutine.wrap(function(v) coroutine.yield(function() return v end) end)({i})",
    "local co = coroutine.create(function() coroutine.yield() end) coroutine.resume(co) coroutine.close(co)",
    "t.co = t.co or coroutine.wrap(function() while true do coroutine.yield({}) end end) t.co({i}, i)",
    "load('return ' .. i)()",
    "load('return k' .. i .. ' +')",
    "loadstring('return ' .. i)()",
    "load(string.dump(function() return 1 end))",
    "debug.getinfo(1, 'Sl')",
    "debug.traceback('e' .. i)",
];

/// Takes the place of the helpers that print.
const SILENCE: &str = "local function show(_, ...) return ... end
    local function closer() end
    local print = show";

pub(crate) fn any(g: &mut Generator) -> Option<Block> {
    let (silence, operation) = match g.choices.one_in(3) {
        true => (lua!(g, SILENCE)?, statements(g)),
        false => {
            let source = g.pick_statements(OPERATIONS)?;
            (Block::new(), lua!(g, source)?)
        }
    };
    // Frequent collections keep the garbage from making the collector's own tables grow.
    let source = "do
        local report, t, done, before = print, {}, 0
        @silence
        local function once(i) @operation end
        local function grows(rounds)
            while done < rounds do
                for i = done + 1, done + 50 do once(i) end
                done = done + 50
                collectgarbage()
            end
            collectgarbage()
            local now, earlier = collectgarbage('count'), before
            before = now
            return not earlier or now - earlier > rounds / 200
        end
        local rounds = 50
        while rounds < 5000 and grows(rounds) do rounds = 2 * rounds end
        report($label, rounds < 5000 and 'steady' or 'grows')
    end";
    lua!(g, source, silence, operation)
}

/// Any few statements that see nothing from outside.
fn statements(g: &mut Generator) -> Block {
    let budgets = (std::mem::replace(&mut g.size, 3), std::mem::replace(&mut g.fuel, 10));
    let block = g.in_function(|g| {
        (g.context.first_visible, g.context.crossing) = (g.scope.len(), None);
        g.context.heat = Heat::Compared;
        g.permit(Permits { write: true, ..Permits::default() });
        g.statements(1..=2)
    });
    (g.size, g.fuel) = budgets;
    block
}

#[cfg(test)]
mod tests {
    use crate::compare::{Setup, Verdict};
    use crate::engine::EngineSpec;
    use crate::generate::Dialect;

    /// Otherwise the repro of a leak would shrink to one that depends on the sizes of objects.
    #[test]
    fn growth_by_a_kilobyte_proves_nothing() {
        let mut judge = Setup::new(EngineSpec::oracle_for(Dialect::Lua53)).judge();
        let mut verdict = |kilobytes: u32| {
            let source = format!(
                "local before = collectgarbage('count')
                 print(collectgarbage('count') - before > {kilobytes} or _VERSION)"
            );
            judge.judge(source.as_bytes())
        };
        assert!(matches!(verdict(1), Verdict::Inconclusive(_)));
        assert!(matches!(verdict(16), Verdict::Differ(_)));
    }
}
