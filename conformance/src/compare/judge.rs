//! Runs scripts on both engines. The oracle goes first, and the target sees only what it finished.
//!
//! A script takes three steps, and [`Judge::judge`] does them all:
//!
//! 1. [`expect`](Judge::expect) gives what real Lua does.
//! 2. [`screen`](Judge::screen) runs the target once and compares. A difference is only a suspicion.
//! 3. [`confirm`](Judge::confirm) settles it.
//!
//! A method that ends in `_batch` does the same for many scripts in one process.

use super::extensions::Extensions;
use super::mask::Mask;
use super::{Difference, Doubt, Setup, Verdict, outcomes};
use crate::engine::{Chaos, Ending, Engine, Limits, Outcome};

/// What the oracle does with a script, if that reaches an ending of its own.
pub(crate) type Expectation = Result<Outcome, Doubt>;

/// A script for the target. Unless its expectation comes with it, the oracle is asked first.
#[derive(Clone, Copy)]
pub(crate) struct Trial<'a> {
    source: &'a [u8],
    expected: Option<Result<&'a Outcome, &'a Doubt>>,
}

impl<'a> Trial<'a> {
    pub(crate) fn expecting(source: &'a [u8], expected: &'a Outcome) -> Self {
        Self { source, expected: Some(Ok(expected)) }
    }

    /// Each script with its expectation.
    pub(crate) fn paired(
        sources: &[&'a [u8]],
        expected: &'a [Expectation],
    ) -> impl Iterator<Item = Self> {
        let trial =
            |(&source, it): (_, &'a Expectation)| Self { source, expected: Some(it.as_ref()) };
        sources.iter().zip(expected).map(trial)
    }
}

impl<'a, S: AsRef<[u8]> + ?Sized> From<&'a S> for Trial<'a> {
    fn from(source: &'a S) -> Self {
        Self { source: source.as_ref(), expected: None }
    }
}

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

    /// The confirmed verdict on one script.
    pub fn judge(&mut self, source: &[u8]) -> Verdict {
        match self.screen(source) {
            Verdict::Differ(suspect) => self.confirm(source, &suspect),
            settled => settled,
        }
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

    pub(crate) fn expect(&mut self, source: &[u8]) -> Expectation {
        let outcome = self.oracle.run(source, &self.setup.limits);
        self.usable(outcome)
    }

    pub(crate) fn expect_batch(&mut self, sources: &[&[u8]]) -> Vec<Expectation> {
        let outcomes = self.oracle.run_batch(sources, &self.setup.limits);
        outcomes.into_iter().map(|outcome| self.usable(outcome)).collect()
    }

    pub(crate) fn screen<'a>(&mut self, trial: impl Into<Trial<'a>>) -> Verdict {
        let (Trial { source, expected }, asked) = (trial.into(), &mut None);
        match expected.unwrap_or_else(|| asked.insert(self.expect(source)).as_ref()) {
            Ok(expected) => {
                let actual = self.target.run(source, &self.setup.limits);
                self.verdict(source, expected, actual)
            }
            Err(doubt) => Verdict::Inconclusive(doubt.clone()),
        }
    }

    pub(crate) fn screen_batch<'a>(
        &mut self,
        trials: impl IntoIterator<Item: Into<Trial<'a>>>,
    ) -> Vec<Verdict> {
        let trials: Vec<Trial> = trials.into_iter().map(Into::into).collect();
        let unasked = trials.iter().filter(|trial| trial.expected.is_none());
        let unasked: Vec<_> = unasked.map(|trial| trial.source).collect();
        let asked = if unasked.is_empty() { Vec::new() } else { self.expect_batch(&unasked) };
        let mut asked = asked.iter().map(Result::as_ref);
        let complete = |Trial { source, expected }| {
            (source, expected.or_else(|| asked.next()).expect("one outcome a script"))
        };
        let trials: Vec<_> = trials.into_iter().map(complete).collect();

        let finished = trials.iter().filter(|(_, expected)| expected.is_ok());
        let finished: Vec<_> = finished.map(|&(source, _)| source).collect();
        let mut actual = self.target.run_batch(&finished, &self.setup.limits).into_iter();
        let verdict = |(source, expected): (_, Result<_, &Doubt>)| match expected {
            Ok(expected) => {
                self.verdict(source, expected, actual.next().expect("one outcome a script"))
            }
            Err(doubt) => Verdict::Inconclusive(doubt.clone()),
        };
        trials.into_iter().map(verdict).collect()
    }

    pub(super) fn usable(&self, mut outcome: Outcome) -> Expectation {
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

    fn verdict(&mut self, source: &[u8], expected: &Outcome, mut actual: Outcome) -> Verdict {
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
            .and_then(|found| self.without_echoes(source, found))
            .map_or(Verdict::Agree, |difference| Verdict::Differ(Box::new(difference)))
    }
}
