//! Finds out how much of a script's layout the failure needs, and tidies the rest.

use std::sync::LazyLock;

use regex::bytes::Regex;

use crate::shrink::search::{Effort, Search};
use crate::shrink::style::Style;
use crate::syntax::align::{Piece, counterparts, join, pieces};
use crate::syntax::{OneLine, chunk_of, print, print_with};
use crate::text::regex;

/// The most gaps that [`tidy`] tries one by one.
const MOST_GAPS: usize = 200;

/// Moves to the neatest style in which the script is still interesting.
pub(super) fn choose_style(search: &mut Search) {
    let whole = search.best();
    if chunk_of(&whole.source) != whole.source {
        // A byte-order mark or a `#` line keeps the file from having a tree.
        search.adopt(chunk_of(&whole.source).to_vec());
    }
    let best = search.best();
    search.style = match &best.tree {
        Some(tree) if search.adopt(print(tree)) => {
            // The neat style joins lines as blocks get shorter, which could lose the failure.
            let lines_matter = search.effort() == Effort::Thorough
                && !search.holds(&print_with(tree, &mut OneLine));
            if lines_matter { Style::Kept } else { Style::Neat }
        }
        Some(tree) if search.adopt(Style::Kept.write(tree, &best.source)) => Style::Kept,
        Some(tree) if search.adopt(Style::Exact.write(tree, &best.source)) => Style::Exact,
        _ => Style::Raw,
    };
}

/// Makes each gap between tokens as plain as it can be: all at once, or else one by one.
pub(super) fn tidy(search: &mut Search) {
    let best = search.best();
    let neat = best.tree.as_ref().map(print).unwrap_or_default();
    let mut current = pieces(&best.source);
    let neat = pieces(&neat);
    let choices: Vec<_> = (counterparts(&neat, &current).into_iter().zip(&current).enumerate())
        .map(|(position, (counterpart, piece))| {
            let neat = counterpart.filter(|_| best.tree.is_some()).map(|found| neat[found].gap);
            let plain = if position == 0 { b"" } else { plain_gap(piece) };
            [neat.unwrap_or(plain), plain]
        })
        .collect();
    let tidiest = current.iter().zip(&choices).map(|(piece, [gap, _])| Piece { gap, ..*piece });
    if search.adopt(join(tidiest)) {
        return;
    }
    let untidy: Vec<_> =
        (0..current.len()).filter(|&at| current[at].gap != choices[at][0]).collect();
    for position in untidy.into_iter().take(MOST_GAPS) {
        let original = current[position].gap;
        let mut adopt = |gap| {
            current[position].gap = gap;
            search.adopt(join(current.iter().copied()))
        };
        if !choices[position].into_iter().any(&mut adopt) {
            current[position].gap = original;
        }
    }
}

/// Has every `print` of nothing print `0`, although that is longer.
pub(in crate::shrink) fn fill_blank_lines(search: &mut Search) {
    static BLANK: LazyLock<Regex> = LazyLock::new(|| regex(r#"\bprint(\(\)|\(""\)|"")"#));
    let filled = BLANK.replace_all(&search.best().source, b"print(0)").into_owned();
    search.adopt(filled);
}

/// The piece's gap as nothing, one space, or one line break with its indentation.
fn plain_gap<'a>(piece: &Piece<'a>) -> &'a [u8] {
    let last_line = piece.gap.iter().rposition(|&byte| byte == b'\n').map(|at| &piece.gap[at..]);
    match last_line {
        _ if piece.token.is_empty() => b"\n",
        Some(line) if line.iter().all(u8::is_ascii_whitespace) => line,
        Some(_) => b"\n",
        None if piece.gap.is_empty() => b"",
        None => b" ",
    }
}
