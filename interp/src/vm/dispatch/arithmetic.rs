//! Arithmetic on numbers.
//!
//! Operands come by reference, so that the payload is loaded only once its type is known, straight
//! into an integer or a floating-point register.

use super::handled::{Handled, OrDecline, require};
use crate::heap::{Tag, VmValue};
use crate::number::{self, ArithOp};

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

/// A float, or an integer that `may_convert` as one.
#[inline(always)]
pub(super) fn as_float(value: &VmValue, may_convert: fn(i64) -> bool) -> Handled<f64> {
    if value.tag() == Tag::Float {
        return Ok(value.float_bits());
    }
    std::hint::cold_path();
    require(value.tag() == Tag::Int && may_convert(value.int_bits()))?;
    Ok(number::int_to_float(value.int_bits()))
}

/// Two numbers as floats, unless both are integers.
#[inline(always)]
pub(super) fn as_floats(
    lhs: &VmValue,
    rhs: &VmValue,
    may_convert: fn(i64) -> bool,
) -> Handled<(f64, f64)> {
    if lhs.tag() != Tag::Float {
        std::hint::cold_path();
        require(rhs.tag() == Tag::Float)?;
    }
    Ok((as_float(lhs, may_convert)?, as_float(rhs, may_convert)?))
}

#[inline(always)]
pub(super) fn numbers(op: ArithOp, lhs: &VmValue, rhs: &VmValue) -> Handled<VmValue> {
    if lhs.tag() == Tag::Int && rhs.tag() == Tag::Int {
        return on_integers(op, lhs.int_bits(), rhs.int_bits()).or_decline();
    }
    converted(op, lhs, rhs)
}

#[inline(always)]
pub(super) fn floats(op: ArithOp, lhs: &VmValue, rhs: &VmValue) -> Handled<VmValue> {
    let (left, right) = as_floats(lhs, rhs, |_| true)?;
    on_floats(op, left, right).or_decline()
}

/// Arithmetic that makes floats even of two integers.
#[inline(always)]
pub(super) fn converted(op: ArithOp, lhs: &VmValue, rhs: &VmValue) -> Handled<VmValue> {
    on_floats(op, as_float(lhs, |_| true)?, as_float(rhs, |_| true)?).or_decline()
}

/// `%` on floats that needs no call of the general way.
#[inline(always)]
pub(super) fn easy_modulo(lhs: &VmValue, rhs: &VmValue) -> Handled<VmValue> {
    let (left, right) = as_floats(lhs, rhs, |_| true)?;
    Ok(number::easy_float_mod(left, right).or_decline()?.into())
}

#[inline(always)]
pub(super) fn modulo_by_reciprocal(
    lhs: VmValue,
    divisor: &VmValue,
    reciprocal: VmValue,
) -> Handled<VmValue> {
    let lhs = lhs.as_int().or_decline()?;
    Ok(number::int_mod_by_reciprocal(lhs, divisor.int_bits(), reciprocal.payload()).into())
}

/// Arithmetic on a float and a `constant` that is one, or has been made one.
#[inline(always)]
pub(super) fn with_float(op: ArithOp, lhs: &VmValue, constant: VmValue) -> Handled<VmValue> {
    require(lhs.tag() == Tag::Float)?;
    on_floats(op, lhs.float_bits(), constant.float_bits()).or_decline()
}

#[inline(always)]
pub(super) fn integers(op: ArithOp, lhs: VmValue, rhs: VmValue) -> Handled<VmValue> {
    on_integers(op, lhs.as_int().or_decline()?, rhs.as_int().or_decline()?).or_decline()
}

#[inline(always)]
pub(super) fn any_numbers(op: ArithOp, lhs: VmValue, rhs: VmValue) -> Handled<VmValue> {
    let result = op.apply(lhs.as_number().or_decline()?, rhs.as_number().or_decline()?);
    Ok(result.ok().or_decline()?.into())
}
