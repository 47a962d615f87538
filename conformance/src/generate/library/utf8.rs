//! Code points at the edges of each length of encoding, and strings that are UTF-8, or nearly.

use crate::generate::Feature;
use crate::generate::state::Generator;
use crate::syntax::Expr;

const VALID: &[&str] =
    &["a", "bc", "é", "€", "𐍈", "\0", "\u{7f}", "\u{80}", "\u{7ff}", "\u{ffff}", "\u{10ffff}"];

/// Stray and missing continuation bytes, overlong forms, a surrogate, and codes beyond Unicode.
const INVALID: &[&[u8]] = &[
    b"\x80",
    b"\xbf",
    b"\xc3",
    b"\xe2\x82",
    b"\xc0\x80",
    b"\xe0\x80\x80",
    b"\xed\xa0\x80",
    b"\xf4\x90\x80\x80",
    b"\xf8\x88\x80\x80\x80",
    b"\xfd\xbf\xbf\xbf\xbf\xbf",
    b"\xff",
];

pub(crate) fn string(g: &mut Generator) -> Expr {
    let mut bytes = Vec::new();
    for _ in 0..g.choices.pick(&[3, 2, 4, 1, 0]) {
        bytes.extend(match g.choices.below(5) {
            _ if !g.has(Feature::BinaryStrings) => b"ab",
            4 => g.choices.pick(INVALID),
            _ => g.choices.pick(VALID).as_bytes(),
        });
    }
    Expr::Str(bytes)
}

pub(crate) fn codepoint(g: &mut Generator) -> Expr {
    let edge =
        g.choices.pick(&[0x42, 0, 0x80, 0x800, 0xd800, 0x1_0000, 0x11_0000, 0x20_0000, 0x400_0000]);
    let beyond = g.wraps() && g.choices.one_in(10);
    Expr::Int(if beyond { 1 << 31 } else { edge } - g.choices.integer(0..=1))
}
