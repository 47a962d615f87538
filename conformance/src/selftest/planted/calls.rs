//! Faults in calls, multiple results, varargs and constructors.

use std::mem::take;

use super::runtime;
use crate::syntax::visit::{each_call, each_expr};
use crate::syntax::{Block, Expr, Field};

/// `o:m(f())` passes only the first result of `f`.
pub(super) fn method_argument_cut(script: &mut Block) {
    each_call(script, |call| {
        if call.method.is_some() {
            call.args.last_mut().into_iter().for_each(cut);
        }
    });
}

/// `{f()}` holds only the first result of `f`.
pub(super) fn last_call_cut(script: &mut Block) {
    each_expr(script, |expr| {
        if let Expr::Table(fields) = expr
            && let Some(Field::Item(last)) = fields.last_mut()
        {
            cut(last);
        }
    });
}

fn cut(last: &mut Expr) {
    if matches!(last, Expr::Call(_)) {
        *last = take(last).paren();
    }
}

/// `(f())` keeps all the results of `f`.
pub(super) fn parentheses_ignored(script: &mut Block) {
    each_call(script, |call| {
        if let Some(last) = call.args.last_mut()
            && let Expr::Paren(inner) = last
            && matches!(**inner, Expr::Call(_))
        {
            *last = take(inner);
        }
    });
}

/// `...` loses the nils at its end, as when it is kept in a table.
pub(super) fn trailing_nils_dropped(script: &mut Block) {
    each_call(script, |call| {
        if let Some(last @ Expr::Vararg) = call.args.last_mut() {
            *last = runtime("trimmed", vec![Expr::Vararg]);
        }
    });
}

/// `f():m()` calls `f` twice, once for the method and once for `self`.
pub(super) fn receiver_evaluated_twice(script: &mut Block) {
    each_call(script, |call| {
        if call.method.is_some()
            && matches!(&call.callee, Expr::Call(inner) if inner.method.is_none())
        {
            call.callee = runtime("last", vec![call.callee.clone(); 2]);
        }
    });
}

/// The first list item after a full batch of 50 is not stored.
pub(super) fn item_51_lost(script: &mut Block) {
    each_expr(script, |expr| {
        if let Expr::Table(fields) = expr
            && let Some(item) =
                fields.iter_mut().filter(|field| matches!(field, Field::Item(_))).nth(50)
        {
            *item = Field::Item(runtime("last", vec![take(item.value_mut()).paren()]));
        }
    });
}

/// A constructor made only of constants gives the same table each time.
pub(super) fn constant_table_shared(script: &mut Block) {
    let mut site = 0;
    each_expr(script, |expr| {
        let is_constant =
            |field: &Field| matches!(field, Field::Item(v) | Field::Named(_, v) if v.is_literal());
        if matches!(expr, Expr::Table(fields) if !fields.is_empty() && fields.iter().all(is_constant))
        {
            site += 1;
            *expr = runtime("shared", vec![Expr::Int(site), take(expr)]).paren();
        }
    });
}
