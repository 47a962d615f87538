//! Strings that are numerals, or nearly.

use crate::generate::state::Generator;
use crate::syntax::Expr;

const SHORT: &[&str] = &["1", "0", "42", "007", "9", ""];

/// Around the ends of the integers, and longer than a float is exact.
const LONG: &[&str] = &[
    "9223372036854775807",
    "9223372036854775808",
    "18446744073709551616",
    "7fffffffffffffff",
    "10000000000000001",
    "123456789012345678901234567890123456789",
];

/// A numeral without a sign, which may be malformed.
pub(crate) fn unsigned(g: &mut Generator) -> String {
    let is_hex = g.choices.one_in(3);
    let digits = |g: &mut Generator| match g.choices.below(6) {
        4 if g.wraps() => g.choices.pick(LONG),
        5 if is_hex => g.choices.pick(&["ff", "A", "e"]),
        _ => g.choices.pick(SHORT),
    };
    let mut text = String::from(if is_hex { g.choices.pick(&["0x", "0X"]) } else { "" });
    text += digits(g);
    if g.choices.one_in(3) {
        text = text + "." + digits(g);
    }
    if g.choices.one_in(3) {
        text +=
            g.choices.pick(if is_hex { &["p", "P", "p-", "p+"] } else { &["e", "E", "e-", "e+"] });
        text += g.choices.pick(&["1", "2", "0", "10", "308", "400", "1074", ""]);
    }
    if g.choices.one_in(12) {
        text += g.choices.pick(&["x", ".", "_", "f", "..", "e"]);
    }
    text
}

/// The argument of `tonumber`.
pub(crate) fn string(g: &mut Generator) -> Expr {
    let body = match g.choices.one_in(12) {
        true => g.choices.pick(&["inf", "nan", "1 2", "1,5", "infinity"]).to_owned(),
        false => unsigned(g),
    };
    Expr::string(padded(g, &body))
}

/// Digits, and the base to read them in.
pub(crate) fn base(g: &mut Generator) -> Vec<Expr> {
    let digits = match g.wraps() && g.choices.one_in(6) {
        true => g.choices.pick(LONG),
        false => g.choices.pick(&["10", "7", "ff", "Z", "102", "1.0", "", "0x1"]),
    };
    let base = g.choices.pick(&[10, 2, 16, 36, 8, 11, 16, 37, 1]);
    vec![Expr::string(padded(g, digits)), Expr::Int(base)]
}

fn padded(g: &mut Generator, body: &str) -> String {
    let before = g.choices.pick(&["", "", "", "-", "-", "+", " ", " -", "- ", "\t\n"]);
    let after = g.choices.pick(&["", "", "", "", "", " ", "\n", "\0"]);
    format!("{before}{body}{after}")
}
