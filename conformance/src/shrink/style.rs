//! How candidates are written out, which depends on how much of the layout the failure needs.

use std::borrow::Cow;

use crate::syntax::align::{Piece, counterparts, join, pieces};
use crate::syntax::{Block, count_line_breaks, print};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    /// Layout does not matter: every candidate is printed neatly.
    Neat,
    /// Line breaks or comments matter: a changed tree keeps those of the tokens that are left.
    Kept,
    /// Indentation matters too: the tokens that are left keep all the white space before them.
    Exact,
    /// There is no tree, or none that prints as a failing script: only the text is cut.
    Raw,
}

impl Style {
    /// The source for a `tree` that was made by changing the script `before`.
    pub(super) fn write(self, tree: &Block, before: &[u8]) -> Vec<u8> {
        match self {
            Self::Neat => print(tree),
            Self::Kept | Self::Raw => keep_layout(&print(tree), before, merge),
            Self::Exact => keep_layout(&print(tree), before, |old, _, _| Cow::Borrowed(old)),
        }
    }
}

/// Makes a gap of the old one, the neat one, and the indentation of the line.
type GapMerger = for<'a> fn(&'a [u8], &'a [u8], &[u8]) -> Cow<'a, [u8]>;

fn keep_layout(neat: &[u8], before: &[u8], merge: GapMerger) -> Vec<u8> {
    let (old, new) = (pieces(before), pieces(neat));
    let mut next_old = 0;
    let mut indentation: &[u8] = b"";
    let mut gaps = Vec::with_capacity(new.len());
    for (piece, counterpart) in new.iter().zip(counterparts(&old, &new)) {
        indentation = piece.gap.strip_prefix(b"\n").unwrap_or(indentation);
        gaps.push(counterpart.map_or(Cow::Borrowed(piece.gap), |position| {
            // Where tokens were deleted, a line that started with them starts with this one.
            let ends = [old[next_old].gap, old[position].gap];
            let gap = ends[usize::from(count_line_breaks(ends[1]) >= count_line_breaks(ends[0]))];
            next_old = position + 1;
            merge(gap, piece.gap, indentation)
        }));
    }
    join(new.iter().zip(&gaps).map(|(piece, gap)| Piece { gap, token: piece.token }))
}

/// A gap with the comments and line breaks of `old`, and otherwise like `neat`.
fn merge<'a>(old: &'a [u8], neat: &'a [u8], indentation: &[u8]) -> Cow<'a, [u8]> {
    if !old.iter().all(|byte| b" \t\n".contains(byte)) {
        return Cow::Borrowed(old);
    }
    let breaks = b"\n".repeat(count_line_breaks(old));
    match (breaks.is_empty(), neat.starts_with(b"\n")) {
        (true, false) => Cow::Borrowed(neat),
        (true, true) => Cow::Borrowed(b" "),
        (false, true) => Cow::Owned([&breaks, indentation].concat()),
        (false, false) => Cow::Owned([&breaks, indentation, b"  "].concat()),
    }
}
