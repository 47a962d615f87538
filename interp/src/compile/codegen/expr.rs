//! Descriptions of parsed expressions: where a value is, or how it will be had.
//!
//! No code is emitted for the last step of an expression until its consumer says where the value
//! should go, so `a = b + c` is one instruction and `t[k] = v` needs no moves.

use super::JumpList;
use crate::bytecode::{ConstantOperand, Pc, Register, UpvalueIndex};
use crate::compile::lexer::Symbol;
use crate::number::Number;

/// An expression that has been parsed and not yet consumed.
#[derive(Clone, Copy, Debug)]
pub(in crate::compile) enum Expr {
    Value(SingleValue),
    /// Something that may yet turn out to be the target of an assignment.
    Variable(Variable),
    /// A `Call` whose number of results is yet to be decided.
    Call {
        pc: Pc,
        func: Register,
    },
    /// A `Vararg` whose destination and number of results are yet to be decided.
    Vararg(Pc),
}

/// Exactly one value. Jumps of `and` and `or` may bypass its source, with a value of their own.
#[derive(Clone, Copy, Debug)]
pub(in crate::compile) struct SingleValue {
    pub(super) source: Source,
    pub(super) when_true: JumpList,
    pub(super) when_false: JumpList,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Source {
    Literal(Literal),
    Register(Register),
    /// The result of this instruction, whose destination is yet to be filled in.
    Result(Pc),
    /// Whether this test takes its jump.
    Test(Pc),
}

#[derive(Clone, Copy, Debug)]
pub(in crate::compile) enum Variable {
    Mutable(Place),
    /// A read-only local, perhaps of an enclosing function, or a `<const>` global.
    ReadOnly(Place, Symbol),
    /// A `<const>` local whose value is known, and which exists only at compile time.
    Constant(Literal, Symbol),
    /// The named vararg table of this function, which need not exist as long as it is only indexed.
    VarargTable(Register, Symbol),
    VarargItem {
        table: Register,
        key: Register,
    },
}

/// Somewhere that a value can be read from and written to.
#[derive(Clone, Copy, Debug)]
pub(in crate::compile) enum Place {
    Local(Register),
    Upvalue(UpvalueIndex),
    UpField { table: UpvalueIndex, key: ConstantOperand },
    Field { table: Register, key: ConstantOperand },
    Element { table: Register, key: u8 },
    Index { table: Register, key: Register },
}

/// A value known at compile time. Equal literals are interchangeable: `1` is not `1.0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::compile) enum Literal {
    Nil,
    Bool(bool),
    Int(i64),
    /// The bits of a float.
    Float(u64),
    Str(Symbol),
}

impl Literal {
    pub(super) fn number(self) -> Option<Number> {
        match self {
            Self::Int(int) => Some(Number::Int(int)),
            Self::Float(bits) => Some(Number::Float(f64::from_bits(bits))),
            _ => None,
        }
    }

    pub(super) fn is_truthy(self) -> bool {
        !matches!(self, Self::Nil | Self::Bool(false))
    }
}

impl SingleValue {
    pub(super) fn has_jumps(&self) -> bool {
        !(self.when_true.is_empty() && self.when_false.is_empty())
    }

    /// Whether control can reach the end of the expression in more than one way.
    pub(super) fn branches(&self) -> bool {
        self.has_jumps() || matches!(self.source, Source::Test(_))
    }

    pub(super) fn literal(&self) -> Option<Literal> {
        match self.source {
            Source::Literal(literal) if !self.has_jumps() => Some(literal),
            _ => None,
        }
    }

    pub(super) fn number(&self) -> Option<Number> {
        self.literal()?.number()
    }
}

impl Expr {
    /// The value, if it is known at compile time.
    pub(in crate::compile) fn constant(&self) -> Option<Literal> {
        match self {
            Self::Value(value) => value.literal(),
            Self::Variable(Variable::Constant(literal, _)) => Some(*literal),
            _ => None,
        }
    }

    /// The same as a condition, but never merged with the loading of a `nil` before it.
    pub(in crate::compile) fn nil_as_false(mut self) -> Self {
        if let Self::Value(SingleValue {
            source: Source::Literal(literal @ Literal::Nil), ..
        }) = &mut self
        {
            *literal = Literal::Bool(false);
        }
        self
    }

    /// Whether it can give any number of values at the end of a list.
    pub(in crate::compile) fn is_multiple(&self) -> bool {
        matches!(self, Self::Call { .. } | Self::Vararg(_))
    }
}

impl From<Number> for Literal {
    fn from(number: Number) -> Self {
        match number {
            Number::Int(int) => Self::Int(int),
            Number::Float(float) => Self::Float(float.to_bits()),
        }
    }
}

impl From<Source> for SingleValue {
    fn from(source: Source) -> Self {
        Self { source, when_true: JumpList::EMPTY, when_false: JumpList::EMPTY }
    }
}

impl From<SingleValue> for Expr {
    fn from(value: SingleValue) -> Self {
        Self::Value(value)
    }
}

impl From<Source> for Expr {
    fn from(source: Source) -> Self {
        Self::Value(source.into())
    }
}

impl From<Literal> for Expr {
    fn from(literal: Literal) -> Self {
        Source::Literal(literal).into()
    }
}

impl From<Number> for Expr {
    fn from(number: Number) -> Self {
        Literal::from(number).into()
    }
}

impl From<Register> for Expr {
    fn from(register: Register) -> Self {
        Source::Register(register).into()
    }
}

impl From<Place> for Expr {
    fn from(place: Place) -> Self {
        Self::Variable(Variable::Mutable(place))
    }
}
