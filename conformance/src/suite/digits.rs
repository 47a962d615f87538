//! The manual does not say how `print` spells a float, so a case on something else allows any way.

use crate::generate::Dialect;

/// Real Lua prints 14 digits, so a target that prints more may differ by this share.
const ROUNDING: f64 = 1e-13;

/// Whether two outputs differ at most in how they spell the same floats.
pub(super) fn same_but_for_digits(expected: &[u8], actual: &[u8], dialect: Dialect) -> bool {
    let is_gap = |byte: &u8| byte.is_ascii_whitespace();
    let gaps = |text: &[u8]| text.iter().copied().filter(is_gap).collect::<Vec<_>>();
    let mut words = expected.split(is_gap).zip(actual.split(is_gap));
    gaps(expected) == gaps(actual)
        && words.all(|(one, other)| one == other || is_one_float(one, other, dialect) == Some(true))
}

fn is_one_float(one: &[u8], other: &[u8], dialect: Dialect) -> Option<bool> {
    let (one, other) = (str::from_utf8(one).ok()?, str::from_utf8(other).ok()?);
    let (left, right) = (one.parse::<f64>().ok()?, other.parse::<f64>().ok()?);
    let is_whole = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-');
    // Before Lua 5.3 there are no integers, and the manual says nothing of the sign of zero.
    let is_old = dialect < Dialect::Lua53;
    if is_whole(one) && is_whole(other) {
        return Some(is_old && [one, other].iter().all(|word| matches!(*word, "0" | "-0")));
    }
    // With as many digits on each side, it is the value that differs.
    let is_rounded = digits(one) != digits(other) && (left / right - 1.0).abs() < ROUNDING;
    let may_be_floats = is_old || !(is_whole(one) || is_whole(other));
    Some(may_be_floats && (left.to_bits() == right.to_bits() || is_rounded))
}

fn digits(word: &str) -> usize {
    word.split(['e', 'E']).next().unwrap_or(word).bytes().filter(u8::is_ascii_digit).count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use Dialect::{Lua51, Lua54};

    #[test]
    fn only_the_spelling_may_differ() {
        for (expected, actual, dialect, is_same) in [
            ("0.66666666666667\tinf\n", "0.666666666666667\t+Inf\n", Lua54, true),
            ("1e+15", "1.0E15", Lua54, true),
            ("-9.2233720368548e+18", "-9223372036854775808", Lua51, true),
            ("-9.2233720368548e+18", "-9223372036854775808", Lua54, false),
            ("-0", "0", Lua51, true),
            ("-0.0", "0.0", Lua54, false),
            ("1.0", "1", Lua54, false),
            ("007", "7", Lua51, false),
            ("0.33333333333333", "0.33333333333334", Lua54, false),
            ("0.66666666666667", "0.6666667", Lua54, false),
            ("0.5\t1.5\n", "0.5\n", Lua54, false),
        ] {
            let found = same_but_for_digits(expected.as_bytes(), actual.as_bytes(), dialect);
            assert_eq!(found, is_same, "{expected} {actual}");
        }
    }
}
