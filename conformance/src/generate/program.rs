//! Puts a program together: its helpers, its parts, and a last line that shows it ran to the end.
//!
//! Parts share variables but are otherwise independent, so a shrinker can delete most of them.

use super::library::arity;
use super::needs::Needs;
use super::prelude::Helpers;
use super::productions::Sort;
use super::state::Generator;
use super::statement::{ending, errors, hot, operations};
use super::template::lua;
use super::text::{TextStyle, names, near_miss};
use super::{Feature, Program};
use crate::syntax::{Block, Expr, Stat};

/// What a program prints last, unless it fails.
pub(super) const LAST_LINE: &str = "end";

/// The steps that one part may take when it runs.
const PART_FUEL: usize = 100;

/// How many cases of the sweep share a program.
pub(super) const CASES_IN_PROGRAM: u64 = 12;

/// One program in this many is a near miss.
const NEAR_MISS_ODDS: usize = 40;

/// One part in this many passes more arguments to the libraries than they take.
const SURPLUS_ODDS: usize = 5;
/// Without `pcall`, one program in this many ends with a statement that may fail.
const UNCAUGHT_ODDS: usize = 8;

pub(super) fn random(mut g: Generator) -> Program {
    let is_near_miss = g.sometimes(Feature::SyntaxErrors, NEAR_MISS_ODDS);
    // One bug of a tool often spoils a whole file, and would hide the others in it.
    let sizes = if g.config.is_for_tool { [3, 1, 2, 4, 6, 12] } else { [12, 6, 12, 20, 20, 30] };
    g.size = if is_near_miss { 2 } else { g.choices.pick(&sizes) };
    let mut parts = Parts::default();
    while g.size > 0 && !g.choices.exhausted() {
        g.fuel = PART_FUEL;
        let mut part = g.statement(Sort::Statement);
        part.extend(g.observe_changes());
        parts.add(&mut g, part);
    }
    g.scope.mark_unobserved();
    let survivors = g.observe_changes();
    parts.add(&mut g, survivors);
    let flaw = is_near_miss.then(|| near_miss::invalid_statement(&mut g));
    let takes_risk = !g.allowed.contains(Feature::Pcall) && g.choices.one_in(UNCAUGHT_ODDS);
    if takes_risk && let Some(last) = errors::uncaught(&mut g) {
        parts.add(&mut g, last);
    }
    parts.finish(g, flaw)
}

/// One hot loop and nothing else, so that a compiler sees the loop's code for the first time.
pub(super) fn hot(mut g: Generator) -> Program {
    const ATTEMPTS: usize = 4;
    g.context.label = "hot";
    for _ in 0..ATTEMPTS {
        let used = g.used;
        if let Some(part) = hot::any(&mut g).and_then(|part| g.checked(part)) {
            let mut parts = Parts::default();
            g.used.insert(Feature::HotLoops);
            parts.add(&mut g, part);
            return parts.finish(g, None);
        }
        g.used = used;
    }
    g.context.label = "";
    random(g)
}

/// The cases of the sweep from position `first` on.
pub(super) fn swept(mut g: Generator, first: u64) -> Program {
    g.enabled = g.allowed;
    let mut parts = Parts::default();
    for position in first..first + CASES_IN_PROGRAM {
        let used = g.used;
        match operations::swept(&mut g, position) {
            Some(case) => parts.add(&mut g, case),
            None => g.used = used,
        }
    }
    parts.finish(g, None)
}

#[derive(Default)]
struct Parts {
    block: Block,
    needs: Needs,
}

impl Parts {
    fn add(&mut self, g: &mut Generator, mut part: Block) {
        if g.sometimes(Feature::BadArguments, SURPLUS_ODDS) {
            arity::add_surplus(g, &mut part);
        }
        let needs = Needs::of(&mut part);
        self.needs = self.needs.union(needs);
        self.block.extend(part);
        if needs.helpers.includes(Helpers::named("keep"))
            && let Some(recall) = lua!(g, "recall()")
        {
            self.add(g, recall);
        }
    }

    /// The program, with `flaw` as its first or last statement if there is one.
    fn finish(mut self, mut g: Generator, flaw: Option<&str>) -> Program {
        self.block.push(Stat::call(Expr::name("print"), vec![Expr::string(LAST_LINE)]));
        if flaw.is_none()
            && !g.may_end
            && let Some(ending) = ending::any(&mut g, LAST_LINE)
        {
            self.add(&mut g, ending);
        }
        if g.sometimes(Feature::Shadowing, 4) {
            names::repeat(&mut self.block);
        }
        let mut source = g.prelude.source(&mut self.needs);
        let mut text = TextStyle::choose(&mut g).print(&mut g, self.block);
        if let Some(flaw) = flaw {
            let position = if g.choices.one_in(2) { 0 } else { text.len() };
            text.splice(position..position, format!("{flaw}\n").into_bytes());
        }
        source.extend(text);
        if g.config.is_for_tool && flaw.is_none() && g.sometimes(Feature::Comments, 8) {
            source.splice(source.len() - 1.., *b" -- with no line break");
        }
        let features = g.used.union(self.needs.features);
        Program { source, features, compiles: flaw.is_none(), may_fail: g.may_end }
    }
}
