//! Tests a candidate on both engines. Whether it shows the same bug is for `identity` to say.

use std::borrow::BorrowMut;
use std::collections::BTreeSet;
use std::time::Instant;

use super::frequency::Frequency;
use super::{Answer, Care, Predicate};
use crate::compare::{Difference, Judge, Setup, Trial, Wait};
use crate::engine::{Ending, Limits, Outcome};
use crate::identity::{AllowedChange, Bug, Identifier, Repro, count_protected_calls};
use crate::syntax::{chunk_of, parse, tokens};

#[derive(Clone, Copy)]
pub(super) struct Aim<'a> {
    pub(super) bug: &'a Bug,
    pub(super) frequency: Frequency,
    pub(super) allowed: AllowedChange<'a>,
    /// Library names that the target lacks. A script with one of them may differ for that alone.
    pub(super) lacking: &'a BTreeSet<Vec<u8>>,
    /// Those of them that the script did not have before any cut, and that no pass may bring in.
    pub(super) foreign: &'a BTreeSet<Vec<u8>>,
    /// Whether the oracle ran the script to its end before any cut. Only `Care::Quick` asks.
    pub(super) returned: bool,
    /// Whether it had no syntax error before any cut, even in a chunk that it might load. The evidence
    /// cannot tell that a repro with one has strayed, since all its experiments have one too.
    pub(super) must_compile: bool,
    /// Whether all that the script did before any cut was specified. An address that is printed
    /// before a crash, or after the differing line, does not refute a bug but spoils its repro.
    pub(super) stays_specified: bool,
    /// Whether candidates must be UTF-8. A tool that refuses other text would else seem to have the bug.
    pub(super) stays_text: bool,
    pub(super) care: Care,
    pub(super) patience: Patience,
    /// The oracle's limits. Many candidates never end, and a slow target's limits would be a long wait.
    pub(super) on_oracle: Limits,
    /// The repro of another bug, into which an earlier shrink of this script has strayed.
    pub(super) avoid: Option<(&'a Identifier, &'a Repro)>,
}

/// How much time goes into a candidate. Whatever is saved here, the repro gets every test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Patience {
    /// As long as the judge's limits allow, and a difference is confirmed.
    Full,
    /// The same limits, but a difference is believed unless chaos mode speaks against it.
    Trusting,
    /// In proportion to what the oracle took, so that a hang costs less as it shrinks.
    InProportion,
}

/// The predicate that asks a judge whether a candidate meets an aim.
pub(super) struct Aimed<'a, J> {
    pub(super) judge: J,
    pub(super) aim: Aim<'a>,
}

impl<J: BorrowMut<Judge>> Predicate for Aimed<'_, J> {
    fn test(&mut self, candidate: &[u8]) -> Answer {
        self.aim.test(self.judge.borrow_mut(), candidate).unwrap_or(Answer::No)
    }

    fn looks_ahead(&self) -> bool {
        self.judge.borrow().setup().target.looks_ahead() && !self.aim.bug.is_runaway()
    }

    fn announce(&mut self, upcoming: &[&[u8]]) {
        let Setup { target, baseline, .. } = self.judge.borrow().setup();
        baseline.iter().chain([target]).for_each(|it| it.announce(upcoming));
    }

    fn observe(&mut self, script: &[u8]) -> Option<Vec<u8>> {
        Some(self.judge.borrow_mut().expect(script).ok()?.output)
    }

    fn telling_line(&mut self, script: &[u8]) -> Option<usize> {
        let (judge, bug) = (self.judge.borrow_mut(), self.aim.bug);
        if bug.is_runaway() {
            return None;
        }
        let expected = judge.expect(script).ok()?;
        let is_wanted = |(line, _): &(&[u8], usize)| Bug::at(line, b"").expected == bug.expected;
        let alike: Vec<_> = expected.lines().zip(1..).filter(is_wanted).collect();
        if let ([(_, only)], false) = (&alike[..], bug.is_breakdown()) {
            return Some(*only);
        }
        let difference = judge.screen(Trial::expecting(script, &expected)).into_difference()?;
        if bug.kind.is_some() {
            return Some(difference.shown_lines().0);
        }
        let actual: Vec<_> = difference.actual.lines().collect();
        let differing = alike.iter().find(|(line, number)| actual.get(number - 1) != Some(line));
        Some(differing.map_or(expected.lines().count() + 1, |&(_, number)| number))
    }
}

