//! Operators. A binary one is compiled in two halves, around the parsing of its right operand.

use super::constants::{IMMEDIATE, is_whole_in};
use super::discharge::{Input, UNDECIDED};
use super::expr::{SingleValue, Source};
use super::{Emitter, Expr, JumpList, Literal};
use crate::bytecode::{ConstantOperand, Instruction, Line, Register};
use crate::compile::error::CompileResult;
use crate::number::{ArithOp, Number};

#[derive(Clone, Copy)]
pub(in crate::compile) enum UnaryOp {
    Negate,
    BitNot,
    Not,
    Length,
}

#[derive(Clone, Copy)]
pub(in crate::compile) enum BinaryOp {
    And,
    Or,
    Concat,
    Arith(ArithOp),
    /// `==`, or with `false`, `~=`.
    Equal(bool),
    Order(ComparisonOp),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::compile) enum ComparisonOp {
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

/// A binary operation whose left operand is out of the way of the right one's code.
#[derive(Clone, Copy)]
pub(in crate::compile) enum HalfDone {
    And { when_false: JumpList },
    Or { when_true: JumpList },
    Concat { first: Register },
    Arith { op: ArithOp, lhs: SingleValue },
    Equal { expect: bool, lhs: Comparand },
    Order { comparison: ComparisonOp, lhs: SingleValue },
}

/// The left operand of `==`.
#[derive(Clone, Copy)]
pub(in crate::compile) enum Comparand {
    Register(Register),
    Number(Number),
    Constant(Literal, ConstantOperand),
}

impl Emitter {
    pub(in crate::compile) fn unary(
        &mut self,
        op: UnaryOp,
        expr: Expr,
        line: Line,
    ) -> CompileResult<Expr> {
        let value = self.value(expr);
        let fold = |op| value.number().and_then(|number| super::arith::fold(op, number, number));
        let (folded, build): (_, fn(_, _) -> _) = match op {
            UnaryOp::Not => return self.not(value).map(Expr::from),
            UnaryOp::Negate => (fold(ArithOp::Negate), |dst, src| Instruction::Negate { dst, src }),
            UnaryOp::BitNot => (fold(ArithOp::BitNot), |dst, src| Instruction::BitNot { dst, src }),
            UnaryOp::Length => (None, |dst, src| Instruction::Length { dst, src }),
        };
        if let Some(number) = folded {
            return Ok(number.into());
        }
        let src = self.any_register(value)?;
        self.release(src);
        Ok(Source::Result(self.emit_on(line, build(UNDECIDED, src))).into())
    }

    /// A number on the left is held back, since it may be folded or become part of the instruction.
    pub(in crate::compile) fn begin_binary(
        &mut self,
        op: BinaryOp,
        lhs: Expr,
    ) -> CompileResult<HalfDone> {
        let lhs = self.value(lhs);
        Ok(match op {
            BinaryOp::And => HalfDone::And { when_false: self.jump_if(false, lhs.into())? },
            BinaryOp::Or => HalfDone::Or { when_true: self.jump_if(true, lhs.into())? },
            BinaryOp::Concat => HalfDone::Concat { first: self.push(lhs)? },
            BinaryOp::Arith(op) => HalfDone::Arith { op, lhs: self.hold_back(lhs, |_| true)? },
            BinaryOp::Equal(expect) => HalfDone::Equal { expect, lhs: self.comparand(lhs)? },
            BinaryOp::Order(comparison) => {
                let lhs = self.hold_back(lhs, |number| is_whole_in(number, IMMEDIATE))?;
                HalfDone::Order { comparison, lhs }
            }
        })
    }

    /// Leaves a number that `qualifies` as it is, and puts anything else in a register.
    fn hold_back(
        &mut self,
        value: SingleValue,
        qualifies: fn(Number) -> bool,
    ) -> CompileResult<SingleValue> {
        if value.number().is_some_and(qualifies) {
            return Ok(value);
        }
        Ok(Source::Register(self.any_register(value)?).into())
    }

    pub(super) fn comparand(&mut self, value: SingleValue) -> CompileResult<Comparand> {
        if let Some(number) = value.number() {
            return Ok(Comparand::Number(number));
        }
        Ok(match (self.input(value.into())?, value.literal()) {
            (Input::Constant(constant), Some(literal)) => Comparand::Constant(literal, constant),
            (Input::Register(register), _) => Comparand::Register(register),
            (Input::Constant(_), None) => unreachable!("only a literal is a constant"),
        })
    }

    /// `line` is the operator's.
    pub(in crate::compile) fn finish_binary(
        &mut self,
        operation: HalfDone,
        rhs: Expr,
        line: Line,
    ) -> CompileResult<Expr> {
        let rhs = self.value(rhs);
        Ok(match operation {
            HalfDone::And { when_false } => {
                SingleValue { when_false: self.join(when_false, rhs.when_false), ..rhs }.into()
            }
            HalfDone::Or { when_true } => {
                SingleValue { when_true: self.join(when_true, rhs.when_true), ..rhs }.into()
            }
            HalfDone::Concat { first } => self.concat(first, rhs, line)?.into(),
            HalfDone::Arith { op, lhs } => self.arith(op, lhs, rhs, line)?.into(),
            HalfDone::Equal { expect, lhs } => Source::Test(self.equal(expect, lhs, rhs)?).into(),
            HalfDone::Order { comparison, lhs } => {
                Source::Test(self.order(comparison, lhs, rhs)?).into()
            }
        })
    }

    /// `..` groups to the right, so a chain grows its one instruction towards the left.
    fn concat(&mut self, lhs: Register, rhs: SingleValue, line: Line) -> CompileResult<Register> {
        let rhs = self.push(rhs)?;
        match self.mergeable() {
            Some(Instruction::Concat { count, first }) if *first == rhs => {
                (*count, *first) = (*count + 1, lhs);
            }
            _ => _ = self.emit_on(line, Instruction::Concat { count: 2, first: lhs }),
        }
        self.release(rhs);
        Ok(lhs)
    }
}
