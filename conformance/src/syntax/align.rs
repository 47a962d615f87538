//! Source as a list of tokens with the gaps before them, and how two such lists correspond.
//!
//! A tree has no layout. Aligning what a changed tree prints with the text it came from is how
//! that text's lines and comments survive the change.

use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::{run_together, tokens};

/// A token and the white space and comments before it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece<'a> {
    pub(crate) gap: &'a [u8],
    pub(crate) token: &'a [u8],
}

/// Splits source into pieces. The last has an empty token, and holds what follows the last token.
pub(crate) fn pieces(source: &[u8]) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    let mut end = 0;
    for token in tokens(source) {
        pieces.push(Piece { gap: &source[end..token.start], token: token.text });
        end = token.span().end;
    }
    pieces.push(Piece { gap: &source[end..], token: b"" });
    pieces
}

/// Joins pieces into source, with a space wherever two would run together.
pub(crate) fn join<'a>(pieces: impl IntoIterator<Item = Piece<'a>>) -> Vec<u8> {
    let mut source = Vec::new();
    let mut previous: &[u8] = b"";
    for Piece { gap, token } in pieces {
        if run_together(previous, if gap.is_empty() { token } else { gap }) {
            source.push(b' ');
        }
        source.extend_from_slice(gap);
        source.extend_from_slice(token);
        previous = token;
    }
    source
}

/// For each new piece, the old one that it is or whose place it takes. These only ever increase.
pub(crate) fn counterparts(old: &[Piece], new: &[Piece]) -> Vec<Option<usize>> {
    let [old, new] = [old, new].map(|all| all.iter().map(|piece| piece.token).collect::<Vec<_>>());
    let mut counterparts = vec![None; new.len()];
    for change in capture_diff_slices(Algorithm::Myers, &old, &new) {
        let (tag, olds, news) = change.as_tag_tuple();
        let paired = if tag == DiffTag::Equal { olds.len() } else { 1 };
        for (old, new) in olds.zip(news).take(paired) {
            counterparts[new] = Some(old);
        }
    }
    counterparts
}