impl Aim<'_> {
    /// Giving nothing is a no.
    fn test(&self, judge: &mut Judge, candidate: &[u8]) -> Option<Answer> {
        if mentions(candidate, self.foreign)
            || (self.stays_text && str::from_utf8(candidate).is_err())
        {
            return None;
        }
        let (is_quick, mut limits, began) =
            (self.care == Care::Quick, judge.setup().limits, Instant::now());
        let expected = judge.within(self.on_oracle, |judge| judge.expect(candidate)).ok()?;
        if self.must_compile && is_refused(candidate, &expected.ending) {
            return None;
        }
        if self.patience == Patience::InProportion {
            limits = Wait::Glance.limits(limits, began.elapsed());
        }
        if is_quick && !self.is_promising(candidate, &expected) {
            return None;
        }
        let trial = Trial::expecting(candidate, &expected);
        let suspect = self.frequency.sighting(
            || judge.within(limits, |judge| judge.screen(trial)).into_difference(),
            |difference| self.answer(candidate, difference) == Answer::Yes,
        );
        let Some(suspect) = suspect else {
            return (self.frequency == Frequency::ALWAYS).then_some(Answer::Sound);
        };
        let is_isolating = matches!(self.allowed, AllowedChange::Nothing);
        let is_trusting =
            self.patience == Patience::Trusting && self.frequency == Frequency::ALWAYS;
        match self.answer(candidate, &suspect) {
            answer @ (Answer::No | Answer::Other(_)) if is_quick => Some(answer),
            Answer::Yes if self.may_stray(candidate) => None,
            // The very lines differ that did in the confirmed original.
            Answer::Yes if is_trusting && is_isolating => Some(Answer::Yes),
            Answer::Yes if self.stays_specified && !judge.oracle.is_specified(candidate) => None,
            Answer::Yes if is_trusting && self.stays_specified => Some(Answer::Yes),
            // To wait for a runaway a second time would treble the cost. The repro gets that test.
            Answer::Yes
                if self.bug.is_runaway() && (!is_isolating || self.patience != Patience::Full) =>
            {
                judge.oracle.confirm(candidate, &suspect).ok().map(|_| Answer::Yes)
            }
            first => {
                let confirmed = judge.confirm(candidate, &suspect).into_difference()?;
                // A lucky rerun must not bring back a candidate that fails too seldom.
                Some(self.answer(candidate, &confirmed))
                    .filter(|second| *second != Answer::Yes || first == Answer::Yes)
            }
        }
    }

    fn may_stray(&self, candidate: &[u8]) -> bool {
        self.avoid
            .is_some_and(|(identifier, other)| identifier.evidence(other).may_explain(candidate))
    }

    fn answer(&self, candidate: &[u8], difference: &Difference) -> Answer {
        if self.bug.is_shown_by(difference) {
            Answer::Yes
        } else if mentions(candidate, self.lacking) {
            Answer::No
        } else if self.allowed.admits(candidate, difference) {
            Answer::Yes
        } else {
            Answer::Other(self.describe(difference))
        }
    }

    /// Whether a candidate for which the oracle gives `expected` is worth a run of the target.
    /// Most cuts only break the script, and a repro is better without an error that it does not need.
    fn is_promising(&self, candidate: &[u8], expected: &Outcome) -> bool {
        let is_sound = !self.returned || expected.ending == Ending::Returned;
        match self.allowed {
            AllowedChange::Nothing => self.bug.may_show_against(expected),
            AllowedChange::Kind(kind, _) => kind.finds_its_error_in(expected).unwrap_or(is_sound),
            AllowedChange::ValueOrError { protected_calls, .. } => {
                is_sound || count_protected_calls(candidate) < protected_calls
            }
        }
    }

    fn describe(&self, difference: &Difference) -> String {
        let by_line = matches!(self.allowed, AllowedChange::Nothing);
        let line = if by_line { Bug::first(difference).expected } else { Vec::new() };
        format!("{} {}", difference.kind, line.escape_ascii())
    }
}

/// Whether the oracle's `ending` for `script` is a syntax error. A command does not say so itself.
pub(super) fn is_refused(script: &[u8], ending: &Ending) -> bool {
    match ending {
        Ending::Failed { .. } => parse(chunk_of(script)).is_err(),
        ending => matches!(ending, Ending::CompileError(_)),
    }
}

fn mentions(script: &[u8], names: &BTreeSet<Vec<u8>>) -> bool {
    !names.is_empty() && tokens(script).any(|token| names.contains(token.text))
}
