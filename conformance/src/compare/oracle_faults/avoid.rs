//! For each fault of real Lua, a script that means the same and does not meet it.

use std::mem::take;

use memchr::memmem;

use crate::engine::{behind, call_on_one_line};
use crate::syntax::visit::each_expr;
use crate::syntax::{BinOp, Expr, chunk_of, lines, parse, print, read_literal, tokens};

/// A block with a to-be-closed local closes everything at its end, whatever the `goto` missed.
pub(super) fn close_blocks_that_end_in_a_label(source: &[u8]) -> Option<Vec<u8>> {
    let all: Vec<_> = tokens(source).collect();
    let words: Vec<_> = all.iter().map(|token| token.text).collect();
    let (mut changed, mut copied, mut next) = (Vec::new(), 0, 0);
    while next < words.len() {
        let first = next;
        while let [b"::", _, b"::", ..] = words[next..] {
            next += 3 + words[next + 3..].iter().take_while(|word| **word == b";").count();
        }
        if next == first {
            next += 1;
        } else if let [] | [b"end" | b"else" | b"elseif", ..] = words[next..] {
            changed.extend(&source[copied..all[first].start]);
            changed.extend(b" local _ <close> = nil ");
            copied = all[first].start;
        }
    }
    (!changed.is_empty()).then(|| [&changed, &source[copied..]].concat())
}

/// With no numeral for zero, the compiler has next to no way to make a constant of `-0`.
pub(super) fn compute_zeros(source: &[u8]) -> Option<Vec<u8>> {
    let is_zero = |text: &[u8]| {
        let digits = text.strip_prefix(b"0x").or(text.strip_prefix(b"0X")).unwrap_or(text);
        str::from_utf8(digits).is_ok_and(|digits| digits.parse() == Ok(0.0))
    };
    let (mut changed, mut copied) = (Vec::new(), 0);
    for token in tokens(source).filter(|token| is_zero(token.text)) {
        changed.extend(&source[copied..token.start]);
        changed.extend(b"(#'')");
        copied = token.start + token.text.len();
    }
    (!changed.is_empty()).then(|| [&changed, &source[copied..]].concat())
}

/// The operands of `<=` and `>=` pass through `lesser_operand.lua`.
pub(super) fn lend_le_to_the_lesser_operand(source: &[u8]) -> Option<Vec<u8>> {
    memmem::find(source, b"__le").and(memmem::find(source, b"yield"))?;
    let source = chunk_of(source);
    let (mut script, mut is_changed) = (parse(source).ok()?, false);
    each_expr(&mut script, |expr| {
        let Expr::Binary(op @ (BinOp::Le | BinOp::Ge), left, right) = expr else { return };
        let args = vec![take(&mut **left), take(&mut **right), Expr::Bool(*op == BinOp::Ge)];
        **left = Expr::name("luadiff_left").call(args);
        **right = Expr::name("luadiff_right").call(Vec::new());
        is_changed = true;
    });
    let helpers = call_on_one_line(include_str!("lesser_operand.lua"), "");
    let helpers = format!("local luadiff_left, luadiff_right = {helpers}; ");
    is_changed.then(|| [helpers.as_bytes(), &lines::restore(&print(&script), source)].concat())
}

/// The options of `collectgarbage` that stop and restart pass through `long_pause.lua`.
pub(super) fn pause_a_stopped_collector(source: &[u8]) -> Option<Vec<u8>> {
    let source = chunk_of(source);
    let all: Vec<_> = tokens(source).collect();
    let (mut changed, mut copied) = (Vec::new(), 0);
    for (at, _) in all.iter().enumerate().filter(|(_, token)| token.text == b"collectgarbage") {
        // It may be called without parentheses, or by `pcall`.
        let mut rest = all[at + 1..].iter().skip_while(|token| matches!(token.text, b"(" | b","));
        let Some(option) = rest.next().filter(|token| is_stop_or_restart(token.text)) else {
            continue;
        };
        changed.extend(&source[copied..option.start]);
        changed.extend([b"(luadiff_option(", option.text, b"))"].concat());
        copied = option.span().end;
    }
    let helper = call_on_one_line(include_str!("long_pause.lua"), "");
    let helper = format!("local luadiff_option = {helper}; ");
    (!changed.is_empty()).then(|| [helper.as_bytes(), &changed, &source[copied..]].concat())
}

/// A file without a finalizer stays open, so nothing sets `errno` behind a read's back.
pub(super) fn collect_no_files(source: &[u8]) -> Option<Vec<u8>> {
    Some(behind("getmetatable(io.stdout).__gc = nil", source))
}

fn is_stop_or_restart(token: &[u8]) -> bool {
    let value = matches!(token, [b'"' | b'\'', _, ..]).then(|| read_literal(token)).flatten();
    value.is_some_and(|it| ["stop", "restart"].map(Expr::string).contains(it.unspelled()))
}
