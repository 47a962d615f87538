//! Which of two scripts is smaller. A shrink goes on only while it goes down this order, so it ends.

use crate::syntax::{BinOp, TokenKind, tokens};

/// A script's size, which does not depend on its layout. The fields are compared in order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Size {
    /// How much there is to read. A name counts the same at any length, since it can be renamed.
    weight: usize,
    length: usize,
    /// Breaks ties, so that the same bug tends to the same repro from any start.
    spelling: Vec<u8>,
    comments: usize,
}

impl Size {
    pub(super) fn of(source: &[u8]) -> Self {
        let mut size =
            Self { weight: 0, length: 0, spelling: Vec::new(), comments: visible(source) };
        for token in tokens(source) {
            size.comments -= visible(token.text);
            size.length += token.text.len();
            size.weight += match token.kind {
                TokenKind::Name | TokenKind::Keyword | TokenKind::Symbol => 3,
                TokenKind::Number | TokenKind::String | TokenKind::Invalid => 2 + token.text.len(),
            };
            match operator_rank(token.kind, token.text) {
                Some(rank) => size.spelling.push(rank),
                None => size.spelling.extend_from_slice(token.text),
            }
        }
        size
    }
}

fn visible(text: &[u8]) -> usize {
    text.iter().filter(|byte| !byte.is_ascii_whitespace()).count()
}

/// Puts `+` before the other operators, whatever their place in ASCII.
fn operator_rank(kind: TokenKind, text: &[u8]) -> Option<u8> {
    if kind != TokenKind::Symbol || matches!(text, b"," | b"(" | b")" | b"=" | b".") {
        return None;
    }
    (0..).zip(BinOp::ALL).find(|(_, op)| op.symbol().as_bytes() == text).map(|(rank, _)| rank)
}
