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

/// The same, where `o` is an object with the function for the metamethod.
const EVENTS: &[(&str, &str)] = &[
    ("__index", "local _ = o.k"),
    ("__newindex", "o.k = 1"),
    ("__add", "local _ = o + 1"),
    ("__mul", "local _ = $digit * o"),
    ("__shl", "local _ = o << 1"),
    ("__unm", "local _ = -o"),
    ("__bnot", "local _ = ~o"),
    ("__len", "local _ = #o"),
    ("__concat", "local _ = o .. 1"),
    ("__eq", "local _ = o == setmetatable({}, getmetatable(o))"),
    ("__lt", "local _ = o < o"),
    ("__le", "local _ = o <= o"),
    ("__close", "local _ <close> = o"),
    ("__close", "local _ <close> = o return 1, select(1, 2, 3)"),
    ("__pairs", "pairs(o)"),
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

/// Ways to make a coroutine `co`, and then to have it run `@inner`.
const COROUTINES: &[(&str, &str)] = &[
    ("local co = coroutine.create(function() @inner end)", "coroutine.resume(co)"),
    ("local co = coroutine.wrap(function() @inner end)", "co()"),
    ("local co = coroutine.wrap(function() coroutine.yield() @inner end) co()", "co()"),
    (SUSPENDED_WITH_A_CLOSER, "coroutine.resume(co)"),
    (SUSPENDED_WITH_A_CLOSER, "coroutine.close(co)"),
];
const SUSPENDED_WITH_A_CLOSER: &str = "local co = coroutine.create(function()
        local _ <close> = setmetatable({}, {__close = function() @inner end}) coroutine.yield()
    end)
    coroutine.resume(co)";

/// A way to call a function that returns nothing.
pub(super) struct Route {
    /// Declarations, which may come long before.
    pub(super) preparation: Block,
    /// It must end its function.
    pub(super) call: Block,
}

/// Statements that call `f`, and end their function.
pub(crate) fn any(g: &mut Generator, f: Expr) -> Option<Block> {
    let Route { preparation, call } =
        if g.choices.one_in(3) { direct(g, f) } else { indirect(g, f) }?;
    Some([preparation, call].concat())
}

pub(super) fn direct(g: &mut Generator, f: Expr) -> Option<Route> {
    one_of(g, DIRECT, f)
}

/// One of which real Lua allows about 200 levels.
pub(super) fn indirect(g: &mut Generator, f: Expr) -> Option<Route> {
    let (preparation, call) = match g.choices.below(3) {
        0 => {
            let (event, call) = g.choices.pick(EVENTS);
            (
                lua!(g, "local o = setmetatable({}, {$event = $f})", event = Name::from(event), f)?,
                call,
            )
        }
        1 => return one_of(g, CALLBACKS, f),
        _ => {
            let (preparation, call) = g.choices.pick(COROUTINES);
            (lua!(g, preparation, inner = direct(g, f)?.call)?, call)
        }
    };
    Some(Route { preparation, call: lua!(g, call)? })
}

fn one_of(g: &mut Generator, calls: &[&'static str], f: Expr) -> Option<Route> {
    let source = g.pick_statements(calls)?;
    Some(Route { preparation: Block::new(), call: lua!(g, source, f)? })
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
