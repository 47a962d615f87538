//! Says in a line what the repros of one bug have in common.

use std::sync::LazyLock;

use regex::bytes::Regex;

use super::Repro;
use super::shape::Shape;
use crate::syntax::align::{Piece, pieces};
use crate::syntax::names::{is_member, is_standard};
use crate::syntax::{TokenKind, sort_of, tokens};
use crate::text::regex;

/// Words that nearly any repro has, or that only complete another word.
const PLAIN: &str = "( ) { } [ ] , ; . : = do end then in until self";
const MOST_WORDS: usize = 6;

/// One sentence on `repros`, of which the first leads.
pub(crate) fn in_common(repros: &[&Repro]) -> String {
    let words: Vec<_> = repros.iter().map(|repro| constructs(&repro.source)).collect();
    let count = |word: &String| words.iter().filter(|own| own.contains(word)).count();
    let shared_by = |least: usize| {
        let shared = words[0].iter().filter(|word| count(word) >= least).take(MOST_WORDS);
        shared.map(|word| format!("`{word}`")).collect::<Vec<_>>().join(", ")
    };
    let (all, most) = (shared_by(repros.len()), shared_by(repros.len() / 2 + 1));
    let cause = match repros.len() {
        1 if all.is_empty() => "the repro uses no operator or library function".to_owned(),
        1 => format!("the repro uses {all}"),
        many if !all.is_empty() => format!("all {many} repros use {all}"),
        many if !most.is_empty() => format!("most of the {many} repros use {most}"),
        many => format!("all {many} repros need the same steps of real Lua"),
    };
    let shape = repros[0].shape();
    let is_shared = repros.iter().all(|repro| repro.shape() == shape);
    match shape {
        Shape::Reworded(_, to) if is_shared && to == "no position" => {
            format!("{cause}; the message lacks its position")
        }
        Shape::Reworded(from, to) if is_shared && from != to => {
            format!("{cause}; the message has \"{to}\" for \"{from}\"")
        }
        Shape::Moved if is_shared => format!("{cause}; the message names another line"),
        Shape::Values(from, to) if is_shared && from != to => {
            format!("{cause}; {to} comes in place of {from}")
        }
        _ => cause,
    }
}

/// The functions and values of the library that a script names, but for those that only show a result.
pub(super) fn library_names(source: &[u8]) -> Vec<&[u8]> {
    let words: Vec<_> =
        [&b""[..]].into_iter().chain(tokens(source).map(|it| it.text)).chain([&b""[..]]).collect();
    let name = |three: &[&[u8]]| match *three {
        [_, b"print" | b"pcall" | b"n", _] => false,
        [b"." | b":", word, _] => is_member(word),
        [_, word, next] => is_standard(word) && next != b".",
        _ => false,
    };
    words.windows(3).filter(|three| name(three)).map(|three| three[1]).collect()
}

/// For each comment, the keyword or symbol that it follows, or after a value the one that it precedes.
pub(super) fn places_of_comments(source: &[u8]) -> Vec<String> {
    let place = |pair: &[Piece]| match pair[0].token {
        b")" | b"]" | b"}" => format!("before {}", sort_of(pair[1].token)),
        word if sort_of(word).as_bytes() == word => format!("after {}", sort_of(word)),
        _ => format!("before {}", sort_of(pair[1].token)),
    };
    let all = pieces(source);
    all.windows(2).filter(|pair| !pair[1].gap.trim_ascii().is_empty()).map(place).collect()
}

/// The library names, metamethods and directives of a script, then its keywords and operators, each once.
fn constructs(source: &[u8]) -> Vec<String> {
    static DIRECTIVE: LazyLock<Regex> = LazyLock::new(|| regex(r"%[-+ #\d.]*[A-Za-z]"));
    let (mut names, mut others, library) = (Vec::new(), Vec::new(), library_names(source));
    for token in tokens(source) {
        let text = token.text;
        let is_given = library.contains(&text)
            || matches!(text, b"goto" | b"pcall")
            || text.starts_with(b"__");
        let directive = DIRECTIVE.find(text).filter(|_| token.kind == TokenKind::String);
        let list = match token.kind {
            TokenKind::String if directive.is_some() => Some(&mut names),
            TokenKind::Name if is_given => Some(&mut names),
            TokenKind::Keyword | TokenKind::Symbol => Some(&mut others),
            _ => None,
        };
        let word =
            String::from_utf8_lossy(directive.map_or(text, |found| found.as_bytes())).into_owned();
        if let Some(list) = list
            .filter(|list| !list.contains(&word) && !PLAIN.split(' ').any(|plain| plain == word))
        {
            list.push(word);
        }
    }
    [names, others].concat()
}
