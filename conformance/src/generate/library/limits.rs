//! Work so large or so ill-defined that an implementation may refuse it.
//!
//! Where it refuses is its own affair. So each of these gives true if it got the right result or an
//! error message, and the program must go on afterwards.

use crate::generate::state::Generator;
use crate::generate::template::{lua, lua_expr};
use crate::syntax::{Block, Expr};

/// Each returns whether its result is right.
const WORKS: &[&str] = &[
    "local t = {k = 1} for i = 1, $many do t = setmetatable({}, {__index = t}) end return t.k == 1",
    "local t = {} local last = t for i = 1, $many do t = setmetatable({}, {__newindex = t}) end
        t.k = 1 return last.k == 1",
    "local s = string.rep('a', $size) return string.match(s, string.rep('a?', #s)) == s",
    "local n = 28 + $digit return select('#', string.match(string.rep('a', n), string.rep('(a)', n))) == n",
    "return select('#', table.unpack({}, 1, $vast)) == $vast",
    "return select('#', string.byte(string.rep('a', $vast), 1, -1)) == $vast",
    "local function f(n) if n == 0 then return 0 end return coroutine.wrap(f)(n - 1) + 1 end return f(250) == 250",
    "local function f(n) if n == 0 then return 0 end return tonumber((string.gsub('a', 'a', function() return f(n - 1) end))) end
        return f(250) == 0",
    "local n = 0 local ok = xpcall(error, function(e) n = n + 1 if n < 250 then error(e) end return e end) return not ok",
    "local t, sum = {}, 0 for i = 1, 3 + 2 * $digit do t[i] = i end
        pcall(table.sort, t, function(a, b) if not (a and b) then error('outside') end return $disorder end)
        for i = 1, #t do sum = sum + t[i] end return 2 * sum == #t * (#t + 1) and t[0] == nil",
    "local k = next({1, a = 2}, $truthy) return true",
];

pub(crate) fn any(g: &mut Generator) -> Option<Block> {
    let source = g.pick_statements(WORKS)?;
    let many = g.choices.pick(&[190usize, 210, 300, 2100]);
    let vast: usize = if g.choices.one_in(8) { 1_000_001 } else { 9000 };
    let size = g.choices.pick(&[many, vast]);
    let disorder = g.choices.pick(&["true", "a <= b", "a ~= b"]);
    let disorder = lua_expr!(g, disorder)?;
    let work = g.in_function(|g| lua!(g, source, many, vast, size, disorder))?;
    survived(g, work)
}

/// Recursion that takes more stack than real Lua has, in large frames so that it is soon there.
pub(crate) fn overflow(g: &mut Generator) -> Option<Block> {
    // It takes as long as fifty ordinary programs.
    g.choices.one_in(8).then_some(())?;
    let source = g.pick_statements(&[
        "return f(9000) == 9000",
        "local ok, n = xpcall(function() return f(9000) end, function() return f($digit) end) return type(n) == 'number'",
        "local ok, n = xpcall(function() return f(9000) end, function() return f(9000) end) return not ok or n == 9000",
        "pcall(f, 9000) collectgarbage() return f(9000) == 9000",
        "return coroutine.wrap(f)(9000) == 9000",
    ])?;
    let padding = vec![Expr::Nil; 120];
    let work = "local function last(...) return (select(-1, ...)) end
        local function f(n) if n == 0 then return 0 end return last($padding, f(n - 1) + 1) end @start";
    let work = lua!(g, work, padding, start = lua!(g, source)?)?;
    survived(g, work)
}

fn survived(g: &mut Generator, work: Block) -> Option<Block> {
    let source = "local ok, result = pcall(function() @work end)
        if ok then return result end return type(result) == 'string'";
    lua!(g, source, work)
}
