//! The ways out of a block, and nests of constructs for them to cross.

use crate::generate::productions::Sort;
use crate::generate::state::Generator;
use crate::generate::template::lua;
use crate::syntax::{Block, Stat};

/// Up to four constructs, one inside another, with an exit in the innermost.
pub(crate) fn crossing(g: &mut Generator) -> Option<Block> {
    g.context.crossing = Some(g.choices.count(1..=3));
    let block = g.produce_statements(Sort::Enclosure);
    g.context.crossing = None;
    block
}

pub(crate) fn break_loop(g: &mut Generator) -> Option<Block> {
    guarded(g, vec![Stat::Break])
}

pub(crate) fn go_forward(g: &mut Generator) -> Option<Block> {
    let label = g.choices.take(g.context.function.labels.clone())?;
    guarded(g, vec![Stat::Goto(label)])
}

pub(crate) fn return_early(g: &mut Generator) -> Option<Block> {
    let signature = g.context.function.returns.clone()?;
    let values = g.values_of(&signature.results, true);
    guarded(g, vec![Stat::Return(values)])
}

/// Takes `exit` always or on a condition, once what has changed is printed.
pub(super) fn guarded(g: &mut Generator, exit: Block) -> Option<Block> {
    let changes = g.observe_changes();
    let source = g.pick_statements(&[
        "@changes do @exit end",
        "@changes do @exit end",
        "@changes if $condition then @exit end",
        "@changes if $condition then print($label) @exit end",
        "@changes if $condition then print($label) else @exit end",
    ])?;
    lua!(g, source, changes, exit)
}
