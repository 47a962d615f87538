//! Expected values are what real Lua 5.4 prints.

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
