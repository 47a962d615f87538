//! Lua source as a tree: the parser, the printer, and the walks that rewrites are built from.

mod ast;
mod build;
mod operator;

pub(crate) use ast::*;
pub(crate) use operator::{BinOp, Precedence, UnOp};
