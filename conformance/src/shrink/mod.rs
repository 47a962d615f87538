//! Shrinks a script to a small, readable one for which a predicate still holds.
//!
//! Passes propose candidates and a search keeps each one that is smaller and still interesting.
//! No pass has to keep a script's meaning: the predicate alone decides. The result depends only on
//! the predicate's answers, never on how many candidates are tested at once.

mod aim;
mod bisect;

mod by_command;
mod edit;

mod frequency;

mod library;
mod memo;
mod parallel;
mod passes;
mod predicate;
mod prune;
mod same_bug;
mod script;
mod search;
mod sites;
mod size;
mod slice;
mod style;
#[cfg(test)]
mod tests;
mod trace;
mod validity;

use std::collections::HashSet;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::engine::Limits;

pub(crate) use by_command::{ByCommand, Refusal};

use predicate::{Answer, Predicate};
pub(crate) use same_bug::{Reduced, first_bug, same_bug, settled};
use search::Search;

/// The stack of a thread that shrinks or generates. Both recurse over deeply nested scripts.
pub(crate) const STACK_BYTES: usize = 64 << 20;

/// How many times the original's time a candidate may take.
const MARGIN: u32 = 4;

/// How much a shrink spends on each candidate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Care {
    /// For a user's one script: each runs on both engines, and every difference is confirmed.
    #[default]
    Full,
    /// For a campaign's many: those that the oracle's outcome rules out never reach the target, and
    /// other differences are not confirmed. The repro may show the bug in another way.
    Quick,
}

/// What bounds a shrink, and who hears of its progress.
#[derive(Default)]
pub(crate) struct Options<'a> {
    pub(crate) care: Care,
    /// How many candidates are tested at once. Below 2, all runs on the caller's thread.
    pub(crate) jobs: usize,
    /// The shrink ends after this many tests.
    pub(crate) max_tests: Option<usize>,
    /// The shrink ends soon after this is set.
    pub(crate) stop: Option<&'a AtomicBool>,
    /// Called after every test.
    pub(crate) on_progress: Option<&'a mut dyn FnMut(ShrinkProgress)>,
}

impl Options<'_> {
    /// Tells the listener that `shrunk` is the best script after all.
    fn announce(&mut self, shrunk: &Shrunk) {
        if let Some(listener) = &mut self.on_progress {
            listener(ShrinkProgress { best: &shrunk.source, improved: true, tests: shrunk.tests });
        }
    }
}

/// The state of a shrink after a test.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ShrinkProgress<'a> {
    /// The smallest interesting script so far.
    pub(crate) best: &'a [u8],
    /// Whether this test is what found it.
    pub(crate) improved: bool,
    pub(crate) tests: usize,
}

/// The result of a shrink.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shrunk {
    /// The original, or a script for which the predicate said [`Answer::Yes`].
    pub(crate) source: Vec<u8>,
    /// How many answers were used. Testing in parallel also runs some tests that are not.
    pub(crate) tests: usize,
    /// Whether the shrink ran until no pass could do more.
    pub(crate) finished: bool,
    /// The smallest script for each [`Answer::Other`].
    pub(crate) others: Vec<Vec<u8>>,
    /// The digests of the scripts that were [`Answer::Sound`].
    sound: HashSet<u64>,
}

impl Shrunk {
    fn untouched(source: &[u8]) -> Self {
        Self {
            source: source.to_vec(),
            tests: 0,
            finished: false,
            others: Vec::new(),
            sound: HashSet::new(),
        }
    }
}

/// Shrinks `source`, which the caller has found interesting.
fn shrink(source: &[u8], predicate: &mut dyn Predicate, options: &mut Options) -> Shrunk {
    let mut search = Search::new(source, predicate, options);
    passes::run_to_fixed_point(&mut search);
    search.finish()
}

/// The limits for candidates, many of which loop for ever: `margin` times what the original needs.
///
/// That is found by trying ever longer limits, since a clock would also count waiting for a processor.
fn hurried(limits: Limits, margin: u32, mut original_ends: impl FnMut(&Limits) -> bool) -> Limits {
    const SHORTEST: Duration = Duration::from_millis(25);
    let times = std::iter::successors(Some(SHORTEST), |time| time.checked_mul(2));
    let mut times = times.take_while(|&time| time < limits.time / margin);
    let needed = times.find(|&time| original_ends(&Limits { time, ..limits }));
    Limits { time: needed.map_or(limits.time, |time| time * margin), ..limits }
}
