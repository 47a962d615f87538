//! The pass that turns `load("code")` into a function with that very text.
//!
//! Code in a string can only be cut byte by byte. Its tree would do if the layout did not matter,
//! which is what [`inline::calls`](super::inline::calls) tries.

use std::ops::Range;

use super::layout;
use crate::shrink::search::Search;
use crate::syntax::{Expr, Stat, Token, TokenKind, parse, tokens};

/// The script may grow by this. That cannot go on for ever, as less text is in quotes each time.
pub(super) fn chunks(search: &mut Search) {
    let best = search.best();
    let all: Vec<_> = tokens(&best.source).collect();
    let tries = if best.tree.is_some() { search.patience() } else { 0 };
    for (span, code) in (0..all.len()).filter_map(|at| loaded_chunk(&all[at..])).take(tries) {
        let (before, after) = (&best.source[..span.start], &best.source[span.end..]);
        // At the start of a statement, the parenthesis would call the end of the last one.
        let candidates = [&b";"[..], b""]
            .map(|stop| [before, stop, b"(function(...) ", &code, b"\nend)", after].concat());
        if candidates.into_iter().find(|it| parse(it).is_ok()).is_some_and(|it| search.adopt(it)) {
            return layout::choose_style(search);
        }
    }
}

/// If `tokens` start with a call of `load` on literals, its place and its code.
fn loaded_chunk(tokens: &[Token]) -> Option<(Range<usize>, Vec<u8>)> {
    let [load, rest @ ..] = tokens else { return None };
    matches!(load.text, b"load" | b"loadstring").then_some(())?;
    let (chunk, last) = match rest {
        [chunk, ..] if chunk.kind == TokenKind::String => (chunk, chunk),
        [open, chunk, more @ ..] if open.text == b"(" && chunk.kind == TokenKind::String => {
            let last = more.iter().find(|it| it.kind != TokenKind::String && it.text != b",")?;
            (chunk, Some(last).filter(|last| last.text == b")")?)
        }
        _ => return None,
    };
    Some((load.start..last.span().end, value_of(chunk)?))
}

fn value_of(string: &Token) -> Option<Vec<u8>> {
    let Stat::Return(values) = parse(&[b"return ", string.text].concat()).ok()?.pop()? else {
        return None;
    };
    let Expr::Str(bytes) = values.first()?.unspelled() else { return None };
    Some(bytes.clone())
}
