//! Goes on past lines that prove nothing, so that each hides only itself.

use std::collections::BTreeMap;

use super::{Difference, Doubt, Judge, Verdict};
use crate::engine::Outcome;

/// Each doubt costs a search, so a script that raises more stays inconclusive.
const MOST_DOUBTS: usize = 12;

/// The verdict on one of a project's scripts, with what was not compared.
pub(crate) struct Judged {
    pub(crate) verdict: Verdict,
    /// How many lines of the oracle's have a masked value.
    pub(crate) masked: usize,
    /// Why the first line was set aside, if one was.
    pub(crate) set_aside: Option<Doubt>,
}

impl Judge {
    /// A script with a line that was set aside differs or is inconclusive. It never agrees.
    pub(crate) fn judge_all_lines(&mut self, source: &[u8], expected: &Outcome) -> Judged {
        let (limits, mut set_aside) = (self.setup.limits, None);
        let mut verdict = self.compare_with(source, expected, &limits);
        let masked = self.mask.hidden_lines().len();
        for round in 0..=MOST_DOUBTS {
            let Verdict::Differ(suspect) = verdict else { break };
            verdict = self.confirm(source, &suspect);
            let Verdict::Inconclusive(doubt) = &verdict else { break };
            let lines = doubtful_lines(&suspect);
            if !doubt.is_about_a_line() || lines.is_empty() || round == MOST_DOUBTS {
                break;
            }
            set_aside.get_or_insert_with(|| doubt.clone());
            self.mask.set_aside.extend(lines);
            verdict = self
                .departure(expected, &suspect.actual)
                .map_or(Verdict::Agree, |next| Verdict::Differ(Box::new(next)));
        }
        if let (Verdict::Agree | Verdict::Inconclusive(_), Some(first)) = (&verdict, &set_aside) {
            verdict = Verdict::Inconclusive(first.clone());
        }
        Judged { verdict, masked, set_aside }
    }

    /// Each line that one side has more often than the other, with the surplus of the target's. It is
    /// the same in every run, even if lines come in another order or hold a masked value.
    pub(crate) fn surplus_lines<'a>(&self, difference: &'a Difference) -> BTreeMap<&'a [u8], i64> {
        let mut surplus = BTreeMap::new();
        for (outcome, sign) in [(&difference.expected, -1), (&difference.actual, 1)] {
            outcome.lines().for_each(|line| *surplus.entry(line).or_default() += sign);
        }
        surplus.retain(|line, count| *count != 0 && !self.mask.has(line));
        surplus
    }
}

impl Doubt {
    fn is_about_a_line(&self) -> bool {
        matches!(self, Self::Unspecified { .. } | Self::UnstableOracle | Self::OracleFault(_))
    }
}

/// The places of the differing line, and of those after it that are only in another order. There
/// are none if either side has no such line.
fn doubtful_lines(suspect: &Difference) -> std::ops::Range<usize> {
    let first = suspect.line - 1;
    let mut pairs = suspect.expected.lines().zip(suspect.actual.lines()).skip(first).peekable();
    if pairs.peek().is_none() || suspect.kind.is_breakdown() {
        return first..first;
    }
    let mut surplus = BTreeMap::<&[u8], i64>::new();
    let is_even = |(one, other)| {
        for (line, sign) in [(one, -1), (other, 1)] {
            let count = surplus.remove(line).unwrap_or(0) + sign;
            surplus.extend((count != 0).then_some((line, count)));
        }
        surplus.is_empty()
    };
    first..first + 1 + pairs.position(is_even).unwrap_or(0)
}
