//! Statements that are easy to get wrong for whatever prints, renames or simplifies a program.
//!
//! They matter most to formatters and minifiers, but a compiler has the same corners.

pub(crate) mod folding;
pub(crate) mod literals;
pub(crate) mod naming;
pub(crate) mod parentheses;

use crate::generate::state::Generator;
use crate::generate::template::{Template, lua, lua_expr};
use crate::syntax::{Block, Expr};

/// One of the statements whose features this program seeks out.
fn one_of(g: &mut Generator, sources: &[&'static str]) -> Option<Block> {
    let source = g.pick_statements(sources)?;
    lua!(g, source)
}

/// The same for an expression, which may have the hole `$part`.
fn one_around(g: &mut Generator, sources: &[&'static str], part: Expr) -> Option<Expr> {
    let source = g.pick_enabled(sources, |source| Template::expression(source).needs)?;
    lua_expr!(g, source, part)
}
