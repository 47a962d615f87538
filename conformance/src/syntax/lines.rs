//! Puts the tokens of a rewritten script back on the lines that they came from.

use super::align::{Piece, counterparts, join, pieces};
use super::count_line_breaks;

pub(crate) fn restore(rewritten: &[u8], original: &[u8]) -> Vec<u8> {
    let (old, new) = (pieces(original), pieces(rewritten));
    let mut line = 0;
    let mut gaps = Vec::with_capacity(new.len());
    for (piece, wanted) in new.iter().zip(wanted_lines(&old, &new)) {
        let breaks = wanted.saturating_sub(line);
        gaps.push(if breaks == 0 { b" ".to_vec() } else { b"\n".repeat(breaks) });
        line += breaks + count_line_breaks(piece.token);
    }
    join(new.iter().zip(&gaps).map(|(piece, gap)| Piece { gap, token: piece.token }))
}

/// The line for each new piece, from 0. An added one goes with the next old one, unless it closes
/// something.
fn wanted_lines(old: &[Piece], new: &[Piece]) -> Vec<usize> {
    let start_line = |line: &mut usize, piece: &Piece| {
        let start = *line + count_line_breaks(piece.gap);
        *line = start + count_line_breaks(piece.token);
        Some(start)
    };
    let old_lines: Vec<_> = old.iter().scan(0, start_line).collect();
    let mut lines = vec![0; new.len()];
    let mut following = 0;
    for (position, counterpart) in counterparts(old, new).into_iter().enumerate().rev() {
        following = match (counterpart, new[position].token) {
            (Some(counterpart), _) => old_lines[counterpart],
            (None, b")" | b"end") => 0,
            (None, _) => following,
        };
        lines[position] = following;
    }
    lines
}
