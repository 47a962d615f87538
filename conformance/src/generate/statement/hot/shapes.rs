//! Passes that use the same objects, whose fields and metatables are others in each case.

use super::{CASES, LoopBody};
use crate::generate::Feature;
use crate::generate::state::Generator;
use crate::generate::template::{Template, lua, lua_expr};
use crate::syntax::{Block, Expr};

const OBJECTS: &str = "local base, class, meta, o, twin, up = {}, {}, {}, {}, {}
    local function one(_, v) return 1, v end
    local function two(_, v) return 2.5, v end
    local function store()
        o.new = 1
        local own, inherited = rawget(o, 'new'), rawget(class, 'new')
        rawset(o, 'new', nil) rawset(class, 'new', nil)
        return own or inherited and 2
    end
    local function site() return $uses end";

/// Every case starts from here.
const RESET: &str = "setmetatable(o, nil) setmetatable(class, nil)
    for _, t in next, {base, class, meta, o} do for k in next, t do t[k] = nil end end
    base.k, base.m, class.m, o.own, o[1], up, $global = 'base', two, one, 1, 'first', one, one
    meta.__index, meta.__add, meta.__call = class, one, one
    setmetatable(class, {__index = base}) setmetatable(o, meta) setmetatable(twin, meta)";

const CHANGES: &[&str] = &[
    "o.k = $scalar",
    "o.m = two",
    "o.own = $scalar",
    "o[1] = $scalar",
    "o[2] = $digit",
    "for i = 1, 3 * $digit do o['k' .. i] = i end",
    "class.k = $scalar",
    "class.m = nil",
    "class[1], o[1] = $scalar, nil",
    "base.k = $scalar",
    "meta.__index = base",
    "meta.__index = two",
    "meta.__index = nil",
    "meta.__newindex = class",
    "meta.__newindex = one",
    "meta.__add = two",
    "meta.__call = two",
    "meta.__eq = one",
    "rawset(meta, '__index', one)",
    "setmetatable(o, nil)",
    "setmetatable(o, {__index = {k = $scalar, m = two}, __add = two})",
    "setmetatable(class, {__index = two})",
    "up = two",
    "$global = two",
];

const USES: &[&str] = &[
    "o.k",
    "o.own",
    "o[1]",
    "o:m($digit)",
    "o + $digit",
    "o($digit)",
    "o == twin",
    "type(o[2]) .. type(o.k)",
    "getmetatable(o) == meta",
    "rawget(o, 'k')",
    "up()",
    "$global()",
    "store()",
];

pub(super) fn changing(g: &mut Generator) -> Option<LoopBody> {
    let global = g.fresh("g");
    g.sometimes(Feature::Globals, 1).then_some(())?;
    let one_use = |g: &mut Generator| {
        let source = g.pick_enabled(USES, |source| Template::expression(source).needs)?;
        lua_expr!(g, source, global = global.clone()).map(Expr::single)
    };
    let uses: Vec<_> = (0..2).filter_map(|_| one_use(g)).collect();
    let mut enter = lua!(g, RESET, global = global.clone())?;
    for case in 2..=CASES {
        let mut changes = Block::new();
        for _ in 0..g.choices.count(2..=4) {
            let source = g.pick_statements(CHANGES)?;
            changes.extend(lua!(g, source, global = global.clone())?);
        }
        enter.extend(lua!(g, "if case == $case then @changes end", case, changes)?);
    }
    let run = lua!(g, "show('shape', caught(pcall(site)))")?;
    Some(LoopBody { setup: lua!(g, OBJECTS, uses)?, enter, run, is_exact: true })
}
