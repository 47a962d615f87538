//! Metamethods of values that are no tables: userdata, and the types whose values share a metatable.
//!
//! Such a metatable outlives the program, and the functions that print may depend on it. So it is
//! changed for one protected operation, and is as it was before anything is printed.

use crate::generate::needs::{Needs, metamethod_feature};
use crate::generate::state::Generator;
use crate::generate::template::{Template, lua, lua_expr};
use crate::generate::{Dialect, Feature};
use crate::syntax::{Block, Expr};

/// For values that have a metatable already.
const AMEND: &str = "local meta = getmetatable(a) local old = rawget(meta, event)
    rawset(meta, event, handler) ok, result = pcall(operation) rawset(meta, event, old)";
const REPLACE: &str = "local old = debug.getmetatable(a)
    debug.setmetatable(a, {[event] = handler}) ok, result = pcall(operation) debug.setmetatable(a, old)";

/// Two values of one type, how the first gets a metamethod, and what that takes. A sandbox without
/// `debug.setmetatable` may well guard the metatable of strings too.
const OWNERS: &[(&str, &str, Feature)] = &[
    ("local a, b = io.stderr, io.stdout", AMEND, Feature::UserdataMetatables),
    ("local a, b = io.stderr, io.stdout", AMEND, Feature::UserdataMetatables),
    ("local a, b = io.stderr, io.stdout", REPLACE, Feature::UserdataMetatables),
    ("local a, b = 'x', '1'", AMEND, Feature::DebugSetmetatable),
    ("local a, b = '2', '1'", AMEND, Feature::DebugSetmetatable),
    ("local a, b = nil, nil", REPLACE, Feature::DebugSetmetatable),
    ("local a, b = true, false", REPLACE, Feature::DebugSetmetatable),
    ("local a, b = false, true", REPLACE, Feature::DebugSetmetatable),
    ("local a, b = 3, 2", REPLACE, Feature::DebugSetmetatable),
    ("local a, b = 0.5, 2", REPLACE, Feature::DebugSetmetatable),
    ("local a, b = function() end, type", REPLACE, Feature::DebugSetmetatable),
    (
        "local a, b = coroutine.create(function() end), coroutine.create(function() end)",
        REPLACE,
        Feature::DebugSetmetatable,
    ),
    // For comparison, and for the names in messages.
    ("local m = {} local a, b = setmetatable({}, m), setmetatable({}, m)", AMEND, Feature::Tables),
];

const OPERATIONS: &[(&str, &str)] = &[
    ("__eq", "return a == b"),
    ("__eq", "return b ~= a"),
    ("__eq", "return a == a"),
    ("__eq", "return a == {}"),
    ("__eq", "if b == a then return 1 end"),
    ("__lt", "return a < b"),
    ("__lt", "return a > {}"),
    ("__le", "return b <= a"),
    ("__le", "return 1 >= a"),
    ("__index", "return a.k"),
    ("__index", "return a[1]"),
    ("__index", "return a:k()"),
    ("__newindex", "a.k = 1"),
    ("__newindex", "a[1] = b"),
    ("__call", "return a(1)"),
    ("__call", "local r = a() return r"),
    ("__len", "return #a"),
    ("__concat", "return a .. b"),
    ("__concat", "return {} .. a"),
    ("__concat", "return 1 .. 2 .. a"),
    ("__add", "return a + b"),
    ("__sub", "return {} - a"),
    ("__mul", "return 2 * a"),
    ("__div", "return a / {}"),
    ("__mod", "return a % 2"),
    ("__pow", "return a ^ 2"),
    ("__idiv", "return a // b"),
    ("__unm", "return -a"),
    ("__band", "return a & 1"),
    ("__bor", "return 1 | a"),
    ("__bxor", "return a ~ b"),
    ("__shl", "return a << 1"),
    ("__shr", "return 1 >> a"),
    ("__bnot", "return ~a"),
    ("__close", "local z <close> = a"),
    ("__tostring", "return tostring(a)"),
    ("__pairs", "return (pairs(a))"),
];

/// Besides `report`: handlers that fail, with a message that names the metamethod or its caller.
const FAILING: &[&str] = &[
    "math.floor",
    "string.len",
    "{}",
    "function() error('in the handler', 2) end",
    "function(x, y, z, absent) return absent.k end",
];

pub(crate) fn any(g: &mut Generator) -> Option<Block> {
    let (values, change, feature) = g.pick_enabled(OWNERS, |it| Needs::from(it.2))?;
    g.used.insert(feature);
    let steps: Block = (0..g.choices.count(3..=5)).filter_map(|_| step(g)).flatten().collect();
    // The second operand that a unary metamethod gets is an accident of real Lua.
    let source = "do @values
        local seen
        local function report(x, y) seen = {type(x), type(y), rawequal(x, a)} return 'handled' end
        local function report_one(x) return report(x) end
        local function try(event, handler, operation)
            local ok, result
            seen = nil
            @change
            show($label, event, seen, caught(ok, result))
        end
        @steps
    end";
    lua!(g, source, values = lua!(g, values)?, change = lua!(g, change)?, steps)
}

fn step(g: &mut Generator) -> Option<Block> {
    let needs = |(event, source): (&str, &'static str)| {
        let own = metamethod_feature(event).map(Needs::from).unwrap_or_default();
        own.union(Template::statements(source).needs)
    };
    let (event, operation) = g.pick_enabled(OPERATIONS, needs)?;
    g.used.insert(metamethod_feature(event)?);
    let handler = match event {
        // Lua 5.2 lets this one give anything, and says nothing of what then happens.
        "__tostring" if !g.since(Dialect::Lua53) => "report_one",
        _ if g.sometimes(Feature::RuntimeErrors, 3) => g.choices.pick(FAILING),
        "__unm" | "__bnot" | "__len" => "report_one",
        _ => "report",
    };
    let (handler, operation) = (lua_expr!(g, handler)?, lua!(g, operation)?);
    let source = "try($event, $handler, function() @operation end)";
    lua!(g, source, event = Expr::string(event), handler, operation)
}
