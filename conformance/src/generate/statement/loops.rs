//! Loops, each of which runs at most a number of times that is fixed when it is written.

use crate::generate::state::{Generator, Kind, Storage};
use crate::generate::template::{lua, lua_expr};
use crate::generate::{Dialect, Feature};
use crate::syntax::{Block, Expr, Name, NumericFor, Stat};

/// The passes that are charged for a list, whose length is known only when the program runs.
const LIST_PASSES: usize = 4;

impl Generator {
    /// How often a new loop runs.
    pub(super) fn passes(&mut self) -> usize {
        let passes = self.choices.pick(&[2, 3, 2, 1, 4, 3, 0]);
        if self.affords(3 * passes) { passes } else { 1 }
    }

    /// Makes the rest of the current scope the body of a loop.
    pub(super) fn enter_loop(&mut self, passes: usize) {
        self.context.repeats *= passes.max(1);
        self.context.function.in_loop = true;
    }

    /// A loop's body, now and then with a label at its end to go on to the next pass.
    pub(super) fn loop_body(&mut self) -> Block {
        if !self.sometimes(Feature::Goto, 3) {
            return self.body();
        }
        let label = self.fresh("continue");
        self.context.function.labels.push(label.clone());
        let skip = self.choices.pick(&["", "if $int % 2 == 0 then goto $next end"]);
        let mut body = lua!(self, skip, next = label.clone()).unwrap_or_default();
        body.extend(self.body());
        body.push(Stat::Label(label));
        body
    }
}

/// Builds a loop around a counter that its body may read but not change.
fn counted(
    g: &mut Generator,
    build: impl FnOnce(&mut Generator, Name, usize) -> Option<Block>,
) -> Option<Block> {
    let passes = g.passes();
    g.scoped(|g| {
        let counter = g.declare("n", Kind::Int, Storage::Fixed);
        build(g, counter, passes)
    })
}

pub(crate) fn while_loop(g: &mut Generator) -> Option<Block> {
    counted(g, |g, n, passes| {
        g.enter_loop(passes);
        let source = g.pick_statements(&[
            "do local $n = 0 while $n < $passes do $n = $n + 1 @body end end",
            "do local $n = 0 while $n ~= $passes and ($condition or $condition) do
                $n = $n + 1 @body end end",
            "do local $n = $passes while not ($n <= 0) do $n = $n - 1 @body end end",
            "do local $n = 0 while true do
                if $n == $passes then break end $n = $n + 1 @body end end",
        ])?;
        let body = g.scoped(Generator::loop_body);
        lua!(g, source, n, passes, body)
    })
}

/// The condition is in the scope of the body's locals.
pub(crate) fn repeat_loop(g: &mut Generator) -> Option<Block> {
    counted(g, |g, n, passes| {
        g.enter_loop(passes);
        let body = g.body();
        let source = g.pick_statements(&[
            "do local $n = 0 repeat $n = $n + 1 @body until $n >= $passes end",
            "do local $n = 0 repeat $n = $n + 1 @body
                until $condition and $condition or $n >= $passes end",
            "do local $n = 0 repeat $n = $n + 1 local done = $n >= $passes
                @body until (function() return done end)() end",
        ])?;
        lua!(g, source, n, passes, body)
    })
}

/// A loop made of a jump backwards, out of the scope of the body's locals.
pub(crate) fn goto_loop(g: &mut Generator) -> Option<Block> {
    counted(g, |g, n, passes| {
        g.context.repeats *= passes.max(1);
        let (again, body) = (g.fresh("again"), g.body());
        let source =
            "do local $n = 0 ::$again:: $n = $n + 1 @body if $n < $passes then goto $again end end";
        lua!(g, source, n, passes, again, body)
    })
}

/// A block with a label after it for its statements to go to.
pub(crate) fn labelled_block(g: &mut Generator) -> Option<Block> {
    let done = g.fresh("done");
    let body = g.scoped(|g| {
        g.context.function.labels.push(done.clone());
        g.body()
    });
    let source = g.choices.pick(&["do @body end ::$done::", "do @body ::$done:: end"]);
    lua!(g, source, done, body)
}

pub(crate) fn numeric_for(g: &mut Generator) -> Option<Block> {
    let passes = g.passes();
    let (kind, [start, limit, step]) = range(g, passes)?;
    let step = (step != Expr::Int(1) || g.choices.one_in(4)).then_some(step);
    g.scoped(|g| {
        g.enter_loop(passes);
        let name = g.declare("i", kind, Storage::Fixed);
        let body = g.loop_body();
        Some(vec![Stat::NumericFor(Box::new(NumericFor { name, start, limit, step, body }))])
    })
}

