//! Comparisons: choosing the form of test for the operands.

use super::constants::{IMMEDIATE, is_whole_in};
use super::discharge::Input;
use super::expr::SingleValue;
use super::operator::Comparand;
use super::{ComparisonOp, Emitter, Literal};
use crate::bytecode::{ConstantOperand, Instruction, Pc, Register};
use crate::compile::error::CompileResult;
use crate::number::Number;

/// What a register is compared with.
#[derive(Clone, Copy)]
enum Bound {
    Register(Register),
    Int(i32),
    Constant(ConstantOperand),
}

impl ComparisonOp {
    /// The same comparison with its operands exchanged.
    fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessEqual => Self::GreaterEqual,
            Self::Greater => Self::Less,
            Self::GreaterEqual => Self::LessEqual,
        }
    }
}

impl Emitter {
    /// Emits the test for `lhs == rhs`.
    pub(super) fn equal(
        &mut self,
        expect: bool,
        lhs: Comparand,
        rhs: SingleValue,
    ) -> CompileResult<Pc> {
        // No metamethod can see a constant, so it may change sides.
        let (lhs, rhs) = match lhs {
            Comparand::Register(lhs) => (lhs, self.comparand(rhs)?),
            constant => (self.any_register(rhs)?, constant),
        };
        let rhs = match rhs {
            Comparand::Constant(Literal::Nil, _) => {
                self.release(lhs);
                return Ok(self.emit_test(Instruction::EqualNil { expect, lhs }));
            }
            Comparand::Constant(_, constant) => Bound::Constant(constant),
            Comparand::Register(register) => Bound::Register(register),
            Comparand::Number(number) => self.number_to_equal(number)?,
        };
        self.release_operands(lhs, rhs);
        Ok(self.emit_test(match rhs {
            Bound::Register(rhs) => Instruction::Equal { expect, lhs, rhs },
            Bound::Int(rhs) => Instruction::EqualInt { expect, lhs, rhs },
            Bound::Constant(rhs) => Instruction::EqualConst { expect, lhs, rhs },
        }))
    }

    fn number_to_equal(&mut self, number: Number) -> CompileResult<Bound> {
        // Equality cannot tell a whole float from its integer.
        let int = number.to_int().and_then(|int| i32::try_from(int).ok());
        if let Some(int) = int.filter(|_| is_whole_in(number, IMMEDIATE)) {
            return Ok(Bound::Int(int));
        }
        Ok(match self.input(number.into())? {
            Input::Constant(constant) => int.map_or(Bound::Constant(constant), Bound::Int),
            Input::Register(register) => Bound::Register(register),
        })
    }

    /// Emits the test for `<`, `<=`, `>` or `>=`.
    pub(super) fn order(
        &mut self,
        comparison: ComparisonOp,
        lhs: SingleValue,
        rhs: SingleValue,
    ) -> CompileResult<Pc> {
        if matches!(comparison, ComparisonOp::Greater | ComparisonOp::GreaterEqual) {
            return self.order(comparison.mirrored(), rhs, lhs);
        }
        let (comparison, register, bound) = if let Some(bound) = self.immediate_bound(rhs)? {
            (comparison, self.any_register(lhs)?, bound)
        } else if let Some(bound) = self.immediate_bound(lhs)? {
            (comparison.mirrored(), self.any_register(rhs)?, bound)
        } else {
            return self.order_registers(comparison, lhs, rhs);
        };
        self.release(register);
        Ok(self.emit_test(order_test(comparison, register, bound)))
    }

    fn immediate_bound(&mut self, value: SingleValue) -> CompileResult<Option<Bound>> {
        Ok(match value.number().filter(|&number| is_whole_in(number, IMMEDIATE)) {
            Some(Number::Int(int)) => Some(Bound::Int(int as i32)),
            Some(float) => self.immediate_float(float)?.map(Bound::Constant),
            None => None,
        })
    }

    fn order_registers(
        &mut self,
        comparison: ComparisonOp,
        lhs: SingleValue,
        rhs: SingleValue,
    ) -> CompileResult<Pc> {
        let left = self.any_register(lhs)?;
        let after_left = self.pc();
        let right = self.any_register(rhs)?;
        self.release_both(left, right);
        let (comparison, register, last_loaded) = match rhs.number() {
            None if self.pc() == after_left => (comparison.mirrored(), right, lhs),
            _ => (comparison, left, rhs),
        };
        let Some(bound) = last_loaded.number().and_then(|_| self.take_back_load()) else {
            let other = if register == left { right } else { left };
            return Ok(self.emit_test(order_test(comparison, register, Bound::Register(other))));
        };
        let test = self.emit_test(order_test(comparison, register, bound));
        // A jump to the test would land on the load in real Lua.
        self.addresses[test.index()] -= 1;
        Ok(test)
    }

    /// Removes the load of a number that the coming test can hold itself. Nothing can tell: the
    /// load was on the same line, and its register and size have been counted.
    fn take_back_load(&mut self) -> Option<Bound> {
        let bound = match *self.code.last()? {
            Instruction::LoadInt { value, .. } => Bound::Int(value),
            Instruction::LoadConst { constant, .. } => {
                Bound::Constant(ConstantOperand::new(constant)?)
            }
            _ => return None,
        };
        self.truncate(Pc(self.pc().0 - 1));
        Some(bound)
    }

    fn release_operands(&mut self, lhs: Register, rhs: Bound) {
        match rhs {
            Bound::Register(rhs) => self.release_both(lhs, rhs),
            _ => self.release(lhs),
        }
    }
}

fn order_test(comparison: ComparisonOp, lhs: Register, rhs: Bound) -> Instruction {
    use ComparisonOp::*;
    let expect = true;
    match (comparison, rhs) {
        (Less, Bound::Register(rhs)) => Instruction::Less { expect, lhs, rhs },
        (LessEqual, Bound::Register(rhs)) => Instruction::LessEqual { expect, lhs, rhs },
        (Greater | GreaterEqual, Bound::Register(rhs)) => {
            order_test(comparison.mirrored(), rhs, Bound::Register(lhs))
        }
        (Less, Bound::Int(rhs)) => Instruction::LessInt { expect, lhs, rhs },
        (LessEqual, Bound::Int(rhs)) => Instruction::LessEqualInt { expect, lhs, rhs },
        (Greater, Bound::Int(rhs)) => Instruction::GreaterInt { expect, lhs, rhs },
        (GreaterEqual, Bound::Int(rhs)) => Instruction::GreaterEqualInt { expect, lhs, rhs },
        (Less, Bound::Constant(rhs)) => Instruction::LessConst { expect, lhs, rhs },
        (LessEqual, Bound::Constant(rhs)) => Instruction::LessEqualConst { expect, lhs, rhs },
        (Greater, Bound::Constant(rhs)) => Instruction::GreaterConst { expect, lhs, rhs },
        (GreaterEqual, Bound::Constant(rhs)) => Instruction::GreaterEqualConst { expect, lhs, rhs },
    }
}
