//! Carries out a plan: says at each point of choice whether to deviate, and counts.

use super::{Choice, Deviation, Plan, Record};
use crate::bytecode::Line;

pub(crate) struct Chooser {
    plan: Plan,
    record: Record,
    /// How many coins have been tossed.
    tosses: u64,
}

impl Chooser {
    pub(crate) fn new(plan: Plan) -> Self {
        Self { plan, record: Record::default(), tosses: 0 }
    }

    pub(crate) fn record(&self) -> Record {
        self.record
    }

    /// Whether all choices from now on are the usual ones.
    pub(crate) fn is_spent(&self) -> bool {
        self.record.deviations == self.plan.limit
    }

    /// Whether to deviate here. `line` is asked only if this deviation is the one under suspicion.
    pub(crate) fn deviates(&mut self, choice: Choice, line: impl FnOnce() -> Option<Line>) -> bool {
        if self.is_spent() || (may_vary_within_a_run(choice) && !self.toss()) {
            return false;
        }
        self.record.deviations += 1;
        if self.is_spent() {
            self.record.last = Some(Deviation { choice, line: line().map(|line| line.0) });
        }
        true
    }

    /// Moves the line of the last deviation, for one that was made on behalf of another line.
    pub(crate) fn blame(&mut self, line: Option<Line>) {
        if let Some(last) = &mut self.record.last {
            last.line = line.map(|line| line.0);
        }
    }

    /// Selects among the ways to deviate. It is fixed for the run, and 0 means the very opposite.
    pub(crate) fn style(&self) -> u64 {
        self.plan.seed
    }

    fn toss(&mut self) -> bool {
        self.tosses += 1;
        self.plan.seed == 0 || scramble(scramble(self.plan.seed) ^ self.tosses) >> 63 == 0
    }
}

/// A script may rely on getting the same answer twice for the other choices, whatever it is.
fn may_vary_within_a_run(choice: Choice) -> bool {
    use Choice::*;
    matches!(choice, RepeatedKey | AssignmentOrder | OperandTiming | CollectorTiming)
}

/// The top bits of the result depend on all bits of `value`.
fn scramble(value: u64) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    let product = value.wrapping_mul(GOLDEN_RATIO);
    (product ^ (product >> 32)).wrapping_mul(GOLDEN_RATIO)
}
