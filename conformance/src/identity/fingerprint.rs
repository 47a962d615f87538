//! The normal form of a repro, from which its id is made.
//!
//! It leaves out names, layout, and which of many failing values a literal happens to hold.

use crate::syntax::names::shorten_all;
use crate::syntax::visit::{each_call, each_expr};
use crate::syntax::{Expr, TokenKind, parse, print, tokens};

/// A text that is the same for repros that differ only in names, layout and ordinary literals.
pub(super) fn fingerprint(repro: &[u8]) -> String {
    let normal = shorten_all(&normalise(repro).unwrap_or_else(|| repro.to_vec()));
    let mut words: Vec<_> = tokens(&normal)
        .filter(|token| token.kind != TokenKind::Symbol || token.text != b",")
        .map(|token| token.text.escape_ascii().to_string())
        .collect();
    // How long a list has to be is a matter of what else uses up the same resource.
    words.dedup_by(|a, b| a == b && a == "0");
    words.join(" ")
}

fn normalise(repro: &[u8]) -> Option<Vec<u8>> {
    let mut script = parse(repro).ok()?;
    each_call(&mut script, |call| call.sugar = false);
    each_expr(&mut script, |expr| match expr {
        Expr::Int(_) => *expr = Expr::Int(0),
        Expr::Float(_) => *expr = Expr::Float(0.0),
        Expr::Str(bytes) => *bytes = outline(bytes),
        _ => {}
    });
    Some(print(&script))
}

/// A string without its ordinary text. What is left tells `"%q"` from `"%a"`, and `"^"` from `"$"`.
fn outline(bytes: &[u8]) -> Vec<u8> {
    let mut outline = Vec::new();
    let mut in_directive = false;
    for &byte in bytes {
        if byte.is_ascii_punctuation() || (in_directive && byte.is_ascii_alphabetic()) {
            outline.push(byte);
        }
        in_directive = byte == b'%' || (in_directive && !byte.is_ascii_alphabetic());
    }
    outline.dedup();
    outline
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fingerprint_ignores_names_layout_and_values_but_not_constructs() {
        let of = |repro: &str| fingerprint(repro.as_bytes());
        assert_eq!(of("x = 5 % -3 print(x, \"hi\")"), of("b = 1 % -2\nprint(b, \"\")"));
        assert_ne!(of("print(1 % 2)"), of("print(1 // 2)"));
        assert_ne!(of("print(1 % 2)"), of("print(1.5 % 2)"));
        assert_ne!(of("print(('%q'):format(1))"), of("print(('%a'):format(1))"));
    }
}
