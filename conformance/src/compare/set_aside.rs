//! Goes on past lines that prove nothing, so that each hides only itself.

use std::collections::BTreeMap;

use super::unspecified::in_sorted_order;
use super::{Difference, DifferenceKind, Doubt, Judge, Trial, Verdict};
use crate::engine::{Ending, Focus, Outcome};
use crate::text::Text;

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
        let judged = self.judge_past_doubts(source, expected);
        let doubt = match &judged.verdict {
            Verdict::Inconclusive(doubt) if doubt.may_be_order() => doubt,
            _ => return judged,
        };
        // A script may well need the order that real Lua happens to have. If both sides are given
        // the same one, it can tell after all.
        let sorted = in_sorted_order(source);
        self.oracle.mask.set_aside.clear();
        match self.expect(&sorted).map(|expected| self.judge_past_doubts(&sorted, &expected)) {
            Ok(again @ Judged { verdict: Verdict::Differ(_), .. }) => {
                Judged { set_aside: Some(doubt.clone()), ..again }
            }
            _ => judged,
        }
    }

    fn judge_past_doubts(&mut self, source: &[u8], expected: &Outcome) -> Judged {
        let mut set_aside = None;
        let mut verdict = self.screen(Trial::expecting(source, expected));
        let masked = self.oracle.mask.hidden_lines().len();
        for round in 0..=MOST_DOUBTS {
            let Verdict::Differ(suspect) = verdict else { break };
            verdict = self.confirm(source, &suspect);
            let Verdict::Inconclusive(doubt) = &verdict else { break };
            let doubt = doubt.clone();
            if round == 0
                && doubt.may_be_order()
                && let Some(found) = self.whatever_the_order(source, &suspect)
            {
                return Judged { verdict: Verdict::Differ(found), masked, set_aside: Some(doubt) };
            }
            let lines = doubtful_lines(&suspect);
            if !doubt.is_about_a_line() || lines.is_empty() || round == MOST_DOUBTS {
                break;
            }
            set_aside.get_or_insert(doubt);
            self.oracle.mask.set_aside.extend(lines);
            verdict = self
                .oracle
                .departure(expected, &suspect.actual)
                .map_or(Verdict::Agree, |next| Verdict::Differ(Box::new(next)));
        }
        if let (Verdict::Agree | Verdict::Inconclusive(_), Some(first)) = (&verdict, &set_aside) {
            verdict = Verdict::Inconclusive(first.clone());
        }
        Judged { verdict, masked, set_aside }
    }

    /// A test runner may take its tests in any order, and then no line has a certain place. But the
    /// target must still end as every legal run does, and print each line that all of them print.
    fn whatever_the_order(
        &mut self,
        source: &[u8],
        suspect: &Difference,
    ) -> Option<Box<Difference>> {
        let Difference { expected, actual, .. } = suspect;
        let surplus = &self.surplus_lines(suspect);
        let has = |sign: i64| {
            move |&(_, line): &(usize, &[u8])| {
                surplus.get(line).is_some_and(|it| it.signum() == sign)
            }
        };
        let missing: Vec<_> = expected.lines().enumerate().filter(has(-1)).collect();
        let extra = actual.lines().enumerate().find(has(1));
        let with = |place: usize, new: &[&[u8]], rest: usize, ending: &Ending| {
            let lines = expected.lines().take(place).chain(new.iter().copied());
            Outcome::new(
                lines.chain(expected.lines().skip(rest)).collect::<Vec<_>>().concat(),
                ending.clone(),
            )
        };
        let occurrences = |line: &[u8]| Focus::Occurrences(Text(line.to_vec()));
        // Each with an outcome that is in the oracle's order, and departs from it only there.
        let mut claims =
            vec![(Focus::Success, with(actual.lines().count(), &[], usize::MAX, &actual.ending))];
        let mut tried: Vec<_> = [0, missing.len() / 2, missing.len().saturating_sub(1)].into();
        tried.dedup();
        for &(place, line) in tried.into_iter().filter_map(|it| missing.get(it)) {
            let instead = extra.map(|(_, line)| line);
            claims.push((
                occurrences(line),
                with(place, instead.as_slice(), place + 1, &expected.ending),
            ));
        }
        if let Some((place, line)) = extra.filter(|_| missing.is_empty()) {
            claims.push((occurrences(line), with(place, &[line], place, &expected.ending)));
        }
        claims.retain(|(focus, _)| focus.of(expected) != focus.of(actual));
        let (focus, shown) = claims
            .into_iter()
            .find(|(focus, _)| self.oracle.is_certain(source, expected, focus))?;
        // A runaway has been waited for twice already.
        let repeats = matches!(suspect.kind, DifferenceKind::Runaway(_))
            || self
                .screen(Trial::expecting(source, expected))
                .into_difference()
                .is_some_and(|it| focus.of(&it.actual) != focus.of(expected));
        let found = self.oracle.departure(expected, &shown).filter(|_| repeats)?;
        let found = Box::new(Difference { unordered: Some(actual.clone()), ..found });
        self.allowing_for_extensions(source, found).into_difference()
    }

    /// Each line that one side has more often than the other, with the surplus of the target's. It is
    /// the same in every run, even if lines come in another order or hold a masked value.
    pub(crate) fn surplus_lines<'a>(&self, difference: &'a Difference) -> BTreeMap<&'a [u8], i64> {
        let mut surplus = BTreeMap::new();
        for (outcome, sign) in [
            (&difference.expected, -1),
            (difference.unordered.as_ref().unwrap_or(&difference.actual), 1),
        ] {
            outcome.lines().for_each(|line| *surplus.entry(line).or_default() += sign);
        }
        surplus.retain(|line, count| *count != 0 && !self.oracle.mask.has(line));
        surplus
    }
}

impl Doubt {
    /// Only the first choice that changes a line is named, so any may have traversal order behind it.
    fn may_be_order(&self) -> bool {
        matches!(self, Self::Unspecified { .. } | Self::UnstableOracle)
    }

    fn is_about_a_line(&self) -> bool {
        self.may_be_order() || matches!(self, Self::OracleFault(_))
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
