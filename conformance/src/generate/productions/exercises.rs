//! The rows for uses of the libraries that take more than one call to observe, or whose arguments
//! must keep their types. Each is the body of a protected call.

use super::Builder::{Statements, StatementsTemplate};
use super::{Production, Sort, is_cold};
use crate::generate::Dialect;
use crate::generate::Feature::*;
use crate::generate::library::{arity, bytes, exercises, hooks, inspection, iterators, limits};
use crate::generate::state::Generator;
use crate::generate::statement::chunks;
use crate::syntax::Block;

const fn form(label: &'static str, weight: usize, source: &'static str) -> Production {
    Production { label, ..Production::new(Sort::Exercise, weight, StatementsTemplate(source)) }
}

const fn code(
    label: &'static str,
    weight: usize,
    build: fn(&mut Generator) -> Option<Block>,
) -> Production {
    Production { label, ..Production::new(Sort::Exercise, weight, Statements(build)) }
}

pub(super) const ROWS: &[Production] = &[
    code("library", 14, arity::bare_call).of(&[BadArguments]),
    code("hundreds", 5, arity::hundreds).of(&[LongLists]).when(is_cold),
    // Tables
    code("table-library", 40, exercises::on_table),
    code("sort", 12, exercises::sort).of(&[TableSort]),
    form("ipairs", 3, "local f, t, i = ipairs($sequence) return i, f(t, $position)"),
    form(
        "border",
        2,
        "local t, k = {}, 1 for _ = 1, 7 * $digit do t[k] = true k = k * 2 end t[$integer] = true
        local n = #t return n == 0 or t[n], n == math.maxinteger or not t[n + 1]",
    )
    .when(Generator::wraps),
    form(
        "border",
        3,
        "local t, valid, size = {}, true, 2 + 4 * $digit for i = 1, size do t[i] = i end
        for step = 1, 12 do
            t[size - (step * $digit + $digit) % size + $digit % 3] = step % 3 == 0 and step or nil
            local n = #t valid = valid and (n == 0 or t[n] ~= nil) and t[n + 1] == nil
        end
        return valid",
    ),
    form("pairs", 2, "local f, t, k = pairs({$scalar}) return f == next, k, f(t, k)"),
    // Strings
    form("format", 44, "return string.format($format)"),
    code("bytes", 12, bytes::run).of(&[BinaryStrings]).when(is_cold),
    form("tostring", 4, "return tostring($scalar), tostring($real)"),
    form(
        "round-trip",
        6,
        "local v = $scalar local back = load('return ' .. string.format('%q', v))()
        return back, back == v",
    ),
    form(
        "round-trip",
        4,
        "local x = $real return tonumber(tostring(x)), tonumber(string.format('%.17g', x)) == x",
    ),
    form("pack", 12, "return string.pack($packing)"),
    form(
        "pack",
        16,
        "return (function(layout, ...) return string.unpack(layout, string.pack(layout, ...)) end)
        ($packing)",
    ),
    code("iterator", 36, iterators::any),
    form(
        "long-string",
        3,
        "local s = string.rep($word, 100 * $digit, $word)
        return #s, #string.gsub(s, '.', '%0%0'), string.sub(string.upper(s), -3)",
    ),
    form("long-string", 1, "return string.rep('abc', math.maxinteger, $?word)")
        .when(Generator::wraps),
    form("dump", 1, "return type(string.dump(({type, {}, 1})[$digit % 4]))"),
    form(
        "tostring",
        1,
        "local a, b = setmetatable({}, {__name = $scalar}), {}
        return wording(string.match(tostring(a), '^(.-): ') or ''), tostring(a) == tostring(a), tostring(b) == tostring({})",
    )
    .when(|g| g.since(Dialect::Lua53)),
    form(
        "format",
        1,
        "local a, v = {}, $scalar
        return string.format('%p', a) == string.format('%p', a), string.format('%p', a) == string.format('%p', type),
            #string.format('%-30p', a), string.format('%p', v) == string.format('%p', nil)",
    )
    .when(|g| g.since(Dialect::Lua54)),
    form(
        "round-trip",
        2,
        "local v = ({1 / 0, -1 / 0, 0 / 0, '\\0' .. $digit, '\\r' .. $digit, '\\n' .. $word, {}})[1 + $digit % 7]
        return load('return ' .. string.format('%q', v))()",
    )
    .when(|g| g.since(Dialect::Lua53)),
    form("length", 1, "return table.concat(setmetatable({1, 2}, {__len = function() return $scalar end}))")
        .of(&[MetaInLibraries]),
    form("string-metatable", 1, "return getmetatable($word).__index == string, getmetatable(1)"),
    // Numbers
    code("math", 12, exercises::inexact).of(&[StringFormat]),
    form(
        "random",
        3,
        "local low, high = $span local n = math.random(low, high)
        return n >= low and n <= high, n % 1",
    ),
    form("random", 1, "local x, n = math.random(), math.random(1) return x >= 0 and x < 1, n"),
    form("random", 1, "return math.random(1, 1, $?digit), math.random(-1 - $digit)"),
    form(
        "random",
        1,
        "local low, hits, count = $integer % 1000, {}, 0 local width = 1 + $digit % 5
        for _ = 1, 150 do hits[math.random(low, low + width - 1) - low] = true end
        for _ in next, hits do count = count + 1 end
        return count, hits[0], hits[width - 1]",
    ).when(is_cold),
    form(
        "random",
        1,
        "local least, most = 1, 0
        for _ = 1, 100 do local x = math.random() least, most = math.min(least, x), math.max(most, x) end
        return least >= 0, least < 0.25, most > 0.75, most < 1",
    ).when(is_cold),
    form(
        "random",
        1,
        "local high, any, all = math.maxinteger >> 6 * $digit, 0, -1
        for _ = 1, 60 do local n = math.random(0, high) any, all = any | n, all & n end
        return any == high, all, math.type(math.random(0))",
    )
    .when(|g| is_cold(g) && g.wraps() && g.since(Dialect::Lua54)),
    form(
        "randomseed",
        2,
        "local function draws(...) math.randomseed(...) return math.random(1000000) .. ' ' .. math.random(1000000) end
        local seed = 2 + $digit return draws(seed) == draws(seed), draws(seed) == draws(seed + 1)",
    ).when(is_cold),
    form(
        "randomseed",
        1,
        "local a, b = math.randomseed($?integer, $?digit) local first = math.random(0)
        math.randomseed(a, b) local again = math.random(0) math.randomseed(a, b + 1)
        return first == again, first == math.random(0)",
    )
    .when(|g| is_cold(g) && g.since(Dialect::Lua54)),
    // Limits
    code("limit", 4, limits::any).of(&[StackOverflow]).when(is_cold),
    code("overflow", 1, limits::overflow).of(&[StackOverflow]).when(is_cold),
    code("sort", 2, exercises::long_sort).of(&[TableSort]).when(is_cold),
    form(
        "strings",
        1,
        "local t = {} for i = 1, 150 * $digit do t[i] = 'k' .. i end
        local first = t[1] t = nil collectgarbage() return first == 'k' .. 1",
    )
    .when(is_cold),
    // Chunks
    code("load", 8, chunks::load_with_options).when(is_cold),
    code("dump", 4, chunks::dump).of(&[StringDump]).when(is_cold),
    // The system
    form(
        "os-time",
        5,
        "local back = os.date('*t', os.time($date)) back.isdst = nil return back",
    ).when(is_cold),
    form("os-time", 3, "local given = $date os.time(given) given.isdst = nil return given")
        .when(|g| is_cold(g) && g.since(Dialect::Lua54)),
    form("os-time", 1, "local at = $moment return os.date('%c', os.time(os.date('*t', at))) == os.date('%c', at)").when(is_cold),
    form(
        "os-time",
        1,
        "local now = os.time() return type(now), type(os.difftime(os.time(), now)), type(os.date())",
    ).when(is_cold),
    form("os-clock", 1, "local before = os.clock() return before >= 0, os.clock() >= before").when(is_cold),
    form("io-stdout", 1, "return io.stdout:write($word, $real, '\\n') == io.stdout, io.type(io.stdout)").when(is_cold),
    form("package", 1, "return package.config, package.loaded.string == string, require('_G') == _G").when(is_cold),
    // Debugging
    code("line-hook", 5, hooks::lines).of(&[HookEvents]).when(is_cold),
    code("call-hook", 4, hooks::calls).of(&[HookEvents]).when(is_cold),
    form(
        "count-hook",
        1,
        "local function events(count)
            local n = 0 debug.sethook(function() n = n + 1 end, '', count)
            for i = 1, 12 do local a, b, c = -i, i + 1, i * 2 end debug.sethook() return n
        end
        local often, seldom = events(1), events(15 + $digit)
        return seldom > 0, often > seldom, events(0)",
    )
    .of(&[HookEvents]).when(is_cold),
    form(
        "hook",
        1,
        "local ok, e = pcall(function()
            debug.sethook(function() debug.sethook() error({$digit}) end, '', 20)
            for i = 1, 20 do local a, b = -i, i + 1 end
        end)
        debug.sethook() return ok, e",
    )
    .of(&[HookEvents]).when(is_cold),
    form(
        "debug-gethook",
        2,
        "local co, hook = coroutine.create(function() end), function() end
        debug.sethook(co, hook, ({'c', 'r', 'l', 'crl'})[1 + $digit % 4], $?digit)
        local found, mask, count = debug.gethook(co) debug.sethook(co)
        return found == hook, found and mask, found and count, (debug.gethook(co))",
    ).when(is_cold),
    form(
        "user-value",
        1,
        "local value, exists = debug.getuservalue(io.stdout, 9 + $digit)
        return value, not exists, debug.setuservalue(io.stdout, $scalar, 9 + $digit)",
    )
    .when(|g| g.since(Dialect::Lua54)),
    form(
        "basic-metatable",
        1,
        "local v, m = ({true, $digit, 0.5, type, function() end})[$digit % 6], {}
        debug.setmetatable(v, m) local found, shown = debug.getmetatable(v), getmetatable(v)
        debug.setmetatable(v, nil) return found == m, shown == m, getmetatable(v)",
    )
    .when(is_cold),
    code("chunk-name", 3, inspection::origin).of(&[FunctionInfo]).when(is_cold),
    form(
        "debug-metatable",
        1,
        "local m = {__metatable = 1} local t = setmetatable({}, m)
        return debug.getmetatable(t) == m, debug.getmetatable({}), type(debug.getregistry())",
    ).when(is_cold),
    form(
        "debug-fenv",
        1,
        "local f, e = function() return x end, {x = $scalar}
        return debug.setfenv(f, e) == f, debug.getfenv(f) == e, f(), debug.getfenv($digit)",
    ).when(is_cold),
];
