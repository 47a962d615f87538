//! From what was asked for, and what the folder holds, to the state that a run starts from.

use std::hash::{BuildHasher, RandomState};
use std::num::NonZeroUsize;
use std::time::Duration;

use super::clock::{Clock, TimeLimit};
use super::schedule::Schedule;
use crate::campaign::engines::Conflict;
use crate::campaign::{Budget, Engines, Error, Shard, State, Store, Stream, Survey, Tally};
use crate::compare::Setup;
use crate::probe;

const DEFAULT_BUDGET: Budget = Budget::Seconds(10.0);

/// Fresh seeds are short enough to type, and exact in every JSON reader.
const FRESH_SEEDS: u64 = 1_000_000_000;

/// What a run is asked to do. What is left open comes from the campaign being resumed, if any.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub(crate) setup: Setup,
    pub(crate) budget: Option<Budget>,
    pub(crate) seed: Option<u64>,
    pub(crate) shard: Option<Shard>,
    pub(crate) jobs: Option<NonZeroUsize>,
    pub(crate) resume: bool,
    pub(crate) as_files: bool,
    /// Whether it ends at the first finding that fails it.
    pub(crate) fail_fast: bool,
    /// Present if the budget is a time that was asked for.
    pub(crate) time_limit: Option<TimeLimit>,
}

impl Plan {
    pub(crate) fn new(setup: Setup) -> Self {
        Self {
            setup,
            budget: None,
            seed: None,
            shard: None,
            jobs: None,
            resume: false,
            as_files: false,
            fail_fast: false,
            time_limit: None,
        }
    }

    /// The same plan, once a probe has decided what its profile leaves open. A campaign that an
    /// earlier release began goes on with the features that it had.
    pub(crate) fn with_features_decided(&self, store: &Store) -> Result<Self, Error> {
        let mut plan = self.clone();
        if self.resume && store.folder().holds_campaign() {
            let features = &mut plan.setup.profile.config.features;
            *features = features.difference(store.folder().state()?.engines.later_features());
        }
        TimeLimit::allows(self.time_limit, move || {
            let mut profile = plan.setup.profile.clone();
            probe::decide_features(&plan.setup, &mut profile);
            plan.setup.profile = profile;
            plan
        })
    }

    pub(super) fn jobs(&self) -> usize {
        self.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
    }

    pub(super) fn first_state(&self, store: &Store) -> Result<State, Error> {
        if self.resume && store.folder().holds_campaign() {
            return self.resumed_state(store);
        }
        store.ensure_vacant()?;
        let budget = self.budget.unwrap_or(DEFAULT_BUDGET);
        // Shards must agree on a seed without talking, and a count is asked for to be repeated.
        let is_repeatable = self.shard.is_some() || matches!(budget, Budget::Programs(_));
        let fresh =
            || if is_repeatable { 0 } else { RandomState::new().hash_one(()) % FRESH_SEEDS };
        let (seed, shard) = (self.seed.unwrap_or_else(fresh), self.shard.unwrap_or(Shard::WHOLE));
        let streams = vec![Stream { seed, shard, done: 0 }];
        Ok(State {
            engines: Engines::of(&self.setup),
            budget,
            streams,
            as_files: false,
            tally: Tally::default(),
            survey: Survey::default(),
        })
    }

    /// The schedule of a run that starts from `state`. One that is resumed with no budget of its
    /// own goes on until all samples are shrunk.
    pub(super) fn schedule(&self, state: &State) -> Schedule {
        let stream = state.streams[0];
        let (end, seconds) = match state.budget {
            Budget::Programs(count) => (stream.shard.share(count), f64::INFINITY),
            Budget::Seconds(seconds) => (u64::MAX, seconds - state.tally.seconds),
        };
        let clock = Clock::new(seconds, self.jobs());
        let finishes = self.resume && self.budget.is_none() && state.tally.seconds > 0.0;
        Schedule::new(stream.done..end, if finishes { clock.without_end() } else { clock })
    }

    fn resumed_state(&self, store: &Store) -> Result<State, Error> {
        let (state, folder) = (store.folder().state()?, store.folder().path().to_owned());
        let [stream] = state.streams[..] else { return Err(Error::Merged(folder)) };
        let engines = Engines::of(&self.setup);
        let conflict = (state.engines.conflict(&engines))
            .or_else(|| Conflict::of("seed", stream.seed, self.seed?))
            .or_else(|| Conflict::of("shard", stream.shard, self.shard?));
        match conflict {
            Some(conflict) => Err(Error::Changed { folder, conflict }),
            None => Ok(State { engines, budget: self.resumed_budget(&state), ..state }),
        }
    }

    /// A time is added to what the campaign has had. Without a budget it finishes its own, and if
    /// that time is up, runs as long as a new campaign would.
    fn resumed_budget(&self, state: &State) -> Budget {
        let spent = state.tally.seconds;
        let is_used_up = matches!(state.budget, Budget::Seconds(seconds) if seconds <= spent);
        match self.budget.or(is_used_up.then_some(DEFAULT_BUDGET)) {
            Some(Budget::Seconds(more)) => Budget::Seconds(spent + more),
            budget => budget.unwrap_or(state.budget),
        }
    }
}

impl From<Duration> for Budget {
    fn from(time: Duration) -> Self {
        Self::Seconds(time.as_secs_f64())
    }
}
