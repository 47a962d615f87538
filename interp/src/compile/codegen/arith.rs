//! Binary arithmetic: folding constants, and choosing the form of instruction for the operands.

use super::Emitter;
use super::constants::IMMEDIATE;
use super::discharge::UNDECIDED;
use super::expr::{SingleValue, Source};
use crate::bytecode::{ConstantOperand, Instruction, Line, Order, Register};
use crate::compile::error::CompileResult;
use crate::number::{ArithOp, Number};

/// A number as part of an instruction.
#[derive(Clone, Copy)]
enum Embedded {
    Immediate(i16),
    Constant(ConstantOperand),
}

/// The result of an operation, if it may be computed now. Errors wait until the code runs, and no
/// constant is ever NaN or a negative zero.
pub(super) fn fold(op: ArithOp, lhs: Number, rhs: Number) -> Option<Number> {
    if matches!(op, ArithOp::Div | ArithOp::FloorDiv | ArithOp::Mod) && rhs.to_float() == 0.0 {
        return None;
    }
    match op.apply(lhs, rhs).ok()? {
        Number::Float(float) if float.is_nan() || float == 0.0 => None,
        result => Some(result),
    }
}

impl Emitter {
    pub(super) fn arith(
        &mut self,
        op: ArithOp,
        lhs: SingleValue,
        rhs: SingleValue,
        line: Line,
    ) -> CompileResult<Source> {
        if let (Some(lhs), Some(rhs)) = (lhs.number(), rhs.number())
            && let Some(result) = fold(op, lhs, rhs)
        {
            return Ok(Source::Literal(result.into()));
        }
        let (order, operand, number) = match lhs.number() {
            Some(number) if goes_on_the_left(op, number) => (Order::Swapped, rhs, Some(number)),
            _ => (Order::AsWritten, lhs, rhs.number()),
        };
        let instruction =
            match number.map(|number| self.embed(op, order, number)).transpose()?.flatten() {
                Some(embedded) => {
                    let operand = self.any_register(operand)?;
                    self.release(operand);
                    with_number(op, order, operand, embedded)
                }
                None => {
                    let rhs = self.any_register(rhs)?;
                    let lhs = self.any_register(lhs)?;
                    self.release_both(lhs, rhs);
                    with_registers(op, lhs, rhs)
                }
            };
        let pc = self.emit_on(line, instruction);
        self.count_extra_word();
        Ok(Source::Result(pc))
    }

    fn embed(
        &mut self,
        op: ArithOp,
        order: Order,
        number: Number,
    ) -> CompileResult<Option<Embedded>> {
        use ArithOp::*;
        let int = match number {
            Number::Int(int) => i16::try_from(int).ok(),
            Number::Float(_) if op.is_bitwise() => return Ok(None),
            Number::Float(_) => None,
        };
        // Real Lua does these as the opposite operation on the negated number, which must fit too.
        let is_negated = matches!(op, Sub | ShiftLeft) && order == Order::AsWritten;
        let fits = |&int: &i16| {
            IMMEDIATE.contains(&int.into()) && (!is_negated || IMMEDIATE.contains(&(-int).into()))
        };
        Ok(match (op, int.filter(fits)) {
            (Add | Sub | ShiftLeft | ShiftRight, Some(int)) => Some(Embedded::Immediate(int)),
            (ShiftLeft | ShiftRight, None) => None,
            _ => self.near_constant(number.into())?.map(|constant| match int {
                Some(int) if matches!(op, Add | Sub) => Embedded::Immediate(int),
                _ => Embedded::Constant(constant),
            }),
        })
    }
}

/// Whether `op` has a form with this number as its left operand.
fn goes_on_the_left(op: ArithOp, number: Number) -> bool {
    match (op, number) {
        (ArithOp::Add | ArithOp::Mul, _) => true,
        (ArithOp::BitAnd | ArithOp::BitOr | ArithOp::BitXor, Number::Int(_)) => true,
        (ArithOp::ShiftLeft, Number::Int(int)) => IMMEDIATE.contains(&int),
        _ => false,
    }
}

fn with_registers(op: ArithOp, lhs: Register, rhs: Register) -> Instruction {
    let dst = UNDECIDED;
    match op {
        ArithOp::Add => Instruction::Add { dst, lhs, rhs },
        ArithOp::Sub => Instruction::Sub { dst, lhs, rhs },
        ArithOp::Mul => Instruction::Mul { dst, lhs, rhs },
        ArithOp::Div => Instruction::Div { dst, lhs, rhs },
        ArithOp::Mod => Instruction::Mod { dst, lhs, rhs },
        ArithOp::Pow => Instruction::Pow { dst, lhs, rhs },
        ArithOp::FloorDiv => Instruction::FloorDiv { dst, lhs, rhs },
        ArithOp::BitAnd => Instruction::BitAnd { dst, lhs, rhs },
        ArithOp::BitOr => Instruction::BitOr { dst, lhs, rhs },
        ArithOp::BitXor => Instruction::BitXor { dst, lhs, rhs },
        ArithOp::ShiftLeft => Instruction::ShiftLeft { dst, lhs, rhs },
        ArithOp::ShiftRight => Instruction::ShiftRight { dst, lhs, rhs },
        ArithOp::Negate | ArithOp::BitNot => unreachable!("the operator is unary"),
    }
}

fn with_number(op: ArithOp, order: Order, lhs: Register, number: Embedded) -> Instruction {
    use Embedded::{Constant, Immediate};
    let dst = UNDECIDED;
    match (op, number) {
        (ArithOp::Add, Immediate(rhs)) => Instruction::AddInt { order, dst, lhs, rhs },
        (ArithOp::Sub, Immediate(rhs)) => Instruction::SubInt { dst, lhs, rhs },
        (ArithOp::ShiftLeft, Immediate(int)) if order == Order::Swapped => {
            Instruction::IntShiftLeft { dst, lhs: int, rhs: lhs }
        }
        (ArithOp::ShiftLeft, Immediate(rhs)) => Instruction::ShiftLeftInt { dst, lhs, rhs },
        (ArithOp::ShiftRight, Immediate(rhs)) => Instruction::ShiftRightInt { dst, lhs, rhs },
        (ArithOp::Add, Constant(rhs)) => Instruction::AddConst { order, dst, lhs, rhs },
        (ArithOp::Sub, Constant(rhs)) => Instruction::SubConst { dst, lhs, rhs },
        (ArithOp::Mul, Constant(rhs)) => Instruction::MulConst { order, dst, lhs, rhs },
        (ArithOp::Div, Constant(rhs)) => Instruction::DivConst { dst, lhs, rhs },
        (ArithOp::Mod, Constant(rhs)) => Instruction::ModConst { dst, lhs, rhs },
        (ArithOp::Pow, Constant(rhs)) => Instruction::PowConst { dst, lhs, rhs },
        (ArithOp::FloorDiv, Constant(rhs)) => Instruction::FloorDivConst { dst, lhs, rhs },
        (ArithOp::BitAnd, Constant(rhs)) => Instruction::BitAndConst { order, dst, lhs, rhs },
        (ArithOp::BitOr, Constant(rhs)) => Instruction::BitOrConst { order, dst, lhs, rhs },
        (ArithOp::BitXor, Constant(rhs)) => Instruction::BitXorConst { order, dst, lhs, rhs },
        _ => unreachable!("the operator has no such form"),
    }
}
