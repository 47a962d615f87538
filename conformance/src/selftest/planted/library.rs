//! Faults in the libraries, the compiler's limits and the collector.

use std::mem::take;

use super::runtime;
use crate::syntax::visit::{each_call, each_expr};
use crate::syntax::{Block, Call, Expr};

fn calls(call: &Call, path: &str) -> bool {
    let function = match path.split_once('.') {
        Some((library, name)) => Expr::name(library).field(name),
        None => Expr::name(path),
    };
    call.method.is_none() && call.callee == function
}

/// Passes the arguments of each call of a function in `paths` through `filter`.
fn filter_arguments(script: &mut Block, paths: &[&str], filter: &str) {
    each_call(script, |call| {
        if paths.iter().any(|path| calls(call, path)) {
            call.args = vec![runtime(filter, take(&mut call.args))];
        }
    });
}

/// Passes the results of each call of a function in `paths` through `filter`, where they are used.
fn filter_results(script: &mut Block, paths: &[&str], filter: &str) {
    each_expr(script, |expr| {
        if matches!(expr, Expr::Call(call) if paths.iter().any(|path| calls(call, path))) {
            *expr = runtime(filter, vec![take(expr)]);
        }
    });
}

/// `setmetatable` takes its last argument for the metatable, and not its second.
pub(super) fn surplus_argument_taken(script: &mut Block) {
    each_call(script, |call| {
        if calls(call, "setmetatable") && call.args.len() == 3 {
            call.args.remove(1);
        }
    });
}

/// A function that takes any number of arguments gets no more than a byte can count.
pub(super) fn arguments_cut_at_255(script: &mut Block) {
    let paths = ["string.char", "utf8.char", "math.max", "table.pack", "assert", "string.pack"];
    filter_arguments(script, &paths, "at_most_255");
}

/// A format ends at its first zero byte, also where it is computed.
pub(super) fn format_ends_at_nul(script: &mut Block) {
    filter_arguments(script, &["string.format", "os.date"], "up_to_nul");
}

/// In a loaded chunk, the last of a list that fills nearly all registers is lost.
pub(super) fn last_register_lost(script: &mut Block) {
    filter_arguments(script, &["load"], "crowded");
}

/// Coroutines do not share a metatable.
pub(super) fn threads_lack_metatables(script: &mut Block) {
    filter_arguments(script, &["debug.setmetatable"], "no_thread");
}

/// A function of the libraries does not know its name when it is called as a metamethod.
pub(super) fn metamethod_name_lost(script: &mut Block) {
    filter_results(script, &["pcall"], "unnamed");
}

/// A coroutine is never freed.
pub(super) fn coroutines_leak(script: &mut Block) {
    filter_results(script, &["coroutine.create", "coroutine.wrap"], "leaked");
}
