//! Closures that outlive the variables they capture.

use std::rc::Rc;

use super::functions::pure_signature;
use crate::generate::state::{Generator, Heat, Kind, Permits, Storage};
use crate::generate::template::{lua, lua_expr};
use crate::syntax::{Block, Expr, Stat, Varargs};

/// A function that gives the next number at each call, which shows the order of evaluation.
pub(crate) fn counter(g: &mut Generator) -> Option<Block> {
    let value = lua_expr!(g, "(function(n) return function() n = n + 1 return n end end)($digit)")?;
    let kind = Kind::Function(Rc::new(pure_signature(vec![Kind::Int])));
    Some(vec![Stat::local(g.declare("f", kind, Storage::Local), value)])
}

/// A closure over the latest variables, kept to be called once this part of the program is over.
pub(crate) fn capture(g: &mut Generator) -> Option<Block> {
    if g.context.nesting == 0 || g.context.heat != Heat::Cold {
        return None;
    }
    let mut block = Block::new();
    if g.choices.one_in(2) {
        let value = g.expr(&Kind::Int);
        block.push(Stat::local(g.declare("u", Kind::Int, Storage::Local), value));
    }
    let closure = meddler(g, g.scope.len().saturating_sub(2));
    block.extend(lua!(g, "keep($closure)", closure)?);
    Some(block)
}

/// A function that makes two closures over the same variables, called twice to make two pairs.
pub(crate) fn factory(g: &mut Generator) -> Option<Block> {
    let source = g.pick_statements(&[
        "return $first, $second",
        "local f = $first return f, $second",
        "escaped = $first return $second",
        "local f = $first return (function() return $second, f end)()",
        "return (function(...) return ... end)($first, $second)",
    ])?;
    let (p, u, body) = g.in_function(|g| {
        let start = g.scope.len();
        let [p, u] = ["p", "u"].map(|prefix| g.declare(prefix, Kind::Int, Storage::Local));
        let (first, second) = (meddler(g, start), meddler(g, start));
        (p, u, lua!(g, source, first, second))
    });
    let calls = (0..g.choices.count(3..=6)).map(|_| g.choices.pick(&["a", "b", "c", "d"]));
    let calls: Block = calls.map(|name| Stat::call(Expr::name(name), Vec::new())).collect();
    let source = "do
        local escaped
        local function make($p) local $u = $digit @body end
        local a, b = make($int) b = b or escaped
        local c, d = make($int) d = d or escaped
        @calls
    end";
    lua!(g, source, p, u, body = body?, calls)
}

/// A function that prints the variables from scope position `start` on, and changes one of them.
/// It assigns to what is around it, so it may only be called by a statement of its own.
fn meddler(g: &mut Generator, start: usize) -> Expr {
    let (body, _) = g.in_definition(Permits { write: true, ..Permits::default() }, 0, |g| {
        let captured = g.visible().filter(|&(position, _)| position >= start);
        let values = captured.map(|(_, it)| (Expr::Name(it.name.clone()), it.kind.clone()));
        let mut body = vec![g.observe(values.collect())];
        if let Some(target) = g.variable(|at, it| at >= start && it.storage != Storage::Fixed) {
            body.push(Stat::assign(target.expr, g.expr(&target.kind)));
        }
        body
    });
    Expr::function(Vec::new(), Varargs::None, body)
}
