//! The functions that keep integers exact. A numeral in a string counts as a float.

use crate::heap::{Heap, VmValue};
use crate::number::Number::{self, Float, Int};
use crate::number::{ROUNDABLE, float_to_int, nearest};
use crate::vm::{Call, NativeResult, Returned, VmResult, Window};

fn operand(call: &mut Call<'_>, position: usize) -> VmResult<Number> {
    call.arg(position).as_int().map_or_else(|| call.float(position).map(Float), |int| Ok(Int(int)))
}

fn apply(call: &mut Call<'_>, function: fn(Number) -> Number) -> NativeResult {
    let result = function(operand(call, 1)?);
    call.return_one(result)
}

#[inline(always)]
fn magnitude(number: Number) -> Number {
    match number {
        Int(int) => Int(int.wrapping_abs()),
        Float(float) => Float(float.abs()),
    }
}

/// Rounds to the nearest integer and adds what `correction` says, given the float and that integer.
/// A large float is left to `general`, and stays a float beyond the integers.
#[inline(always)]
fn round(number: Number, correction: impl Fn(f64, f64) -> i64, general: fn(f64) -> f64) -> Number {
    round_modest(number, correction).unwrap_or_else(|| {
        let whole = general(number.to_float());
        float_to_int(whole).map_or(Float(whole), Int)
    })
}

#[inline(always)]
fn round_modest(number: Number, correction: impl Fn(f64, f64) -> i64) -> Option<Number> {
    match number {
        Int(_) => Some(number),
        Float(float) => (float.abs() < ROUNDABLE).then(|| {
            let (whole, int) = nearest(float);
            Int(int + correction(float, whole))
        }),
    }
}

#[inline(always)]
fn downwards(float: f64, whole: f64) -> i64 {
    -i64::from(float < whole)
}

#[inline(always)]
fn upwards(float: f64, whole: f64) -> i64 {
    i64::from(float > whole)
}

pub(super) fn abs(call: &mut Call<'_>) -> NativeResult {
    apply(call, magnitude)
}

#[inline(always)]
pub(super) fn abs_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    Some(magnitude(args.first()?.as_number()?).into())
}

pub(super) fn floor(call: &mut Call<'_>) -> NativeResult {
    apply(call, |number| round(number, downwards, f64::floor))
}

#[inline(always)]
pub(super) fn floor_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    round_modest(args.first()?.as_number()?, downwards).map(VmValue::from)
}

pub(super) fn ceil(call: &mut Call<'_>) -> NativeResult {
    apply(call, |number| round(number, upwards, f64::ceil))
}

#[inline(always)]
pub(super) fn ceil_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    round_modest(args.first()?.as_number()?, upwards).map(VmValue::from)
}

/// The whole part and the fraction.
#[inline(always)]
fn parts(number: Number) -> [VmValue; 2] {
    let inwards =
        |float, whole| if float < 0.0 { upwards(float, whole) } else { downwards(float, whole) };
    let whole = round(number, inwards, f64::trunc);
    let fraction = if whole == number { 0.0 } else { number.to_float() - whole.to_float() };
    [whole.into(), fraction.into()]
}

pub(super) fn modf(call: &mut Call<'_>) -> NativeResult {
    let number = operand(call, 1)?;
    call.return_all(&parts(number))
}

#[inline(always)]
pub(super) fn modf_quickly(_: &mut Heap, call: Window<'_>) -> Option<Returned> {
    let number = call.args().first()?.as_number()?;
    call.return_all(parts(number))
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

#[inline(always)]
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

/// [`extreme`] for a few numbers.
#[inline(always)]
fn extreme_quickly(args: &[VmValue], loses: impl Fn(Number, Number) -> bool) -> Option<VmValue> {
    const FEW: usize = 8;
    let better = |best: VmValue, rival: VmValue| {
        Some(if loses(best.as_number()?, rival.as_number()?) { rival } else { best })
    };
    match *args {
        [first, second] => better(first, second),
        [first, ref rest @ ..] if rest.len() < FEW => rest.iter().copied().try_fold(first, better),
        _ => None,
    }
}

pub(super) fn max(call: &mut Call<'_>) -> NativeResult {
    extreme(call, |best, rival| (best, rival))
}

#[inline(always)]
pub(super) fn max_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    extreme_quickly(args, |best, rival| best < rival)
}

pub(super) fn min(call: &mut Call<'_>) -> NativeResult {
    extreme(call, |best, rival| (rival, best))
}

#[inline(always)]
pub(super) fn min_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    extreme_quickly(args, |best, rival| rival < best)
}

pub(super) fn tointeger(call: &mut Call<'_>) -> NativeResult {
    let value = call.any(1)?;
    let int = call.coerce_to_number(value)?.and_then(Number::to_int);
    call.return_one(int)
}

#[inline(always)]
pub(super) fn tointeger_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    Some(args.first()?.as_number()?.to_int().into())
}

pub(super) fn subtype(call: &mut Call<'_>) -> NativeResult {
    let value = call.any(1)?;
    let name = subtype_quickly(&mut call.heap, &[value]);
    call.return_one(name)
}

#[inline(always)]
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
