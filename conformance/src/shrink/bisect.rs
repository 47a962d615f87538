//! Applies one kind of change to as much of a list as possible: first to all of it, then to
//! halves, quarters and so on down to single items.
//!
//! Runs are taken from the end, since later parts of a script depend on earlier ones.

use std::ops::Range;

use super::edit::Editor;
use super::search::{Effort, Search};
use super::sites::Site;
use crate::syntax::Block;

/// A list that stays this long is usually needed for its length, so a quick round tries few cuts.
const LONG_LIST: usize = 64;
const HASTY_TRIES: usize = 8;

/// `length` counts the items of the list, and `change` gives the candidates for a run of them.
/// The change may remove those items or leave them in place.
pub(super) fn bisect(
    search: &mut Search,
    length: impl Fn(&Editor) -> usize,
    change: impl Fn(&Editor, Range<usize>) -> Vec<Vec<u8>>,
) {
    let mut editor = Editor::new(search);
    let mut count = length(&editor);
    let mut run = count;
    while run > 0 && !search.is_over() {
        let mut passed = 0;
        loop {
            let is_hasty = search.effort() == Effort::Quick && count >= LONG_LIST;
            let tries = search.patience().min(if is_hasty { HASTY_TRIES } else { usize::MAX });
            let ends = (1..=count.saturating_sub(passed)).rev().step_by(run).take(tries);
            let candidates = ends.flat_map(|end| {
                let candidates = change(&editor, end.saturating_sub(run)..end);
                candidates.into_iter().map(move |candidate| (count - end, candidate))
            });
            let Some(after_success) = search.first(candidates) else { break };
            passed = after_success;
            editor = Editor::new(search);
            count = length(&editor);
        }
        run = if run == 1 { 0 } else { run.min(count).div_ceil(2) };
    }
}

/// Runs `pass` on one list after another. `lengths` gives the length of each, by site.
pub(super) fn at_each_site(
    search: &mut Search,
    lengths: fn(&mut Block) -> Vec<usize>,
    pass: fn(&mut Search, Site),
) {
    let measure = |search: &Search| lengths(&mut Editor::new(search).tree());
    let (mut known, mut next, mut fruitless) = (measure(search), Site::default(), 0);
    while fruitless < search.patience() && next.0 < known.len() {
        let (before, site) = (search.best(), next.advance());
        if known[site.0] > 0 {
            pass(search, site);
            fruitless += 1;
        }
        if search.best().size < before.size {
            (known, fruitless) = (measure(search), 0);
        }
    }
}
