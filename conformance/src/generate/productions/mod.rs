//! The table of productions, and how rows are drawn from it.
//!
//! A new construct is one row, and one function if a template is not enough. A row takes part in
//! a program only if that program has turned on all of its features. A builder may give up by
//! returning `None`; whatever it declared is then forgotten and another row is drawn.

mod exercises;
mod expressions;
mod signatures;
mod statements;

use super::choices::Choices;
use super::needs::Needs;
use super::prelude::Prelude;
use super::state::{Generator, Heat};
use super::template::{Template, lua, lua_expr};
use super::{Feature, FeatureSet};
use crate::syntax::{Block, Expr};

const TABLE: [&[Production]; 4] =
    [statements::ROWS, expressions::ROWS, signatures::ROWS, exercises::ROWS];

/// How many rows are drawn before the caller falls back on something simple.
const ATTEMPTS: usize = 6;

/// What a production makes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sort {
    /// Any statement, including the next two sorts.
    Statement,
    /// A statement with a body.
    Enclosure,
    /// A statement that leaves its block.
    Exit,
    Int,
    Float,
    Str,
    Bool,
    /// An expression of whatever kind is wanted.
    Same,
    /// A call that gives any number of values.
    Many,
    /// Statements that use a library, and run in a protected call.
    Exercise,
    /// A library call that may fail.
    Call,
    /// The same, in a session with files, modules or a stack to look at.
    FileCall,
    ModuleCall,
    DebugCall,
}

const SORTS: usize = Sort::DebugCall as usize + 1;

/// What a row is about, which decides its share of the programs for a tool that rewrites Lua.
#[derive(Clone, Copy)]
enum Matter {
    Language,
    Text,
    /// What happens at run time in a library, where a tool sees only one more call.
    Library,
}

impl Matter {
    fn weigh(self, weight: usize, is_for_tool: bool) -> usize {
        const FACTOR: usize = 12;
        match self {
            Self::Text if is_for_tool => weight * FACTOR,
            Self::Library if is_for_tool => weight.div_ceil(FACTOR),
            _ => weight,
        }
    }
}

pub(crate) struct Production {
    sort: Sort,
    matter: Matter,
    /// Starts the lines that a statement prints.
    label: &'static str,
    /// What it is about. A template's other features are read off its text.
    features: &'static [Feature],
    precondition: fn(&Generator) -> bool,
    weight: usize,
    builder: Builder,
}

