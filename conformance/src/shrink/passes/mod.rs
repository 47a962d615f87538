//! The passes, and the order in which they run. A new pass is one function and one row here.

mod apart;
mod callee;
mod delete;
mod exprs;
mod fold;
mod inline;
mod layout;
mod lists;
mod literals;
mod names;
mod simplify;
mod text;
mod unload;
mod unwrap;

pub(super) use layout::fill_blank_lines;

use super::search::{Effort, Search};
use crate::identity::count_protected_calls;
use crate::syntax::Stat;

type Pass = fn(&mut Search);

/// In a script of more bytes than this, nothing is as urgent as deleting statements.
const SHORT_SCRIPT: usize = 4 << 10;

/// The passes in stages. A stage starts only when those before it have nothing left to do, so the
/// passes that need many tests see a small script.
const STAGES: &[&[Pass]] = &[
    &[
        apart::iterations,
        apart::functions,
        unwrap::outermost_operation,
        inline::helpers_by_print,
        delete::top_level_statements,
        delete::bulk,
        delete::outside_named_functions,
        delete::statements_that_never_run,
        delete::statements,
        unwrap::statements,
        text::lines,
    ],
    &[
        lists::items,
        exprs::parts_and_values,
        inline::variables,
        inline::calls,
        unload::chunks,
        inline::result_lists,
        lists::parameters,
        unwrap::hoist,
        text::brackets,
        text::tokens,
    ],
    &[
        unwrap::sole_operation,
        unwrap::sole_body,
        fold::constants,
        literals::spellings,
        literals::many_at_once,
        simplify::statements,
        simplify::merge_neighbours,
        literals::simplest,
        literals::strings,
        literals::numbers,
        simplify::expressions,
        text::bytes,
    ],
    &[names::shorten, text::short_runs, fold::repetitions, text::unfinished],
];

/// Runs `passes`, after any [leaps](Search::leap) among their candidates.
pub(super) fn with_leaps(search: &mut Search, passes: Pass) {
    while search.looks_ahead() {
        layout::choose_style(search);
        if !search.leap(passes) {
            break;
        }
    }
    passes(search);
}

/// Runs the passes until a thorough round of all of them changes nothing.
pub(super) fn run_to_fixed_point(search: &mut Search) {
    run_thoroughly(search, STAGES);
    layout::tidy(search);
}

/// Runs all but the finishing passes, and only their likely changes.
pub(super) fn roughly(search: &mut Search) {
    layout::choose_style(search);
    run_quickly(search, &STAGES[..2]);
    // A script that still catches errors is restructured next, which would undo the work on its details.
    if count_protected_calls(&search.best().source) == 0 {
        run_quickly(search, &STAGES[..3]);
    }
}

/// Only takes statements and expressions apart, which brings in no construct that was not there.
pub(super) fn restructure(search: &mut Search) {
    run_thoroughly(search, &[STAGES[0], STAGES[1], &[simplify::statements]]);
}

fn run_thoroughly(search: &mut Search, stages: &[&[Pass]]) {
    layout::choose_style(search);
    loop {
        run_quickly(search, stages);
        search.begin_round(Effort::Thorough);
        layout::choose_style(search);
        if !stages.iter().any(|stage| run(search, stage)) {
            return;
        }
    }
}

fn run_quickly(search: &mut Search, stages: &[&[Pass]]) {
    search.begin_round(Effort::Quick);
    // A helper usually goes whole once its callers are simple, so cuts inside it would be wasted.
    while has_helpers(search) && sparing_helpers(search, &stages[..2]) {}
    while stages.iter().any(|stage| run(search, stage)) {}
}

fn has_helpers(search: &Search) -> bool {
    let best = search.best();
    best.source.len() <= SHORT_SCRIPT
        && best.tree.iter().flatten().any(|stat| matches!(stat, Stat::LocalFunction { .. }))
}

/// Whether one of the `stages` made the script smaller.
fn sparing_helpers(search: &mut Search, stages: &[&[Pass]]) -> bool {
    search.spares_helpers = true;
    let has_shrunk = stages.iter().any(|stage| run(search, stage));
    search.spares_helpers = false;
    has_shrunk
}

/// Only deletes statements and rounds of loops: enough to part one bug from the others in a script, in
/// few tests.
pub(super) fn isolate(search: &mut Search) {
    layout::choose_style(search);
    run(
        search,
        &[
            delete::all_but_the_telling_line,
            apart::iterations,
            delete::top_level_statements,
            delete::bulk,
            delete::outside_named_functions,
            text::lines,
        ],
    );
}

/// Whether `passes` made the script smaller.
fn run(search: &mut Search, passes: &[Pass]) -> bool {
    let before = search.best();
    for pass in passes {
        if !search.is_over() {
            pass(search);
        }
    }
    search.best().size < before.size
}
