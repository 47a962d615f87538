//! Lua source as a tree: the parser, the printer, and the walks that rewrites are built from.

pub(crate) mod align;
mod ast;
mod build;
mod file;
mod layout;
mod lex;
pub(crate) mod lines;
mod literal;
pub(crate) mod names;
mod operator;
mod parse;
mod print;
#[cfg(test)]
mod round_trip;
pub(crate) mod scope;
#[cfg(test)]
mod tests;
pub(crate) mod visit;

pub(crate) use ast::*;
pub(crate) use file::{chunk_of, foreign_encoding};
pub(crate) use layout::{Layout, OneLine, Spacing, run_together};
pub(crate) use lex::{Token, TokenKind, count_line_breaks, is_name, sort_of, tokens};
pub(crate) use literal::read as read_literal;
pub(crate) use operator::{BinOp, UnOp};
#[cfg(any(test, feature = "fuzzing"))]
pub(crate) use parse::Problem;
pub(crate) use parse::parse;
pub(crate) use print::{print, print_with};