/// The kind of a loop's variable, and its start, limit and step.
fn range(g: &mut Generator, passes: usize) -> Option<(Kind, [Expr; 3])> {
    let step = g.choices.pick(&[1, 1, 1, -1, 2, -3]);
    let span = step * (passes as i64 - 1);
    // Before Lua 5.4, a loop that ends at the last integer wraps around and goes on.
    let may_touch_edge = g.wraps() && g.since(Dialect::Lua54) && passes > 0;
    if may_touch_edge && g.sometimes(Feature::BoundaryNumbers, 6) {
        let edge = if step > 0 { i64::MAX } else { i64::MIN };
        let beyond = g.sometimes(Feature::Floats, 3);
        let limit = if beyond { Expr::Float(edge as f64 * 2.0) } else { Expr::Int(edge) };
        return Some((Kind::Int, [Expr::Int(edge - span), limit, Expr::Int(step)]));
    }
    let start = g.choices.pick(&[1, 1, 0, -2, 5]);
    if g.sometimes(Feature::Floats, 5) {
        let halves = [start, start + span, step].map(|half| Expr::Float(half as f64 / 2.0));
        return Some((Kind::Float, halves));
    }
    let limit = match g.choices.below(4) {
        2 if g.has(Feature::Floats) => Expr::Float((start + span) as f64 + 0.5 * step as f64),
        3 if step == 1 && passes > 0 && g.has(Feature::Modulo) => {
            lua_expr!(g, "$int % $passes + $start", passes, start = Expr::Int(start))?
        }
        _ => Expr::Int(start + span),
    };
    Some((Kind::Int, [Expr::Int(start), limit, Expr::Int(step)]))
}

/// What follows `in`, and what is known of the passes that it gives.
pub(super) struct Iteration {
    pub(super) values: Vec<Expr>,
    pub(super) passes: usize,
    /// The kinds of the first two variables.
    pub(super) kinds: [Kind; 2],
    /// It walks a list that the body could reach, and so must not change.
    pub(super) fragile: bool,
}

impl Iteration {
    /// One whose first variable counts the passes.
    pub(super) fn counting(values: Vec<Expr>, passes: usize) -> Self {
        Self { values, passes, kinds: [Kind::Int, Kind::Any], fragile: false }
    }

    pub(super) fn into_loop(self, g: &mut Generator) -> Block {
        g.scoped(|g| {
            g.enter_loop(self.passes);
            if self.fragile {
                g.permit(g.context.permits.without_write());
            }
            let kinds = self.kinds.into_iter().chain([Kind::Any, Kind::Any]);
            let kinds = kinds.take(g.choices.count(1..=4));
            let names = kinds.map(|kind| g.declare("k", kind, Storage::Fixed)).collect();
            vec![Stat::GenericFor { names, values: self.values, body: g.loop_body() }]
        })
    }
}

pub(crate) fn generic_for(g: &mut Generator) -> Option<Block> {
    let passes = g.passes();
    let iteration = match g.choices.below(6) {
        2 | 3 if g.has(Feature::Ipairs) && g.affords(3 * LIST_PASSES) => Iteration {
            values: vec![lua_expr!(g, "ipairs($list)")?],
            passes: LIST_PASSES,
            kinds: [Kind::Int, Kind::Int],
            fragile: true,
        },
        4 if g.has(Feature::Pairs) => Iteration {
            values: vec![lua_expr!(g, "pairs({[$key] = $int})")?],
            passes: 1,
            kinds: [Kind::Any, Kind::Int],
            fragile: false,
        },
        5 => {
            let source = "(function(n) return function() n = n + 1
                if n <= $passes then return n, $scalar end end end)(0)";
            Iteration::counting(vec![lua_expr!(g, source, passes)?], passes)
        }
        _ => Iteration::counting(stateless_iterator(g, passes)?, passes),
    };
    Some(iteration.into_loop(g))
}

/// A function, a state and a control value that count from 1 to `passes`.
pub(super) fn stateless_iterator(g: &mut Generator, passes: usize) -> Option<Vec<Expr>> {
    let permits = g.handler_permits();
    let step = g.in_function(|g| {
        g.permit(permits);
        g.context.repeats *= passes + 1;
        let aside = g.aside();
        let mut values = vec![lua_expr!(g, "i + 1")?];
        values.extend(g.any_values());
        let step = vec![g.returning(values)];
        lua_expr!(g, "function(last, i) if i < last then @aside @step end end", aside, step)
    })?;
    let callable = g.sometimes(Feature::MetaCall, 5);
    let source = "setmetatable({}, {__call = function(_, last, i) return $step(last, i) end})";
    let step = if callable { lua_expr!(g, source, step)? } else { step };
    Some(vec![step, Expr::Int(passes as i64), Expr::Int(0)])
}
