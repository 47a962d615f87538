//! Blocks, and the observations that follow their statements.
//!
//! Every variable that a block sets is printed before the block ends, along with bystanders that
//! should not have changed.

pub(crate) mod aliasing;
pub(crate) mod blame;
mod carrier;
pub(crate) mod chunks;
pub(crate) mod churn;
pub(crate) mod closing;
pub(crate) mod closures;
pub(crate) mod collector;
pub(crate) mod constructors;
pub(crate) mod coroutines;
pub(crate) mod ending;
pub(crate) mod environment;
pub(crate) mod errors;
pub(crate) mod exits;
pub(crate) mod functions;
pub(crate) mod hot;
pub(crate) mod leaks;
pub(crate) mod list_limits;
pub(crate) mod loops;
pub(crate) mod metatable_changes;
pub(crate) mod metatables;
pub(crate) mod nesting;
pub(crate) mod operations;
pub(crate) mod printing;
pub(crate) mod routes;
pub(crate) mod scopes;
pub(crate) mod shared_metatables;
pub(crate) mod sizes;
pub(crate) mod tables;
pub(crate) mod variables;

use std::ops::RangeInclusive;

use super::Feature;
use super::prelude::Helpers;
use super::productions::Sort;
use super::state::{Generator, Kind};
use crate::syntax::{Block, Expr, Stat};

/// The most values on one line; the poorest `show` prints no more.
const LINE_WIDTH: usize = 6;

impl Generator {
    /// A body in a scope of its own.
    pub(crate) fn block(&mut self) -> Block {
        self.scoped(Self::body)
    }

    /// The statements of a construct, in the current scope. They may end with an exit.
    pub(crate) fn body(&mut self) -> Block {
        let mut block = match self.context.crossing.take() {
            Some(remaining) => self.crossed_body(remaining),
            None => self.statements(1..=3),
        };
        if let Some(Stat::Do(inner)) = block.last_mut()
            && let [Stat::Return(_) | Stat::Break | Stat::Goto(_)] = inner[..]
        {
            let exit = std::mem::take(inner);
            block.splice(block.len() - 1.., exit);
        }
        block
    }

    /// The statements of a function that is not the point of its construct: usually none.
    pub(crate) fn aside(&mut self) -> Block {
        self.context.crossing = None;
        if self.choices.one_in(3) { self.statements(1..=1) } else { Block::new() }
    }

    /// Some statements, as far as the budgets allow, and what they have set.
    pub(crate) fn statements(&mut self, count: RangeInclusive<usize>) -> Block {
        let mut block = Block::new();
        for _ in 0..self.choices.count(count) {
            if self.size == 0 || !self.affords(1) || self.choices.exhausted() {
                break;
            }
            if self.choices.one_in(2) {
                block.extend(self.observe_changes());
            }
            block.extend(self.statement(Sort::Statement));
        }
        block.extend(self.observe_changes());
        block
    }

    /// One production's statements, or none.
    pub(crate) fn statement(&mut self, sort: Sort) -> Block {
        self.size = self.size.saturating_sub(1);
        self.spend(1);
        let depth = std::mem::take(&mut self.depth);
        let block = self.produce_statements(sort).unwrap_or_default();
        self.depth = depth;
        block
    }

    fn crossed_body(&mut self, remaining: usize) -> Block {
        let mut block = self.statements(0..=1);
        if self.has(Feature::Closures) && self.choices.one_in(3) {
            block.extend(closures::capture(self).unwrap_or_default());
        }
        self.context.crossing = remaining.checked_sub(1);
        block.extend(self.statement(if remaining == 0 { Sort::Exit } else { Sort::Enclosure }));
        self.context.crossing = None;
        if self.choices.one_in(2) {
            block.push(self.observe(Vec::new()));
        }
        block
    }

    /// Prints the variables that have been set since they were last printed, and a bystander.
    pub(crate) fn observe_changes(&mut self) -> Block {
        let changed = self.visible().filter(|(_, variable)| variable.unobserved);
        let mut positions: Vec<usize> = changed.map(|(position, _)| position).collect();
        if !positions.is_empty()
            && let Some(bystander) = self.variable(|_, variable| !variable.unobserved)
        {
            positions.push(bystander.root);
        }
        let lines = positions.chunks(LINE_WIDTH).map(|line| {
            let values = line.iter().map(|&position| {
                let variable = &mut self.scope[position];
                variable.unobserved = false;
                (Expr::Name(variable.name.clone()), variable.kind.clone())
            });
            let values = values.collect();
            self.observe(values)
        });
        lines.collect()
    }

    /// Prints a line of values, as well as the target allows.
    pub(crate) fn observe(&mut self, values: Vec<(Expr, Kind)>) -> Stat {
        let prints_alike = |kind: &Kind| matches!(kind, Kind::Nil | Kind::Bool | Kind::Int);
        let label =
            Expr::string(if self.context.label.is_empty() { "main" } else { self.context.label });
        let needs_show = !values.iter().all(|(_, kind)| prints_alike(kind));
        if needs_show && self.prelude.provides(Helpers::named("show")) {
            let values = values.into_iter().map(|(value, _)| value);
            return Stat::call(Expr::name("show"), std::iter::once(label).chain(values).collect());
        }
        let values = values.into_iter().map(|(value, kind)| match kind {
            _ if prints_alike(&kind) || matches!(kind, Kind::Str) => value.single(),
            _ => Expr::name("type").call(vec![value.single()]),
        });
        Stat::call(Expr::name("print"), std::iter::once(label).chain(values).collect())
    }

    /// Prints all the values of an expression.
    pub(crate) fn observe_any(&mut self, values: Expr) -> Stat {
        self.observe(vec![(values, Kind::Any)])
    }

    /// Prints `...`, half of the time that there is one.
    pub(crate) fn observe_varargs(&mut self) -> Block {
        let chosen = self.context.function.varargs && self.choices.one_in(2);
        chosen.then(|| self.observe_any(Expr::Vararg)).into_iter().collect()
    }

    /// Notes that a call or a jump may have changed any variable, and picks one to look at.
    pub(crate) fn suspect_changes(&mut self) {
        if let Some(place) = self.variable(|_, _| true) {
            self.scope[place.root].unobserved = true;
        }
    }
}
