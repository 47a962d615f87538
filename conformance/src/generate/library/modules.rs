//! Code that comes from a file or a loader: `require`, `dofile`, `loadfile` and `package`.
//!
//! `name` is a module, whose file would be `path`. `absent` is neither a module nor a file.

use super::{call_of, files};
use crate::generate::productions::Sort;
use crate::generate::state::Generator;
use crate::generate::template::{lua, lua_expr};
use crate::generate::{Dialect, Feature};
use crate::syntax::{Block, Expr};

/// What a module's file may hold.
const TEXTS: &[&str] = &[
    "return {...}, 2",
    "return select('#', ...), type(print)",
    "local a = 1",
    "return false",
    "",
    "local a\nerror('in the module')",
    "local a\nreturn a.k",
    "local a\nreturn = 1",
    "package.loaded[... or 'luadiff'] = ... and 'set by itself'",
];

/// Changes to where modules come from.
const CHANGES: &[&str] = &[
    "package.loaded[name] = nil",
    "package.loaded[name] = nil",
    "package.loaded[name] = $scalar",
    "package.preload[name] = function(...) show($label, ...) return $values end",
    "package.preload[name] = function() package.loaded[name] = $scalar end",
    "package.preload[name] = function() error({$digit}) end",
    "package.path = $bool",
];

/// What a searcher may do.
const SEARCHES: &[&str] = &[
    "return function(...) show($label, ...) return $scalar end, $scalar",
    "return 'not with me'",
    "return $values",
    "error({$digit})",
];

/// In Lua 5.1, a module that fails leaves a mark of the implementation's own in `package.loaded`.
const FORGETFUL_REQUIRE: &str = "local function require(...)
    local ok, result = pcall(_G.require, ...)
    if not ok then package.loaded[name] = nil error(result, 0) end
    return result
end";

pub(crate) fn session(g: &mut Generator) -> Option<Block> {
    let stem = files::unique_name(g);
    let has_file = g.sometimes(Feature::Files, 1);
    let mut steps = if has_file { file(g)? } else { Block::new() };
    if !g.since(Dialect::Lua52) {
        steps.extend(lua!(g, FORGETFUL_REQUIRE)?);
    }
    for _ in 0..g.choices.count(2..=5) {
        steps.extend(step(g).unwrap_or_default());
    }
    if has_file {
        steps.extend(lua!(g, "os.remove(path)")?);
    }
    let source = "do
        local name, path, absent = $names
        local old_path, old_cpath = package.path, package.cpath
        package.path, package.cpath = $templates, './?.none'
        local function outcome(first, ...)
            if type(first) == 'function' then return caught(pcall(first, name)) end
            if first == nil and type((...)) == 'string' then return nil, wording((...)) end
            return first, ...
        end
        @steps
        show($label, package.loaded[name], package.loaded[absent])
        package.path, package.cpath = old_path, old_cpath
        package.loaded[name], package.preload[name] = nil, nil
    end";
    let absent = g.choices.pick(&["-absent", ".absent.too"]);
    let names = Vec::from(["", ".lua", absent].map(|end| Expr::string(format!("{stem}{end}"))));
    let templates = ["./?.lua", "?.lua", "./?.none;./?/?.lua;./?.lua", "./?.none"];
    lua!(g, source, names, templates = Expr::string(g.choices.pick(&templates)), steps)
}

fn file(g: &mut Generator) -> Option<Block> {
    let mark = if g.sometimes(Feature::ByteOrderMarks, 4) { "\u{feff}" } else { "" };
    let comment = g.choices.pick(&["", "", "#!lua\n", "#\n"]);
    let contents = match g.choices.below(12) {
        9 | 10 if g.has(Feature::StringDump) => {
            // Whether a comment may come before a binary chunk is left open.
            vec![lua_expr!(g, "string.dump(function(...) return $digit, ... end)")?]
        }
        11 => vec![Expr::string(format!("{mark}# nothing else"))],
        _ => vec![Expr::string(format!("{mark}{comment}{}", g.choices.pick(TEXTS)))],
    };
    lua!(g, "do local f = io.open(path, 'wb') f:write($contents) f:close() end", contents)
}

fn step(g: &mut Generator) -> Option<Block> {
    match g.choices.below(10) {
        6 | 7 => {
            let source = g.pick_statements(CHANGES)?;
            let mut block = lua!(g, source)?;
            block.extend(g.attempt(|g| lua!(g, "return require(name)"))?);
            Some(block)
        }
        8 => with_a_searcher(g),
        // Whether there are native modules at all is left open, and with it the message.
        9 if g.choices.one_in(4) => {
            g.attempt(|g| lua!(g, "return (package.loadlib('./' .. absent, $word))"))
        }
        9 if !g.since(Dialect::Lua52) => g.attempt(declared_module),
        _ => call_of(g, Sort::ModuleCall, Some("outcome")),
    }
}

fn with_a_searcher(g: &mut Generator) -> Option<Block> {
    let list = if g.since(Dialect::Lua52) { "package.searchers" } else { "package.loaders" };
    let source = g.choices.pick(SEARCHES);
    let search = g.in_function(|g| lua!(g, source))?;
    let source = "do
        local list = $list
        table.insert(list, $place, function(wanted) show($label, wanted) @search end)
        @attempt
        table.remove(list, $place)
    end";
    let attempt = g.attempt(|g| lua!(g, "return require(name)"))?;
    lua!(g, source, list = lua_expr!(g, list)?, place = g.choices.count(1..=3), search, attempt)
}

fn declared_module(g: &mut Generator) -> Option<Block> {
    let source =
        "local declare = function(...) module(...) own = type return _NAME, _PACKAGE, _M end
        local own_name, prefix, m = declare(name .. '-m', $?seeall)
        local found = _G[own_name] == m and package.loaded[own_name] == m
        _G[own_name], package.loaded[own_name] = nil, nil
        return own_name, prefix, found, type(m.own)";
    lua!(g, source, seeall = lua_expr!(g, "package.seeall")?)
}
