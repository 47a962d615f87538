//! What is known about a value when the program is written.
//!
//! A variable or field keeps one kind for its whole life, so what is known holds on every path.

use std::rc::Rc;

use super::Permits;
use crate::syntax::{BinOp, Expr, Name, UnOp};

#[derive(Clone)]
pub(crate) enum Kind {
    Nil,
    Bool,
    /// Where integers do not wrap at 64 bits, one of at most 17 bits.
    Int,
    /// Possibly NaN, whose sign must not reach the output.
    Float,
    /// An `Int` or a `Float`.
    Number,
    Str,
    /// A sequence of `Int`s that may grow and shrink, and never has a hole.
    List,
    Record(Rc<TableShape>),
    Function(Rc<Signature>),
    Object(Rc<Class>),
    /// May be shown, tested and passed on, but is never called, indexed or computed with.
    Any,
}

/// The literal keys of a table, each with the kind of its value.
pub(crate) struct TableShape {
    /// The first `items` fields have the keys 1 to `items`.
    pub(crate) items: usize,
    pub(crate) fields: Vec<(Expr, Kind)>,
}

/// What a function takes, gives, costs and does.
#[derive(Clone)]
pub(crate) struct Signature {
    pub(crate) params: Vec<Kind>,
    pub(crate) varargs: bool,
    /// The first results. Any number of others may follow, and a last nil may be missing.
    pub(crate) results: Vec<Kind>,
    /// More than the fuel that its body spends, so no function can come to call itself.
    pub(crate) cost: usize,
    pub(crate) permits: Permits,
}

/// The objects that share a metatable.
pub(crate) struct Class {
    /// A local that is in scope wherever the class is known.
    pub(crate) metatable: Name,
    pub(crate) events: Vec<Event>,
    /// The kind of the first result of every metamethod.
    pub(crate) result: Kind,
    pub(crate) cost: usize,
    pub(crate) permits: Permits,
}

/// An operation that a metamethod can take over.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Event {
    Binary(BinOp),
    Unary(UnOp),
    Index,
    NewIndex,
    Call,
}

impl Kind {
    /// Whether every value of this kind is also of kind `wanted`.
    pub(crate) fn fits(&self, wanted: &Self) -> bool {
        match (self, wanted) {
            (_, Self::Any) | (Self::Int | Self::Float, Self::Number) => true,
            (Self::Record(own), Self::Record(other)) => Rc::ptr_eq(own, other),
            (Self::Function(own), Self::Function(other)) => Rc::ptr_eq(own, other),
            (Self::Object(own), Self::Object(other)) => Rc::ptr_eq(own, other),
            _ => std::mem::discriminant(self) == std::mem::discriminant(wanted),
        }
    }

    /// The known fields of a value of this kind.
    pub(crate) fn fields(&self) -> &[(Expr, Self)] {
        match self {
            Self::Record(shape) => &shape.fields,
            _ => &[],
        }
    }

    /// Whether this kind, or that of a field at any depth, is accepted.
    pub(crate) fn reaches(&self, accepts: &impl Fn(&Self) -> bool) -> bool {
        accepts(self) || self.fields().iter().any(|(_, field)| field.reaches(accepts))
    }
}

impl Signature {
    /// Whether a call's first values are of the `wanted` kinds.
    pub(crate) fn gives(&self, wanted: &[Kind]) -> bool {
        let results = self.results.iter().chain(std::iter::repeat(&Kind::Any));
        results.zip(wanted).all(|(result, wanted)| result.fits(wanted))
    }
}
