//! Calls of the standard libraries, under `pcall`, with good arguments and bad.
//!
//! A library function is never stored in a global, where its name in a message would depend on
//! traversal order.

pub(crate) mod arguments;
pub(crate) mod format;
pub(crate) mod numeral;
pub(crate) mod pack;
pub(crate) mod pattern;
pub(crate) mod utf8;

mod exercises;

pub(crate) use exercises::exercise;

use super::productions::Sort;
use super::state::Generator;
use super::template::lua;
use super::{Dialect, Feature};
use crate::syntax::{Block, Call, Expr};

/// One call from the table, in one of the ways to make it.
pub(crate) fn call(g: &mut Generator) -> Option<Block> {
    g.attempt(|g| {
        let Expr::Call(mut call) = g.produce_expr(Sort::Call)? else { return None };
        let feature = feature_of(&call.callee);
        if g.sometimes(Feature::BadArguments, 5) {
            spoil(g, &mut call.args);
        } else if g.sometimes(Feature::StringMethods, 3) {
            make_method(&mut call);
        }
        let label = feature.map_or_else(|| g.label(), |feature| Expr::string(feature.name()));
        if call.method.is_none() && g.since(Dialect::Lua53) && g.choices.one_in(8) {
            let Call { callee, args, .. } = *call;
            return lua!(g, "show($label, caught(pcall($callee, $args)))", label, callee, args);
        }
        let source = g.choices.pick(&["return $label, $call", "show($label, $call)"]);
        lua!(g, source, label, call = vec![Expr::Call(call)])
    })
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

/// Drops arguments, or gives one a value of another type.
fn spoil(g: &mut Generator, args: &mut Vec<Expr>) {
    let position = g.choices.below(args.len());
    if args.is_empty() || g.choices.one_in(4) {
        args.truncate(position);
    } else {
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
