//! The events that a hook gets, as far as they do not depend on how code is compiled.

use crate::generate::state::Generator;
use crate::generate::statement::chunks;
use crate::generate::template::{lua, lua_expr};
use crate::generate::{Dialect, Feature, FeatureSet};
use crate::syntax::{Block, Expr, Field};

/// The first line and the last of a statement with a body, and a line between two bodies.
const ENCLOSURES: &[(&str, &str, &str)] = &[
    ("if n % 2 == 0 then", "else", "end"),
    ("if n > 2 then", "", "end"),
    ("for i = 1, 2 do", "", "end"),
    ("for k in next, {1, 2} do", "", "end"),
    ("do local m = n + 2 while n < m do n = n + 1", "", "end end"),
    ("repeat n = n + 1", "", "until n % 3 == 0 or n > 20"),
    ("do local function g()", "", "end g() end"),
];

/// A chunk in which some lines hold one plain statement. Each of those is an event whenever it
/// runs; which other lines are, is up to the compiler.
#[derive(Default)]
struct HookedChunk {
    lines: Vec<String>,
    plain: Vec<usize>,
}

impl HookedChunk {
    fn add_block(&mut self, g: &mut Generator, depth: usize) {
        for _ in 0..g.choices.count(1..=3) {
            let gap = g.choices.pick(&[0, 0, 0, 0, 1, 2, 126, 127, 128, 300]);
            self.lines.extend(std::iter::repeat_n(String::new(), gap));
            if depth < 2 && g.choices.one_in(2) {
                let (first, middle, last) = g.choices.pick(ENCLOSURES);
                for line in [first, middle].into_iter().filter(|line| !line.is_empty()) {
                    self.lines.push(line.to_owned());
                    self.add_block(g, depth + 1);
                }
                self.lines.push(last.to_owned());
                continue;
            }
            self.lines.push(match g.choices.below(8) {
                5 => format!("n = n{}", " + 1".repeat(g.choices.pick(&[40, 64, 130]))),
                // Lua 5.1 has no word on whether a line is new when a call comes back to it.
                6 if g.since(Dialect::Lua52) => "n = up(n) + 1".to_owned(),
                7 if g.since(Dialect::Lua52) => "n = n + #type(n)".to_owned(),
                _ => "n = n + 1".to_owned(),
            });
            self.plain.push(self.lines.len());
        }
    }
}

pub(crate) fn lines(g: &mut Generator) -> Option<Block> {
    let mut listing = HookedChunk::default();
    let parameters = g.choices.pick(&["", "..."]);
    listing.lines.push(format!(
        "local n, up = 0, function(v) return v + 1 end return function({parameters})"
    ));
    listing.add_block(g, 0);
    listing.lines.push("end".to_owned());
    let text = listing.lines.join("\n");
    g.allowed.includes(FeatureSet::used_by(text.as_bytes())).then_some(())?;
    let marks =
        listing.plain.iter().map(|&line| Field::Keyed(Expr::Int(line as i64), Expr::Bool(true)));
    let start = g.pick_statements(&[
        "debug.sethook(hook, $mask) f() debug.sethook()",
        "local co = coroutine.create(f) debug.sethook(co, hook, $mask) coroutine.resume(co) debug.sethook(co)",
    ])?;
    // With a count, real Lua has more line events, at places that depend on its instructions.
    let mask = g.choices.pick(&["l", "l", "lcr"]);
    let source = "local f, marked, events, active = $chunk(), $marks, {}, 0
        local function hook(event, line)
            local info = debug.getinfo(2, 'Sl')
            if event == 'line' and marked[line] and info.source == '=listing' then
                events[#events + 1] = info.currentline == line and line or -line
            end
        end
        @start
        for line in next, debug.getinfo(f, 'L').activelines do
            if marked[line] then active = active + line end
        end
        return table.concat(events, ' '), active";
    let chunk = match g.sometimes(Feature::StringDump, 3) {
        true => "$load(string.dump($load($text, '=listing')))",
        false => "$load($text, '=listing')",
    };
    let chunk = lua_expr!(g, chunk, load = chunks::loader(g)?, text = Expr::string(text))?;
    let start = lua!(g, start, mask = Expr::string(mask))?;
    lua!(g, source, chunk, marks = Expr::Table(marks.collect()), start)
}

/// Ways for `outer` to reach `inner`.
const LINKS: &[&str] = &[
    "local r = inner(a, ...) return r, $digit",
    "return inner($scalar, ...)",
    "inner() inner(a)",
    "return (pcall(inner, a))",
    "return (setmetatable({}, {__index = inner}).k)",
];

pub(crate) fn calls(g: &mut Generator) -> Option<Block> {
    let link = g.pick_statements(LINKS)?;
    let transfer = match g.since(Dialect::Lua54) && g.has(Feature::DebugGetlocal) {
        true => lua!(
            g,
            "local moved = debug.getinfo(2, 'r')
            for i = moved.ftransfer, moved.ftransfer + moved.ntransfer - 1 do
                events[#events + 1] = text(select(2, debug.getlocal(2, i)), 0)
            end"
        )?,
        false => Block::new(),
    };
    let source = "local events = {}
        local function inner(a, b) return $results end
        local function outer(a, ...) @link end
        local names = {[inner] = 'inner', [outer] = 'outer'}
        debug.sethook(function(event)
            local name = names[debug.getinfo(2, 'f').func or 0]
            if name then events[#events + 1] = event .. ' ' .. name @transfer end
        end, $mask)
        outer($scalar, $digit)
        debug.sethook()
        return table.concat(events, ', ')";
    let results: Vec<_> =
        (0..g.choices.below(4)).map(|_| Expr::name(g.choices.pick(&["a", "b"]))).collect();
    let mask = Expr::string(g.choices.pick(&["cr", "c", "r"]));
    lua!(g, source, link = lua!(g, link)?, results, transfer, mask)
}
