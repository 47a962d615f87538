//! Literals so odd that a shrink leaves one only where the bug needs that very value.

use crate::syntax::{Expr, Kind, Token, read_literal};

/// Limits of counts, lengths and small operands all lie below this.
const LARGE: u64 = 1 << 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Oddity {
    HexFloat,
    /// One that is not near the end of the range, where unrelated bugs meet.
    LargeInteger(i64),
    /// One in a string that is neither text nor zero.
    Byte(u8),
}

impl Oddity {
    pub(super) fn all_in(token: &Token) -> Vec<Self> {
        let is_hex = token.text.get(..2).is_some_and(|start| start.eq_ignore_ascii_case(b"0x"));
        let is_literal = matches!(token.kind, Kind::Number | Kind::String);
        let value = is_literal.then(|| read_literal(token.text)).flatten();
        match value.as_ref().map(Expr::unspelled) {
            Some(Expr::Float(_)) if is_hex => vec![Self::HexFloat],
            Some(&Expr::Int(value)) if is_large(value) => vec![Self::LargeInteger(value)],
            Some(Expr::Str(bytes)) => {
                bytes.iter().copied().filter(is_strange).map(Self::Byte).collect()
            }
            _ => Vec::new(),
        }
    }
}

fn is_large(value: i64) -> bool {
    (LARGE..i64::MAX as u64 - LARGE).contains(&value.unsigned_abs())
}

fn is_strange(byte: &u8) -> bool {
    !byte.is_ascii_graphic() && !b"\0 \n".contains(byte)
}
