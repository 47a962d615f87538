//! Calls of the standard libraries with good arguments and bad, under `pcall` or as a last statement.
//!
//! A library function is never stored in a global, where its name in a message would depend on
//! traversal order.

pub(crate) mod arguments;
pub(crate) mod exercises;
pub(crate) mod format;
pub(crate) mod numeral;
pub(crate) mod pack;
pub(crate) mod pattern;
pub(crate) mod utf8;

use super::productions::Sort;
use super::state::Generator;
use super::template::lua;
use super::{Dialect, Feature};
use crate::syntax::{Block, Call, Expr};

/// One call from the table, in one of the ways to make it.
pub(crate) fn call(g: &mut Generator) -> Option<Block> {
    g.attempt(|g| {
        let Expr::Call(mut call) = g.produce_expr(Sort::Call)? else { return None };
        g.context.label = feature_of(&call.callee).map_or("type", Feature::name);
        if g.sometimes(Feature::BadArguments, 5) {
            spoil(g, &mut call.args);
        } else if g.sometimes(Feature::StringMethods, 3) {
            make_method(&mut call);
        }
        if call.method.is_none() && !g.may_end && g.since(Dialect::Lua53) && g.choices.one_in(8) {
            let Call { callee, args, .. } = *call;
            return lua!(g, "return caught(pcall($callee, $args))", callee, args);
        }
        let source = g.choices.pick(&["return $call", "return 0, $call"]);
        lua!(g, source, call = vec![Expr::Call(call)])
    })
}

/// One of the uses that take more than a call, or whose arguments must keep their types.
pub(crate) fn exercise(g: &mut Generator) -> Option<Block> {
    g.produce_statements(Sort::Exercise)
}

fn feature_of(callee: &Expr) -> Option<Feature> {
    match callee {
        Expr::Name(name) => Feature::of_library_name("", name),
        Expr::Field(library, name) => match &**library {
            Expr::Name(library) => Feature::of_library_name(library, name),
            _ => None,
        },
        _ => None,
    }
}

/// Drops the last argument, or gives one a value of another type. Only one goes wrong, because
/// which of two real Lua complains about can depend on its C compiler.
fn spoil(g: &mut Generator, args: &mut Vec<Expr>) {
    if args.is_empty() || g.choices.one_in(4) {
        args.pop();
    } else {
        let position = g.choices.below(args.len());
        args[position] = arguments::misfit(g);
    }
}

/// Turns `string.f(s, ...)` into `s:f(...)`.
fn make_method(call: &mut Call) {
    if let Expr::Field(library, name) = &call.callee
        && **library == Expr::name("string")
        && !call.args.is_empty()
    {
        call.method = Some(name.clone());
        call.callee = call.args.remove(0);
    }
}
