//! The numeric conversions, digit for digit as the GNU C library writes them.

use super::spec::{Spec, insert_copies};
use crate::number::{
    round_off_bits, write_exponent, write_fixed, write_general, write_int, write_significant_digits,
};

const DEFAULT_PRECISION: usize = 6;
/// The hexadecimal digits of a float's fraction.
const HEX_DIGITS: usize = 13;

/// `%d`, `%i`, `%u`, `%o`, `%x` and `%X`.
pub(super) fn write_integer(out: &mut Vec<u8>, spec: &Spec, conversion: u8, int: i64) {
    let (start, is_signed) = (out.len(), matches!(conversion, b'd' | b'i'));
    let magnitude = if is_signed { int.unsigned_abs() } else { int.cast_unsigned() };
    spec.write_sign(out, is_signed && int < 0);
    if spec.alternate && conversion != b'o' && int != 0 {
        out.extend_from_slice(b"0x");
    }
    let digits = out.len();
    match conversion {
        b'o' => write_digits::<8>(out, magnitude),
        b'x' | b'X' => write_digits::<16>(out, magnitude),
        _ => write_digits::<10>(out, magnitude),
    }
    let zeros = spec.precision.unwrap_or(1).saturating_sub(out.len() - digits);
    insert_copies(out, digits, b'0', zeros.max(usize::from(spec.alternate && conversion == b'o')));
    if conversion == b'X' {
        out[start..].make_ascii_uppercase();
    }
    spec.pad(out, start, spec.precision.is_none().then_some(digits));
}

/// Zero has no digits.
fn write_digits<const RADIX: u64>(out: &mut Vec<u8>, mut value: u64) {
    let start = out.len();
    while value > 0 {
        out.push(b"0123456789abcdef"[(value % RADIX) as usize]);
        value /= RADIX;
    }
    out[start..].reverse();
}

/// `%a`, `%e`, `%f` and `%g`, in either case.
pub(super) fn write_real(out: &mut Vec<u8>, spec: &Spec, conversion: u8, float: f64) {
    let (start, style) = (out.len(), conversion.to_ascii_lowercase());
    spec.write_sign(out, float.is_sign_negative());
    let digits = out.len() + if style == b'a' { "0x".len() } else { 0 };
    let (magnitude, precision) = (float.abs(), spec.precision.unwrap_or(DEFAULT_PRECISION));
    match style {
        _ if float.is_nan() => out.extend_from_slice(b"nan"),
        _ if float.is_infinite() => out.extend_from_slice(b"inf"),
        b'a' => write_hexadecimal(out, magnitude, spec),
        b'e' => write_scientific(out, magnitude, precision, spec.alternate),
        b'g' if spec.alternate && rounds_into_exponent(magnitude, precision) => {
            write_scientific(out, magnitude, 0, true);
        }
        b'g' => write_general(out, magnitude, precision, spec.alternate),
        _ => {
            write_fixed(out, magnitude, precision);
            out.extend((spec.alternate && precision == 0).then_some(b'.'));
        }
    }
    if conversion != style {
        out[start..].make_ascii_uppercase();
    }
    spec.pad(out, start, float.is_finite().then_some(digits));
}

/// Whether rounding is what gives `%g` an exponent. The GNU library then drops the zeros that `#`
/// asks for: `%#g` of 999999.5 is `1.e+06`.
fn rounds_into_exponent(magnitude: f64, precision: usize) -> bool {
    let limit = 10_f64.powi(precision as i32);
    (1..=f64::DIGITS as usize).contains(&precision) && (limit - 0.5..limit).contains(&magnitude)
}

fn write_scientific(out: &mut Vec<u8>, magnitude: f64, precision: usize, keep_point: bool) {
    let start = out.len();
    let exponent = write_significant_digits(out, magnitude, precision + 1);
    if precision > 0 || keep_point {
        out.insert(start + 1, b'.');
    }
    write_exponent(out, exponent);
}

/// A subnormal float starts with `0.`, and rounding may make the first digit a 2.
fn write_hexadecimal(out: &mut Vec<u8>, magnitude: f64, spec: &Spec) {
    const FRACTION_BITS: usize = 4 * HEX_DIGITS;
    let bits = magnitude.to_bits();
    let significand =
        bits % (1 << FRACTION_BITS) + (u64::from(magnitude.is_normal()) << FRACTION_BITS);
    let exponent = if bits == 0 { 0 } else { (bits >> FRACTION_BITS).max(1) as i64 - 1023 };
    let needed = HEX_DIGITS.saturating_sub(significand.trailing_zeros() as usize / 4);
    let precision = spec.precision.unwrap_or(needed);
    let kept = precision.min(HEX_DIGITS);
    let rounded = match 4 * (HEX_DIGITS - kept) as u32 {
        0 => significand,
        dropped => round_off_bits(significand.into(), dropped) as u64,
    };
    out.extend_from_slice(b"0x");
    let start = out.len();
    write_digits::<16>(out, rounded);
    insert_copies(out, start, b'0', start + 1 + kept - out.len());
    out.resize(start + 1 + precision, b'0');
    if precision > 0 || spec.alternate {
        out.insert(start + 1, b'.');
    }
    out.extend_from_slice(if exponent < 0 { b"p" } else { b"p+" });
    write_int(out, exponent);
}
