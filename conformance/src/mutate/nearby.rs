//! Scripts that are one small change away from another, and need not mean the same.
//!
//! Changes are made to the text, so the rest keeps its layout and spelling, and a script that does
//! not parse has neighbours too.

use std::collections::HashSet;
use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::Edit;
use crate::generate::Choices;
use crate::syntax::{BinOp, Expr, Token, TokenKind, parse, read_literal, tokens};

/// A kind of change. It gives the edits that start with the first of the tokens.
type EditMaker = fn(&[Token]) -> Vec<Edit>;

const CHANGES: &[EditMaker] =
    &[without_a_run, with_a_plain_value, with_another_word, with_another_literal, with_an_addition];

/// How many tokens in a row one change may take away.
const LONGEST_RUN: usize = 24;
/// Of a longer script, this many tokens are chosen to be changed.
const MOST_PLACES: usize = 80;
/// The search for changes that still parse gives up after reading this many bytes.
const PATIENCE: usize = 1 << 20;

/// Up to `most` edits of `source` with their results, the kinds in turn. They depend on nothing
/// but the source. Those of a script that parses do so too.
pub(crate) fn nearby(source: &[u8], most: usize) -> Vec<(Edit, Vec<u8>)> {
    let all: Vec<_> = tokens(source).collect();
    let mut choices = Choices::from_seed(xxh3_64(source), 0);
    let mut places = shuffled((0..all.len()).collect(), &mut choices);
    places.truncate(MOST_PLACES);
    let at_places =
        |change: &EditMaker| places.iter().flat_map(|&place| change(&all[place..])).collect();
    let kinds = CHANGES.iter().map(at_places).chain([with_another_gap(source, &all)]);
    let must_parse = parse(source).is_ok();
    let tries = PATIENCE / (1 + source.len());
    let scripts = |edits: Vec<Edit>| {
        let changed = shuffled(edits, &mut choices).into_iter().take(tries);
        changed
            .filter_map(|edit| edit.applied_to(source).map(|script| (edit, script)))
            .filter(move |(_, script)| !must_parse || parse(script).is_ok())
    };
    let mut kinds: Vec<_> = kinds.map(scripts).collect();
    let (mut found, mut seen) = (Vec::new(), HashSet::from([source.to_vec()]));
    while found.len() < most && !kinds.is_empty() {
        kinds.retain_mut(|kind| {
            kind.find(|(_, script)| seen.insert(script.clone())).map(|it| found.push(it)).is_some()
        });
    }
    found.truncate(most);
    found
}

fn shuffled<T>(mut items: Vec<T>, choices: &mut Choices) -> Vec<T> {
    for last in (1..items.len()).rev() {
        items.swap(last, choices.below(last + 1));
    }
    items
}

fn runs<'a>(tokens: &'a [Token]) -> impl Iterator<Item = Range<usize>> + 'a {
    tokens.iter().take(LONGEST_RUN).map(|last| tokens[0].start..last.span().end)
}

fn each_of(part: Range<usize>, words: &[&str]) -> Vec<Edit> {
    words.iter().map(|&word| Edit { part: part.clone(), new: word.into() }).collect()
}

fn without_a_run(tokens: &[Token]) -> Vec<Edit> {
    runs(tokens).map(|run| Edit { part: run, new: b" ".to_vec() }).collect()
}

fn with_a_plain_value(tokens: &[Token]) -> Vec<Edit> {
    let values = [" 1 ", " 2.5 ", " \"a\" ", " nil ", " true ", " {} ", " print(1) "];
    runs(tokens).flat_map(|run| each_of(run, &values)).collect()
}

/// Words that fit in one another's place.
pub(super) const FAMILIES: &[&str] = &[
    "nil false true",
    "pairs ipairs",
    "tostring tonumber type",
    "rawget rawequal rawlen",
    "error assert",
    "find match gmatch gsub",
    "byte sub len rep lower upper reverse",
    "insert remove concat unpack sort",
    "abs ceil floor sqrt max min fmod modf",
    "create wrap",
    "close const",
];