#[derive(Clone, Copy)]
enum Builder {
    Statements(fn(&mut Generator) -> Option<Block>),
    StatementsTemplate(&'static str),
    Expression(fn(&mut Generator) -> Option<Expr>),
    ExpressionTemplate(&'static str),
}

impl Production {
    const fn new(sort: Sort, weight: usize, builder: Builder) -> Self {
        let matter = Matter::Language;
        Self { sort, matter, label: "", features: &[], precondition: |_| true, weight, builder }
    }

    const fn about(self, matter: Matter) -> Self {
        Self { matter, ..self }
    }

    const fn of(self, features: &'static [Feature]) -> Self {
        Self { features, ..self }
    }

    const fn when(self, precondition: fn(&Generator) -> bool) -> Self {
        Self { precondition, ..self }
    }

    fn expression(&self, g: &mut Generator) -> Option<Expr> {
        match self.builder {
            Builder::Expression(build) => build(g),
            Builder::ExpressionTemplate(source) => lua_expr!(g, source),
            _ => unreachable!("the row's sort is that of an expression"),
        }
    }

    fn needs(&self) -> Needs {
        let mut needs = match self.builder {
            Builder::StatementsTemplate(source) => Template::statements(source).needs,
            Builder::ExpressionTemplate(source) => Template::expression(source).needs,
            Builder::Statements(_) | Builder::Expression(_) => Needs::default(),
        };
        self.features.iter().for_each(|&feature| needs.features.insert(feature));
        needs
    }
}

fn may_suspend(g: &Generator) -> bool {
    g.context.permits.suspend
}

fn is_cold(g: &Generator) -> bool {
    g.context.heat == Heat::Cold
}

/// The rows of each sort that one program draws from, with running totals of their weights.
pub(crate) struct WeightedRows([Vec<(usize, &'static Production)>; SORTS]);

impl WeightedRows {
    /// A few rows get far more than their weight, so that each program has its own themes.
    pub(crate) fn new(
        choices: &mut Choices,
        enabled: FeatureSet,
        prelude: &Prelude,
        is_for_tool: bool,
    ) -> Self {
        thread_local! {
            static ROWS: Vec<(&'static Production, Needs)> =
                TABLE.into_iter().flatten().map(|row| (row, row.needs())).collect();
        }
        let mut weighted_rows = Self(std::array::from_fn(|_| Vec::with_capacity(64)));
        let themes = choices.word();
        ROWS.with(|rows| {
            for (position, &(row, needs)) in (0..).zip(rows) {
                if enabled.includes(needs.features) && prelude.provides(needs.helpers) {
                    let is_theme = super::choices::scramble(themes ^ position).is_multiple_of(12);
                    let weight = row.matter.weigh(row.weight, is_for_tool);
                    weighted_rows.enter(row, weight * if is_theme { 8 } else { 1 });
                }
            }
        });
        weighted_rows
    }

    /// Gives the statements with these labels about two of three draws, in their usual proportions.
    #[cfg(test)]
    pub(crate) fn favour(&mut self, labels: &[&str]) {
        let statements = &self.0[Sort::Statement as usize];
        let all = statements.last().map_or(0, |&(total, _)| total);
        let rows = statements.iter().map(|&(_, row)| row);
        let favoured: Vec<_> = rows.filter(|row| labels.contains(&row.label)).collect();
        let own: usize = favoured.iter().map(|row| row.weight).sum();
        for row in favoured {
            self.enter(row, 2 * all * row.weight / own);
        }
    }

    fn enter(&mut self, row: &'static Production, weight: usize) {
        let mut add_to = |sort: Sort| {
            let rows = &mut self.0[sort as usize];
            rows.push((rows.last().map_or(0, |&(total, _)| total) + weight, row));
        };
        add_to(row.sort);
        if matches!(row.sort, Sort::Enclosure | Sort::Exit) {
            add_to(Sort::Statement);
        }
    }

    fn draw(&self, sort: Sort, choices: &mut Choices) -> Option<&'static Production> {
        let rows = &self.0[sort as usize];
        let ticket = choices.below(rows.last()?.0);
        Some(rows[rows.partition_point(|&(total, _)| total <= ticket)].1)
    }
}

impl Generator {
    /// The statements of one production of `sort`.
    pub(crate) fn produce_statements(&mut self, sort: Sort) -> Option<Block> {
        self.produce(sort, |g, row| {
            let outer_label = std::mem::replace(&mut g.context.label, row.label);
            let build = |g: &mut Self| match row.builder {
                Builder::Statements(build) => build(g),
                Builder::StatementsTemplate(source) => lua!(g, source),
                _ => unreachable!("the row's sort is that of a statement"),
            };
            let block = if row.sort == Sort::Exercise { g.attempt(build) } else { build(g) };
            g.context.label = outer_label;
            g.checked(block?)
        })
    }

    /// The expression of one production of `sort`.
    pub(crate) fn produce_expr(&mut self, sort: Sort) -> Option<Expr> {
        self.produce(sort, |g, row| row.expression(g))
    }

    /// Several expressions of one production of `sort`.
    pub(crate) fn produce_alike(&mut self, sort: Sort, count: usize) -> Option<Vec<Expr>> {
        self.produce(sort, |g, row| (0..count).map(|_| row.expression(g)).collect())
    }

    /// Refuses statements that hold a forbidden feature, however they were put together.
    pub(crate) fn checked(&self, mut block: Block) -> Option<Block> {
        (!self.restricted || self.meets(Needs::of(&mut block))).then_some(block)
    }

    fn produce<T>(
        &mut self,
        sort: Sort,
        build: impl Fn(&mut Self, &Production) -> Option<T>,
    ) -> Option<T> {
        // Rows that do not apply cost almost nothing, so they do not count as attempts.
        let mut attempts = 0;
        for _ in 0..4 * ATTEMPTS {
            let row = self.weighted_rows.draw(sort, &mut self.choices)?;
            if !(row.precondition)(self) {
                continue;
            }
            let (variables, used, size) = (self.scope.len(), self.used, self.size);
            if let Some(built) = build(self, row) {
                row.features.iter().for_each(|&feature| self.used.insert(feature));
                return Some(built);
            }
            self.scope.truncate(variables);
            (self.used, self.size) = (used, size);
            attempts += 1;
            if attempts == ATTEMPTS {
                break;
            }
        }
        None
    }
}
