//! Operands that must be more than of the right kind: true, small, short or not zero.

use super::literal;
use crate::generate::Feature;
use crate::generate::state::{Generator, Kind};
use crate::generate::template::lua_expr;
use crate::syntax::Expr;

/// What a branch tests: usually a boolean, and sometimes any value.
pub(crate) fn condition(g: &mut Generator) -> Expr {
    let comparison = if g.choices.one_in(3) { lua_expr!(g, "$int < $int") } else { None };
    let kind = if g.choices.one_in(3) { Kind::Any } else { Kind::Bool };
    comparison.unwrap_or_else(|| g.expr(&kind))
}

/// Neither nil nor false.
pub(crate) fn truthy(g: &mut Generator) -> Expr {
    let kind = if g.choices.one_in(2) { Kind::Str } else { Kind::Number };
    g.expr(&kind)
}

/// An integer from 0 to 5.
pub(crate) fn small(g: &mut Generator) -> Expr {
    let computed = if g.sometimes(Feature::Modulo, 3) { lua_expr!(g, "$int % 6") } else { None };
    computed.unwrap_or_else(|| Expr::Int(g.choices.integer(0..=5)))
}

/// An integer other than zero.
pub(crate) fn divisor(g: &mut Generator) -> Expr {
    let odd = if g.sometimes(Feature::Bitwise, 3) { lua_expr!(g, "$int | 1") } else { None };
    odd.unwrap_or_else(|| match literal::integer(g) {
        Expr::Int(0) => Expr::Int(-1),
        other => other,
    })
}

/// A string of bounded length. A string expression has at most one part that is not a word, so
/// that strings grow by steps and never double.
pub(crate) fn word(g: &mut Generator) -> Expr {
    let cut = g.sometimes(Feature::StringSub, 4);
    let computed = if cut { lua_expr!(g, "string.sub($str, 1, $small)") } else { None };
    computed.unwrap_or_else(|| literal::string(g))
}
