//! Code whose size crosses the edges of instruction formats and buffers.
//!
//! Each production works in a function of its own, which starts with no locals and no constants.

use crate::generate::state::{Generator, Kind, Storage};
use crate::generate::template::{lua, lua_expr};
use crate::generate::value::literal;
use crate::generate::{Dialect, Feature};
use crate::syntax::{Arm, BinOp, Binding, Block, Expr, Field, Name, Stat};

/// One size in this many is past 65,535, and makes a program of a few hundred kilobytes.
const HUGE_ODDS: usize = 400;

/// A size at or next to one of `edges`.
fn near(g: &mut Generator, edges: &[usize]) -> usize {
    g.choices.pick(edges) + g.choices.below(3) - 1
}

fn near_or_huge(g: &mut Generator, edges: &[usize]) -> usize {
    let is_huge = g.choices.one_in(HUGE_ODDS) && !g.config.is_for_tool;
    near(g, if is_huge { &[1 << 16] } else { edges })
}

fn number(value: usize) -> Expr {
    Expr::Int(value as i64)
}

fn run(g: &mut Generator, build: impl FnOnce(&mut Generator) -> Option<Block>) -> Option<Block> {
    let body = g.in_function(build)?;
    lua!(g, "show($label, (function() @body end)())", body)
}

/// A statement that puts `count` different constants in its function.
pub(super) fn constants(g: &mut Generator, count: usize) -> Stat {
    let floats = g.has(Feature::Floats) && g.choices.one_in(2);
    let constant = |n: usize| match floats {
        true => Expr::Float(n as f64 + 0.5),
        false => Expr::string(n.to_string()),
    };
    // The first item is no constant, so the table cannot be built ahead of time.
    let items = std::iter::once(Expr::Table(Vec::new())).chain((0..count).map(constant));
    Stat::local("_", Expr::Table(items.map(Field::Item).collect()))
}

/// Ordinary statements, whose constants no longer fit in an instruction.
pub(crate) fn many_constants(g: &mut Generator) -> Option<Block> {
    let count = near_or_huge(g, &[250, 256, 256]);
    let enclose = if g.has(Feature::Pcall) { Generator::attempt } else { run };
    enclose(g, |g: &mut Generator| {
        let mut body = vec![constants(g, count)];
        body.extend(g.statements(3..=6));
        Some(body)
    })
}

fn locals(prefix: &str, count: usize) -> (Vec<Name>, Stat) {
    let names: Vec<Name> = (1..=count).map(|n| smol_str::format_smolstr!("{prefix}{n}")).collect();
    let bindings = names.iter().cloned().map(Binding::plain).collect();
    (names, Stat::Local { names: bindings, values: (1..=count).map(number).collect() })
}

pub(crate) fn many_locals(g: &mut Generator) -> Option<Block> {
    run(g, |g| match g.choices.below(4) {
        0 | 1 => high_registers(g),
        2 => {
            let (names, declaration) = locals("l", g.choices.count(199..=200));
            let (first, last) = (names.first()?.clone(), names.last()?.clone());
            let source =
                "@declaration $first, $last = $last, $first + $last return $first, $last, l128";
            lua!(g, source, declaration = vec![declaration], first, last)
        }
        _ => many_upvalues(g),
    })
}

/// Ordinary statements, whose registers come after many others.
fn high_registers(g: &mut Generator) -> Option<Block> {
    let (names, declaration) = locals("l", near(g, &[32, 64, 128]));
    for name in [names.first()?, names.last()?] {
        g.scope.declare(name.clone(), Kind::Int, Storage::Local);
    }
    let mut body = vec![declaration];
    body.extend(g.statements(2..=4));
    Some(body)
}

fn many_upvalues(g: &mut Generator) -> Option<Block> {
    let total = if g.since(Dialect::Lua52) { g.choices.pick(&[61, 129, 255]) } else { 60 };
    let ((outer_names, outer), (inner_names, inner)) =
        (locals("l", total / 2), locals("w", total - total / 2));
    let last = inner_names.last()?.clone();
    let sum = outer_names.into_iter().chain(inner_names).map(Expr::Name);
    let sum = sum.reduce(|sum, next| Expr::binary(BinOp::Add, sum, next))?;
    let source = "@outer return (function() @inner
        local function f() $last = $sum end f() return $last end)()";
    lua!(g, source, outer = vec![outer], inner = vec![inner], last, sum)
}

