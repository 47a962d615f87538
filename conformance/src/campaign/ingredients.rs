//! The constructs that a repro uses, apart from those that nearly every script has.
//!
//! Shrinking removes whatever a bug does not need. So if a repro still has all the ingredients of a
//! simpler one, it probably has them because it needs that same bug.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex::bytes::Regex;

use crate::syntax::align::{counterparts, pieces};
use crate::syntax::scope::free_names;
use crate::syntax::visit::{each_call, each_expr, each_stat};
use crate::syntax::{
    BinOp, Block, Expr, Kind, Stat, Token, count_line_breaks, parse, print, tokens,
};
use crate::text::regex;

/// A constructor with this many fields is probably that long for a reason.
const LONG: usize = 40;

/// How many parts of the language make a repro distinctive.
const DISTINCTIVE: usize = 3;

/// Names that serve to observe a bug, or to set one up.
const SCAFFOLDING: [&str; 7] =
    ["print", "pcall", "setmetatable", "string", "table", "math", "self"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Ingredient {
    /// A keyword, an operator, a metamethod or a form of statement.
    Language(Vec<u8>),
    /// A comment, or a line break that the neat style would not have.
    Layout(Vec<u8>),
    /// A library name, a directive of a format or pattern, or a kind of literal.
    Detail(Vec<u8>),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Ingredients(BTreeSet<Ingredient>);

impl Ingredients {
    pub(super) fn of(source: &[u8]) -> Self {
        let mut found = Self::default();
        found.read(source);
        found.read_layout(source);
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

    /// Whether they are so unusual together that a repro would hardly have them all by chance.
    pub(super) fn are_distinctive(&self) -> bool {
        let weight = |ingredient: &Ingredient| match ingredient {
            Ingredient::Layout(gap) if gap.starts_with(b"--") => DISTINCTIVE,
            Ingredient::Layout(_) => DISTINCTIVE - 1,
            Ingredient::Language(_) => 1,
            Ingredient::Detail(_) => 0,
        };
        self.0.iter().map(weight).sum::<usize>() >= DISTINCTIVE
    }

    /// Those that count where only a line number is wrong: one operator stands for all that are
    /// compiled alike, and some line break is a matter of course.
    pub(super) fn of_a_wrong_line(&self) -> Self {
        let family = |ingredient: &Ingredient| match ingredient {
            Ingredient::Language(word) => Ingredient::Language(match &word[..] {
                b"-" | b"*" | b"/" | b"//" | b"%" | b"^" => b"+".to_vec(),
                b"|" | b"~" | b"<<" | b">>" => b"&".to_vec(),
                _ => word.clone(),
            }),
            _ => ingredient.clone(),
        };
        Self(self.0.iter().filter(|it| !matches!(it, Ingredient::Layout(_))).map(family).collect())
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
                b"and" | b"or" | b"not" | b"if" | b"while" | b"repeat" | b"in" | b"break",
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
        static MARKS: LazyLock<Regex> = LazyLock::new(|| regex(r"^\[|\\[uz0]|%[-+ #\d.]*[A-Za-z]"));
        for mark in MARKS.find_iter(literal).map(|mark| mark.as_bytes()) {
            self.detail([mark[0], mark[mark.len() - 1]]);
        }
    }

    fn read_layout(&mut self, source: &[u8]) {
        let Ok(neat) = parse(source).map(|script| print(&script)) else { return };
        let (neat, own) = (pieces(&neat), pieces(source));
        for (piece, counterpart) in own.iter().zip(counterparts(&neat, &own)) {
            let is_neat_break = counterpart.is_some_and(|at| count_line_breaks(neat[at].gap) > 0);
            let gap: &[u8] = match piece.gap.trim_ascii() {
                [b'-', b'-', b'[', b'[', ..] => b"--[[",
                [b'-', b'-', b'[', ..] => b"--[",
                [b'-', b'-', ..] => b"--",
                _ if count_line_breaks(piece.gap) > 0 && !is_neat_break => b"\n",
                _ => continue,
            };
            self.0.insert(Ingredient::Layout(gap.to_vec()));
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
            Stat::NumericFor(numeric) => {
                self.language("for");
                numeric.step.iter().for_each(|_| self.language("step"));
            }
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
        if has_upvalue(script) {
            self.language("upvalue");
        }
        if has_compared_key(script) {
            self.language("comparison as a key");
        }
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

/// Whether a function uses a local from around it.
fn has_upvalue(script: &mut Block) -> bool {
    let globals = free_names(script);
    let captures = |stat: Stat| free_names(&mut [stat]).iter().any(|name| !globals.contains(name));
    let mut found = false;
    each_expr(script, |expr| {
        found |= matches!(expr, Expr::Function(_)) && captures(Stat::Return(vec![expr.clone()]));
    });
    each_stat(script, |stat| {
        found |= matches!(stat, Stat::Function { .. } | Stat::LocalFunction { .. })
            && captures(stat.clone());
    });
    found
}

fn has_compared_key(script: &mut Block) -> bool {
    use BinOp::{Eq, Ge, Gt, Le, Lt, Ne};
    let is_indexed_so = |expr: &Expr| matches!(expr, Expr::Index(_, key) if matches!(**key, Expr::Binary(Eq | Ne | Lt | Le | Gt | Ge, ..)));
    let mut found = false;
    each_expr(script, |expr| found |= is_indexed_so(expr));
    each_stat(script, |stat| {
        found |= matches!(stat, Stat::Assign { targets, .. } if targets.iter().any(is_indexed_so));
    });
    found
}
