//! Code that runs often enough to be compiled or cached, and then meets something new.
//!
//! A pass does the same whenever it gets the same case. Each case is first printed. Then the first
//! runs until it is hot, and the others follow. The program itself compares each pass with a
//! cold one by their digests, so even results that differ between implementations must not change.

mod passes;
mod shapes;

use super::variables;
use crate::generate::Dialect;
use crate::generate::needs::Needs;
use crate::generate::prelude::Helpers;
use crate::generate::state::{Generator, Heat, Kind, Permits, Storage};
use crate::generate::template::{lua, lua_expr};
use crate::syntax::{Block, Expr, Stat};

const CASES: usize = 3;

/// How many statements a pass may have, and how many steps it may take.
const SIZE: usize = 4;
const FUEL: usize = 14;

/// Takes the place of the helpers that print. It numbers values in the order in which they first
/// come, and adds those numbers to a digest. `traits` counts what equality does not tell apart.
const RECORDER: &str =
    "local report, seen, places, digest, traits, loud = show, {}, {}, 0, 0, false
    local function note(v)
        if type(v) == 'table' then v = rawget(v, 1) end
        local kind = type(v)
        if kind == 'number' then
            if v ~= v then v = 'nan' elseif v == 0 and 1 / v < 0 then traits = traits + 1 end
            @subtype
        elseif kind ~= 'string' and kind ~= 'boolean' then
            v = kind
        end
        local place = places[v]
        if not place then place = #seen + 1 seen[place], places[v] = v, place end
        digest = (digest * 31 + place) % 1000003
    end
    local function show(label, ...)
        if loud then return report(label, ...) end
        local count, a, b, c = select('#', ...), ...
        note(a)
        if count > 1 then note(b) if count > 2 then note(c) end end
        digest = digest + count
        return ...
    end
    local function caught(ok, ...) if ok then return ok, ... end return ok end
    local print, fault = show, type";

/// What to run in each pass.
struct LoopBody {
    /// Runs once, before all else.
    setup: Block,
    /// Runs whenever `case` has changed.
    enter: Block,
    run: Block,
    /// Whether every implementation gets the same results.
    is_exact: bool,
}

pub(crate) fn any(g: &mut Generator) -> Option<Block> {
    // LuaJIT compiles a function after 112 calls. Other compilers wait longer.
    let stretch: usize = if g.choices.one_in(64) { 700 } else { 40 };
    let budgets = (std::mem::replace(&mut g.size, SIZE), std::mem::replace(&mut g.fuel, FUEL));
    let work = g.in_function(|g| {
        (g.context.first_visible, g.context.crossing) = (g.scope.len(), None);
        g.context.heat = Heat::Compared;
        g.permit(Permits { write: true, ..Permits::default() });
        match g.choices.below(10) {
            0..=2 => carried(g, stretch),
            3 | 4 => compared(passes::fragment, g, stretch),
            5 | 6 => compared(passes::library_call, g, stretch),
            7 => compared(passes::operation, g, stretch),
            8 if g.choices.one_in(2) => compared(passes::inexact, g, stretch),
            _ => compared(shapes::changing, g, stretch),
        }
    });
    (g.size, g.fuel) = budgets;
    let mut work = work?;
    let subtype = match g.since(Dialect::Lua53) {
        true => lua!(g, "if math.type(v) == 'float' then traits = traits + 100 end"),
        false => None,
    };
    let mut recorder = lua!(g, RECORDER, subtype = subtype.unwrap_or_default())?;
    if Needs::of(&mut work).helpers.includes(Helpers::named("closer")) {
        let source = "local function closer(id) return setmetatable({}, {__close = function() note(id) end}) end";
        recorder.extend(lua!(g, source)?);
    }
    lua!(g, "do @recorder @work end", recorder, work)
}

fn compared(
    build: fn(&mut Generator) -> Option<LoopBody>,
    g: &mut Generator,
    stretch: usize,
) -> Option<Block> {
    let LoopBody { setup, enter, run, is_exact } = build(g)?;
    let source = "@setup
        local function enter(case) @enter end
        local function run(case) digest, traits = 0, 0 @run return digest + traits / 1024 end
        local cold, changed, case = {}, false, 1
        for case = $cases, 1, -1 do
            enter(case) loud = $is_exact run(case) loud = false cold[case] = run(case)
        end
        local known = #seen
        for i = 1, 6 * $stretch do
            if i > 3 * $stretch and i % $stretch == 1 then case = case % $cases + 1 enter(case) end
            if run(case) ~= cold[case] then changed = true end
        end
        report('hot-changed', changed, seen[known + 1])";
    lua!(g, source, setup, enter, run, cases = CASES, stretch, is_exact = Expr::Bool(is_exact))
}

/// A plain loop, whose passes change variables for the next. It has no cold twin, only a digest.
fn carried(g: &mut Generator, stretch: usize) -> Option<Block> {
    // Lists and strings may grow in every pass.
    let (first, stretch) = (g.scope.len(), stretch.min(100));
    g.context.heat = Heat::Digested;
    let mut setup = Block::new();
    for _ in 0..g.choices.count(2..=4) {
        let kind = passes::changeable_kind(g);
        let value = g.new_value(&kind);
        setup.push(Stat::local(g.declare("v", kind, Storage::Local), value));
    }
    let (i, usual, late) = g.scoped(|g| {
        let i = g.declare("i", Kind::Int, Storage::Fixed);
        let change = |g: &mut Generator| variables::assign(g).unwrap_or_default();
        let mut usual: Block = (0..g.choices.count(1..=3)).flat_map(|_| change(g)).collect();
        usual.extend(g.scoped(|g| g.statements(0..=2)));
        (i, usual, change(g))
    });
    let turn = g.choices.pick(&["$i > 3 * $stretch", "$i == 3 * $stretch", "$i % 7 == 0"]);
    let source = "@setup
        for $i = 1, 4 * $stretch do if $turn then @late end @usual end
        report('hot-digest', digest, #seen, seen[#seen]) report($label, $variables)";
    let turn = lua_expr!(g, turn, i = i.clone(), stretch)?;
    let variables: Vec<_> =
        (first..g.scope.len()).map(|at| Expr::Name(g.scope[at].name.clone())).collect();
    lua!(g, source, setup, i, stretch, turn, late, usual, variables)
}