/// A long constructor, argument list or list of results.
pub(crate) fn long_list(g: &mut Generator) -> Option<Block> {
    let in_registers = g.choices.one_in(4);
    let count = match in_registers {
        true => near(g, &[16, 50, 128, 200]),
        false => near_or_huge(g, &[50, 50, 50, 100, 150, 256, 300]),
    };
    run(g, |g| {
        let mut items: Vec<Expr> = (1..=count).map(|n| number(n % 97)).collect();
        for _ in 0..g.choices.below(3) {
            items[g.choices.below(count)] = g.leaf(&Kind::Int).single();
        }
        if g.sometimes(Feature::MultipleResults, 2) {
            items.push(lua_expr!(g, "(function() return 7, 8, 9 end)()")?);
        }
        let table = match in_registers {
            true if g.choices.one_in(2) => {
                lua_expr!(g, "{(function() return $items end)()}", items)?
            }
            true => lua_expr!(g, "(function(...) return {...} end)($items)", items)?,
            false => {
                let count = g.choices.below(3);
                let names =
                    (0..count).map(|n| Field::Named(["x", "y"][n].into(), literal::integer(g)));
                let keyed = names.collect();
                Expr::Table(g.interleave(items, keyed))
            }
        };
        let source = "local t, sum = $table, 0
            for i = 1, $count do sum = (sum * 3 + (t[i] or 1) % 101) % 10007 end
            return #t, sum, t[$count], t[$count + 1], t.x, t.y";
        lua!(g, source, table, count)
    })
}

/// A branch or a loop around so many statements that its jump needs a wide offset.
pub(crate) fn long_jump(g: &mut Generator) -> Option<Block> {
    let count = near_or_huge(g, &[64, 128, 256]);
    let filler: Block = lua!(g, "n = -n")?.into_iter().cycle().take(count).collect();
    let source = g.pick_statements(&[
        "local n = 1 if $condition then @filler else n = 5 end return n",
        "local n = 1 for i = 1, 2 do n = n + i @filler end return n",
        "local n = 1 for i = 1, 0 do @filler end return n",
        "local n = 1 for i in ipairs({1, 2}) do n = n + i @filler end return n",
        "local n, i = 1, 0 while i < 3 do i = i + 1
            if i == 2 then break end @filler end return n, i",
        "local n, i = 1, 0 repeat i = i + 1 @filler until i == 2 return n",
        "local n, i = 1, 0 ::top:: i = i + 1 if i == 3 then
            goto out end @filler goto top ::out:: return n",
    ])?;
    // Before Lua 5.4 a jump spans at most 131,071 instructions, and in LuaJIT 32,767.
    (count < 1000 || g.since(Dialect::Lua54)).then_some(())?;
    run(g, |g| lua!(g, source, filler))
}

/// One operator, suffix or `elseif` many times over.
pub(crate) fn long_chain(g: &mut Generator) -> Option<Block> {
    let count = near(g, &[8, 16, 32, 64]);
    let (at, x) = (g.choices.below(count), || Expr::name("x"));
    let chain = |op, term: &dyn Fn(usize) -> Expr| {
        let terms = (0..count).map(term);
        match op {
            BinOp::Concat => terms.rev().reduce(|rest, next| Expr::binary(op, next, rest)),
            _ => terms.reduce(|all, next| Expr::binary(op, all, next)),
        }
    };
    let value = match g.choices.below(7) {
        0 => chain(BinOp::Sub, &|n| if n == at { x() } else { number(n) })?,
        1 => chain(BinOp::Concat, &|n| if n % 2 == 0 { x() } else { number(n) })?,
        2 => chain(BinOp::Or, &|n| Expr::binary(BinOp::And, equals_x(n), number(n)))?,
        3 => chain(BinOp::And, &|n| if n == at { equals_x(at) } else { number(n) })?,
        4 => (0..count).fold(Expr::name("t"), |t, _| t.field("link")).field("id"),
        5 => (0..count).fold(Expr::name("t"), |t, n| t.method("step", vec![number(n)])).field("id"),
        _ => {
            let arm = |n| Arm { condition: equals_x(n), body: vec![Stat::Return(vec![number(n)])] };
            let branches = Stat::If { arms: (0..count).map(arm).collect(), otherwise: None };
            Expr::function(Vec::new(), Default::default(), vec![branches]).call(Vec::new())
        }
    };
    let source = "local x, t = $at, {id = 0, step = function(t, n) t.id = t.id + n return t end}
        t.link = t return $value";
    run(g, |g| lua!(g, source, at, value))
}

fn equals_x(value: usize) -> Expr {
    Expr::binary(BinOp::Eq, Expr::name("x"), number(value))
}
