//! The instructions that a metamethod can take over, and their operands.

use super::faults::{BlamedOperand, Origin};
use super::operators::{Comparison, Outcome};
use super::{Vm, VmResult};
use crate::bytecode::Instruction::{self, *};
use crate::bytecode::{ConstantOperand, Order, Register, UpvalueIndex};
use crate::heap::VmValue;
use crate::number::ArithOp;

/// An operand field of an instruction.
pub(super) trait OperandField: Copy {
    fn read(self, vm: &Vm) -> BlamedOperand;
}

impl OperandField for Register {
    #[inline]
    fn read(self, vm: &Vm) -> BlamedOperand {
        BlamedOperand { value: vm.register(self), origin: Origin::Register(self) }
    }
}

impl OperandField for UpvalueIndex {
    fn read(self, vm: &Vm) -> BlamedOperand {
        BlamedOperand { value: vm.upvalue(self).get(), origin: Origin::Upvalue(self) }
    }
}

impl OperandField for ConstantOperand {
    fn read(self, vm: &Vm) -> BlamedOperand {
        vm.closure().prototype.constants[self.index()].into()
    }
}

impl OperandField for i64 {
    fn read(self, _: &Vm) -> BlamedOperand {
        VmValue::from(self).into()
    }
}

fn int(immediate: impl Into<i64>) -> i64 {
    immediate.into()
}

impl Vm {
    pub(super) fn evaluate(&mut self, instruction: Instruction) -> VmResult<Outcome> {
        match instruction {
            GetIndex { table, key, .. } => self.read_from(table, key),
            GetInt { table, key, .. } => self.read_from(table, int(key)),
            GetField { table, key, .. } => self.read_from(table, key),
            GetUpField { table, key, .. } => self.read_from(table, key),
            GetMethod { dst, object, key, .. } => self.read_method(dst, object, key),
            GetMethodIndex { dst, object, key } => self.read_method(dst, object, key),

            SetIndex { table, key, value } => self.write_to(table, key, value),
            SetIndexConst { table, key, value } => self.write_to(table, key, value),
            SetInt { table, key, value } => self.write_to(table, int(key), value),
            SetIntConst { table, key, value } => self.write_to(table, int(key), value),
            SetField { table, key, value, .. } => self.write_to(table, key, value),
            SetFieldConst { table, key, value, .. } => self.write_to(table, key, value),
            SetUpField { table, key, value, .. } => self.write_to(table, key, value),
            SetUpFieldConst { table, key, value, .. } => self.write_to(table, key, value),

            Add { lhs, rhs, .. } => self.apply(ArithOp::Add, lhs, rhs),
            Sub { lhs, rhs, .. } => self.apply(ArithOp::Sub, lhs, rhs),
            Mul { lhs, rhs, .. } => self.apply(ArithOp::Mul, lhs, rhs),
            Div { lhs, rhs, .. } => self.apply(ArithOp::Div, lhs, rhs),
            Mod { lhs, rhs, .. } => self.apply(ArithOp::Mod, lhs, rhs),
            Pow { lhs, rhs, .. } => self.apply(ArithOp::Pow, lhs, rhs),
            FloorDiv { lhs, rhs, .. } => self.apply(ArithOp::FloorDiv, lhs, rhs),
            BitAnd { lhs, rhs, .. } => self.apply(ArithOp::BitAnd, lhs, rhs),
            BitOr { lhs, rhs, .. } => self.apply(ArithOp::BitOr, lhs, rhs),
            BitXor { lhs, rhs, .. } => self.apply(ArithOp::BitXor, lhs, rhs),
            ShiftLeft { lhs, rhs, .. } => self.apply(ArithOp::ShiftLeft, lhs, rhs),
            ShiftRight { lhs, rhs, .. } => self.apply(ArithOp::ShiftRight, lhs, rhs),
            AddConst { order, lhs, rhs, .. } => self.apply_in(order, ArithOp::Add, lhs, rhs),
            SubConst { lhs, rhs, .. } => self.apply(ArithOp::Sub, lhs, rhs),
            MulConst { order, lhs, rhs, .. } => self.apply_in(order, ArithOp::Mul, lhs, rhs),
            DivConst { lhs, rhs, .. } => self.apply(ArithOp::Div, lhs, rhs),
            ModConst { lhs, rhs, .. } => self.apply(ArithOp::Mod, lhs, rhs),
            PowConst { lhs, rhs, .. } => self.apply(ArithOp::Pow, lhs, rhs),
            FloorDivConst { lhs, rhs, .. } => self.apply(ArithOp::FloorDiv, lhs, rhs),
            BitAndConst { order, lhs, rhs, .. } => self.apply_in(order, ArithOp::BitAnd, lhs, rhs),
            BitOrConst { order, lhs, rhs, .. } => self.apply_in(order, ArithOp::BitOr, lhs, rhs),
            BitXorConst { order, lhs, rhs, .. } => self.apply_in(order, ArithOp::BitXor, lhs, rhs),
            AddInt { order, lhs, rhs, .. } => self.apply_in(order, ArithOp::Add, lhs, int(rhs)),
            // Real Lua adds the opposite, which shows in `-0.0 - 0`.
            SubInt { lhs, rhs, .. } if self.register(lhs).as_number().is_some() => {
                self.apply(ArithOp::Add, lhs, -int(rhs))
            }
            SubInt { lhs, rhs, .. } => self.apply(ArithOp::Sub, lhs, int(rhs)),
            ShiftLeftInt { lhs, rhs, .. } => self.apply(ArithOp::ShiftLeft, lhs, int(rhs)),
            ShiftRightInt { lhs, rhs, .. } => self.apply(ArithOp::ShiftRight, lhs, int(rhs)),
            IntShiftLeft { lhs, rhs, .. } => self.apply(ArithOp::ShiftLeft, int(lhs), rhs),
            Negate { src, .. } => self.apply(ArithOp::Negate, src, src),
            BitNot { src, .. } => self.apply(ArithOp::BitNot, src, src),
            Length { src, .. } => self.length(src.read(self)),

            Equal { lhs, rhs, .. } => self.test_equal(lhs, rhs),
            EqualNil { lhs, .. } => Ok(Outcome::Value(self.register(lhs).is_nil().into())),
            EqualConst { lhs, rhs, .. } => self.test_equal(lhs, rhs),
            EqualInt { lhs, rhs, .. } => self.test_equal(lhs, int(rhs)),
            Less { lhs, rhs, .. } => self.test_order(Comparison::Less, lhs, rhs),
            LessEqual { lhs, rhs, .. } => self.test_order(Comparison::LessEqual, lhs, rhs),
            LessInt { lhs, rhs, .. } => self.test_order(Comparison::Less, lhs, int(rhs)),
            LessEqualInt { lhs, rhs, .. } => self.test_order(Comparison::LessEqual, lhs, int(rhs)),
            GreaterInt { lhs, rhs, .. } => self.test_order(Comparison::Less, int(rhs), lhs),
            GreaterEqualInt { lhs, rhs, .. } => {
                self.test_order(Comparison::LessEqual, int(rhs), lhs)
            }
            LessConst { lhs, rhs, .. } => self.test_order(Comparison::Less, lhs, rhs),
            LessEqualConst { lhs, rhs, .. } => self.test_order(Comparison::LessEqual, lhs, rhs),
            GreaterConst { lhs, rhs, .. } => self.test_order(Comparison::Less, rhs, lhs),
            GreaterEqualConst { lhs, rhs, .. } => self.test_order(Comparison::LessEqual, rhs, lhs),
            _ => unreachable!("the instruction has no metamethod"),
        }
    }

