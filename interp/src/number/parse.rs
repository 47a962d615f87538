//! Text to number: the rules shared by numerals in source and by coercions of strings.

use super::Number;

/// The number that all of `text` spells, apart from white space at its ends.
///
/// A hexadecimal integer wraps around; a decimal one that does not fit becomes a float.
pub(crate) fn parse(text: &[u8]) -> Option<Number> {
    let (negative, unsigned) = split_sign(trimmed(text)?);
    let signed = |float: f64| Number::Float(if negative { -float } else { float });
    match unsigned {
        [b'0', b'x' | b'X', digits @ ..] => match hex_integer(digits) {
            Some(int) => Some(Number::Int(if negative { int.wrapping_neg() } else { int })),
            None => hex_float(digits).map(signed),
        },
        digits => match decimal_integer(digits, negative) {
            Some(int) => Some(Number::Int(int)),
            None => decimal_float(digits).map(signed),
        },
    }
}

/// An integer with an optional sign, between white space. It wraps around.
pub(crate) fn parse_in_base(text: &[u8], base: u32) -> Option<i64> {
    let (negative, digits) = split_sign(trimmed(text)?);
    let magnitude = digits.iter().try_fold(0_i64, |sum, &digit| {
        Some(sum.wrapping_mul(base.into()).wrapping_add(char::from(digit).to_digit(base)?.into()))
    })?;
    (!digits.is_empty()).then_some(if negative { magnitude.wrapping_neg() } else { magnitude })
}

fn trimmed(text: &[u8]) -> Option<&[u8]> {
    let is_text = |&byte: &u8| !is_space(byte);
    Some(&text[text.iter().position(is_text)?..=text.iter().rposition(is_text)?])
}

/// White space in the C locale, which unlike Rust's includes the vertical tab.
#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] => (false, rest),
        _ => (false, text),
    }
}

fn digit(byte: u8, radix: u32) -> Option<u64> {
    char::from(byte).to_digit(radix).map(u64::from)
}

fn decimal_integer(digits: &[u8], negative: bool) -> Option<i64> {
    digits.first()?;
    let magnitude = digits
        .iter()
        .try_fold(0u64, |sum, &byte| sum.checked_mul(10)?.checked_add(digit(byte, 10)?))?;
    if negative { 0i64.checked_sub_unsigned(magnitude) } else { magnitude.try_into().ok() }
}

fn hex_integer(digits: &[u8]) -> Option<i64> {
    digits.first()?;
    digits.iter().try_fold(0, |sum: i64, &byte| Some(sum << 4 | digit(byte, 16)? as i64))
}

fn decimal_float(text: &[u8]) -> Option<f64> {
    // Rust's grammar is Lua's once a second sign, "inf" and "nan" are ruled out.
    if !matches!(text.first()?, b'0'..=b'9' | b'.') {
        return None;
    }
    str::from_utf8(text).ok()?.parse().ok()
}

fn hex_float(text: &[u8]) -> Option<f64> {
    let (digits, mut exponent) = match text.iter().position(|byte| matches!(byte, b'p' | b'P')) {
        Some(mark) => (&text[..mark], binary_exponent(&text[mark + 1..])?),
        None => (text, 0),
    };
    let (whole, fraction) = match digits.iter().position(|&byte| byte == b'.') {
        Some(point) => (&digits[..point], &digits[point + 1..]),
        None => (digits, &[][..]),
    };
    whole.first().or(fraction.first())?;
    exponent -= 4 * fraction.len() as i64;
    let mut mantissa = 0u64;
    for &byte in whole.iter().chain(fraction) {
        let digit = digit(byte, 16)?;
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            // Digits this far down can only break a tie, which the lowest bit does as well.
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    Some(nearest_float(mantissa, exponent))
}

fn binary_exponent(text: &[u8]) -> Option<i64> {
    /// Beyond what the digits of any string could make up for.
    const CEILING: u64 = 1 << 56;
    let (negative, digits) = split_sign(text);
    digits.first()?;
    let magnitude =
        digits.iter().try_fold(0, |sum, &byte| Some(CEILING.min(sum * 10 + digit(byte, 10)?)))?;
    Some(if negative { -(magnitude as i64) } else { magnitude as i64 })
}

/// The float nearest to `mantissa * 2^exponent`.
fn nearest_float(mantissa: u64, exponent: i64) -> f64 {
    const LEAST_EXPONENT: i64 = -1074;
    let Some(top_bit) = mantissa.checked_ilog2() else { return 0.0 };
    let magnitude = exponent + i64::from(top_bit);
    if magnitude >= i64::from(f64::MAX_EXP) {
        return f64::INFINITY;
    }
    let last_place = (magnitude - 52).max(LEAST_EXPONENT);
    let significand = match last_place - exponent {
        excess @ ..=0 => mantissa << -excess,
        excess => round_off_bits(mantissa.into(), excess.min(127) as u32) as u64,
    };
    // The significand's leading one, and any carry from rounding, add to the exponent field.
    f64::from_bits((((last_place - LEAST_EXPONENT) as u64) << 52) + significand)
}

/// `value / 2^bits` rounded to nearest, ties to even. `bits` is from 1 to 127.
pub(crate) fn round_off_bits(value: u128, bits: u32) -> u128 {
    let (kept, dropped, half) = (value >> bits, value & ((1 << bits) - 1), 1 << (bits - 1));
    kept + u128::from(dropped > half || (dropped == half && kept & 1 == 1))
}
