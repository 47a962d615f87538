//! The ingredients that show in a repro's text: its words, and the gaps between them.

use std::sync::LazyLock;

use regex::bytes::Regex;

use super::Ingredient::{Detail, Language, Layout, Operator};
use super::{Ingredients, Oddity};
use crate::syntax::align::{counterparts, pieces};
use crate::syntax::{Block, Kind, Token, count_line_breaks, print, tokens};
use crate::text::regex;

/// Names that serve to observe a bug, or to set one up.
const SCAFFOLDING: [&str; 7] =
    ["print", "pcall", "setmetatable", "string", "table", "math", "self"];

impl Ingredients {
    pub(super) fn read_words(&mut self, source: &[u8]) {
        let all: Vec<_> = tokens(source).collect();
        self.oddities.extend(all.iter().flat_map(Oddity::all_in));
        let mut rest = &all[..];
        while !rest.is_empty() {
            rest = &rest[self.read_phrase(rest)..];
        }
    }

    /// Reads what `tokens` start with, and says how many of them that took.
    fn read_phrase(&mut self, tokens: &[Token]) -> usize {
        match tokens {
            [open, name, close, ..]
                if open.text == b"<" && name.kind == Kind::Name && close.text == b">" =>
            {
                self.add(Language, [b"<", name.text].concat());
                3
            }
            [sign, number, ..] if sign.text == b"-" && number.kind == Kind::Number => 2,
            _ => {
                self.read_token(&tokens[0]);
                1
            }
        }
    }

    fn read_token(&mut self, token: &Token) {
        let text = token.text;
        match (token.kind, text) {
            (Kind::Keyword, b"if" | b"while" | b"repeat" | b"in" | b"break")
            | (Kind::Name, b"goto" | b"_ENV" | [b'_', b'_', ..])
            | (Kind::Symbol, b"..." | b"::") => self.add(Language, text),
            // Nearly any bug can be wrapped in a function, but some need one.
            (Kind::Keyword, b"function") => self.add(Detail, text),
            (Kind::Name, [_, _, _, ..])
                if !SCAFFOLDING.iter().any(|name| name.as_bytes() == text) =>
            {
                self.add(Detail, text)
            }
            (
                Kind::Symbol,
                b"(" | b")" | b"{" | b"}" | b"[" | b"]" | b"," | b";" | b"." | b":" | b"=",
            ) => {}
            (Kind::Symbol, b"==" | b"~=" | b"<" | b"<=" | b">" | b">=") => {
                self.add(Operator, "comparison")
            }
            (Kind::Symbol, _) | (Kind::Keyword, b"and" | b"or" | b"not") => {
                self.add(Operator, text)
            }
            (Kind::String, _) => self.read_spelling(text),
            _ => {}
        }
    }

    fn read_spelling(&mut self, literal: &[u8]) {
        static MARKS: LazyLock<Regex> = LazyLock::new(|| regex(r"^\[|\\[uz0]|%[-+ #\d.]*[A-Za-z]"));
        for mark in MARKS.find_iter(literal).map(|mark| mark.as_bytes()) {
            let last = mark[mark.len() - 1];
            self.add(Detail, [mark[0], last]);
            if mark[0] == b'%' {
                let signs = mark.iter().filter(|byte| !byte.is_ascii_alphanumeric());
                self.directives.extend(signs.map(|&sign| [sign, last]));
            }
        }
    }

    pub(super) fn read_layout(&mut self, source: &[u8], script: &Block) {
        let neat = print(script);
        let (neat, own) = (pieces(&neat), pieces(source));
        for (piece, counterpart) in own.iter().zip(counterparts(&neat, &own)) {
            let is_neat_break = counterpart.is_some_and(|at| count_line_breaks(neat[at].gap) > 0);
            match piece.gap.trim_ascii() {
                [b'-', b'-', b'[', b'[', ..] => self.add(Layout, "--[["),
                [b'-', b'-', b'[', ..] => self.add(Layout, "--["),
                [b'-', b'-', ..] => self.add(Layout, "--"),
                _ if count_line_breaks(piece.gap) > 0 && !is_neat_break => self.add(Layout, "\n"),
                _ => {}
            }
        }
    }
}
