//! Runs scripts on both engines. The oracle goes first, and the target sees only what it finished.
//!
//! A script takes three steps, and [`Judge::judge`] does them all:
//!
//! 1. `ask_oracle` gives what real Lua does; `expectation` also refuses a run that did not end.
//! 2. `screen` runs the target once and compares. A difference is still only a suspicion.
//! 3. `confirm` settles it.
//!
//! `_batch` does a step for many scripts in one process. `_against` takes a known first step.

use super::extensions::Extensions;
use super::mask::Mask;
use super::{Difference, Doubt, Setup, Verdict, outcomes};
use crate::engine::{Chaos, Ending, Engine, Limits, Outcome};

/// Turns scripts into verdicts. It owns its engines, so each thread needs its own.
pub struct Judge {
    pub(super) setup: Setup,
    pub(super) oracle: Box<dyn Engine>,
    /// The oracle again, in another process, where addresses and hash seeds are not the same.
    pub(super) witness: Box<dyn Engine>,
    pub(super) chaos: Chaos,
    pub(super) target: Box<dyn Engine>,
    /// Whether the target can be made to compile a script without running it, once that is known.
    pub(super) skips: Option<bool>,
    pub(super) extensions: Extensions,
    /// What varies in the output of the latest script that differed, if that is a project's.
    pub(super) mask: Mask,
}

impl Judge {
    pub(super) fn new(setup: &Setup) -> Self {
        Self {
            setup: setup.clone(),
            oracle: setup.start_oracle(&setup.oracle),
            witness: setup.start_oracle(&setup.oracle),
            chaos: Chaos::beside(&setup.oracle, setup.profile.config.dialect),
            target: setup.start(&setup.target),
            skips: None,
            extensions: Extensions::default(),
            mask: Mask::default(),
        }
    }

    pub(crate) fn setup(&self) -> &Setup {
        &self.setup
    }

    /// Does `work` under other limits.
    pub(crate) fn within<T>(&mut self, limits: Limits, work: impl FnOnce(&mut Self) -> T) -> T {
        let usual = std::mem::replace(&mut self.setup.limits, limits);
        let result = work(self);
        self.setup.limits = usual;
        result
    }

    /// Runs a script on the oracle alone.
    pub(crate) fn ask_oracle(&mut self, source: &[u8]) -> Outcome {
        self.oracle.run(source, &self.setup.limits)
    }

    /// The confirmed verdict on one script.
    pub fn judge(&mut self, source: &[u8]) -> Verdict {
        match self.screen(source) {
            Verdict::Differ(suspect) => self.confirm(source, &suspect),
            settled => settled,
        }
    }

    /// What the oracle does with the script, if it reaches an ending of its own.
    pub(crate) fn expectation(&mut self, source: &[u8]) -> Result<Outcome, Doubt> {
        let outcome = self.ask_oracle(source);
        self.usable(outcome)
    }

    /// The confirmed verdict on each script. This is much faster than judging them one by one.
    pub fn judge_batch(&mut self, sources: &[&[u8]]) -> Vec<Verdict> {
        let screened = self.screen_batch(sources).into_iter().zip(sources);
        screened
            .map(|(verdict, source)| match verdict {
                Verdict::Differ(_) => self.judge(source),
                settled => settled,
            })
            .collect()
    }

    /// Runs the scripts as one batch on each engine. A difference is only a suspicion, for
    /// [`judge`](Self::judge) to settle.
    pub(crate) fn screen_batch(&mut self, sources: &[&[u8]]) -> Vec<Verdict> {
        let expected = self.ask_oracle_batch(sources);
        self.screen_batch_against(sources, expected)
    }

    pub(crate) fn ask_oracle_batch(&mut self, sources: &[&[u8]]) -> Vec<Outcome> {
        self.oracle.run_batch(sources, &self.setup.limits)
    }

    /// [`screen_batch`](Self::screen_batch), given the oracle's outcomes.
    pub(crate) fn screen_batch_against(
        &mut self,
        sources: &[&[u8]],
        expected: Vec<Outcome>,
    ) -> Vec<Verdict> {
        let limits = self.setup.limits;
        let expected: Vec<_> = expected.into_iter().map(|outcome| self.usable(outcome)).collect();
        let finished = sources.iter().zip(&expected).filter(|(_, outcome)| outcome.is_ok());
        let finished: Vec<_> = finished.map(|(&source, _)| source).collect();
        let mut actual = self.target.run_batch(&finished, &limits).into_iter();
        let verdict = |(source, expected)| match expected {
            Ok(expected) => {
                let actual = actual.next().expect("one outcome a script");
                self.verdict(source, &expected, actual, &limits)
            }
            Err(doubt) => Verdict::Inconclusive(doubt),
        };
        sources.iter().copied().zip(expected).map(verdict).collect()
    }

    /// Runs the script on each engine. A difference is only a suspicion, for
    /// [`confirm`](Self::confirm) to settle.
    pub(crate) fn screen(&mut self, source: &[u8]) -> Verdict {
        let limits = self.setup.limits;
        match self.expectation(source) {
            Ok(expected) => self.screen_against(source, &expected, &limits),
            Err(doubt) => Verdict::Inconclusive(doubt),
        }
    }

    /// The same for a script whose [`expectation`](Self::expectation) is known.
    pub(crate) fn screen_against(
        &mut self,
        source: &[u8],
        expected: &Outcome,
        limits: &Limits,
    ) -> Verdict {
        let actual = self.target.run(source, limits);
        self.verdict(source, expected, actual, limits)
    }

    /// The oracle's outcome, if the script reached an ending of its own.
    pub(super) fn usable(&self, mut outcome: Outcome) -> Result<Outcome, Doubt> {
        match outcome.ending {
            Ending::Limit(limit) => Err(Doubt::OracleLimit(limit)),
            Ending::Panic(report) | Ending::Crash(report) => Err(Doubt::OracleCrash(report)),
            Ending::Blocked(function) => Err(Doubt::Blocked(function)),
            Ending::NotRun(reason) => Err(Doubt::NotRun(reason)),
            _ => {
                self.setup.profile.noise.remove_from(&mut outcome.output);
                Ok(outcome)
            }
        }
    }

    /// How `actual` departs from `expected` in what is not masked.
    pub(super) fn departure(&self, expected: &Outcome, actual: &Outcome) -> Option<Difference> {
        outcomes::difference(expected, &self.mask.aligned(expected, actual), &self.setup.profile)
    }

    fn verdict(
        &mut self,
        source: &[u8],
        expected: &Outcome,
        mut actual: Outcome,
        limits: &Limits,
    ) -> Verdict {
        match actual.ending {
            Ending::NotRun(reason) => return Verdict::Inconclusive(Doubt::NotRun(reason)),
            Ending::Blocked(function) => return Verdict::Inconclusive(Doubt::Blocked(function)),
            _ => {}
        }
        self.setup.profile.noise.remove_from(&mut actual.output);
        let differs = |profile| outcomes::difference(expected, &actual, profile).is_some();
        if self.setup.oracle.is_in_project() && differs(&self.setup.profile) {
            self.learn_mask(source, expected);
        }
        self.departure(expected, &actual)
            .and_then(|found| self.without_echoes(source, found, limits))
            .map_or(Verdict::Agree, |difference| Verdict::Differ(Box::new(difference)))
    }
}
