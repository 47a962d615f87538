//! The tests that a suspected difference must pass before it is believed.

use std::time::{Duration, Instant};

use memchr::memmem;

use super::unspecified::Checked;
use super::{Difference, DifferenceKind, Doubt, Judge, Trial, Verdict};
use crate::engine::{Ending, Limit, Limits, Outcome};

/// A target only runs away if it needs this many times more than the oracle. A healthy
/// interpreter written in JavaScript is some tens of times slower.
const EXCESS_ALLOWED: u32 = 100;

/// A first look at a script allows it this fraction of the time limit, but no less than that.
const HASTE: u32 = 10;
const LEAST_PATIENCE: Duration = Duration::from_millis(500);
/// A target that fails only sometimes has this many runs to fail in the same way again.
const TARGET_RERUNS: usize = 3;

impl Judge {
    /// The final verdict on a difference that [`screen`](Self::screen) found.
    pub(crate) fn confirm(&mut self, source: &[u8], suspect: &Difference) -> Verdict {
        let verdict = match suspect.kind {
            DifferenceKind::Runaway(limit) => self.confirm_runaway(source, suspect, limit),
            _ => self.confirm_by_rerun(source, suspect),
        };
        verdict.unwrap_or_else(Verdict::Inconclusive)
    }

    /// The same for a difference that the target has shown in two runs already.
    pub(crate) fn confirm_seen_twice(&mut self, source: &[u8], found: Box<Difference>) -> Verdict {
        match self.confirm_expectation(source, &found) {
            Ok(checked) => {
                self.allowing_for_extensions(source, Box::new(Difference { checked, ..*found }))
            }
            Err(doubt) => Verdict::Inconclusive(doubt),
        }
    }

    /// The limits of a first look, so that a frequent hang does not eat a campaign's time.
    pub(crate) fn hasty_limits(&self) -> Limits {
        let limits = self.setup.limits;
        Limits { time: (limits.time / HASTE).max(LEAST_PATIENCE).min(limits.time), ..limits }
    }

    /// Limits in proportion to what the oracle needs for `source`, so that a hang is soon known.
    /// A confirmation doubles them, as it does any.
    pub(crate) fn limits_in_proportion(&mut self, source: &[u8]) -> Limits {
        let limits = self.setup.limits;
        let time = self.oracle_time(source).saturating_mul(EXCESS_ALLOWED);
        Limits { time: time.clamp(self.hasty_limits().time, limits.time), ..limits }
    }

    /// The shorter of two runs, by the clock. A busy machine can only make it longer.
    pub(crate) fn oracle_time(&mut self, source: &[u8]) -> Duration {
        let mut timed = || {
            let began = Instant::now();
            self.oracle.run(source, &self.setup.limits);
            began.elapsed()
        };
        timed().min(timed())
    }

    fn confirm_by_rerun(&mut self, source: &[u8], suspect: &Difference) -> Result<Verdict, Doubt> {
        let checked = self.confirm_expectation(source, suspect)?;
        for _ in 0..TARGET_RERUNS {
            match self.rerun(source, suspect) {
                Verdict::Differ(again) if again.kind == suspect.kind => {
                    let found = Box::new(Difference { checked, ..*again });
                    return Ok(self.allowing_for_extensions(source, found));
                }
                Verdict::Inconclusive(doubt) => return Err(doubt),
                _ => {}
            }
        }
        Err(Doubt::UnstableTarget)
    }

    fn rerun(&mut self, source: &[u8], suspect: &Difference) -> Verdict {
        let trial = Trial::expecting(source, &suspect.expected);
        self.within(self.generous_limits(), |judge| judge.screen(trial))
    }

    /// A target at a limit has a bug only if more room does not help and the script is cheap.
    fn confirm_runaway(
        &mut self,
        source: &[u8],
        suspect: &Difference,
        limit: Limit,
    ) -> Result<Verdict, Doubt> {
        match self.rerun(source, suspect) {
            Verdict::Differ(again) if matches!(again.kind, DifferenceKind::Runaway(_)) => {
                if self.is_drowned_in_debug_lines(&again) || !self.is_cheap(source) {
                    return Err(Doubt::TargetLimit(limit));
                }
                let checked = self.confirm_expectation(source, &again)?;
                Ok(Verdict::Differ(Box::new(Difference { checked, ..*again })))
            }
            Verdict::Differ(other) => self.confirm_by_rerun(source, &other),
            settled => Ok(settled),
        }
    }

    /// A target that traces every instruction fills the output limit without any bug.
    fn is_drowned_in_debug_lines(&self, runaway: &Difference) -> bool {
        runaway.kind == DifferenceKind::Runaway(Limit::Output)
            && !self.setup.profile.noise.is_empty()
            && runaway.actual.output.len() <= runaway.expected.output.len()
    }

    fn is_cheap(&mut self, source: &[u8]) -> bool {
        const SHORTEST_MEASURABLE: Duration = Duration::from_millis(20);
        let limits = self.generous_limits();
        let time = SHORTEST_MEASURABLE.max(limits.time / EXCESS_ALLOWED);
        let tight = Limits { time, output: limits.output / u64::from(EXCESS_ALLOWED), ..limits };
        !matches!(self.oracle.run(source, &tight).ending, Ending::Limit(_))
    }

    /// Checks that any correct Lua must do what the oracle did, as far as the difference.
    pub(crate) fn confirm_expectation(
        &mut self,
        source: &[u8],
        suspect: &Difference,
    ) -> Result<Checked, Doubt> {
        let Some(lines) = self.lines_at_stake(suspect) else { return Ok(Checked::Fully) };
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
    pub(crate) fn oracle_repeats(&mut self, source: &[u8], suspect: &Difference) -> bool {
        let lines = self.lines_at_stake(suspect);
        lines.is_none_or(|lines| self.ask_witness(source, &suspect.expected, lines).is_ok())
    }

    fn ask_witness(
        &mut self,
        source: &[u8],
        expected: &Outcome,
        lines: usize,
    ) -> Result<(), Doubt> {
        let again = self.witness.run(source, &self.generous_limits());
        match self.departure(expected, &self.usable(again)?) {
            Some(departure) if departure.line <= lines => Err(Doubt::UnstableOracle),
            _ => Ok(()),
        }
    }

    /// How many lines of the oracle's transcript must be certain for the difference to be a bug.
    fn lines_at_stake(&self, suspect: &Difference) -> Option<usize> {
        match suspect.kind {
            // No legal choice ends in a crash, unless that is how the target raises an error.
            DifferenceKind::Crash(_) if !self.setup.profile.panics_are_errors => None,
            // Output still in the target's buffer is lost, so its line says nothing.
            DifferenceKind::Crash(_) | DifferenceKind::Runaway(_) => Some(usize::MAX),
            _ => Some(suspect.line),
        }
    }

    /// The limits for a rerun, so that an engine on the edge of one does not flicker.
    fn generous_limits(&self) -> Limits {
        let Limits { time, memory, output } = self.setup.limits;
        Limits { time: time.saturating_mul(2), memory: memory.saturating_mul(2), output }
    }
}
