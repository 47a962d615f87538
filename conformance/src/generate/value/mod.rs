//! Expressions of a wanted kind.
//!
//! An expression changes no variable or table that outlives it, and it fails or yields only where
//! the context permits. A call may give further values after the one that is wanted.

pub(crate) mod function;
pub(crate) mod list;
pub(crate) mod literal;
pub(crate) mod object;
pub(crate) mod operand;
pub(crate) mod place;
pub(crate) mod table;

use std::rc::Rc;

use super::Feature;
use super::productions::Sort;
use super::state::{Generator, Kind};
use crate::syntax::Expr;

/// The share, in 256ths, of the expressions at each depth that are more than a leaf.
const COMPOUND_SHARE: [u8; 5] = [160, 100, 70, 50, 30];

/// How deeply the kinds of fields, parameters and results may nest.
const KIND_DEPTH: usize = 2;

impl Generator {
    pub(crate) fn expr(&mut self, kind: &Kind) -> Expr {
        let share = COMPOUND_SHARE.get(self.depth).copied().unwrap_or(0);
        let is_compound = self.choices.byte() > u8::MAX - share;
        self.depth += 1;
        let compound = if is_compound { self.compound(kind) } else { None };
        let expr = compound.unwrap_or_else(|| self.leaf(kind));
        self.depth -= 1;
        expr
    }

    fn compound(&mut self, kind: &Kind) -> Option<Expr> {
        let kind = if self.choices.one_in(4) { kind.clone() } else { self.narrowed(kind) };
        let sort = match kind {
            _ if self.choices.one_in(3) => Sort::Same,
            Kind::Int => Sort::Int,
            Kind::Float => Sort::Float,
            Kind::Str => Sort::Str,
            Kind::Bool => Sort::Bool,
            _ => Sort::Same,
        };
        let outer = std::mem::replace(&mut self.context.wanted, kind);
        let expr = self.produce_expr(sort);
        self.context.wanted = outer;
        expr
    }

    /// A variable, a field or a new value.
    pub(crate) fn leaf(&mut self, kind: &Kind) -> Expr {
        if self.choices.below(8) >= 3
            && let Some(place) = self.place(|own| own.fits(kind))
        {
            return place.expr;
        }
        self.new_value(kind)
    }

    /// A literal, a constructor or a function expression.
    pub(crate) fn new_value(&mut self, kind: &Kind) -> Expr {
        match self.narrowed(kind) {
            Kind::Nil => Expr::Nil,
            Kind::Bool => Expr::Bool(self.choices.one_in(2)),
            Kind::Int => literal::integer(self),
            Kind::Float => literal::float(self),
            Kind::Str => literal::string(self),
            Kind::List => table::list(self),
            Kind::Record(shape) => table::record(self, &shape),
            Kind::Function(signature) => function::conforming(self, &signature),
            Kind::Object(class) => object::instance(self, &class),
            Kind::Number | Kind::Any => unreachable!("the kind has been narrowed"),
        }
    }

    /// One of the exact kinds that fit `kind`.
    fn narrowed(&mut self, kind: &Kind) -> Kind {
        match kind {
            Kind::Number if self.sometimes(Feature::Floats, 2) => Kind::Float,
            Kind::Number => Kind::Int,
            Kind::Any => match self.choices.below(9) {
                0..=2 => self.narrowed(&Kind::Number),
                3 | 4 => Kind::Str,
                5 | 6 => Kind::Bool,
                7 if self.has(Feature::Tables) => Kind::List,
                _ => Kind::Nil,
            },
            exact => exact.clone(),
        }
    }

    /// A kind for a new variable.
    pub(crate) fn new_kind(&mut self) -> Kind {
        self.kind_within(KIND_DEPTH)
    }

    fn kind_within(&mut self, depth: usize) -> Kind {
        let (tables, floats) = (self.has(Feature::Tables), self.has(Feature::Floats));
        match self.choices.below(24) {
            6..=8 => Kind::Str,
            9 | 10 => Kind::Bool,
            11..=13 => Kind::Any,
            14 if floats => Kind::Float,
            15 if floats => Kind::Number,
            16 => Kind::Nil,
            17 if tables => Kind::List,
            18..=20 if tables && depth > 0 => Kind::Record(Rc::new(table::shape(self, depth - 1))),
            21 if self.has(Feature::Functions) && depth > 0 => {
                Kind::Function(Rc::new(function::callback_signature(self, depth - 1)))
            }
            22 | 23 if depth > 0 => self.place(|_| true).map_or(Kind::Int, |place| place.kind),
            _ => Kind::Int,
        }
    }
}
