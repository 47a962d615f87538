//! Number to text, digit for digit as C's `printf` writes it.

use super::parse::round_off_bits;
use crate::dialect::{Change, Dialect};

/// Appends `int` in decimal.
pub(crate) fn write_int(out: &mut Vec<u8>, int: i64) {
    if int < 0 {
        out.push(b'-');
    }
    out.extend_from_slice(decimal_digits(int.unsigned_abs(), &mut [0; 20]));
}

/// Appends `float` as `tostring` shows it: as `%g`, with `.0` if that looks like an integer.
pub(crate) fn write_float(out: &mut Vec<u8>, float: f64, dialect: Dialect) {
    if float.is_sign_negative() {
        out.push(b'-');
    }
    if !float.is_finite() {
        return out.extend_from_slice(if float.is_nan() { b"nan" } else { b"inf" });
    }
    let start = out.len();
    if dialect.has(Change::FloatsReadBack) {
        write_to_read_back(out, float.abs());
    } else {
        write_general(out, float.abs(), 14, false);
    }
    if out[start..].iter().all(u8::is_ascii_digit) {
        out.extend_from_slice(b".0");
    }
}

fn write_to_read_back(out: &mut Vec<u8>, magnitude: f64) {
    let start = out.len();
    write_general(out, magnitude, 15, false);
    if str::from_utf8(&out[start..]).ok().and_then(|text| text.parse().ok()) != Some(magnitude) {
        out.truncate(start);
        write_general(out, magnitude, 17, false);
    }
}

/// Appends the finite, non-negative `magnitude` as `%.{precision}g`, or with `keep_zeros` as `%#g`.
pub(crate) fn write_general(out: &mut Vec<u8>, magnitude: f64, precision: usize, keep_zeros: bool) {
    let precision = precision.max(1);
    let start = out.len();
    let exponent = write_significant_digits(out, magnitude, precision);
    let scientific = exponent < -4 || exponent >= precision as i32;
    if scientific {
        out.insert(start + 1, b'.');
    } else if exponent >= 0 {
        out.insert(start + 1 + exponent as usize, b'.');
    } else {
        out.splice(start..start, b"0.000"[..(1 - exponent) as usize].iter().copied());
    }
    if !keep_zeros {
        while out.pop_if(|byte| *byte == b'0').is_some() {}
        out.pop_if(|byte| *byte == b'.');
    }
    if scientific {
        write_exponent(out, exponent);
    }
}

/// Appends the finite, non-negative `magnitude` as `%.{precision}f`.
pub(crate) fn write_fixed(out: &mut Vec<u8>, magnitude: f64, precision: usize) {
    let Some(scaled) = shift_point_exactly(magnitude, precision) else {
        return out.extend_from_slice(format!("{magnitude:.precision$}").as_bytes());
    };
    let mut buffer = [b'0'; 20];
    let len = decimal_digits(scaled, &mut buffer).len().max(precision + 1);
    let (whole, fraction) = buffer[buffer.len() - len..].split_at(len - precision);
    out.extend_from_slice(whole);
    if precision > 0 {
        out.push(b'.');
        out.extend_from_slice(fraction);
    }
}

/// `magnitude * 10^places`, correctly rounded, for a float of everyday size.
fn shift_point_exactly(magnitude: f64, places: usize) -> Option<u64> {
    if !(1e-20..1e15).contains(&magnitude) || places > 19 {
        return None;
    }
    let bits = magnitude.to_bits();
    let mantissa = u128::from(bits & ((1 << 52) - 1) | 1 << 52);
    let scaled = mantissa * u128::from(10u64.pow(places as u32));
    round_off_bits(scaled, 1023 + 52 - (bits >> 52) as u32).try_into().ok()
}

/// Appends a decimal exponent as `%e` does: with a sign and at least two digits.
pub(crate) fn write_exponent(out: &mut Vec<u8>, exponent: i32) {
    out.extend_from_slice(if exponent < 0 { b"e-" } else { b"e+" });
    if exponent.abs() < 10 {
        out.push(b'0');
    }
    write_int(out, exponent.abs().into());
}

/// Appends the first `count` (at least one) digits of the finite, non-negative `magnitude`,
/// correctly rounded, and returns the power of ten of the first.
pub(crate) fn write_significant_digits(out: &mut Vec<u8>, magnitude: f64, count: usize) -> i32 {
    if let Some((digits, exponent)) = scale_exactly(magnitude, count) {
        out.extend_from_slice(decimal_digits(digits, &mut [0; 20]));
        return exponent;
    }
    let text = format!("{magnitude:.*e}", count - 1);
    let (digits, exponent) = text.split_once('e').expect("a finite float has an exponent");
    out.extend(digits.bytes().filter(|&byte| byte != b'.'));
    exponent.parse().expect("an exponent is an integer")
}

/// The digits and exponent of a float of everyday size, for which 128-bit arithmetic is exact.
fn scale_exactly(magnitude: f64, count: usize) -> Option<(u64, i32)> {
    if !(1e-5..1e15).contains(&magnitude) || count > 17 {
        return None;
    }
    let bits = magnitude.to_bits();
    let mantissa = u128::from(bits & ((1 << 52) - 1) | 1 << 52);
    let binary_exponent = (bits >> 52) as i32 - 1023;
    // 1233 / 4096 is log10(2), so this is the decimal exponent or a little less.
    let estimate = (binary_exponent * 1233) >> 12;
    (estimate..)
        .map_while(|exponent| {
            let scale = 10u128.pow(u32::try_from(count as i32 - 1 - exponent).ok()?);
            let digits =
                round_off_bits(mantissa.checked_mul(scale)?, (52 - binary_exponent) as u32);
            Some((digits as u64, exponent))
        })
        .find(|&(digits, _)| digits < 10u64.pow(count as u32))
}

pub(crate) fn decimal_digits(mut value: u64, buffer: &mut [u8; 20]) -> &[u8] {
    let mut start = buffer.len();
    loop {
        start -= 1;
        buffer[start] = b'0' + (value % 10) as u8;
        value /= 10;
        if value == 0 {
            return &buffer[start..];
        }
    }
}
