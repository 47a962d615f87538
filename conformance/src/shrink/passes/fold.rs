//! The pass that writes a long repetition as a call of `string.rep`.
//!
//! Some bugs need size: 255 arguments, or a string of 64 KB. Spelled out, those are unreadable.

use std::ops::Range;

use crate::shrink::edit::{Editor, try_exprs};
use crate::shrink::search::Search;
use crate::syntax::{BinOp, Expr, OneLine, Stat, print_with};

/// A repetition shorter than this reads well enough as it is.
const SHORTEST: usize = 80;

const LONGEST_UNIT: usize = 64;

/// Folds repetitions in strings, and then in the code itself, which becomes a string for `load`.
pub(super) fn repetitions(search: &mut Search) {
    try_exprs(search, |expr| match expr.unspelled() {
        Expr::Str(bytes) => folded(bytes).into_iter().collect(),
        _ => Vec::new(),
    });
    let editor = Editor::new(search);
    if let Some(code) = folded(print_with(&editor.tree(), &mut OneLine).trim_ascii_end()) {
        let loaded = Expr::name("load").call(vec![code]);
        let checked = Expr::name("assert").call(vec![loaded.clone()]);
        let run = |chunk| editor.change_tree(|tree| *tree = vec![Stat::call(chunk, Vec::new())]);
        search.attempt([run(loaded), run(checked)].concat());
    }
}

/// An expression for `text` with its longest repetition folded, if it has one.
fn folded(text: &[u8]) -> Option<Expr> {
    let (span, unit) = longest_repetition(text)?;
    let count = Expr::Int((span.len() / unit) as i64);
    let repeated = Expr::string(&text[span.start..span.start + unit]).method("rep", vec![count]);
    let side = |text: &[u8]| (!text.is_empty()).then(|| Expr::string(text));
    let parts = [side(&text[..span.start]), Some(repeated), side(&text[span.end..])];
    parts.into_iter().flatten().rev().reduce(|rest, first| Expr::binary(BinOp::Concat, first, rest))
}

/// The longest span that is one unit over and over, and the length of that unit.
fn longest_repetition(text: &[u8]) -> Option<(Range<usize>, usize)> {
    let mut best: Option<(Range<usize>, usize)> = None;
    for unit in 1..=LONGEST_UNIT {
        let mut start = 0;
        for at in unit..=text.len() {
            if text.get(at) == Some(&text[at - unit]) {
                continue;
            }
            let length = (at - start) / unit * unit;
            let to_beat = best.as_ref().map_or(SHORTEST, |(span, _)| span.len());
            if length > to_beat && length >= 4 * unit {
                best = Some((start..start + length, unit));
            }
            start = at + 1 - unit;
        }
    }
    best
}
