//! Arithmetic and order comparisons on numbers.
//!
//! Operands come by address, so that the payload is loaded only once its type is known, straight
//! into an integer or a floating-point register.

use super::machine::{Handled, Machine, OrDecline, require};
use crate::bytecode::Register;
use crate::heap::{Tag, VmValue};
use crate::number::{self, ArithOp};
use crate::vm::operators::Comparison;

#[inline(always)]
fn on_integers(op: ArithOp, lhs: i64, rhs: i64) -> Option<VmValue> {
    Some(VmValue::from(match op {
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
fn on_floats(op: ArithOp, lhs: f64, rhs: f64) -> Option<VmValue> {
    Some(VmValue::from(match op {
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

/// Whether converting to a float loses nothing.
#[inline(always)]
fn is_exact_as_float(int: i64) -> bool {
    (int.wrapping_add(1 << f64::MANTISSA_DIGITS) as u64) <= 2 << f64::MANTISSA_DIGITS
}

/// A float, or an integer that `may_convert` as one.
#[inline(always)]
fn as_float(value: &VmValue, may_convert: fn(i64) -> bool) -> Handled<f64> {
    if value.tag() == Tag::Float {
        return Ok(value.float_bits());
    }
    std::hint::cold_path();
    require(value.tag() == Tag::Int && may_convert(value.int_bits()))?;
    Ok(value.int_bits() as f64)
}

/// Two numbers as floats, unless both are integers.
#[inline(always)]
fn as_floats(lhs: &VmValue, rhs: &VmValue, may_convert: fn(i64) -> bool) -> Handled<(f64, f64)> {
    if lhs.tag() != Tag::Float {
        std::hint::cold_path();
        require(rhs.tag() == Tag::Float)?;
    }
    Ok((as_float(lhs, may_convert)?, as_float(rhs, may_convert)?))
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn arithmetic(
        &mut self,
        op: ArithOp,
        dst: Register,
        lhs: *const VmValue,
        rhs: *const VmValue,
    ) -> Handled {
        // SAFETY: both are a register, a constant or a local, and are read before `dst` is written.
        let (lhs, rhs) = unsafe { (&*lhs, &*rhs) };
        if lhs.tag() == Tag::Int && rhs.tag() == Tag::Int {
            return self.put(dst, on_integers(op, lhs.int_bits(), rhs.int_bits()).or_decline()?);
        }
        let (left, right) = (as_float(lhs, |_| true)?, as_float(rhs, |_| true)?);
        self.put(dst, on_floats(op, left, right).or_decline()?)
    }

    #[inline(always)]
    pub(super) fn float_arithmetic(
        &mut self,
        op: ArithOp,
        dst: Register,
        lhs: *const VmValue,
        rhs: *const VmValue,
    ) -> Handled {
        // SAFETY: both are registers, and are read before `dst` is written.
        let (left, right) = unsafe { as_floats(&*lhs, &*rhs, |_| true) }?;
        self.put(dst, on_floats(op, left, right).or_decline()?)
    }

    /// Arithmetic on a float and a `constant` that is one, or has been made one.
    #[inline(always)]
    pub(super) fn with_float(
        &mut self,
        op: ArithOp,
        dst: Register,
        lhs: *const VmValue,
        constant: VmValue,
    ) -> Handled {
        // SAFETY: it is a register, and is read before `dst` is written.
        let lhs = unsafe { &*lhs };
        require(lhs.tag() == Tag::Float)?;
        self.put(dst, on_floats(op, lhs.float_bits(), constant.float_bits()).or_decline()?)
    }

    #[inline(always)]
    pub(super) fn learn_floats<T>(&self, lhs: VmValue, rhs: VmValue) -> Handled<T> {
        self.learn(lhs.tag() == Tag::Float || rhs.tag() == Tag::Float, Tag::Float)
    }

    #[inline(always)]
    pub(super) fn integer_arithmetic(
        &mut self,
        op: ArithOp,
        dst: Register,
        lhs: VmValue,
        rhs: VmValue,
    ) -> Handled {
        self.put(
            dst,
            on_integers(op, lhs.as_int().or_decline()?, rhs.as_int().or_decline()?).or_decline()?,
        )
    }

    #[inline(always)]
    pub(super) fn any_arithmetic(
        &mut self,
        op: ArithOp,
        dst: Register,
        lhs: VmValue,
        rhs: VmValue,
    ) -> Handled {
        let result = op.apply(lhs.as_number().or_decline()?, rhs.as_number().or_decline()?);
        self.put(dst, result.ok().or_decline()?.into())
    }

    #[inline(always)]
    pub(super) fn order(
        &self,
        comparison: Comparison,
        lhs: *const VmValue,
        rhs: *const VmValue,
    ) -> Handled<bool> {
        // SAFETY: both are a register, a constant or a local.
        let (lhs, rhs) = unsafe { (&*lhs, &*rhs) };
        if lhs.tag() == Tag::Int && rhs.tag() == Tag::Int {
            return Ok(comparison.holds(lhs.int_bits(), rhs.int_bits()));
        }
        Ok(comparison.holds(as_float(lhs, is_exact_as_float)?, as_float(rhs, is_exact_as_float)?))
    }

    #[inline(always)]
    pub(super) fn integer_order(
        &self,
        comparison: Comparison,
        lhs: VmValue,
        rhs: VmValue,
    ) -> Handled<bool> {
        Ok(comparison.holds(lhs.as_int().or_decline()?, rhs.as_int().or_decline()?))
    }

    #[inline(always)]
    pub(super) fn float_order(
        &self,
        comparison: Comparison,
        lhs: *const VmValue,
        rhs: *const VmValue,
    ) -> Handled<bool> {
        // SAFETY: both are a register or a constant.
        let (left, right) = unsafe { as_floats(&*lhs, &*rhs, is_exact_as_float) }?;
        Ok(comparison.holds(left, right))
    }

    #[inline(always)]
    pub(super) fn string_order(
        &self,
        comparison: Comparison,
        lhs: VmValue,
        rhs: VmValue,
    ) -> Handled<bool> {
        match lhs.as_short_str().zip(rhs.as_short_str()) {
            Some((lhs, rhs)) => Ok(comparison.holds(lhs.bytes(), rhs.bytes())),
            None => self.learn_floats(lhs, rhs),
        }
    }

    #[inline(always)]
    pub(super) fn any_order(
        &self,
        comparison: Comparison,
        lhs: VmValue,
        rhs: VmValue,
    ) -> Handled<bool> {
        Ok(comparison.holds(lhs.as_number().or_decline()?, rhs.as_number().or_decline()?))
    }
}
