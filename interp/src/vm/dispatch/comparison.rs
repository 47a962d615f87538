//! Equality and order, as long as no metamethod has to be called.

use super::arithmetic::{as_float, as_floats};
use super::handled::{Handled, OrDecline, require};
use crate::heap::{Metamethod, Tag, VmValue};
use crate::vm::operators::Comparison;

/// Longer strings are compared by the general path, which charges fuel for them.
const MAX_COMPARED: usize = 256;

/// Equality where tags and payloads settle it.
#[inline(always)]
pub(super) fn plainly_equal(lhs: VmValue, rhs: VmValue) -> Handled<bool> {
    if lhs.tag() != rhs.tag() {
        return require(lhs.as_number().is_none() || rhs.as_number().is_none()).map(|()| false);
    }
    if lhs.payload() == rhs.payload() {
        return require(lhs.tag() != Tag::Float).map(|()| true);
    }
    match lhs.as_table().zip(rhs.as_table()) {
        Some((left, right)) => {
            require(!(left.may_handle(Metamethod::Eq) || right.may_handle(Metamethod::Eq)))?
        }
        None => {
            require(matches!(lhs.tag(), Tag::Int | Tag::ShortStr | Tag::Closure | Tag::Thread))?
        }
    }
    Ok(false)
}

/// Equality, unless it may take a metamethod or long.
#[inline(always)]
pub(super) fn equal(lhs: VmValue, rhs: VmValue) -> Handled<bool> {
    require(lhs.tag() != rhs.tag() || !matches!(lhs.tag(), Tag::Table | Tag::Userdata))?;
    require(lhs.as_str().is_none_or(|string| string.len() <= MAX_COMPARED))?;
    Ok(lhs.raw_equals(rhs))
}

#[inline(always)]
pub(super) fn equals_int(lhs: VmValue, rhs: i32) -> Handled<bool> {
    Ok(lhs.as_int().map_or_else(|| lhs.as_float() == Some(rhs.into()), |lhs| lhs == rhs.into()))
}

/// Whether converting to a float loses nothing.
#[inline(always)]
fn is_exact_as_float(int: i64) -> bool {
    (int.wrapping_add(1 << f64::MANTISSA_DIGITS) as u64) <= 2 << f64::MANTISSA_DIGITS
}

#[inline(always)]
pub(super) fn order(comparison: Comparison, lhs: &VmValue, rhs: &VmValue) -> Handled<bool> {
    if lhs.tag() == Tag::Int && rhs.tag() == Tag::Int {
        return Ok(comparison.holds(lhs.int_bits(), rhs.int_bits()));
    }
    Ok(comparison.holds(as_float(lhs, is_exact_as_float)?, as_float(rhs, is_exact_as_float)?))
}

#[inline(always)]
pub(super) fn integer_order(comparison: Comparison, lhs: VmValue, rhs: VmValue) -> Handled<bool> {
    Ok(comparison.holds(lhs.as_int().or_decline()?, rhs.as_int().or_decline()?))
}

#[inline(always)]
pub(super) fn float_order(comparison: Comparison, lhs: &VmValue, rhs: &VmValue) -> Handled<bool> {
    let (left, right) = as_floats(lhs, rhs, is_exact_as_float)?;
    Ok(comparison.holds(left, right))
}

#[inline(always)]
pub(super) fn string_order(comparison: Comparison, lhs: VmValue, rhs: VmValue) -> Handled<bool> {
    let (lhs, rhs) = lhs.as_short_str().zip(rhs.as_short_str()).or_decline()?;
    Ok(comparison.holds(lhs.bytes(), rhs.bytes()))
}

#[inline(always)]
pub(super) fn any_order(comparison: Comparison, lhs: VmValue, rhs: VmValue) -> Handled<bool> {
    Ok(comparison.holds(lhs.as_number().or_decline()?, rhs.as_number().or_decline()?))
}
