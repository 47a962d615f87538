//! The pass that replaces an expression by the value it had, or by a part of it.

use crate::shrink::edit::{expr_edits, try_edits};
use crate::shrink::search::{Effort, Search};
use crate::shrink::sites::Children;
use crate::syntax::names::is_standard;
use crate::syntax::{Expr, Stat};

/// How many parts of one expression are tried. Long lists are for another pass to cut.
const MOST_PARTS: usize = 6;

pub(super) fn parts_and_values(search: &mut Search) {
    try_edits(search, |search, mut tree| {
        let trace = search.trace();
        let is_thorough = search.effort() == Effort::Thorough;
        expr_edits(&mut tree, |site, expr| {
            if expr.is_literal() || is_from_library(expr) {
                return Vec::new();
            }
            let mut replacements = match trace.as_ref().map(|trace| trace.values(site)) {
                Some([]) | None => vec![Expr::Int(0), Expr::Nil, Expr::Table(Vec::new())],
                Some(values) => values.to_vec(),
            };
            replacements.extend(parts(expr).into_iter().take(MOST_PARTS));
            if is_thorough && !matches!(replacements[0], Expr::Function(_)) {
                replacements.push(Expr::Int(0));
            }
            replacements
        })
    });
}

/// Whether `expr` is like `print` or `string.rep`, which nothing simpler can stand for.
fn is_from_library(expr: &Expr) -> bool {
    match expr {
        Expr::Name(name) => is_standard(name.as_bytes()) && name != "self",
        Expr::Field(library, name) => is_from_library(library) && !name.ends_with("integer"),
        _ => false,
    }
}

/// The operands of `expr`, and what is inside those that only hold a value.
fn parts(expr: &mut Expr) -> Vec<Expr> {
    let is_call = matches!(expr, Expr::Call(call) if call.method.is_none());
    let mut parts = Vec::new();
    for (position, mut child) in Children::of_expr(expr).exprs.into_iter().enumerate() {
        let contents = contents(&mut child);
        if !(is_call && position == 0 && !matches!(child, Expr::Call(_))) {
            parts.push(child);
        }
        parts.extend(contents);
    }
    parts
}

fn contents(holder: &mut Expr) -> Vec<Expr> {
    match holder {
        Expr::Paren(inner) => [vec![(**inner).clone()], contents(inner)].concat(),
        Expr::Table(_) => Children::of_expr(holder).exprs,
        Expr::Function(function) => match function.body.as_slice() {
            [Stat::Return(values)] => values.clone(),
            [Stat::Call(call)] => vec![Expr::Call(call.clone())],
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}
