//! Applies one kind of change to as much of a list as possible: first to all of it, then to
//! halves, quarters and so on down to single items.
//!
//! Runs are taken from the end, since later parts of a script depend on earlier ones.

use std::ops::Range;

use super::edit::Editor;
use super::search::{Effort, Search};
use super::sites::Site;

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

/// Runs `pass` on one list after another, for as long as `length` finds one at the next site.
pub(super) fn at_each_site(
    search: &mut Search,
    length: impl Fn(&Editor, Site) -> Option<usize>,
    pass: impl Fn(&mut Search, Site),
) {
    let mut site = Site::default();
    let mut fruitless = 0;
    while fruitless < search.patience() && length(&Editor::new(search), site).is_some() {
        let before = search.best();
        pass(search, site.advance());
        fruitless = if search.best().size < before.size { 0 } else { fruitless + 1 };
    }
}
