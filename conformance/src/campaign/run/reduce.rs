//! Shrinks a sample to a repro of the bug behind its symptom.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::campaign::finding::excerpt;
use crate::campaign::sample::{Sample, Stage};
use crate::campaign::symptom::lines_with;
use crate::campaign::{Error, Opinion, Repro};
use crate::compare::{Difference, Doubt, Judge, Setup, Verdict};
use crate::engine::EngineSpec;
use crate::generate::Dialect;
use crate::shrink::{self, Bug, Care, Ingredients, Options};

/// How many of the other differences that a shrink comes upon are shrunk in turn.
const OTHERS_FOLLOWED: usize = 2;
/// Only those of at most this many bytes are. A longer one is a part of the generated program,
/// whose other bugs have samples of their own.
const SHORT: usize = 200;

/// Most shrinks need a few hundred tests. The rare one that needs more must not hold up a job.
const MOST_TESTS: usize = 2000;

pub(super) struct Reducer {
    judge: Judge,
    /// The same engines in processes that stay, if the target can. It is tried on first need.
    residents: Option<Option<Judge>>,
    /// Compares reflua with the oracle, where that says something new.
    reference: Option<Judge>,
}

impl Reducer {
    pub(super) fn new(setup: &Setup) -> Self {
        let reference = Setup { target: EngineSpec::reference(), ..setup.clone() };
        let is_informative = setup.profile.config.dialect == Dialect::Lua54
            && setup.target.name() != reference.target.name();
        Self {
            judge: setup.judge(),
            residents: None,
            reference: is_informative.then(|| reference.judge()),
        }
    }

    /// Always starts from the generated `program`, so that a stop on the way changes no result.
    pub(super) fn reduce(
        &mut self,
        sample: Sample,
        program: &[u8],
        stop: &AtomicBool,
    ) -> Result<Sample, Error> {
        let bug = match self.judge.compare_once(program) {
            Verdict::Differ(difference) => aim(&sample, &difference),
            Verdict::Agree => return Ok(Sample { stage: Stage::Vanished, ..sample }),
            Verdict::Inconclusive(Doubt::NotRun(reason)) => return Err(Error::EngineLost(reason)),
            Verdict::Inconclusive(_) => return Ok(sample),
        };
        // A bug that shows too seldom to be shrunk was still confirmed once, so the sample stays.
        let Some(main) = self.shrink(program, &bug, stop) else { return Ok(sample) };
        // Most are the same bug in another guise. One that lacks what this bug needs cannot be.
        let needed = Ingredients::of(&main.shrunk.source);
        let is_another_bug = |script: &&Vec<u8>| {
            script.len() <= SHORT && needed.surplus_in(&Ingredients::of(script)).is_none()
        };
        let followed = main.shrunk.others.iter().filter(is_another_bug).take(OTHERS_FOLLOWED);
        let others: Vec<_> =
            followed.filter_map(|script| self.shrink_first_difference(script, stop)).collect();
        Ok(Sample {
            stage: if stop.load(Ordering::Relaxed) { Stage::Saved } else { Stage::Shrunk },
            repro: self.with_opinion(main),
            others: others.into_iter().map(|other| self.with_opinion(other)).collect(),
            ..sample
        })
    }

    fn shrink(&mut self, script: &[u8], bug: &Bug, stop: &AtomicBool) -> Option<shrink::Repro> {
        self.shrink_on_residents(script, bug, stop)
            .or_else(|| shrink::same_bug(&mut self.judge, script, bug, options(stop)))
    }

    /// Gives nothing unless the bug shows there as it does alone, before and after.
    fn shrink_on_residents(
        &mut self,
        script: &[u8],
        bug: &Bug,
        stop: &AtomicBool,
    ) -> Option<shrink::Repro> {
        (!bug.is_breakdown()).then_some(())?;
        let quick = self.residents.get_or_insert_with(|| residents(self.judge.setup())).as_mut()?;
        quick.compare_once(script).into_difference().filter(|found| bug.is_shown_by(found))?;
        let shrink::Repro { shrunk, difference } =
            shrink::same_bug(quick, script, bug, options(stop))?;
        let alone = self.judge.judge(&shrunk.source).into_difference()?;
        (alone.kind == difference.kind).then_some(shrink::Repro { shrunk, difference: *alone })
    }

    fn shrink_first_difference(
        &mut self,
        script: &[u8],
        stop: &AtomicBool,
    ) -> Option<shrink::Repro> {
        let difference = self.judge.judge(script).into_difference()?;
        self.shrink(script, &Bug::first(&difference), stop)
    }

    fn with_opinion(&mut self, shrink::Repro { shrunk, difference }: shrink::Repro) -> Repro {
        let verdict = self.reference.as_mut().map(|judge| judge.compare_once(&shrunk.source));
        let reference = verdict.and_then(|verdict| match verdict {
            Verdict::Agree => Some(Opinion::Oracle),
            Verdict::Differ(own) if own.actual.transcript() == difference.actual.transcript() => {
                Some(Opinion::Target)
            }
            Verdict::Differ(own) => {
                Some(Opinion::Neither { output: excerpt(&own.actual, difference.line) })
            }
            Verdict::Inconclusive(_) => None,
        });
        Repro { reference, ..Repro::new(shrunk.source, &difference) }
    }
}

fn residents(setup: &Setup) -> Option<Judge> {
    let target = setup.target.resident()?;
    let oracle = setup.oracle.resident().unwrap_or_else(|| setup.oracle.clone());
    Some(Setup { target, oracle, ..setup.clone() }.judge())
}

fn options(stop: &AtomicBool) -> Options<'_> {
    let (care, stop, max_tests) = (Care::Thrifty, Some(stop), Some(MOST_TESTS));
    Options { care, stop, max_tests, ..Options::default() }
}

/// A later symptom is shrunk by its own lines, or the program's first bug would hide it.
fn aim(sample: &Sample, difference: &Difference) -> Bug {
    let [expected, actual] = difference.compared();
    match lines_with(&sample.symptom, &expected, &actual) {
        Some((expected, actual)) if sample.key.symptom > 0 => Bug::at(expected, actual),
        _ => Bug::first(difference),
    }
}
