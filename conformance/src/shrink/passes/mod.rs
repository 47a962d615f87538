//! The passes, and the order in which they run. A new pass is one function and one row here.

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

type Pass = fn(&mut Search);

/// The passes in stages. A stage starts only when those before it have nothing left to do, so the
/// passes that need many tests see a small script.
const STAGES: &[&[Pass]] = &[
    &[
        delete::top_level_statements,
        delete::bulk,
        delete::outside_named_functions,
        delete::statements_that_never_run,
        inline::helpers_by_print,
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

/// Runs the passes until a thorough round of all of them changes nothing.
pub(super) fn run_to_fixed_point(search: &mut Search) {
    run_thoroughly(search, STAGES);
    layout::tidy(search);
}

/// Runs all but the finishing passes, and only their likely changes.
pub(super) fn roughly(search: &mut Search) {
    layout::choose_style(search);
    run_quickly(search, &STAGES[..STAGES.len() - 1]);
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
    while stages.iter().any(|stage| run(search, stage)) {}
}

/// Only deletes statements, and none from functions that have a name: enough to part one bug from
/// the others in a script, in few tests.
pub(super) fn isolate(search: &mut Search) {
    layout::choose_style(search);
    run(
        search,
        &[delete::top_level_statements, delete::bulk, delete::outside_named_functions, text::lines],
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
