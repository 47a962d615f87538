//! Literals: mostly small, and otherwise from the edges at which implementations change course.

use crate::generate::state::{Generator, Kind};
use crate::generate::{Feature, IntegerWidth};
use crate::syntax::{Expr, Name};

/// Around the widths of an instruction's operands, and of a shift.
const OPERAND_EDGES: &[i64] = &[31, 32, 63, 64, 65, 100, 127, 128, 129, 255, 256, 257, 1000];

const WORD_EDGES: &[i64] = &[
    i64::MAX,
    i64::MAX - 1,
    i64::MAX / 2 + 1,
    1 << 15,
    (1 << 16) - 1,
    1 << 16,
    (1 << 16) + 1,
    (1 << 31) - 1,
    1 << 31,
    (1 << 32) - 1,
    1 << 32,
    1 << 53,
    (1 << 53) + 1,
    999_999_999_999_999_999,
];

const PLAIN_FLOATS: &[f64] = &[0.5, 1.0, 0.0, 2.0, 1.5, 3.0, 0.25, 0.1, 2.75, 7.0, 100.0, 128.0];

/// Where floats stop being integers, or exact, or change their notation.
const FLOAT_EDGES: &[f64] = &[
    2_147_483_648.0,
    4_294_967_296.0,
    1e14,
    1e15,
    123_456_789_012_345.6,
    9_007_199_254_740_992.0,
    9_007_199_254_740_994.0,
    9_223_372_036_854_774_784.0,
    9_223_372_036_854_775_808.0,
    18_446_744_073_709_551_616.0,
    65_536.0,
    0.499_999_999_999_999_94,
    1e-5,
    1e100,
    f64::MAX,
    f64::MIN_POSITIVE,
    5e-324,
    f64::INFINITY,
];

const WORDS: &[&str] =
    &["a", "", "b", "ab", "x", "key", "Hello", "a b", "10", "end", "%d", "_ENV", "a]]b", "--"];

const CONTROL_WORDS: &[&[u8]] = &[b"a\nb", b"\n", b"\t", b"\"", b"\\", b"it's \"so\"", b"\\n"];

const BINARY_WORDS: &[&[u8]] = &[
    b"\0",
    b"a\0b",
    b"a\0c",
    b"a\0",
    b"\r\n",
    b"\x07\x08\x0b\x0c",
    b"\x011",
    b"\x7f",
    b"\xff\x80",
    "é".as_bytes(),
    "€𐍈".as_bytes(),
];

/// The last is too long for real Lua to intern.
const FIELD_NAMES: &[&str] =
    &["x", "y", "n", "key", "link", "self", "_ENV", "a_name_that_is_longer_than_forty_characters"];

pub(crate) fn integer(g: &mut Generator) -> Expr {
    let magnitude = match g.choices.below(8) {
        5 => g.choices.pick(OPERAND_EDGES),
        6 | 7 if g.wraps() && g.sometimes(Feature::BoundaryNumbers, 1) => {
            if g.choices.one_in(6) && g.allowed.contains(Feature::HexNumerals) {
                return Expr::Int(i64::MIN);
            }
            g.choices.pick(WORD_EDGES)
        }
        0 | 1 => g.choices.integer(0..=2),
        _ => g.choices.integer(0..=12),
    };
    Expr::Int(if g.choices.one_in(5) { -magnitude } else { magnitude })
}

/// Never NaN.
pub(crate) fn float(g: &mut Generator) -> Expr {
    let wide = g.config.integers == IntegerWidth::Bits64
        && g.allowed.contains(Feature::ExponentNumerals)
        && g.sometimes(Feature::BoundaryNumbers, 3);
    let magnitude = g.choices.pick(if wide { FLOAT_EDGES } else { PLAIN_FLOATS });
    Expr::Float(if g.choices.one_in(4) { -magnitude } else { magnitude })
}

pub(crate) fn number(g: &mut Generator) -> Expr {
    g.new_value(&Kind::Number)
}

/// Two numbers that are equal or nearly, often where a float cannot hold the integer.
pub(crate) fn neighbours(g: &mut Generator) -> [Expr; 2] {
    let value = match g.wraps() && g.sometimes(Feature::BoundaryNumbers, 2) {
        true => {
            g.choices.pick(&[(1 << 53) + 1, -(1 << 53) - 1, i64::MAX, -i64::MAX, (1 << 62) - 1])
        }
        false => g.choices.pick(&[0, 1, -1, 2, 127, 128, -128]),
    };
    let near = value.saturating_add(g.choices.pick(&[0, 0, 0, 1, -1]));
    let twin = match g.choices.below(4) {
        _ if !g.has(Feature::Floats) => Expr::Int(near),
        0 => Expr::Int(near),
        1 => Expr::Float(near as f64 + 0.5),
        _ => Expr::Float(near as f64),
    };
    if g.choices.one_in(2) { [twin, Expr::Int(value)] } else { [Expr::Int(value), twin] }
}

/// Two strings that start alike.
pub(crate) fn related_strings(g: &mut Generator) -> [Expr; 2] {
    let start = bytes(g);
    let mut string = || {
        let end = if g.choices.one_in(2) { bytes(g) } else { Vec::new() };
        Expr::Str([&start[..], &end].concat())
    };
    [string(), string()]
}

pub(crate) fn string(g: &mut Generator) -> Expr {
    Expr::Str(bytes(g))
}

pub(crate) fn bytes(g: &mut Generator) -> Vec<u8> {
    let escapes = g.allowed.contains(Feature::Escapes);
    match g.choices.below(16) {
        11 if g.has(Feature::Escapes) => g.choices.pick(CONTROL_WORDS).into(),
        12..=14 if escapes && g.has(Feature::BinaryStrings) => g.choices.pick(BINARY_WORDS).into(),
        // Real Lua interns strings of up to 40 bytes.
        15 => vec![b'z'; g.choices.count(39..=41)],
        _ => g.choices.pick(WORDS).into(),
    }
}

/// A string that arithmetic takes as a small integer.
pub(crate) fn digits(g: &mut Generator) -> Expr {
    Expr::string(g.choices.pick(&["1", "10", "0", "-3", "0x10", " 7 ", "+2"]))
}

/// Nil, a boolean, a number or a string.
pub(crate) fn scalar(g: &mut Generator) -> Expr {
    let kinds = [Kind::Int, Kind::Str, Kind::Number, Kind::Bool, Kind::Nil];
    let kind = &kinds[g.choices.below(kinds.len())];
    g.new_value(kind)
}

pub(crate) fn field_name(g: &mut Generator) -> Name {
    g.choices.pick(FIELD_NAMES).into()
}

/// A key that no list item has. Two of them are the same key only if they are equal as trees.
pub(crate) fn key(g: &mut Generator) -> Expr {
    match g.choices.below(10) {
        6 => Expr::Int(g.choices.pick(&[0, -1, 255, 256, 1000])),
        7 => Expr::Bool(g.choices.one_in(2)),
        8 if g.has(Feature::Floats) => Expr::Float(g.choices.pick(&[1.5, -0.25])),
        9 => Expr::string(g.choices.pick(&["a b", "", "1", "end"])),
        _ => Expr::string(field_name(g).as_str()),
    }
}

/// Up to `count` different keys.
pub(crate) fn distinct_keys(g: &mut Generator, count: usize) -> Vec<Expr> {
    let mut keys = Vec::new();
    for _ in 0..count {
        let key = key(g);
        if !keys.contains(&key) {
            keys.push(key);
        }
    }
    keys
}
