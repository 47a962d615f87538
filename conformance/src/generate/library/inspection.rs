//! The debug library, asked about a stack of which every level is known.
//!
//! The questions come from inside `subject`, which runs in a coroutine of its own. `co` is another
//! coroutine. Names of functions and tracebacks are compared only as wording, and variables that
//! the program did not declare are not looked at.

use super::call_of;
use crate::generate::Dialect;
use crate::generate::productions::Sort;
use crate::generate::state::{Generator, Permits};
use crate::generate::statement::{chunks, routes};
use crate::generate::template::lua;
use crate::syntax::{Block, Expr};

/// Each runs in a protected call, which makes `subject` level 3.
const EXERCISES: &[&str] = &[
    "return debug.setlocal(3, 1 + $digit % 3, $scalar), debug.setlocal(3, 200, 1)",
    "return debug.setlocal(100, 1, 1)",
    "return coroutine.status(co) == 'suspended' and debug.getinfo(co, 1, 'f')
        and debug.setlocal(co, 1, 1, $scalar), select(2, coroutine.resume(co)) == nil",
    "local found = {}
        for i = 1, 40 do
            local name, value = debug.getlocal(3, i)
            if name and not string.find(name, '(', 1, true) then found[#found + 1], found[name] = name, value end
        end
        return found",
    "local found = {}
        for i = 0, 4 do
            local name, value = debug.getupvalue(pair, i)
            if name then found[name] = value end
        end
        return found",
    "return debug.setupvalue(pair, place(pair, 'left'), $scalar), (debug.setupvalue(pair, 9, 1)), pair()",
    "local function one() return left end
        local id = debug.upvalueid(one, 1)
        return type(id), id == debug.upvalueid(pair, place(pair, 'left')),
            id == debug.upvalueid(pair, place(pair, 'right'))",
    "local own = $scalar local function one() return own end
        debug.upvaluejoin(one, 1, pair, place(pair, 'right')) right = $digit return one(), own",
    "local function one() return left end return debug.upvaluejoin(one, 2 * ($digit % 2), pair, 1)",
    "local function one() return left end return debug.upvaluejoin(one, 1, pair, 9)",
    "local function down(n) if n == 0 then return (debug.traceback($word, $digit % 3)) end return (down(n - 1)) end
        return seen(down(3 * $digit))",
    "return seen(select(2, xpcall(function() error($word) end, debug.traceback)))",
];

/// The same for the extra arguments of `subject`.
const ON_VARARGS: &[&str] = &[
    "return (function(...) local name, value = debug.getlocal(1, -1 - $digit % 3) return type(name), value end)($values)",
    "return (function(a, ...) return type(debug.setlocal(1, -1 - $digit % 3, 'set')), a, ... end)($values)",
];

/// What `co` has done.
const PASTS: &[&str] = &[
    "coroutine.resume(co, $scalar, $scalar)",
    "coroutine.resume(co, $scalar, $scalar)",
    "coroutine.resume(co, $scalar) coroutine.resume(co, true)",
    "coroutine.resume(co) coroutine.resume(co)",
    "",
];

/// Makes of a result of the debug library what every implementation must agree on.
const SEEN: &str = "local function seen(first, ...)
    if type(first) == 'string' and string.find(first, 'traceback') then
        return wording((string.gsub(first, '[^%s<]+:(%d+)', 'line %1')))
    elseif type(first) == 'table' then
        local facts, line = {}, first.currentline
        for _, field in next, {$fields} do facts[field] = first[field] end
        if first.what ~= 'Lua' then facts.nups, facts.linedefined, facts.lastlinedefined = nil, nil, nil end
        facts.source, facts.func = first.source and true, first.func and (first.func == subject or first.func == pair)
        return facts, line and (line > 0 and fault(':' .. line .. ': here') or line),
            first.namewhat and wording(first.namewhat .. ' ' .. tostring(first.name))
    elseif first == nil or type(first) == 'string' and string.sub(first, 1, 1) == '(' then
        return nil
    end
    return first, ...
end";

pub(crate) fn session(g: &mut Generator) -> Option<Block> {
    let questions = g.in_function(|g| {
        g.permit(Permits::default());
        (0..g.choices.count(2..=5)).filter_map(|_| question(g)).flatten().collect::<Block>()
    });
    let past = g.choices.pick(PASTS);
    let entry = routes::any(g, Expr::name("subject"))?;
    let source = "do
        local left, right, subject = $scalar, $digit
        local function pair(p, q) return left, right end
        local function place(f, wanted)
            for i = 1, 9 do if debug.getupvalue(f, i) == wanted then return i end end
        end
        local co = coroutine.create(function(p, q)
            local r = $digit
            if coroutine.yield() then r = r.k.k end
        end)
        @past @seen
        function subject()
            local a, b = $scalar, $digit
            do local gone = $digit end
            local c = $word
            @questions
            show($label, a, b, c)
        end
        show($label, caught(coroutine.resume(coroutine.create(function() @entry end))))
    end";
    let fields =
        ["what", "linedefined", "lastlinedefined", "nups", "nparams", "isvararg", "istailcall"];
    let fields = &fields[..if g.since(Dialect::Lua52) { fields.len() } else { 4 }];
    let fields: Vec<_> = fields.iter().map(|&field| Expr::string(field)).collect();
    lua!(g, source, past = lua!(g, past)?, seen = lua!(g, SEEN, fields)?, questions, entry)
}

fn question(g: &mut Generator) -> Option<Block> {
    let options = match g.choices.below(8) {
        5 | 6 => EXERCISES,
        7 if g.since(Dialect::Lua52) => ON_VARARGS,
        _ => return call_of(g, Sort::DebugCall, Some("seen")),
    };
    let source = g.pick_statements(options)?;
    g.attempt(|g| lua!(g, source))
}

/// What a function says of the chunk that it came from.
pub(crate) fn origin(g: &mut Generator) -> Option<Block> {
    let load = chunks::loader(g)?;
    let source = "local f = $load(string.rep('\\n', $digit) .. 'return function()\\n\\nend', $?chunk_name)
        local main, inner = debug.getinfo(f, 'S'), debug.getinfo(f(), 'S')
        return main.what, inner.source, inner.linedefined, inner.lastlinedefined, wording(inner.short_src)";
    lua!(g, source, load)
}
