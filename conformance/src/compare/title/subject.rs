//! What a repro is about. Shrinking has left only what the bug needs, so that is its rarest parts.

use std::sync::LazyLock;

use regex::bytes::Regex;

use crate::syntax::names::{is_member, is_standard};
use crate::syntax::scope::free_names;
use crate::syntax::visit::{Visitor, each_function, walk_call, walk_expr, walk_stat};
use crate::syntax::{Attrib, Block, Call, Expr, Stat, TokenKind, UnOp, parse, tokens};
use crate::text::{regex, visible};

/// A longer script has not been shrunk, or is about its size.
const LONGEST_REPRO: usize = 1000;
const MOST_PARTS: usize = 3;

const LIBRARIES: [&str; 10] =
    ["bit32", "coroutine", "debug", "io", "math", "os", "package", "string", "table", "utf8"];
const FILE_METHODS: [&str; 7] = ["close", "flush", "lines", "read", "seek", "setvbuf", "write"];
/// Functions that mostly serve to show a result, or to set the stage.
const ONLOOKERS: [&str; 7] =
    ["assert", "error", "pcall", "select", "setmetatable", "tostring", "type"];

/// The more telling come first. Those from [`Rank::Onlooker`] on are named only if no other is there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Function,
    Directive,
    Metamethod,
    Comment,
    Statement,
    Operator,
    Onlooker,
    Spelling,
    Plain,
}

/// Such as "`string.format` with `%E`", for a script whose difference may be in `values_only`.
pub(crate) fn of(source: &[u8], values_only: bool) -> Option<String> {
    let mut script = (source.len() <= LONGEST_REPRO).then(|| parse(source).ok())??;
    let mut parts = Parts::default();
    parts.block(&mut script);
    parts.read_text(source);
    if has_upvalue(&mut script) {
        parts.add(Rank::Statement, "an upvalue");
    }
    // Where no error is at stake, `pcall` is not there to show one.
    if values_only && parts.0.iter().any(|(_, name)| name == "`pcall`") {
        parts.0.retain(|(_, name)| name != "`pcall`");
        parts.add(Rank::Operator, "`pcall`");
    }
    parts.0.sort_by_key(|&(rank, _)| rank);
    // "A comment after `and`" has named the `and`.
    let comment = parts.0.iter().find(|(rank, _)| *rank == Rank::Comment).cloned();
    parts.0.retain(|it| comment.as_ref().is_none_or(|own| it == own || !own.1.ends_with(&it.1)));
    let last = parts.0.first()?.0.max(Rank::Operator);
    let names = parts.0.iter().filter(|(rank, _)| *rank <= last).take(MOST_PARTS);
    let names: Vec<_> = names.map(|(_, name)| &name[..]).collect();
    Some(match names.split_first()? {
        (only, []) => (*only).to_owned(),
        (first, others) => format!("{first} with {}", others.join(" and ")),
    })
}

fn has_upvalue(script: &mut Block) -> bool {
    let (globals, mut is_found) = (free_names(script), false);
    each_function(script, |function| {
        let is_outer =
            |name| !function.params.contains(&name) && !globals.contains(&name) && name != "self";
        is_found |= free_names(&mut function.body).into_iter().any(is_outer);
    });
    is_found
}

#[derive(Default)]
struct Parts(Vec<(Rank, String)>);

impl Parts {
    fn add(&mut self, rank: Rank, name: impl Into<String>) {
        let name = name.into();
        if self.0.iter().all(|(_, other)| *other != name) {
            self.0.push((rank, name));
        }
    }

    fn add_code(&mut self, rank: Rank, code: &str) {
        self.add(rank, format!("`{}`", visible(code.as_bytes())));
    }

    /// Adds what a tree does not keep, or keeps in several ways.
    fn read_text(&mut self, source: &[u8]) {
        static DIRECTIVE: LazyLock<Regex> = LazyLock::new(|| regex(r"%[-+ #\d.]*[A-Za-z]"));
        let (mut end, mut last) = (0, None);
        for token in tokens(source) {
            self.read_gap(&source[end..token.start], last);
            end = token.span().end;
            last =
                matches!(token.kind, TokenKind::Keyword | TokenKind::Symbol).then_some(token.text);
            let text = String::from_utf8_lossy(token.text);
            let bare = text.trim_matches(['"', '\'']);
            let is_hexadecimal = text.starts_with("0x") || text.starts_with("0X");
            match token.kind {
                _ if bare.starts_with("__") => self.add_code(Rank::Metamethod, bare),
                TokenKind::Number if is_hexadecimal && text.contains(['.', 'p', 'P']) => {
                    self.add(Rank::Spelling, "a hexadecimal float")
                }
                TokenKind::Number if is_hexadecimal => {
                    self.add(Rank::Spelling, "a hexadecimal numeral")
                }
                TokenKind::Number if text.contains(['.', 'e', 'E']) => {
                    self.add(Rank::Spelling, "a float")
                }
                TokenKind::Number if text.len() > 9 => self.add(Rank::Spelling, "a large numeral"),
                TokenKind::String if text.starts_with('[') => {
                    self.add(Rank::Spelling, "a long string")
                }
                TokenKind::String if text.contains('\\') => self.add(Rank::Spelling, "an escape"),
                _ => {}
            }
            for found in DIRECTIVE.find_iter(token.text).filter(|_| token.kind == TokenKind::String)
            {
                self.add_code(Rank::Directive, &String::from_utf8_lossy(found.as_bytes()));
            }
        }
        self.read_gap(&source[end..], None);
    }

