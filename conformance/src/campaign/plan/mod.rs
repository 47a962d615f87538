//! From what was asked for, and what the folder holds, to the state that a run starts from.

mod before;
mod resume;
pub(super) mod time_limit;

use std::hash::{BuildHasher, RandomState};
use std::num::NonZeroUsize;

pub(super) use before::Before;
pub(crate) use time_limit::TimeLimit;

use crate::campaign::store::{
    Budget, Engines, Error, Known, Marks, Shard, State, Stream, Survey, Tally,
};
use crate::compare::Setup;
use crate::identity::Repro;
use crate::probe::Gap;

const DEFAULT_BUDGET: Budget = Budget::Seconds(10.0);

/// Fresh seeds are short enough to type, and exact in every JSON reader.
const FRESH_SEEDS: u64 = 1_000_000_000;

/// What a run is asked to do. What is left open comes from the campaign being resumed, if any.
#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    pub(crate) budget: Option<Budget>,
    pub(crate) seed: Option<u64>,
    pub(crate) shard: Option<Shard>,
    pub(crate) jobs: Option<NonZeroUsize>,
    pub(crate) resume: bool,
    pub(crate) as_files: bool,
    /// Whether it only writes down which programs agree.
    pub(crate) records: bool,
    /// Whether it ends at the first finding that fails it.
    pub(crate) fail_fast: bool,
    /// Present if the budget is a time that was asked for.
    pub(crate) time_limit: Option<TimeLimit>,
}

/// All that a run starts from.
pub(super) struct Start {
    pub(super) state: State,
    /// Its profile is the one that programs follow.
    pub(super) setup: Setup,
    pub(super) before: Before,
    /// What the target's own profile leaves out, unless the state has that from an earlier run.
    pub(super) gaps: Vec<Gap>,
    /// The repros of a campaign that this one takes the place of.
    pub(super) inherited: Vec<Repro>,
}

impl Plan {
    pub(super) fn jobs(&self) -> usize {
        crate::engine::fitting_jobs(self.jobs).get()
    }

    /// The start of a new campaign.
    pub(super) fn fresh(&self, setup: Setup, known: &Known) -> Result<Start, Error> {
        let budget = self.budget.unwrap_or(DEFAULT_BUDGET);
        let is_count = matches!(budget, Budget::Programs(_));
        // Shards must agree on a seed without talking, and a count is asked for to be repeated.
        let is_repeatable = self.shard.is_some() || is_count;
        let fresh =
            || if is_repeatable { 0 } else { RandomState::new().hash_one(()) % FRESH_SEEDS };
        let (seed, shard) = (self.seed.unwrap_or_else(fresh), self.shard.unwrap_or(Shard::WHOLE));
        let has_record = is_count && setup.corpus.is_none() && setup.baseline.is_none();
        if self.records && !(has_record && shard == Shard::WHOLE) {
            return Err(Error::NoRecord);
        }
        let state = State {
            engines: Engines::of(&setup),
            budget,
            streams: vec![Stream { seed, shard, done: 0 }],
            tally: Tally { marks: has_record.then(Marks::default), ..Tally::default() },
            as_files: self.as_files,
            survey: Survey::default(),
            record: None,
            samples: Some(0),
            unfinished: None,
        };
        self.with_gate(state, setup, known)
    }
}
