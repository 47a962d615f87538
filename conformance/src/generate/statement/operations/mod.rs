//! One operation on known values: operator × left carrier × right carrier × destination.
//!
//! Random programs draw cases freely. The sweep goes through all of them in an order that spreads
//! any stretch of it over the whole space. In both, the values are drawn.

mod operands;
mod table;

use table::{DESTINATIONS, Destination, OPERATIONS, Operation};

use super::carrier::{Carrier, NestedFunction};
use super::sizes;
use crate::generate::Feature;
use crate::generate::state::Generator;
use crate::generate::template::{Template, lua, lua_expr};
use crate::generate::value::literal;
use crate::syntax::{Block, Expr, Stat};

/// How many cases the sweep has.
pub(crate) const CASES: u64 =
    (OPERATIONS.len() * Carrier::ALL.len() * Carrier::ALL.len() * DESTINATIONS.len()) as u64;

/// A prime, so that stepping by it visits every case once.
const STRIDE: u64 = 100_003;

struct Case {
    operation: Operation,
    carriers: [Carrier; 2],
    destination: Destination,
}

pub(crate) fn random(g: &mut Generator) -> Option<Block> {
    let operation = g.pick_enabled(OPERATIONS, |it| it.template().needs)?;
    let destination = g.pick_enabled(DESTINATIONS, |it| Template::statements(it.source).needs)?;
    let carriers = [Carrier::draw(g), Carrier::draw(g)];
    Case { operation, carriers, destination }.build(g)
}

/// An operation on the variables `a` and `b`, and operands for each of several `runs`.
pub(crate) fn with_operands(g: &mut Generator, runs: usize) -> Option<(Block, Vec<Vec<Expr>>)> {
    let operation = g.pick_enabled(OPERATIONS, |it| it.template().needs)?;
    g.context.label = operation.label;
    let draw = |_| operands::draw(g, operation, true).map(Vec::from);
    let operands: Vec<_> = (0..runs).map(draw).collect::<Option<_>>()?;
    let constant = Some(operands[0][1].clone()).filter(|it| it.is_literal() && g.choices.one_in(3));
    let (left, right) = (Expr::name("a"), constant.unwrap_or(Expr::name("b")));
    let field = literal::field_name(g);
    let block = match operation.is_statement {
        true => lua!(g, operation.source, left, right, field)?,
        false => vec![Stat::Return(vec![lua_expr!(g, operation.source, left, right, field)?])],
    };
    Some((block, operands))
}

/// The case at `position` in the sweep, if the program's features allow it.
pub(crate) fn swept(g: &mut Generator, position: u64) -> Option<Block> {
    let [operation, left, right, destination] = digits(position);
    let carriers = [Carrier::ALL[left], Carrier::ALL[right]];
    let case =
        Case { operation: OPERATIONS[operation], carriers, destination: DESTINATIONS[destination] };
    let block = case.build(g)?;
    g.checked(block)
}

fn digits(position: u64) -> [usize; 4] {
    let mut rest = (position % CASES * STRIDE % CASES) as usize;
    [OPERATIONS.len(), Carrier::ALL.len(), Carrier::ALL.len(), DESTINATIONS.len()].map(|base| {
        let digit = rest % base;
        rest /= base;
        digit
    })
}

impl Case {
    fn build(self, g: &mut Generator) -> Option<Block> {
        let may_fail = g.may_end || g.has(Feature::Pcall) && g.sometimes(Feature::RuntimeErrors, 1);
        if !may_fail && (self.operation.operands.may_fail() || self.destination.may_fail) {
            return None;
        }
        g.context.label = self.operation.label;
        let mut stage = NestedFunction::default();
        if g.context.repeats == 1 && g.sometimes(Feature::ManyConstants, 32) {
            stage.inner.push(sizes::constants(g, 256));
        }
        let mut values = operands::draw(g, self.operation, may_fail)?;
        let may_yield = may_fail && !g.may_end && g.has(Feature::YieldAcrossPcall);
        let yielding = (may_yield && g.sometimes(Feature::YieldInMetamethods, 8))
            .then(|| operands::yielding(g, self.operation));
        let yielding = yielding.flatten();
        let yields =
            yielding.map(|it| values[operands::yielding_side(g, self.operation)] = it).is_some();
        let [left, right] = values;
        let left_name = stage.name(g, may_fail, self.operation.source.contains("$left.$field"));
        let right_name = stage.name(g, may_fail, false);
        let left = stage.carry(g, self.carriers[0], left_name, left)?;
        let is_unary = !self.operation.source.contains("$right");
        let right =
            if is_unary { right } else { stage.carry(g, self.carriers[1], right_name, right)? };
        let action = self.action(g, &mut stage, [left, right], may_fail)?;
        let case = stage.run(g, action, may_fail)?;
        if !yields {
            return Some(case);
        }
        g.used.insert(Feature::YieldAcrossPcall);
        let source = "do local step = coroutine.wrap(function() @case return 1 end) repeat until step($answer) end";
        lua!(g, source, case, answer = Expr::Bool(!g.choices.one_in(3)))
    }

    fn action(
        &self,
        g: &mut Generator,
        stage: &mut NestedFunction,
        [left, right]: [Expr; 2],
        may_fail: bool,
    ) -> Option<Block> {
        let field = literal::field_name(g);
        if self.operation.is_statement {
            return lua!(g, self.operation.source, left, right, field);
        }
        let is_variable = Carrier::VARIABLES.contains(&self.carriers[0]);
        let value = lua_expr!(g, self.operation.source, left = left.clone(), right, field)?;
        let source = self.destination.source;
        let own = match source.contains("$own") && !is_variable {
            true => stage.carry_as(g, Carrier::Global, Expr::Nil)?,
            false => left,
        };
        let outer = match source.contains("$outer") {
            true => {
                let table = lua_expr!(g, "{10, 20, [true] = 'yes', [false] = 'no', a = 30}")?;
                let name = stage.name(g, may_fail, false);
                stage.carry(g, Carrier::Upvalue, name, table)?
            }
            false => Expr::Nil,
        };
        lua!(g, source, value = value.clone(), all = vec![value], own, outer)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::generate::{Choices, Config};
    use crate::syntax;

    #[test]
    fn no_operand_hides_another_by_its_name() {
        for position in 0..3000 {
            let mut g = Generator::new(Choices::from_seed(0, position), &Config::default());
            g.enabled = g.allowed;
            let source = syntax::print(&swept(&mut g, position).unwrap_or_default());
            let source = String::from_utf8_lossy(&source);
            assert!(source.matches("local _ENV").count() <= 1, "{source}");
        }
    }

    #[test]
    fn the_sweep_visits_every_case_once() {
        let visited: HashSet<_> = (0..CASES).map(digits).collect();
        assert_eq!(visited.len() as u64, CASES);
    }
}