    fn read_gap(&mut self, gap: &[u8], after: Option<&[u8]>) {
        if gap.trim_ascii_start().starts_with(b"--") {
            let place = after.map(|it| format!(" after `{}`", visible(it))).unwrap_or_default();
            self.add(Rank::Comment, format!("a comment{place}"));
        } else if let Some(byte) = gap.iter().find(|byte| b"\r\x0b\x0c".contains(byte)) {
            self.add(Rank::Statement, format!("the white space `{}`", visible(&[*byte])));
        }
    }
}

impl Visitor for Parts {
    fn stat(&mut self, stat: &mut Stat) {
        let attribute = |wanted| matches!(&*stat, Stat::Local { names, .. } if names.iter().any(|it| it.attrib == Some(wanted)));
        let (rank, name) = match &*stat {
            _ if attribute(Attrib::Close) => (Rank::Statement, "`<close>`"),
            _ if attribute(Attrib::Const) => (Rank::Statement, "`<const>`"),
            Stat::Assign { targets, values } if targets.len().max(values.len()) > 1 => {
                (Rank::Statement, "a multiple assignment")
            }
            Stat::While { .. } => (Rank::Statement, "`while`"),
            Stat::Repeat { .. } => (Rank::Statement, "`repeat`"),
            Stat::NumericFor(_) => (Rank::Statement, "a numeric `for`"),
            Stat::GenericFor { .. } => (Rank::Statement, "a generic `for`"),
            Stat::Break => (Rank::Statement, "`break`"),
            Stat::Goto(_) => (Rank::Statement, "`goto`"),
            Stat::Global { .. } | Stat::GlobalAll(_) | Stat::GlobalFunction { .. } => {
                (Rank::Statement, "`global`")
            }
            Stat::If { .. } => (Rank::Onlooker, "`if`"),
            Stat::Label(_) => (Rank::Onlooker, "a label"),
            Stat::Return(_) => (Rank::Plain, "`return`"),
            Stat::Local { .. } => (Rank::Plain, "a local"),
            Stat::Assign { .. } => (Rank::Plain, "an assignment"),
            Stat::Function { .. } | Stat::LocalFunction { .. } => (Rank::Plain, "a function"),
            Stat::Call(_) | Stat::Do(_) => return walk_stat(self, stat),
        };
        self.add(rank, name);
        walk_stat(self, stat);
    }

    fn expr(&mut self, expr: &mut Expr) {
        match &*expr {
            Expr::Field(object, member) => match &**object {
                Expr::Name(library) if LIBRARIES.contains(&&**library) => {
                    return self.add_code(Rank::Function, &format!("{library}.{member}"));
                }
                _ => self.add(Rank::Plain, "a field"),
            },
            Expr::Name(name) if name == "print" || name == "self" => {}
            Expr::Name(name) if ONLOOKERS.contains(&&**name) => self.add_code(Rank::Onlooker, name),
            Expr::Name(name) if is_standard(name.as_bytes()) => self.add_code(Rank::Function, name),
            // That is how a negative number is written.
            Expr::Unary(UnOp::Neg, operand) if operand.is_literal() => {
                self.add_code(Rank::Plain, "-")
            }
            Expr::Unary(operator, _) => self.add_code(Rank::Operator, operator.symbol()),
            Expr::Binary(operator, ..) => self.add_code(Rank::Operator, operator.symbol()),
            Expr::Vararg => self.add_code(Rank::Statement, "..."),
            Expr::Paren(inner) if inner.is_multi() => self.add(Rank::Operator, "parentheses"),
            Expr::Index(..) => self.add(Rank::Plain, "an index"),
            Expr::Table(_) => self.add(Rank::Plain, "a constructor"),
            Expr::Function(_) => self.add(Rank::Plain, "a function"),
            _ => {}
        }
        walk_expr(self, expr);
    }

    fn call(&mut self, call: &mut Call) {
        match call.method.as_deref() {
            Some(name) if FILE_METHODS.contains(&name) => {
                self.add_code(Rank::Function, &format!("file:{name}"))
            }
            Some(name) if is_member(name.as_bytes()) || name == "unpack" => {
                self.add_code(Rank::Function, &format!("string.{name}"))
            }
            Some(_) => self.add(Rank::Operator, "a method call"),
            None if matches!(&call.callee, Expr::Name(name) if name == "print") => {}
            None => self.add(Rank::Plain, "a call"),
        }
        walk_call(self, call);
    }
}