fn with_another_word(tokens: &[Token]) -> Vec<Edit> {
    let operators = BinOp::ALL.map(BinOp::symbol).join(" ");
    let Token { text, kind, .. } = tokens[0];
    let mut families = FAMILIES.iter().copied().chain([&*operators]);
    let words = match families.find(|all| all.split(' ').any(|word| word.as_bytes() == text)) {
        Some(family) => family,
        None if text.starts_with(b"__") => "__index __newindex __call __add __concat __len __eq",
        None if kind == TokenKind::Name && text.len() == 1 => "a b c",
        None => return Vec::new(),
    };
    words
        .split(' ')
        .map(|word| Edit { part: tokens[0].span(), new: format!(" {word} ").into() })
        .collect()
}

fn with_another_literal(tokens: &[Token]) -> Vec<Edit> {
    let token = &tokens[0];
    let is_literal = matches!(token.kind, TokenKind::Number | TokenKind::String);
    let value = is_literal.then(|| read_literal(token.text)).flatten();
    let spelled = |number: String| Edit { part: token.span(), new: number.into_bytes() };
    match value.as_ref().map(Expr::unspelled) {
        Some(&Expr::Int(number)) => {
            let near = [number.wrapping_add(1), number.wrapping_sub(1), number / 2, 2, 3, 300];
            let others = [format!("{number}.0"), format!("(-{})", number.max(1))];
            let near = near.map(|it| if it < 0 { format!("({it})") } else { it.to_string() });
            near.into_iter().chain(others).map(spelled).collect()
        }
        Some(Expr::Float(_)) => {
            each_of(token.span(), &["0.0", "1.0", "1.5", "(-2.5)", "1e20", "3"])
        }
        _ if matches!(token.kind, TokenKind::String | TokenKind::Invalid) => {
            with_another_byte(token)
        }
        _ => Vec::new(),
    }
}

fn with_another_byte(token: &Token) -> Vec<Edit> {
    let inside = (token.start + 1..token.span().end).take(MOST_PLACES);
    let changes = |at| [each_of(at..at + 1, &["", "a", "1", "d"]), each_of(at..at, &["b", "2"])];
    inside.flat_map(changes).flatten().collect()
}

fn with_an_addition(tokens: &[Token]) -> Vec<Edit> {
    let (before, after) = (tokens[0].start, tokens[0].span().end);
    let mut edits = each_of(before..before, &["local ", "local z = 1 ", "z = 1 ", "1, "]);
    edits.extend(each_of(after..after, &[", 1", " 1 "]));
    edits
}

fn with_another_gap(source: &[u8], tokens: &[Token]) -> Vec<Edit> {
    let ends = std::iter::once(0).chain(tokens.iter().map(|token| token.span().end));
    let starts = tokens.iter().map(|token| token.start).chain([source.len()]);
    let gaps = ends.zip(starts).map(|(start, end)| start..end);
    let unusual = gaps.filter(|gap| !matches!(&source[gap.clone()], b"" | b" "));
    unusual.flat_map(|gap| each_of(gap, &[" ", "\n"])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn neighbours(source: &str) -> Vec<String> {
        let text = |(_, script)| String::from_utf8(script).unwrap().replace(' ', "");
        nearby(source.as_bytes(), usize::MAX).into_iter().map(text).collect()
    }

    #[test]
    fn values_operators_and_whole_parts_are_changed_one_at_a_time() {
        let found = neighbours("print(7 % 3, '%d')");
        for wanted in ["print(8%3,'%d')", "print(7+3,'%d')", "print(7%3)", "print(7%3,'%a')"] {
            assert!(found.iter().any(|script| script == wanted), "{wanted}");
        }
    }

    #[test]
    fn only_a_script_that_does_not_parse_has_neighbours_that_do_not() {
        let parses = |source: &[u8]| {
            let neighbours = nearby(source, 200);
            assert!(!neighbours.is_empty());
            neighbours.iter().all(|(_, it)| parse(it).is_ok())
        };
        assert!(parses(b"for i = 1, 2 do print(i) end"));
        assert!(!parses(b"for i = 1 do print(i) end"));
    }
}
