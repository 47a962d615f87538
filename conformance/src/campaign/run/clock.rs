//! The time of a timed run: when it ends, and how much of it exploring is owed.
//!
//! Exploring gets at least half of the jobs' time, the probe's time included. Shrinking a new bug
//! may borrow from that, as long as the overtime that `--time` allows is enough to pay it back.

use std::ops::Range;

use crate::campaign::plan::time_limit::last_second;

/// The part of the jobs' time that exploring must have had when they are stopped.
const EXPLORING_SHARE: f64 = 0.53;

/// How near its end a run is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    Running,
    /// The time is up, but new bugs are still shrunk and exploring gets what it is owed.
    Overtime,
    Ending,
}

/// What a run has used so far, in seconds.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spent {
    pub(super) by_the_clock: f64,
    /// These two are summed over jobs.
    pub(super) exploring: f64,
    pub(super) shrinking: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Clock {
    /// In seconds since the run began. With a count it never comes.
    overtime: Range<f64>,
    jobs: f64,
}

impl Clock {
    pub(super) fn new(seconds: f64, jobs: usize) -> Self {
        Self { overtime: seconds..last_second(seconds), jobs: jobs as f64 }
    }

    /// The same, with an overtime that lasts until all samples are shrunk.
    pub(super) fn without_end(self) -> Self {
        Self { overtime: self.overtime.start..f64::INFINITY, ..self }
    }

    pub(super) fn is_timed(&self) -> bool {
        self.overtime.start.is_finite()
    }

    pub(super) fn has_end(&self) -> bool {
        self.overtime.end.is_finite()
    }

    pub(super) fn phase(&self, spent: Spent) -> Phase {
        match spent.by_the_clock {
            seconds if seconds < self.overtime.start => Phase::Running,
            seconds if seconds < self.overtime.end => Phase::Overtime,
            _ => Phase::Ending,
        }
    }

    /// How long exploring will go on at least.
    pub(super) fn left_to_explore(&self, spent: Spent) -> f64 {
        let owed = EXPLORING_SHARE * spent.by_the_clock - spent.exploring / self.jobs;
        let paying = if self.has_end() { owed / (1.0 - EXPLORING_SHARE) } else { 0.0 };
        (self.overtime.start - spent.by_the_clock)
            .max(paying.min(self.overtime.end - spent.by_the_clock))
    }

    /// How long each job may still do something other than exploring.
    pub(super) fn left_to_shrink(&self, spent: Spent) -> f64 {
        (1.0 - EXPLORING_SHARE) * self.overtime.end
            - (spent.by_the_clock - spent.exploring / self.jobs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::campaign::plan::time_limit::CLOSING_SECONDS;

    #[test]
    fn all_that_shrinking_may_borrow_can_be_paid_back_within_the_grace() {
        for seconds in [1.0, 10.0, 60.0, 3600.0] {
            let clock = Clock::new(seconds, 2);
            let borrowed = clock.left_to_shrink(Spent::default());
            let spent = Spent { by_the_clock: borrowed, exploring: 0.0, shrinking: 2.0 * borrowed };
            let end = borrowed + clock.left_to_explore(spent);
            assert!(end - borrowed > end / 2.0, "{seconds}");
            assert!(
                end + CLOSING_SECONDS <= seconds + (seconds / 10.0).max(10.0) + 1e-9,
                "{seconds}"
            );
        }
    }
}
