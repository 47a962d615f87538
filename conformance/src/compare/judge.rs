//! Runs scripts on both engines. The oracle goes first, and the target sees only what it finished.
//!
//! A script takes three steps, and [`Judge::judge`] does them all:
//!
//! 1. [`expect`](Judge::expect) gives what real Lua does.
//! 2. [`screen`](Judge::screen) runs the target once and compares. A difference is only a suspicion.
//! 3. [`confirm`](Judge::confirm) settles it.
//!
//! A method that ends in `_batch` does the same for many scripts in one process.

use super::build::Build;
use super::extensions::Extensions;
use super::{Doubt, Expectation, Oracle, Setup, Verdict, Wait};
use crate::engine::{Limits, Outcome};

/// A script for the target. Unless its expectation comes with it, the oracle is asked first.
#[derive(Clone, Copy)]
pub(crate) struct Trial<'a> {
    pub(super) source: &'a [u8],
    pub(super) expected: Option<Result<&'a Outcome, &'a Doubt>>,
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
    pub(crate) oracle: Oracle,
    pub(super) target: Build,
    baseline: Option<Build>,
    /// Whether a script counts as agreeing if the baseline differs on it too.
    pub(crate) sees_only_regressions: bool,
    pub(super) extensions: Extensions,
}

impl Judge {
    pub(super) fn new(setup: &Setup) -> Self {
        let build = |spec| Build::new(setup.start(spec));
        Self {
            oracle: Oracle::new(setup),
            target: build(&setup.target),
            baseline: setup.baseline.as_ref().map(build),
            sees_only_regressions: false,
            extensions: Extensions::default(),
        }
    }

    pub(crate) fn setup(&self) -> &Setup {
        &self.oracle.setup
    }

    /// Does `work` under other limits.
    pub(crate) fn within<T>(&mut self, limits: Limits, work: impl FnOnce(&mut Self) -> T) -> T {
        let usual = std::mem::replace(&mut self.oracle.setup.limits, limits);
        let result = work(self);
        self.oracle.setup.limits = usual;
        result
    }

    /// Limits in proportion to what the oracle needs for `source`, so that a hang is soon known.
    pub(crate) fn limits_for(&mut self, wait: Wait, source: &[u8]) -> Limits {
        wait.limits(self.setup().limits, self.oracle.time(source))
    }

    /// The limits for a verdict on scripts that take the oracle next to no time.
    pub(crate) fn hasty_limits(&self) -> Limits {
        Wait::Settle.limits(self.setup().limits, std::time::Duration::ZERO)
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
        self.oracle.expect(source)
    }

    pub(crate) fn expect_batch(&mut self, sources: &[&[u8]]) -> Vec<Expectation> {
        let outcomes = self.oracle.engine.run_batch(sources, &self.oracle.setup.limits);
        outcomes.into_iter().map(|outcome| self.oracle.usable(outcome)).collect()
    }

    pub(crate) fn screen<'a>(&mut self, trial: impl Into<Trial<'a>>) -> Verdict {
        self.screen_by(Way::File, [trial]).remove(0)
    }

    pub(crate) fn screen_batch<'a>(
        &mut self,
        trials: impl IntoIterator<Item: Into<Trial<'a>>>,
    ) -> Vec<Verdict> {
        self.screen_by(Way::Batch, trials)
    }

    pub(crate) fn screen_by<'a>(
        &mut self,
        way: Way,
        trials: impl IntoIterator<Item: Into<Trial<'a>>>,
    ) -> Vec<Verdict> {
        let mut trials: Vec<Trial> = trials.into_iter().map(Into::into).collect();
        let mut unasked: Vec<_> = trials.iter_mut().filter(|it| it.expected.is_none()).collect();
        let asked = match &unasked.iter().map(|it| it.source).collect::<Vec<_>>()[..] {
            [] => Vec::new(),
            [source] => vec![self.expect(source)],
            sources => self.expect_batch(sources),
        };
        unasked.iter_mut().zip(&asked).for_each(|(trial, it)| trial.expected = Some(it.as_ref()));
        let mut verdicts = self.target.screen(&mut self.oracle, way, &trials);
        if self.sees_only_regressions {
            let differs = |(it, _): &(&mut Verdict, _)| matches!(it, Verdict::Differ(_));
            let (differing, trials): (Vec<_>, Vec<_>) =
                verdicts.iter_mut().zip(trials).filter(differs).unzip();
            let each = differing.into_iter().zip(self.screen_baseline(way, &trials));
            each.filter(|(_, old)| *old != Verdict::Agree).for_each(|(it, _)| *it = Verdict::Agree);
        }
        verdicts
    }

    /// The same for the baseline, if there is one. Each trial must come with its expectation.
    pub(crate) fn screen_baseline(&mut self, way: Way, trials: &[Trial]) -> Vec<Verdict> {
        let baseline = self.baseline.as_mut().filter(|_| !trials.is_empty());
        baseline.map(|it| it.screen(&mut self.oracle, way, trials)).unwrap_or_default()
    }
}

/// How scripts get to an engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Way {
    /// Each by itself, as `lua script.lua` runs it.
    File,
    /// All in one process. A command then runs them through `load`.
    Batch,
}
