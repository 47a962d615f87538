//! Passes that cut the text itself: lines, tokens and bytes.
//!
//! They do all the work on a file that does not parse. On one that does, they reach what the tree
//! does not hold, such as comments and spelling, and make cuts that no other pass thinks of.

use std::ops::Range;

use crate::shrink::bisect::bisect;
use crate::shrink::edit::Editor;
use crate::shrink::search::{Effort, Search};
use crate::shrink::style::Style;
use crate::syntax::align::{Piece, join, pieces};
use crate::syntax::{TokenKind, count_line_breaks, parse, tokens as lex};

/// The longest run of tokens that [`short_runs`] deletes.
const LONGEST_RUN: usize = 4;

/// [`short_runs`] is for scripts of at most this many tokens.
const FEW_TOKENS: usize = 150;

pub(super) fn lines(search: &mut Search) {
    if search.style == Style::Raw {
        delete_spans(search, |source| {
            let lines = source.split_inclusive(|&byte| byte == b'\n');
            lines
                .scan(0, |end, line| Some(std::mem::replace(end, *end + line.len())..*end))
                .collect()
        });
    }
}

pub(super) fn tokens(search: &mut Search) {
    if search.style == Style::Raw {
        bisect(
            search,
            |editor| lex(editor.source()).count(),
            |editor, run| without_tokens(editor, |position| run.contains(&position)),
        );
    }
}

/// Deletes brackets in pairs, which keeps the rest balanced.
pub(super) fn brackets(search: &mut Search) {
    if search.style == Style::Raw {
        bisect(
            search,
            |editor| bracket_pairs(editor.source()).len(),
            |editor, run| {
                let mut doomed = bracket_pairs(editor.source())[run].concat();
                doomed.sort_unstable();
                without_tokens(editor, |position| doomed.binary_search(&position).is_ok())
            },
        );
    }
}

fn bracket_pairs(source: &[u8]) -> Vec<[usize; 2]> {
    let (mut open, mut pairs) = (Vec::new(), Vec::new());
    for (position, token) in lex(source).enumerate() {
        match token.text {
            b"(" | b"[" | b"{" | b"do" | b"function" | b"if" => open.push(position),
            b")" | b"]" | b"}" | b"end" => {
                pairs.extend(open.pop().map(|opener| [opener, position]))
            }
            _ => {}
        }
    }
    pairs
}

/// Deletes a few tokens in a row, at every position of a small script.
pub(super) fn short_runs(search: &mut Search) {
    let mut passed = 0;
    loop {
        let editor = Editor::new(search);
        let count = lex(editor.source()).count();
        if count > FEW_TOKENS {
            return;
        }
        let needs_tree = matches!(search.style, Style::Kept | Style::Exact);
        let runs = (passed..count).flat_map(|start| {
            (start + 1..=count.min(start + LONGEST_RUN)).rev().map(move |end| start..end)
        });
        let candidates = runs.flat_map(|run| {
            let candidates = without_tokens(&editor, |position| run.contains(&position));
            candidates.into_iter().map(move |candidate| (run.start, candidate))
        });
        let parses = |(_, text): &(_, Vec<u8>)| !needs_tree || parse(text).is_ok();
        let Some(start) = search.first(candidates.filter(parses)) else { return };
        passed = start;
    }
}

/// Finds out whether the script has to parse at all. If not, it is cut as text from here on.
pub(super) fn unfinished(search: &mut Search) {
    let best = search.best();
    if search.effort() == Effort::Thorough
        && let Some(last) = lex(&best.source).last()
    {
        let cut = best.source[..last.start].to_vec();
        if search.attempt(vec![cut]) {
            search.style = Style::Raw;
        }
    }
}

/// The script without some tokens. A line that started with one still starts a line.
fn without_tokens(editor: &Editor, is_doomed: impl Fn(usize) -> bool) -> Vec<Vec<u8>> {
    let mut kept = Vec::new();
    let mut vacated: Option<&[u8]> = None;
    for (position, Piece { gap, token }) in pieces(editor.source()).into_iter().enumerate() {
        let gap = match vacated.take() {
            Some(first) if count_line_breaks(first) >= count_line_breaks(gap) => first,
            _ => gap,
        };
        if is_doomed(position) && !token.is_empty() {
            vacated = Some(gap);
        } else {
            kept.push(Piece { gap, token });
        }
    }
    editor.change_text(join(kept))
}

/// Deletes comments, and then bytes: from comments and odd literals, or as a last resort from
/// anywhere in a file that has no tree.
pub(super) fn bytes(search: &mut Search) {
    let each_byte =
        |spans: Vec<Range<usize>>| spans.into_iter().flatten().map(|at| at..at + 1).collect();
    delete_spans(search, comments);
    delete_spans(search, |source| each_byte(comments(source)));
    let is_raw = search.style == Style::Raw;
    delete_spans(search, |source| each_byte(odd_literals(source, is_raw)));
    if is_raw && search.effort() == Effort::Thorough {
        delete_spans(search, |source| (0..source.len()).map(|at| at..at + 1).collect());
    }
}

/// What is not white space in each gap between tokens.
fn comments(source: &[u8]) -> Vec<Range<usize>> {
    let mut start = 0;
    let spans = pieces(source).into_iter().map(|Piece { gap, token }| {
        let first = start + gap.len() - gap.trim_ascii_start().len();
        start += gap.len() + token.len();
        first..first + gap.trim_ascii().len()
    });
    spans.filter(|span| !span.is_empty()).collect()
}

/// The literals that the passes on the tree cannot shorten without losing their spelling.
fn odd_literals(source: &[u8], all: bool) -> Vec<Range<usize>> {
    let is_plain = |text: &[u8]| match text {
        [b'"', ..] => !text.contains(&b'\\'),
        digits => digits.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'.')),
    };
    let literals = lex(source).filter(|token| {
        matches!(token.kind, TokenKind::Number | TokenKind::String | TokenKind::Invalid)
    });
    literals.filter(|token| all || !is_plain(token.text)).map(|token| token.span()).collect()
}

/// Deletes as many as possible of the `spans` of the source, which are in order.
fn delete_spans(search: &mut Search, spans: impl Fn(&[u8]) -> Vec<Range<usize>>) {
    bisect(
        search,
        |editor| spans(editor.source()).len(),
        |editor, run| {
            let source = editor.source();
            let (mut text, mut copied) = (Vec::with_capacity(source.len()), 0);
            for span in &spans(source)[run] {
                text.extend_from_slice(&source[copied..span.start]);
                copied = span.end;
            }
            text.extend_from_slice(&source[copied..]);
            editor.change_text(text)
        },
    );
}
