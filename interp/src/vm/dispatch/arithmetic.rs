//! Arithmetic and order comparisons on numbers.
//!
//! Operands come by address, so that the payload is loaded only once its type is known, straight
//! into an integer or a floating-point register.

use super::machine::{Handled, Machine, OrDecline, decline};
use crate::bytecode::Register;
use crate::heap::{Tag, Value};
use crate::number::{self, ArithOp};
use crate::vm::operators::Comparison;

#[inline(always)]
fn on_integers(op: ArithOp, lhs: i64, rhs: i64) -> Option<Value> {
    Some(Value::from(match op {
        ArithOp::Add => lhs.wrapping_add(rhs),
        ArithOp::Sub => lhs.wrapping_sub(rhs),
        ArithOp::Mul => lhs.wrapping_mul(rhs),
        ArithOp::Mod => number::int_mod(lhs, rhs)?,
        ArithOp::FloorDiv => number::int_floor_div(lhs, rhs)?,
        ArithOp::BitAnd => lhs & rhs,
        ArithOp::BitOr => lhs | rhs,
        ArithOp::BitXor => lhs ^ rhs,
        ArithOp::ShiftLeft => number::shift_left(lhs, rhs),
        ArithOp::ShiftRight => number::shift_right(lhs, rhs),
        ArithOp::Negate => lhs.wrapping_neg(),
        ArithOp::BitNot => !lhs,
        ArithOp::Div | ArithOp::Pow => return on_floats(op, lhs as f64, rhs as f64),
    }))
}

#[inline(always)]
fn on_floats(op: ArithOp, lhs: f64, rhs: f64) -> Option<Value> {
    Some(Value::from(match op {
        ArithOp::Add => lhs + rhs,
        ArithOp::Sub => lhs - rhs,
        ArithOp::Mul => lhs * rhs,
        ArithOp::Div => lhs / rhs,
        ArithOp::Mod => number::float_mod(lhs, rhs),
        ArithOp::Pow => number::float_pow(lhs, rhs),
        ArithOp::FloorDiv => number::float_floor_div(lhs, rhs),
        ArithOp::Negate => -lhs,
        _ => return None,
    }))
}

#[inline(never)]
fn on_any_numbers(op: ArithOp, lhs: Value, rhs: Value) -> Option<Value> {
    Some(op.apply(lhs.as_number()?, rhs.as_number()?).ok()?.into())
}

#[inline(never)]
fn order_of_any(comparison: Comparison, lhs: Value, rhs: Value) -> Option<bool> {
    if let Some((lhs, rhs)) = lhs.as_short_str().zip(rhs.as_short_str()) {
        return Some(comparison.holds(lhs.bytes(), rhs.bytes()));
    }
    Some(comparison.holds(lhs.as_number()?, rhs.as_number()?))
}

/// Whether converting to a float loses nothing.
#[inline(always)]
fn is_exact_as_float(int: i64) -> bool {
    int.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn arithmetic(
        &mut self,
        op: ArithOp,
        dst: Register,
        lhs: *const Value,
        rhs: *const Value,
    ) -> Handled {
        // SAFETY: both are a register, a constant or a local, and are read before `dst` is written.
        let (lhs, rhs) = unsafe { (&*lhs, &*rhs) };
        if lhs.tag() == Tag::Int && rhs.tag() == Tag::Int {
            return self.put(dst, on_integers(op, lhs.int_bits(), rhs.int_bits()).or_decline()?);
        }
        if op.is_bitwise() {
            std::hint::cold_path();
            return self.put(dst, on_any_numbers(op, *lhs, *rhs).or_decline()?);
        }
        let as_float = |value: &Value| match value.tag() {
            Tag::Float => Ok(value.float_bits()),
            Tag::Int => Ok(value.int_bits() as f64),
            _ => decline(),
        };
        self.put(dst, on_floats(op, as_float(lhs)?, as_float(rhs)?).or_decline()?)
    }

    #[inline(always)]
    pub(super) fn order(
        &mut self,
        comparison: Comparison,
        expect: bool,
        lhs: *const Value,
        rhs: *const Value,
    ) -> Handled {
        // SAFETY: both are a register, a constant or a local.
        let (lhs, rhs) = unsafe { (&*lhs, &*rhs) };
        if lhs.tag() == Tag::Int && rhs.tag() == Tag::Int {
            return self.branch(comparison.holds(lhs.int_bits(), rhs.int_bits()) == expect);
        }
        let exactly = |value: &Value| match value.tag() {
            Tag::Float => Some(value.float_bits()),
            Tag::Int if is_exact_as_float(value.int_bits()) => Some(value.int_bits() as f64),
            _ => None,
        };
        if let Some(left) = exactly(lhs)
            && let Some(right) = exactly(rhs)
        {
            return self.branch(comparison.holds(left, right) == expect);
        }
        std::hint::cold_path();
        self.branch(order_of_any(comparison, *lhs, *rhs).or_decline()? == expect)
    }
}
