//! The manual does not say how `print` spells a float, so a case on something else allows any way.

use crate::engine::Outcome;
use crate::generate::Dialect;

/// Real Lua prints 14 digits, so a target that prints more may differ by this share.
const ROUNDING: f64 = 1e-13;

/// What the output of floats may leave out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Spelling {
    /// The float 1.0 may read `1`.
    drops_points: bool,
    /// A float may have only the digits of a 32-bit one.
    is_short: bool,
}

impl Spelling {
    /// It shows a target's own spelling.
    pub(super) const PROBE: &[u8] = b"print(1.0) print(0.123456789012)";

    /// Before Lua 5.3 there are no integers.
    pub(super) fn of_real_lua(dialect: Dialect) -> Self {
        Self { drops_points: dialect < Dialect::Lua53, is_short: false }
    }

    pub(super) fn shown_by(probe: &Outcome, dialect: Dialect) -> Self {
        Self {
            drops_points: dialect < Dialect::Lua53 || probe.lines().any(|line| line == b"1\n"),
            is_short: probe.lines().any(|line| line.starts_with(b"0.12345") && line.len() < 12),
        }
    }
}

/// Whether two outputs differ at most in how they spell the same floats.
pub(super) fn same_but_for_digits(expected: &[u8], actual: &[u8], spelling: Spelling) -> bool {
    let is_gap = |byte: &u8| byte.is_ascii_whitespace();
    let gaps = |text: &[u8]| text.iter().copied().filter(is_gap).collect::<Vec<_>>();
    let mut words = expected.split(is_gap).zip(actual.split(is_gap));
    gaps(expected) == gaps(actual)
        && words
            .all(|(one, other)| one == other || is_one_float(one, other, spelling) == Some(true))
}

fn is_one_float(one: &[u8], other: &[u8], spelling: Spelling) -> Option<bool> {
    let (one, other) = (str::from_utf8(one).ok()?, str::from_utf8(other).ok()?);
    let (left, right) = (one.parse::<f64>().ok()?, other.parse::<f64>().ok()?);
    let is_whole = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-');
    let Spelling { drops_points, is_short } = spelling;
    // A Lua that writes the float zero as an integer may well lose its sign.
    if is_whole(one) && is_whole(other) {
        return Some(drops_points && [one, other].iter().all(|word| matches!(*word, "0" | "-0")));
    }
    // With as many digits on each side, it is the value that differs.
    let is_rounded = digits(one) != digits(other) && (left / right - 1.0).abs() < ROUNDING;
    let is_cut = is_short && (left as f32 == right as f32 || (left / right - 1.0).abs() < 1e-5);
    let may_be_floats = drops_points || !(is_whole(one) || is_whole(other));
    Some(may_be_floats && (left.to_bits() == right.to_bits() || is_rounded || is_cut))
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
            let found = same_but_for_digits(
                expected.as_bytes(),
                actual.as_bytes(),
                Spelling::of_real_lua(dialect),
            );
            assert_eq!(found, is_same, "{expected} {actual}");
        }
    }
}
