//! The other side of a comparison: one build of the implementation under test.

use super::{Difference, Doubt, Oracle, Trial, Verdict, Way, outcomes};
use crate::engine::{self, Ending, Engine, Outcome};
use crate::syntax::{TokenKind, tokens};

pub(super) struct Build {
    pub(super) engine: Box<dyn Engine>,
    /// Whether it can be made to compile a script without running it, once that is known.
    skips: Option<bool>,
}

impl Build {
    pub(super) fn new(engine: Box<dyn Engine>) -> Self {
        Self { engine, skips: None }
    }

    /// Runs once each script that the oracle has finished, and compares.
    pub(super) fn screen(
        &mut self,
        oracle: &mut Oracle,
        way: Way,
        trials: &[Trial],
    ) -> Vec<Verdict> {
        let finished = trials.iter().filter(|trial| matches!(trial.expected, Some(Ok(_))));
        let (sources, limits) = (finished.map(|trial| trial.source), oracle.setup.limits);
        let mut outcomes = match way {
            Way::File => sources.map(|source| self.engine.run(source, &limits)).collect(),
            Way::Batch => self.engine.run_batch(&sources.collect::<Vec<_>>(), &limits),
        }
        .into_iter();
        let verdict = |trial: &Trial| match trial.expected.expect("the oracle has been asked") {
            Ok(expected) => {
                let actual = outcomes.next().expect("one outcome a script");
                self.verdict(oracle, trial.source, expected, actual)
            }
            Err(doubt) => Verdict::Inconclusive(doubt.clone()),
        };
        trials.iter().map(verdict).collect()
    }

    fn verdict(
        &mut self,
        oracle: &mut Oracle,
        source: &[u8],
        expected: &Outcome,
        mut actual: Outcome,
    ) -> Verdict {
        match actual.ending {
            Ending::NotRun(reason) => return Verdict::Inconclusive(Doubt::NotRun(reason)),
            Ending::Blocked(function) => return Verdict::Inconclusive(Doubt::Blocked(function)),
            _ => {}
        }
        let is_transform = oracle.setup.is_transform();
        if is_transform && !actual.ending.is_cut_short() && oracle.refuses(source, expected) {
            return Verdict::Agree;
        }
        oracle.setup.tidy(&mut actual);
        if is_transform || oracle.setup.oracle.is_in_project() {
            match outcomes::difference(expected, &actual, &oracle.setup.profile) {
                None => return Verdict::Agree,
                Some(found) if found.kind.is_of_text() => return Verdict::Differ(Box::new(found)),
                Some(_) => oracle.learn_mask(source, expected),
            }
        }
        let found = oracle.departure(expected, &actual);
        match found.and_then(|found| self.without_echoes(oracle, source, found)) {
            Some(found) if is_transform => (oracle.mask.rule_out_moves(&found))
                .map_or_else(Verdict::Inconclusive, |()| Verdict::Differ(Box::new(found))),
            Some(found) => {
                let c_library = oracle.library_part(&mut *self.engine, source, &found);
                Verdict::Differ(Box::new(Difference { c_library, ..found }))
            }
            None => Verdict::Agree,
        }
    }

    /// What is left of a difference without debug lines that quote a string with a line break.
    ///
    /// A profile knows only how such a line begins. The rest is found by having the build compile
    /// the script without running it: whatever it prints then is its own.
    fn without_echoes(
        &mut self,
        oracle: &Oracle,
        source: &[u8],
        found: Difference,
    ) -> Option<Difference> {
        let mut unrun = |chunk: &[u8]| {
            let mut outcome = self.engine.run(&engine::unrun(chunk), &oracle.setup.limits);
            oracle.setup.profile.noise.remove_from(&mut outcome.output);
            outcome
        };
        let may_echo = !oracle.setup.profile.noise.is_empty() && may_quote_a_break(source);
        // A build that runs on after `return` would have its real output taken for echoes.
        if !may_echo
            || found.kind.is_breakdown()
            || !*self.skips.get_or_insert_with(|| unrun(b"print(1)").output.is_empty())
        {
            return Some(found);
        }
        let listing = unrun(source);
        let mut echoes = listing.lines().peekable();
        let own = found.actual.lines().filter(|line| echoes.next_if_eq(line).is_none());
        let actual = Outcome::new(own.collect::<Vec<_>>().concat(), found.actual.ending.clone());
        oracle.departure(&found.expected, &actual)
    }
}

fn may_quote_a_break(source: &[u8]) -> bool {
    let mut strings = tokens(source).filter(|token| token.kind == TokenKind::String);
    strings.any(|string| memchr::memchr3(b'\\', b'\n', b'\r', string.text).is_some())
}
