//! Expected values are what real Lua 5.4 prints, or what the plain definition of an operation gives.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::Number::{Float, Int};
use super::*;

fn show(number: Option<Number>) -> String {
    let mut out = Vec::new();
    match number {
        Some(Int(int)) => write_int(&mut out, int),
        Some(Float(float)) => write_float(&mut out, float, crate::Dialect::Lua54),
        None => out.extend_from_slice(b"nil"),
    }
    String::from_utf8(out).unwrap()
}

#[test]
fn text_converts_to_the_number_that_lua_shows() {
    for (text, shown) in [
        ("\x0b 12\t", "12"),
        ("-9223372036854775808", "-9223372036854775808"),
        ("9223372036854775808", "9.2233720368548e+18"),
        ("0x1ffffffffffffffff", "-1"),
        ("-0x.8p1", "-1.0"),
        ("-0.0", "-0.0"),
        ("5.", "5.0"),
        (".0001", "0.0001"),
        (".00001", "1e-05"),
        ("99999999999999.5", "1e+14"),
        ("1e999", "inf"),
        ("0x1p-1074", "4.9406564584125e-324"),
        ("0x1p-1075", "0.0"),
        ("0x1p99999999999999999999", "inf"),
    ] {
        assert_eq!(show(parse(text.as_bytes())), shown, "{text:?}");
    }
}

#[test]
fn malformed_text_is_no_number() {
    for text in ["", " ", "-", ".", "0x", "0x.", "0x1p", "1e", "inf", "nan", "--1", "1 2", "1\0"] {
        assert_eq!(parse(text.as_bytes()), None, "{text:?}");
    }
}

#[test]
fn hex_floats_round_to_nearest_even() {
    assert_eq!(parse(b"0x1.00000000000008"), Some(Float(1.0)));
    assert_eq!(parse(b"0x1.00000000000008000000001"), Some(Float(1.0 + f64::EPSILON)));
    assert_eq!(parse(b"0x1.fffffffffffff8"), Some(Float(2.0)));
}

#[test]
fn the_quick_digits_are_those_of_exact_formatting() {
    let mut state = 1u64;
    for count in (1..=17).cycle().take(20_000) {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let float = (state >> (11 + state % 50)) as f64 / 2f64.powi((state >> 20) as i32 & 63);
        let mut digits = Vec::new();
        let exponent = write_significant_digits(&mut digits, float, count);
        let exact = format!("{float:.*e}", count - 1).replace('.', "");
        assert_eq!(format!("{}e{exponent}", digits.escape_ascii()), exact);
    }
}

#[test]
fn integers_and_floats_compare_exactly() {
    assert!(Int(i64::MAX) < Float(TWO_TO_63));
    assert!(Int(i64::MIN) == Float(-TWO_TO_63));
    assert!(Float((1i64 << 53) as f64) < Int((1 << 53) + 1));
    assert_eq!(Int(0).partial_cmp(&Float(f64::NAN)), None);
    assert_eq!(float_to_int(TWO_TO_63), None);
}

#[test]
fn division_rounds_down_and_wraps() {
    assert_eq!((int_floor_div(-7, 2), int_mod(-7, 2)), (Some(-4), Some(1)));
    assert_eq!((int_floor_div(i64::MIN, -1), int_mod(i64::MIN, -1)), (Some(i64::MIN), Some(0)));
    assert_eq!(float_mod(-1.0, f64::INFINITY), f64::INFINITY);
    assert_eq!((shift_right(-1, 63), shift_right(-1, i64::MIN)), (1, 0));
}

/// Integers of every size, with many beside a power of two or an end of the range.
fn integers() -> impl Strategy<Value = i64> {
    prop_oneof![
        (any::<i64>(), 0..64).prop_map(|(bits, shift)| bits >> shift),
        (0..64_u32, -2..=2_i64).prop_map(|(power, beside)| (1_i64 << power).wrapping_add(beside)),
    ]
}

/// The float that lies `steps` floats further from zero.
fn nudged(float: f64, steps: i64) -> f64 {
    f64::from_bits(float.to_bits().wrapping_add_signed(steps))
}

/// Any floats, with many at or just beside a multiple of a quarter.
fn floats() -> impl Strategy<Value = f64> {
    prop_oneof![
        1 => any::<u64>().prop_map(f64::from_bits),
        1 => (integers(), 0..80).prop_map(|(int, power)| int as f64 / 2_f64.powi(power)),
        2 => (integers(), -1..=1_i64, any::<bool>()).prop_map(|(quarters, steps, is_negated)| {
            nudged(quarters as f64 / if is_negated { -4.0 } else { 4.0 }, steps)
        }),
    ]
}

/// Compares with C's `fmod`, moved to the sign of the divisor. The sign of a zero counts.
fn check_float_mod(a: f64, b: f64) -> Result<(), TestCaseError> {
    let rest = a % b;
    let expected = if rest != 0.0 && (rest < 0.0) != (b < 0.0) { rest + b } else { rest };
    prop_assert_eq!(format!("{:?}", float_mod(a, b)), format!("{expected:?}"), "{} % {}", a, b);
    Ok(())
}

proptest! {
    #![proptest_config(Config {
        cases: 10_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn modulo_by_a_reciprocal_is_modulo(a in integers(), b in integers()) {
        let b = b.saturating_abs().max(1);
        // An estimate of the quotient is most easily wrong beside a multiple.
        let multiple = a - a % b;
        for a in [a, multiple, multiple.wrapping_sub(1), multiple.wrapping_add(1)] {
            prop_assert_eq!(int_mod_by_reciprocal(a, b, u64::MAX / b as u64), a.rem_euclid(b));
        }
    }

    #[test]
    fn nearest_rounds_halves_to_even(float in floats()) {
        let float = if float.is_finite() { float % ROUNDABLE } else { ROUNDABLE.next_down() };
        let whole = float.round_ties_even();
        prop_assert_eq!(nearest(float), (whole, whole as i64));
    }

    #[test]
    fn float_modulo_by_a_power_of_two_is_exact(a in floats(), power in -3..55) {
        check_float_mod(a, 2_f64.powi(power))?;
    }

    #[test]
    fn a_power_of_two_is_that_of_the_c_library(halves in -2200..2200, any in floats()) {
        for b in [f64::from(halves) / 2.0, any] {
            prop_assert_eq!(format!("{:?}", float_pow(2.0, b)), format!("{:?}", 2_f64.powf(b)), "{}", b);
        }
    }

    #[test]
    fn float_modulo_is_exact(a in floats(), b in floats()) {
        check_float_mod(a, b)?;
    }

    #[test]
    fn float_modulo_by_a_whole_number_is_exact(a in floats(), b in integers(), steps in -1..=1_i64) {
        let b = (b.unsigned_abs() % (1 << 53)).max(1) as f64;
        // The quotient is rounded, which is most easily wrong beside a multiple of half the divisor.
        for a in [a, nudged(a - a % (b / 2.0), steps)] {
            check_float_mod(a, b)?;
            prop_assert_eq!(easy_float_mod(a, b).is_some(), a.abs() < ROUNDABLE && b < ROUNDABLE);
        }
    }
}
