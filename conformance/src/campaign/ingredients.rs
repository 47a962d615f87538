//! The constructs that a repro uses, apart from those that nearly every script has.
//!
//! Shrinking removes whatever a bug does not need. So if a repro still has all the ingredients of a
//! simpler one, it probably has them because it needs that same bug.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex::bytes::Regex;

use crate::syntax::visit::{each_call, each_expr, each_stat};
use crate::syntax::{Block, Expr, Kind, Stat, Token, parse, tokens};

/// A constructor with this many fields is probably that long for a reason.
const LONG: usize = 40;

/// Names that serve to observe a bug, or to set one up.
const SCAFFOLDING: [&str; 7] =
    ["print", "pcall", "setmetatable", "string", "table", "math", "self"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Ingredient {
    /// A keyword, an operator, a metamethod or a form of statement.
    Language(Vec<u8>),
    /// A library name, a directive of a format or pattern, or a kind of literal.
    Detail(Vec<u8>),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Ingredients(BTreeSet<Ingredient>);

impl Ingredients {
    pub(super) fn of(source: &[u8]) -> Self {
        let mut found = Self::default();
        found.read(source);
        found
    }

    pub(super) fn count(&self) -> usize {
        self.0.len()
    }

    /// How many more `other` has, if it has all of these.
    pub(super) fn surplus_in(&self, other: &Self) -> Option<usize> {
        self.0.is_subset(&other.0).then(|| other.count() - self.count())
    }

    /// Whether one is a part of the language, and not only of the library.
    pub(super) fn include_language(&self) -> bool {
        self.0.iter().any(|ingredient| matches!(ingredient, Ingredient::Language(_)))
    }

    /// The same, with one operator standing for all that are compiled alike.
    pub(super) fn by_operator_family(&self) -> Self {
        let family = |ingredient: &Ingredient| match ingredient {
            Ingredient::Language(word) => Ingredient::Language(match &word[..] {
                b"-" | b"*" | b"/" | b"//" | b"%" | b"^" => b"+".to_vec(),
                b"|" | b"~" | b"<<" | b">>" => b"&".to_vec(),
                _ => word.clone(),
            }),
            Ingredient::Detail(_) => ingredient.clone(),
        };
        Self(self.0.iter().map(family).collect())
    }

    fn language(&mut self, word: impl AsRef<[u8]>) {
        self.0.insert(Ingredient::Language(word.as_ref().to_vec()));
    }

    fn detail(&mut self, word: impl AsRef<[u8]>) {
        self.0.insert(Ingredient::Detail(word.as_ref().to_vec()));
    }

    fn read(&mut self, source: &[u8]) {
        let all: Vec<_> = tokens(source).collect();
        let mut rest = &all[..];
        while !rest.is_empty() {
            rest = &rest[self.read_phrase(rest)..];
        }
        if let Ok(mut script) = parse(source) {
            self.read_forms(&mut script);
        }
    }

    /// Reads what `tokens` start with, and says how many of them that took.
    fn read_phrase(&mut self, tokens: &[Token]) -> usize {
        match tokens {
            [open, name, close, ..]
                if open.text == b"<" && name.kind == Kind::Name && close.text == b">" =>
            {
                self.language([b"<", name.text].concat());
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
            (
                Kind::Keyword,
                b"and" | b"or" | b"not" | b"if" | b"while" | b"repeat" | b"for" | b"in" | b"break",
            )
            | (Kind::Name, b"goto" | b"_ENV" | [b'_', b'_', ..]) => self.language(text),
            // Nearly any bug can be wrapped in a function, but some need one.
            (Kind::Keyword, b"function") => self.detail(text),
            (Kind::Name, [_, _, _, ..])
                if !SCAFFOLDING.iter().any(|name| name.as_bytes() == text) =>
            {
                self.detail(text)
            }
            (
                Kind::Symbol,
                b"(" | b")" | b"{" | b"}" | b"[" | b"]" | b"," | b";" | b"." | b":" | b"=",
            ) => {}
            (Kind::Symbol, b"==" | b"~=" | b"<" | b"<=" | b">" | b">=") => {
                self.language("comparison")
            }
            (Kind::Symbol, _) => self.language(text),
            (Kind::String, _) => self.read_spelling(text),
            _ => {}
        }
    }

    fn read_spelling(&mut self, literal: &[u8]) {
        static MARKS: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"(?-u)^\[|\\[uz0]|%[-+ #\d.]*[A-Za-z]").expect("the pattern is valid")
        });
        for mark in MARKS.find_iter(literal).map(|mark| mark.as_bytes()) {
            self.detail([mark[0], mark[mark.len() - 1]]);
        }
    }

    /// What tokens do not show.
    fn read_forms(&mut self, script: &mut Block) {
        each_stat(script, |stat| match stat {
            Stat::Assign { targets, values } if targets.len() + values.len() > 2 => {
                self.language("assignment list")
            }
            Stat::Local { names, values } if names.len().max(values.len()) > 1 => {
                self.detail("local list")
            }
            Stat::NumericFor(numeric) if numeric.step.is_some() => self.language("step"),
            _ => {}
        });
        each_expr(script, |expr| match expr.unspelled() {
            Expr::Float(_) => self.detail("float"),
            Expr::Table(fields) if fields.len() >= LONG => self.language("long constructor"),
            Expr::Paren(inner) if matches!(**inner, Expr::Call(_) | Expr::Vararg) => {
                self.language("one value")
            }
            _ => {}
        });
        each_call(script, |call| {
            if let (Expr::Name(name), Some(Expr::Str(chunk))) =
                (&call.callee, call.args.first().map(Expr::unspelled))
                && name == "load"
            {
                self.read(chunk);
            }
        });
    }
}
