//! The functions on floats that take or give more than one number.

use crate::heap::{Heap, VmValue};
use crate::vm::{Call, NativeResult};

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
const EXPONENT_FIELD: u64 = 0x7ff << FRACTION_BITS;
const BIAS: i64 = 1023;

pub(super) fn atan(call: &mut Call<'_>) -> NativeResult {
    let angle = call.float(1)?.atan2(call.optional(2, Call::float)?.unwrap_or(1.0));
    call.return_one(angle)
}

pub(super) fn pow(call: &mut Call<'_>) -> NativeResult {
    let power = call.float(1)?.powf(call.float(2)?);
    call.return_one(power)
}

#[inline(always)]
pub(super) fn atan_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    let x = args.get(1).map_or(Some(1.0), |x| Some(x.as_number()?.to_float()))?;
    Some(args.first()?.as_number()?.to_float().atan2(x).into())
}

#[inline(always)]
pub(super) fn pow_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    let (base, exponent) = (args.first()?.as_number()?, args.get(1)?.as_number()?);
    Some(base.to_float().powf(exponent.to_float()).into())
}

pub(super) fn log(call: &mut Call<'_>) -> NativeResult {
    let x = call.float(1)?;
    let logarithm = match call.optional(2, Call::float)? {
        None => x.ln(),
        Some(2.0) => x.log2(),
        Some(10.0) => x.log10(),
        Some(base) => x.ln() / base.ln(),
    };
    call.return_one(logarithm)
}

#[inline(always)]
pub(super) fn log_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    let [x] = *args else { return None };
    Some(x.as_number()?.to_float().ln().into())
}

pub(super) fn frexp(call: &mut Call<'_>) -> NativeResult {
    let (mantissa, exponent) = split(call.float(1)?);
    call.return_all(&[mantissa.into(), exponent.into()])
}

pub(super) fn ldexp(call: &mut Call<'_>) -> NativeResult {
    let (mantissa, own_exponent) = split(call.float(1)?);
    // Real Lua cuts the exponent down to a C `int`.
    let exponent = own_exponent + i64::from(call.int(2)? as i32);
    // Two factors reach every result, and only the second multiplication can round.
    let exponent = exponent.clamp(-1100, 1100);
    call.return_one(mantissa * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2))
}

/// `exponent` is that of a normal float.
fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + BIAS) as u64) << FRACTION_BITS)
}

/// A mantissa from 0.5 up to 1 in size, and the power of two that makes `float` of it.
fn split(float: f64) -> (f64, i64) {
    if float.is_subnormal() {
        let (mantissa, exponent) = split(float * power_of_two(64));
        return (mantissa, exponent - 64);
    }
    if !float.is_normal() {
        return (float, 0);
    }
    let bits = float.to_bits();
    let field = ((bits & EXPONENT_FIELD) >> FRACTION_BITS) as i64;
    (f64::from_bits(bits & !EXPONENT_FIELD | 0.5_f64.to_bits()), field - BIAS + 1)
}