    fn read_from(&mut self, table: impl OperandField, key: impl OperandField) -> VmResult<Outcome> {
        self.index(table.read(self), key.read(self).value)
    }

    fn read_method(
        &mut self,
        dst: Register,
        object: Register,
        key: impl OperandField,
    ) -> VmResult<Outcome> {
        let (object, key) = (object.read(self), key.read(self).value);
        self.stack.set(self.slot(dst) + 1, object.value);
        self.index(object, key)
    }

    fn write_to(
        &mut self,
        table: impl OperandField,
        key: impl OperandField,
        value: impl OperandField,
    ) -> VmResult<Outcome> {
        self.assign(table.read(self), key.read(self).value, value.read(self).value)
    }

    fn apply(
        &mut self,
        op: ArithOp,
        lhs: impl OperandField,
        rhs: impl OperandField,
    ) -> VmResult<Outcome> {
        self.arithmetic(op, lhs.read(self), rhs.read(self))
    }

    fn apply_in(
        &mut self,
        order: Order,
        op: ArithOp,
        lhs: impl OperandField,
        rhs: impl OperandField,
    ) -> VmResult<Outcome> {
        match order {
            Order::AsWritten => self.apply(op, lhs, rhs),
            Order::Swapped => self.apply(op, rhs, lhs),
        }
    }

    fn test_equal(&mut self, lhs: impl OperandField, rhs: impl OperandField) -> VmResult<Outcome> {
        self.equality(lhs.read(self).value, rhs.read(self).value)
    }

    fn test_order(
        &mut self,
        comparison: Comparison,
        lhs: impl OperandField,
        rhs: impl OperandField,
    ) -> VmResult<Outcome> {
        self.compare(comparison, lhs.read(self).value, rhs.read(self).value)
    }
}
