//! Calls of the standard libraries with good arguments and bad, under `pcall` or as a last statement.
//!
//! A library function is never stored in a global, where its name in a message would depend on
//! traversal order.

pub(crate) mod arguments;
pub(crate) mod arity;
pub(crate) mod bytes;
pub(crate) mod dates;
pub(crate) mod exercises;
pub(crate) mod files;
pub(crate) mod format;
pub(crate) mod hooks;
pub(crate) mod inspection;
pub(crate) mod iterators;
pub(crate) mod limits;
pub(crate) mod modules;
pub(crate) mod numeral;
pub(crate) mod pack;
pub(crate) mod pattern;
pub(crate) mod utf8;

use super::productions::Sort;
use super::state::Generator;
use super::template::lua;
use super::{Dialect, Feature};
use crate::syntax::{Block, Call, Expr, Stat};

/// One call from the table of signatures, in one of the ways to make it.
pub(crate) fn call(g: &mut Generator) -> Option<Block> {
    call_of(g, Sort::Call, None)
}

/// One call from the rows of `sort`. Its results pass through the function named `filter`.
pub(super) fn call_of(g: &mut Generator, sort: Sort, filter: Option<&str>) -> Option<Block> {
    g.attempt(|g| {
        let Expr::Call(mut call) = g.produce_expr(sort)? else { return None };
        g.context.label = label_of(&call);
        if !vary(g, &mut call.args) && g.sometimes(Feature::StringMethods, 3) {
            make_method(&mut call);
        }
        if let Some(filter) = filter {
            return lua!(
                g,
                "return $filter($call)",
                filter = Expr::name(filter),
                call = vec![Expr::Call(call)]
            );
        }
        if call.method.is_none() && !g.may_end && g.since(Dialect::Lua53) && g.choices.one_in(8) {
            let Call { callee, args, .. } = *call;
            return lua!(g, "return caught(pcall($callee, $args))", callee, args);
        }
        let source = match g.choices.below(12) {
            9 => "local a = $call return a",
            10 => "local a, b, c = $call return c, b, a",
            11 => return Some(vec![Stat::Call(call)]),
            0..=4 => "return $call",
            _ => "return 0, $call",
        };
        lua!(g, source, call = vec![Expr::Call(call)])
    })
}

/// One of the uses that take more than a call, or whose arguments must keep their types.
pub(crate) fn exercise(g: &mut Generator) -> Option<Block> {
    g.produce_statements(Sort::Exercise)
}

/// The name of the function's feature.
pub(crate) fn label_of(call: &Call) -> &'static str {
    feature_of(call).map_or("library", Feature::name)
}

pub(super) fn feature_of(call: &Call) -> Option<Feature> {
    match (&call.method, &call.callee) {
        (Some(method), _) => Feature::of_file_method(method),
        (_, Expr::Name(name)) => Feature::of_library_name("", name),
        (_, Expr::Field(library, name)) => match &**library {
            Expr::Name(library) => Feature::of_library_name(library, name),
            _ => None,
        },
        _ => None,
    }
}

/// Now and then drops the last arguments, or gives one a value of another type, and says whether
/// it did. Only one goes wrong where it can depend on the C compiler which of two real Lua
/// complains about.
///
/// A signature has an argument in parentheses if another scalar, or none, would reach outside the
/// program: to another file, to standard input or to the clock.
pub(crate) fn vary(g: &mut Generator, args: &mut Vec<Expr>) -> bool {
    let is_pinned = |arg: &Expr| matches!(arg, Expr::Paren(_));
    if args.is_empty() || !g.sometimes(Feature::BadArguments, 5) {
        return false;
    }
    let position = g.choices.below(args.len());
    if g.choices.one_in(4) && !args[position..].iter().any(is_pinned) {
        args.truncate(if g.since(Dialect::Lua53) { position } else { args.len() - 1 });
    } else {
        let draw = if is_pinned(&args[position]) { arguments::stranger } else { arguments::misfit };
        args[position] = draw(g);
    }
    true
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
