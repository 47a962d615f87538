//! The routes by which a function can come to be called, and by which its results can go back.

use crate::generate::Feature;
use crate::generate::state::Generator;
use crate::generate::template::{Template, lua, lua_expr};
use crate::syntax::{Block, Expr, Name, Stat};

/// Each calls `$f` once and drops its results. Real Lua needs no native stack for these.
const DIRECT: &[&str] = &[
    "$f()",
    "do return $f() end",
    "(function(...) $f(...) end)(1, 2)",
    "do local o = {m = $f} o:m() end",
    "do local o = {m = $f} o.m() end",
    "setmetatable({}, {__call = $f})()",
];

/// The same, where `$o` is an object with `$f` for the metamethod.
const EVENTS: &[(&str, &str)] = &[
    ("__index", "local _ = $o.k"),
    ("__newindex", "$o.k = 1"),
    ("__add", "local _ = $o + 1"),
    ("__mul", "local _ = $digit * $o"),
    ("__shl", "local _ = $o << 1"),
    ("__unm", "local _ = -$o"),
    ("__bnot", "local _ = ~$o"),
    ("__len", "local _ = #$o"),
    ("__concat", "local _ = $o .. 1"),
    ("__eq", "local a = $o local _ = a == setmetatable({}, getmetatable(a))"),
    ("__lt", "local a = $o local _ = a < a"),
    ("__le", "local a = $o local _ = a <= a"),
    ("__close", "local _ <close> = $o"),
    ("__close", "local _ <close> = $o return 1, select(1, 2, 3)"),
    ("__pairs", "pairs($o)"),
];

/// The same through a function of the libraries, or a loop.
const CALLBACKS: &[&str] = &[
    "assert(pcall($f))",
    "xpcall($f, function() end)",
    "for _ in $f do break end",
    "string.gsub('a', '.', $f)",
    "load($f)",
    "tostring(setmetatable({}, {__tostring = function() $f() return '' end}))",
    "do local done table.sort({1, 2}, function(a, b)
        if not done then done = true $f() end return a < b end) end",
];

/// Ways to run `@inner` in another coroutine. The last leaves it to the closing of that coroutine.
const COROUTINES: &[&str] = &[
    "coroutine.resume(coroutine.create(function() @inner end))",
    "coroutine.wrap(function() @inner end)()",
    "do local co = coroutine.create(function() coroutine.yield() @inner end)
        coroutine.resume(co) coroutine.resume(co) end",
    "do local co = coroutine.create(function()
            local _ <close> = setmetatable({}, {__close = function() @inner end}) coroutine.yield()
        end)
        coroutine.resume(co) coroutine.close(co) end",
];

/// Statements that call `f`, which returns nothing. They are all of their function.
pub(crate) fn any(g: &mut Generator, f: Expr) -> Option<Block> {
    if g.choices.one_in(3) { direct(g, f) } else { indirect(g, f) }
}

pub(super) fn direct(g: &mut Generator, f: Expr) -> Option<Block> {
    let source = g.pick_statements(DIRECT)?;
    lua!(g, source, f)
}

/// One of which real Lua allows about 200 levels.
pub(super) fn indirect(g: &mut Generator, f: Expr) -> Option<Block> {
    match g.choices.below(3) {
        0 => {
            let (event, source) = g.choices.pick(EVENTS);
            let o = lua_expr!(g, "setmetatable({}, {$event = $f})", event = Name::from(event), f)?;
            lua!(g, source, o)
        }
        1 => {
            let source = g.pick_statements(CALLBACKS)?;
            lua!(g, source, f)
        }
        _ => {
            let source = g.pick_statements(COROUTINES)?;
            lua!(g, source, inner = direct(g, f)?)
        }
    }
}

/// Functions that give back their arguments.
const RELAYS: &[&str] = &[
    "(function(...) return ... end)($values)",
    "coroutine.wrap(function(...) return ... end)($values)",
    "coroutine.wrap(function(...) coroutine.yield(...) end)($values)",
    "setmetatable({}, {__call = function(_, ...) return ... end})($values)",
    "select(2, 0, $values)",
    "select(2, pcall(function(...) return ... end, $values))",
];

impl Generator {
    /// A `return` of these values, which now and then is a tail call that gives them back.
    pub(crate) fn returning(&mut self, values: Vec<Expr>) -> Stat {
        let g = self;
        let needs = |source| Template::expression(source).needs;
        let relay = g.sometimes(Feature::MultipleResults, 8).then(|| g.pick_enabled(RELAYS, needs));
        let Some(source) = relay.flatten() else { return Stat::Return(values) };
        Stat::Return(Vec::from_iter(lua_expr!(g, source, values)))
    }
}
