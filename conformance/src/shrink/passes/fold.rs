//! Passes that have a script build what it needs a lot of.
//!
//! Some bugs need size: 255 arguments, or a string of 64 KB. Spelled out, those are unreadable.

use std::ops::Range;

use crate::shrink::edit::{Editor, try_exprs};
use crate::shrink::search::Search;
use crate::syntax::visit::each_expr;
use crate::syntax::{BinOp, Expr, Field, OneLine, Stat, parse, print, print_with};

/// A repetition shorter than this reads well enough as it is.
const SHORTEST: usize = 80;

const LONGEST_UNIT: usize = 64;

/// A constructor with fewer literals than this reads well enough as it is.
const FEWEST_CONSTANTS: usize = 64;

/// Stands for the literals of a constructor. No script can have this name.
const HOLE: &str = "?constants?";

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

/// Has a loop write the literals of a long constructor, for when they need only be all different.
pub(super) fn constants(search: &mut Search) {
    let editor = Editor::new(search);
    let (mut tree, mut count) = (editor.tree(), 0);
    each_expr(&mut tree, |expr| {
        let Expr::Table(fields) = expr else { return };
        let is_constant = |field: &Field| matches!(field, Field::Item(item) if item.is_literal());
        let constants = fields.iter().filter(|field| is_constant(field)).count();
        if count == 0 && constants >= FEWEST_CONSTANTS {
            count = constants;
            fields.retain(|field| !is_constant(field));
            fields.push(Field::Item(Expr::name(HOLE)));
        }
    });
    let code = print_with(&tree, &mut OneLine);
    let Some(at) = memchr::memmem::find(&code, HOLE.as_bytes()) else { return };
    let [before, after] = [&code[..at], code[at + HOLE.len()..].trim_ascii_end()].map(Expr::string);
    let text = Expr::binary(BinOp::Concat, Expr::name("list"), after);
    let chunk = Expr::name("load").call(vec![Expr::binary(BinOp::Concat, before, text)]);
    let run = print(&vec![Stat::call(chunk, Vec::new())]);
    let candidates = [r#"i .. ".5,""#, r#""'" .. i .. "',""#].into_iter().flat_map(|item| {
        let list = format!("list = \"\" for i = 1, {count} do list = list .. {item} end ");
        let script = parse(&[list.as_bytes(), &run].concat()).unwrap_or_default();
        editor.change_tree(|tree| *tree = script)
    });
    search.attempt(candidates.collect());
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{EngineSpec, Limits};
    use crate::shrink::Options;

    #[test]
    fn a_loop_writes_as_many_constants_as_the_constructor_had() {
        let items: Vec<_> = (0..300).map(|n| (n * 7).to_string()).collect();
        let source = format!("print(#{{type, {}}})", items.join(", "));
        let (mut lua, mut options) = (EngineSpec::oracle().start(), Options::default());
        let mut counts = |script: &[u8]| lua.run(script, &Limits::default()).output == b"301\n";
        let mut search = Search::new(source.as_bytes(), &mut counts, &mut options);
        super::super::layout::choose_style(&mut search);
        constants(&mut search);
        let repro = search.finish().source;
        assert!(repro.len() < 150, "{}", repro.escape_ascii());
    }
}
