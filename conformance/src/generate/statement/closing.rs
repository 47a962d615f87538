//! To-be-closed variables, and the closing value of a generic `for`.

use super::loops::{self, Iteration};
use crate::generate::state::Generator;
use crate::generate::template::{lua, lua_expr};
use crate::syntax::{Block, Expr};

/// A block that starts with variables to close.
pub(crate) fn block(g: &mut Generator) -> Option<Block> {
    g.scoped(|g| {
        let mut variables = variable(g)?;
        if g.choices.one_in(3) {
            variables.extend(variable(g)?);
        }
        let body = g.body();
        lua!(g, "do @variables @body end", variables, body)
    })
}

pub(crate) fn variable(g: &mut Generator) -> Option<Block> {
    let (value, name) = (closing_value(g)?, g.fresh("z"));
    let source = match g.choices.one_in(6) {
        true => "local _, $name <close> = $any, $value",
        false => "local $name <close> = $value",
    };
    // What the main chunk closes would be printed after its last line.
    (g.context.nesting > 0).then(|| lua!(g, source, name, value))?
}

pub(crate) fn generic_for(g: &mut Generator) -> Option<Block> {
    let passes = g.passes();
    let mut values = loops::stateless_iterator(g, passes)?;
    values.push(closing_value(g)?);
    if g.choices.one_in(4) {
        values = vec![lua_expr!(g, "(function(...) return ... end)($values)", values)?];
    }
    Some(Iteration::counting(values, passes).into_loop(g))
}

fn closing_value(g: &mut Generator) -> Option<Expr> {
    match g.choices.below(12) {
        0..=5 => lua_expr!(g, "closer($digit)"),
        6 => Some(g.choices.pick(&[None, Some(false)]).map_or(Expr::Nil, Expr::Bool)),
        _ => active_closer(g),
    }
}

/// A value whose `__close` does more than report: it may raise an error, or yield.
fn active_closer(g: &mut Generator) -> Option<Expr> {
    let mut permits = g.handler_permits();
    if !permits.suspend_while_closing {
        permits = permits.without_suspend();
    }
    let body = g.in_function(|g| {
        g.permit(permits);
        let mut body = g.aside();
        if permits.suspend && g.choices.one_in(2) {
            body.extend(super::coroutines::suspend(g)?);
        }
        if permits.raise && !g.choices.one_in(3) {
            let source = g.choices.pick(&["error($str)", "error({$int})", "error($int)"]);
            body.extend(lua!(g, source)?);
        }
        Some(body)
    })?;
    let source =
        "setmetatable({}, {__close = function(_, e) show('closing', $digit, fault(e)) @body end})";
    lua_expr!(g, source, body)
}
