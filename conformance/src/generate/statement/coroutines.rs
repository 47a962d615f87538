//! Coroutines, with the code that drives them.
//!
//! A coroutine may be suspended in the middle of an expression, so what runs between two resumes
//! assigns to nothing that the coroutine can see.

use super::loops::Iteration;
use super::{closing, routes};
use crate::generate::state::Generator;
use crate::generate::template::{lua, lua_expr};
use crate::generate::{Dialect, Feature};
use crate::syntax::{Block, Expr};

/// How a coroutine is driven, which decides what its body may do.
#[derive(Clone, Copy)]
struct Driver {
    catches: bool,
    /// It closes the coroutine, where a `__close` cannot yield.
    closes: bool,
}

fn coroutine_body(g: &mut Generator, driver: Driver) -> Expr {
    let mut opening = Block::new();
    let mut function = g.function_run_once(|g| {
        let permits = &mut g.context.permits;
        permits.raise = driver.catches;
        permits.suspend = true;
        permits.suspend_while_closing = !driver.closes;
        if driver.closes && g.sometimes(Feature::Close, 2) {
            opening.extend(closing::variable(g).unwrap_or_default());
        }
        if g.choices.one_in(3) {
            opening.extend(suspend(g).unwrap_or_default());
        }
    });
    if let Expr::Function(function) = &mut function {
        function.body.splice(0..0, opening);
    }
    function
}

/// Resumes a coroutine a few times, which may be too few or too many, and perhaps closes it.
pub(crate) fn resumed(g: &mut Generator) -> Option<Block> {
    let closes = g.sometimes(Feature::CoroutineClose, 1) && !g.choices.one_in(3);
    let f = coroutine_body(g, Driver { catches: true, closes });
    let rounds = g.choices.count(1..=if closes { 2 } else { 5 });
    let (args, mut between) = g.scoped(|g| {
        g.context.repeats *= rounds;
        g.permit(g.context.permits.without_write());
        (g.any_values(), g.aside())
    });
    if g.has(Feature::CoroutineStatus) {
        between.extend(lua!(g, "print($label, coroutine.status(co))")?);
    }
    let ending = match closes {
        true => lua!(
            g,
            "show($label, caught(coroutine.close(co))) show($label, caught(coroutine.resume(co)))"
        )?,
        false => Block::new(),
    };
    g.suspect_changes();
    let source = "do local co = coroutine.create($f)
        for round = 1, $rounds do
        show($label, caught(coroutine.resume(co, round, $args))) @between end
        @ending end";
    lua!(g, source, f, rounds, args, between, ending)
}

pub(crate) fn wrapped(g: &mut Generator) -> Option<Block> {
    let f = coroutine_body(g, Driver { catches: true, closes: true });
    let source = g.choices.pick(&[
        "do local step = coroutine.wrap($f)
            for round = 1, $rounds do show($label, caught(pcall(step, round))) end end",
        "do local step = coroutine.wrap($f)
            for round = 1, $rounds do show($label, caught(pcall(function()
            return {step()} end))) end end",
    ]);
    lua!(g, source, f, rounds = g.choices.count(1..=4))
}

/// A generic `for` over what a coroutine yields.
pub(crate) fn iterated(g: &mut Generator) -> Option<Block> {
    let passes = g.passes();
    let values = g.in_function(|g| {
        g.permit(g.context.permits.without_write().without_suspend());
        g.context.repeats *= passes.max(1);
        g.any_values()
    });
    let source =
        "coroutine.wrap(function() for i = 1, $passes do coroutine.yield(i, $values) end end)";
    let iterator = lua_expr!(g, source, passes, values)?;
    Some(Iteration::counting(vec![iterator], passes).into_loop(g))
}

pub(crate) fn suspend(g: &mut Generator) -> Option<Block> {
    let source = match g.choices.below(8) {
        5 => "coroutine.yield($values)",
        6 if g.sometimes(Feature::YieldAcrossPcall, 1) => {
            "show($label, pcall(coroutine.yield, $values))"
        }
        7 if g.since(Dialect::Lua52) && g.sometimes(Feature::YieldAcrossPcall, 1) => {
            "show($label, xpcall(coroutine.yield, function() return 'handled' end, $values))"
        }
        _ => "show($label, coroutine.yield($values))",
    };
    lua!(g, source)
}

/// From inside two nested coroutines, asks about a coroutine or does what its state forbids.
pub(crate) fn states(g: &mut Generator) -> Option<Block> {
    let mut questions = Block::new();
    for _ in 0..g.choices.count(1..=3) {
        let it = Expr::name(g.choices.pick(&["inner", "outer", "fresh", "done"]));
        let source = g.pick_statements(&[
            "show($label, coroutine.status($it))",
            "show($label, caught(coroutine.resume($it)))",
            "show($label, coroutine.running() == $it, select(2, coroutine.running()))",
            "show($label, coroutine.isyieldable())",
            "show($label, pcall(coroutine.isyieldable))",
            "show($label, caught(pcall(function() return coroutine.close($it), 1 end)))",
            "show($label, type($it), $it == inner, ({[outer] = 1})[$it])",
        ])?;
        questions.extend(lua!(g, source, it)?);
    }
    let source = "do
        local fresh, done = coroutine.create(function() end), coroutine.create(function() end)
        local inner, outer
        coroutine.resume(done)
        inner = coroutine.create(function() @questions end)
        outer = coroutine.create(function() return caught(coroutine.resume(inner)) end)
        show($label, caught(coroutine.resume(outer)))
    end";
    lua!(g, source, questions)
}

/// A yield under any route of calls. Most functions of the libraries let none through.
pub(crate) fn across(g: &mut Generator) -> Option<Block> {
    g.sometimes(Feature::YieldAcrossPcall, 1).then_some(())?;
    let entry = routes::any(g, Expr::name("pause"))?;
    let source = "do
        local function pause() show($label, caught(pcall(coroutine.yield, $digit))) end
        local co = coroutine.create(function() @entry end)
        for round = 1, 2 do show($label, caught(coroutine.resume(co, round))) end
    end";
    lua!(g, source, entry)
}
