//! Bugs that do not show alike in every run, as when they depend on the target's hash seeds.
//!
//! One run says little about such a candidate. Refusing it by bad luck stalls the shrink, and taking
//! it by good luck leads to a repro that seldom fails.

use crate::compare::{Judge, RUNS};
use crate::identity::Bug;

/// A bug that shows in just the same way this many times is taken to do so always.
const PROOF: usize = 2;

/// How often a script has to show its bug.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Frequency {
    runs: usize,
    misses: usize,
}

impl Frequency {
    pub(super) const ALWAYS: Self = Self { runs: 1, misses: 0 };

    /// What recurs of `bug` when `source` is run again, and how often.
    pub(super) fn measure(judge: &mut Judge, source: &[u8], bug: &Bug) -> (Bug, Self) {
        let mut shows = |bug: &Bug| {
            judge.screen(source).into_difference().is_some_and(|it| bug.is_shown_by(&it))
        };
        if bug.is_runaway() || (0..PROOF).all(|_| shows(bug)) {
            return (bug.clone(), Self::ALWAYS);
        }
        let wavering = bug.with_any_actual_line();
        match (0..RUNS).filter(|_| !shows(&wavering)).count() {
            // Its lines are then of no use, and the shrink goes by the first difference.
            RUNS => (bug.clone(), Self::ALWAYS),
            misses => (wavering, Self { runs: RUNS, misses }),
        }
    }

    /// Something that `is_wanted`, if `run` gives one often enough, or else what it gave last.
    pub(super) fn sighting<T>(
        self,
        mut run: impl FnMut() -> Option<T>,
        is_wanted: impl Fn(&T) -> bool,
    ) -> Option<T> {
        let (mut hits, mut misses) = (0, 0);
        loop {
            let seen = run();
            *(if seen.as_ref().is_some_and(&is_wanted) { &mut hits } else { &mut misses }) += 1;
            if hits == self.runs - self.misses || misses > self.misses {
                return seen;
            }
        }
    }

    /// The first thing that `run` gives, in as many tries as a script of this frequency may need.
    pub(super) fn persist<T>(self, mut run: impl FnMut() -> Option<T>) -> Option<T> {
        (0..self.runs).find_map(|_| run())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a script is taken whose runs show the bug (`x`), another (`o`) or none (`-`), and how
    /// many of them that took.
    fn taken(frequency: Frequency, runs: &str) -> (bool, usize) {
        let mut rest = runs.chars();
        let seen = frequency.sighting(|| rest.next().filter(|&run| run != '-'), |&run| run == 'x');
        (seen == Some('x'), runs.len() - rest.count())
    }

    #[test]
    fn a_candidate_must_fail_as_often_as_the_original() {
        let mostly = Frequency { runs: 8, misses: 2 };
        assert_eq!(taken(mostly, "-oxxxxxx"), (true, 8));
        assert_eq!(taken(mostly, "xxxxxx--"), (true, 6));
        assert_eq!(taken(mostly, "x-xo-xxx"), (false, 5));
    }

    #[test]
    fn a_steady_bug_costs_one_run() {
        assert_eq!(taken(Frequency::ALWAYS, "x-"), (true, 1));
        assert_eq!(taken(Frequency::ALWAYS, "-x"), (false, 1));
    }
}
