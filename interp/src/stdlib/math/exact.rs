//! The functions that keep integers exact. A numeral in a string counts as a float.

use crate::heap::{Heap, VmValue};
use crate::number::Number::{self, Float, Int};
use crate::number::float_to_int;
use crate::vm::{Call, NativeResult, VmResult};

fn operand(call: &mut Call<'_>, position: usize) -> VmResult<Number> {
    call.arg(position).as_int().map_or_else(|| call.float(position).map(Float), |int| Ok(Int(int)))
}

fn apply(call: &mut Call<'_>, function: fn(Number) -> Number) -> NativeResult {
    let result = function(operand(call, 1)?);
    call.return_one(result)
}

#[inline(always)]
fn apply_quickly(args: &[VmValue], function: impl Fn(Number) -> Number) -> Option<VmValue> {
    Some(function(args.first()?.as_number()?).into())
}

#[inline(always)]
fn magnitude(number: Number) -> Number {
    match number {
        Int(int) => Int(int.wrapping_abs()),
        Float(float) => Float(float.abs()),
    }
}

/// Cuts off the fraction and adds what `correction` says, given the float and what is left of it.
/// A float beyond the integers has no fraction, and stays as it is.
#[inline(always)]
fn round(number: Number, correction: impl Fn(f64, f64) -> i64) -> Number {
    /// From here on every float is whole.
    const WHOLE: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    match number {
        Int(_) => number,
        Float(float) if float.abs() < WHOLE => {
            let truncated = float as i64;
            Int(truncated + correction(float, truncated as f64))
        }
        Float(float) => float_to_int(float).map_or(number, Int),
    }
}

#[inline(always)]
fn round_down(number: Number) -> Number {
    round(number, |float, truncated| -i64::from(float < truncated))
}

#[inline(always)]
fn round_up(number: Number) -> Number {
    round(number, |float, truncated| i64::from(float > truncated))
}

pub(super) fn abs(call: &mut Call<'_>) -> NativeResult {
    apply(call, magnitude)
}

pub(super) fn abs_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    apply_quickly(args, magnitude)
}

pub(super) fn floor(call: &mut Call<'_>) -> NativeResult {
    apply(call, round_down)
}

pub(super) fn floor_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    apply_quickly(args, round_down)
}

pub(super) fn ceil(call: &mut Call<'_>) -> NativeResult {
    apply(call, round_up)
}

pub(super) fn ceil_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    apply_quickly(args, round_up)
}

pub(super) fn modf(call: &mut Call<'_>) -> NativeResult {
    let number = operand(call, 1)?;
    let whole = round(number, |_, _| 0);
    let fraction = if whole == number { 0.0 } else { number.to_float() - whole.to_float() };
    call.return_all(&[whole.into(), fraction.into()])
}

/// The remainder with the sign of the dividend, unless integers are divided by zero.
#[inline(always)]
fn remainder(dividend: Number, divisor: Number) -> Option<VmValue> {
    match (dividend, divisor) {
        (Int(_), Int(0)) => None,
        (Int(dividend), Int(divisor)) => Some(dividend.wrapping_rem(divisor).into()),
        _ => Some((dividend.to_float() % divisor.to_float()).into()),
    }
}

pub(super) fn fmod(call: &mut Call<'_>) -> NativeResult {
    // C leaves the order of the two checks open; this is the one that GCC picks.
    let (divisor, dividend) = (operand(call, 2)?, operand(call, 1)?);
    let rest = remainder(dividend, divisor).ok_or_else(|| call.arg_error(2, "zero"))?;
    call.return_one(rest)
}

pub(super) fn fmod_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    remainder(args.first()?.as_number()?, args.get(1)?.as_number()?)
}

/// The first argument that no other beats. `sides` puts the best so far and its rival around `<`.
fn extreme(call: &mut Call<'_>, sides: fn(VmValue, VmValue) -> (VmValue, VmValue)) -> NativeResult {
    let mut best = call.any(1)?;
    call.vm.charge(call.count)?;
    for position in 2..=call.count {
        let rival = call.arg(position);
        let (lhs, rhs) = sides(best, rival);
        if call.less_than(lhs, rhs)? {
            best = rival;
        }
    }
    call.return_one(best)
}

pub(super) fn max(call: &mut Call<'_>) -> NativeResult {
    extreme(call, |best, rival| (best, rival))
}

pub(super) fn max_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    let [first, second] = *args else { return None };
    Some(if first.as_number()? < second.as_number()? { second } else { first })
}

pub(super) fn min(call: &mut Call<'_>) -> NativeResult {
    extreme(call, |best, rival| (rival, best))
}

pub(super) fn min_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    let [first, second] = *args else { return None };
    Some(if second.as_number()? < first.as_number()? { second } else { first })
}

pub(super) fn tointeger(call: &mut Call<'_>) -> NativeResult {
    let value = call.any(1)?;
    let int = call.coerce_to_number(value)?.and_then(Number::to_int);
    call.return_one(int)
}

pub(super) fn tointeger_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    Some(args.first()?.as_number()?.to_int().into())
}

pub(super) fn subtype(call: &mut Call<'_>) -> NativeResult {
    let value = call.any(1)?;
    let name = subtype_quickly(&mut call.heap, &[value]);
    call.return_one(name)
}

pub(super) fn subtype_quickly(heap: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    let name = args.first()?.as_number().map(|number| match number {
        Int(_) => heap.intern(b"integer"),
        Float(_) => heap.intern(b"float"),
    });
    Some(name.into())
}

pub(super) fn ult(call: &mut Call<'_>) -> NativeResult {
    let below = call.int(1)?.cast_unsigned() < call.int(2)?.cast_unsigned();
    call.return_one(below)
}
