//! The oracle's side of a comparison: what a script must do, and whether that is certain.
//!
//! It knows no target, so one expectation serves any number of builds.

use std::time::{Duration, Instant};

use memchr::memmem;

use super::mask::Mask;
use super::unspecified::Checked;
use super::wait::doubled;
use super::{Difference, DifferenceKind, Doubt, Setup, outcomes};
use crate::engine::{Chaos, Ending, Engine, Limit, Limits, Outcome};

/// What the oracle does with a script, if that reaches an ending of its own.
pub(crate) type Expectation = Result<Outcome, Doubt>;

pub(crate) struct Oracle {
    pub(super) setup: Setup,
    pub(super) engine: Box<dyn Engine>,
    /// The same again, in another process, where addresses and hash seeds are not the same.
    witness: Box<dyn Engine>,
    pub(super) chaos: Chaos,
    /// What varies in the output of the latest script that differed, if that is a project's.
    pub(super) mask: Mask,
    /// The latest script that was timed, and its time.
    timed: Option<(Vec<u8>, Duration)>,
}

impl Oracle {
    pub(super) fn new(setup: &Setup) -> Self {
        Self {
            setup: setup.clone(),
            engine: setup.start_oracle(&setup.oracle),
            witness: setup.start_oracle(&setup.oracle),
            chaos: Chaos::beside(&setup.oracle, setup.profile.config.dialect),
            mask: Mask::default(),
            timed: None,
        }
    }

    pub(super) fn expect(&mut self, source: &[u8]) -> Expectation {
        let outcome = self.engine.run(source, &self.setup.limits);
        self.usable(outcome)
    }

    pub(super) fn usable(&self, mut outcome: Outcome) -> Expectation {
        match outcome.ending {
            Ending::Limit(limit) => Err(Doubt::OracleLimit(limit)),
            Ending::Panic(report) | Ending::Crash(report) => Err(Doubt::OracleCrash(report)),
            Ending::Blocked(function) => Err(Doubt::Blocked(function)),
            Ending::NotRun(reason) => Err(Doubt::NotRun(reason)),
            _ => {
                self.setup.tidy(&mut outcome);
                Ok(outcome)
            }
        }
    }

    /// How `actual` departs from `expected` in what is not masked.
    pub(super) fn departure(&self, expected: &Outcome, actual: &Outcome) -> Option<Difference> {
        outcomes::difference(expected, &self.mask.aligned(expected, actual), &self.setup.profile)
    }

    /// How long it takes for a script, by the clock. A busy machine can only make that longer, so a
    /// time that is long enough to matter is taken twice.
    pub(super) fn time(&mut self, source: &[u8]) -> Duration {
        const NEGLIGIBLE: Duration = Duration::from_millis(2);
        let mut timed = || {
            let began = Instant::now();
            self.engine.run(source, &self.setup.limits);
            began.elapsed()
        };
        if let Some((_, time)) = self.timed.as_ref().filter(|(script, _)| script == source) {
            return *time;
        }
        let first = timed();
        let time = if first < NEGLIGIBLE { first } else { first.min(timed()) };
        self.timed = Some((source.to_vec(), time));
        time
    }

    /// Whether it needs less than a hundredth of what a confirmation allows the target.
    pub(super) fn finds_cheap(&mut self, source: &[u8]) -> bool {
        const SHORTEST_MEASURABLE: Duration = Duration::from_millis(20);
        let limits = doubled(self.setup.limits);
        let time = SHORTEST_MEASURABLE.max(limits.time / 100);
        let tight = Limits { time, output: limits.output / 100, ..limits };
        !matches!(self.engine.run(source, &tight).ending, Ending::Limit(_))
    }

    /// Checks that any correct Lua must do what the oracle did, as far as the difference.
    pub(crate) fn confirm(
        &mut self,
        source: &[u8],
        suspect: &Difference,
    ) -> Result<Checked, Doubt> {
        let Some(lines) = self.lines_at_stake(suspect) else { return Ok(Checked::Fully) };
        if self.setup.is_transform() {
            self.learn_mask(source, &suspect.expected);
        }
        // How much memory there is depends on the machine.
        if memmem::find(&suspect.expected_line(), b"not enough memory").is_some() {
            return Err(Doubt::OracleLimit(Limit::Memory));
        }
        self.rule_out_oracle_faults(source, &suspect.expected, lines)?;
        // This comes before the oracle's second run because it can name the cause.
        let checked = self.rule_out_choices(source, &suspect.expected, lines)?;
        self.ask_witness(source, &suspect.expected, lines).map(|()| checked)
    }

    /// Whether the oracle does the same again, as far as the difference. That is quick to find out.
    pub(crate) fn repeats(&mut self, source: &[u8], suspect: &Difference) -> bool {
        let lines = self.lines_at_stake(suspect);
        lines.is_none_or(|lines| self.ask_witness(source, &suspect.expected, lines).is_ok())
    }

    fn ask_witness(
        &mut self,
        source: &[u8],
        expected: &Outcome,
        lines: usize,
    ) -> Result<(), Doubt> {
        let again = self.witness.run(source, &doubled(self.setup.limits));
        match self.departure(expected, &self.usable(again)?) {
            Some(departure) if departure.line <= lines => Err(Doubt::UnstableOracle),
            _ => Ok(()),
        }
    }

    /// How many lines of the oracle's transcript must be certain for the difference to be a bug.
    fn lines_at_stake(&self, suspect: &Difference) -> Option<usize> {
        match suspect.kind {
            _ if suspect.kind.is_of_text() => None,
            // No legal choice ends in a crash, unless that is how the target raises an error.
            DifferenceKind::Crash(_) if !self.setup.profile.panics_are_errors => None,
            // Output still in the target's buffer is lost, so its line says nothing.
            DifferenceKind::Crash(_) | DifferenceKind::Runaway(_) => Some(usize::MAX),
            _ => Some(suspect.line),
        }
    }
}
