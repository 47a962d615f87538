//! Shrinks a sample to a repro of the bug behind its symptom.
//!
//! Each sample is shrunk towards its own line, so a frequent bug does not hide a rare one further
//! down. A regression keeps its baseline agreeing, or it would slide into an old bug. If the target
//! has `loadfile`, candidates share one process. None may change a file outside its scratch folder.

mod ledger;

use std::mem::discriminant;
use std::sync::atomic::{AtomicBool, Ordering};

pub(super) use ledger::Ledger;

use crate::campaign::gate::{Ruling, rule};
use crate::campaign::judge::repeat;
use crate::campaign::store::{Error, Role, Sample, Stage};
use crate::compare::{Difference, Doubt, Judge, RUNS, Setup, Severity, Verdict, Wait, Way};
use crate::engine::EngineSpec;
use crate::identity::{Bug, Identifier, Opinion, Repro, excerpt, lines_with};
use crate::shrink::{self, Care, Options, Reduced};

/// How many of the other differences that a shrink comes upon are shrunk in turn.
const OTHERS_FOLLOWED: usize = 2;
/// Only those of at most this many bytes are. A longer one is a part of the generated program,
/// whose other bugs have samples of their own.
const SHORT: usize = 200;

/// Most shrinks need a few hundred tests. The rare one that needs more must not hold up a job.
const MOST_TESTS: usize = 2000;

pub(super) struct Reducer {
    judge: Judge,
    identifier: Identifier,
    /// The same engines in processes that stay, if the target can. It is tried on first need.
    residents: Option<Option<Judge>>,
    /// Compares reflua with the oracle, where that says something new.
    reference: Option<Judge>,
}

impl Reducer {
    pub(super) fn new(setup: &Setup, identifier: Identifier) -> Self {
        let setup = &setup.clone().for_shrinking();
        let dialect = setup.profile.config.dialect;
        let reference = Setup {
            target: EngineSpec::reference_for(dialect).in_environment_of(&setup.oracle),
            ..setup.clone()
        };
        let is_informative = !setup.is_transform()
            && dialect.is_spoken_by_reflua()
            && setup.target.name() != reference.target.name();
        Self {
            judge: setup.judge(),
            identifier,
            residents: None,
            reference: is_informative.then(|| reference.judge()),
        }
    }

    /// Starts from `program`, which is the sample's own or what an earlier turn has left of that.
    pub(super) fn reduce(
        &mut self,
        mut sample: Sample,
        program: &[u8],
        stop: &AtomicBool,
    ) -> Result<Sample, Error> {
        self.judge.sees_only_regressions = matches!(sample.role, Role::Regression(_));
        let is_stopped = || stop.load(Ordering::Relaxed);
        let found = match self.shrink_on_residents(program, Some(&sample), stop) {
            None if !is_stopped() => self.shrink_alone(&mut sample, program, stop)?,
            found => found,
        };
        let Some(main) = found else {
            // A bug that shows too seldom to be shrunk was still seen once, so the sample stays.
            let stage = match () {
                _ if is_stopped() => Stage::Saved,
                _ if sample.role == Role::Lead || sample.only_in_batch => Stage::Dismissed,
                _ if sample.sometimes => Stage::Vanished,
                _ => Stage::Saved,
            };
            return Ok(Sample { stage, ..sample });
        };
        // What a shrink comes upon beside a regression has not been before the gate.
        let follows = sample.role == Role::Bug && !is_stopped();
        let others = if follows { self.shrink_others(&main, stop) } else { Vec::new() };
        sample.others =
            others.into_iter().map(|it| self.with_opinion(it.repro, &it.difference)).collect();
        sample.stage = if is_stopped() { Stage::Saved } else { Stage::Shrunk };
        sample.repro = self.with_opinion(main.repro, &main.difference);
        let Repro { source, severity, experiments, .. } = &mut sample.repro;
        match sample.role {
            Role::Lead if experiments.is_some() => {
                let (before, now) =
                    repeat(&mut self.judge, source, &main.difference, Way::File, *severity);
                if rule(Some(before), now, false) != Ruling::Regression {
                    (sample.stage, *experiments) = (Stage::Dismissed, None);
                }
            }
            // Without a baseline the repro may be of an old bug, which must not make the run pass.
            Role::Regression(own) if self.judge.setup().baseline.is_none() => {
                *severity = own.max(*severity)
            }
            _ => {}
        }
        Ok(sample)
    }

    /// Most differences that a shrink meets are its own bug again. One that lacks the trigger is not.
    fn shrink_others(&mut self, main: &Reduced, stop: &AtomicBool) -> Vec<Reduced> {
        let identifier = self.identifier.clone();
        let evidence = identifier.evidence(&main.repro);
        let is_another_bug =
            |script: &&Vec<u8>| script.len() <= SHORT && evidence.is_absent_from(script);
        let followed = main.shrunk.others.iter().filter(is_another_bug).take(OTHERS_FOLLOWED);
        let shrink = |script: &Vec<u8>| match self.residents {
            Some(Some(_)) => self.shrink_on_residents(script, None, stop),
            _ => shrink::first_bug(&mut self.judge, &identifier, script, options(stop)),
        };
        followed.filter_map(shrink).collect()
    }

    /// With a process for each candidate, if the target is a command.
    fn shrink_alone(
        &mut self,
        sample: &mut Sample,
        program: &[u8],
        stop: &AtomicBool,
    ) -> Result<Option<Reduced>, Error> {
        let wait =
            if sample.repro.severity == Severity::Hang { Wait::Glance } else { Wait::Settle };
        let (limits, runs) =
            (self.judge.limits_for(wait, program), if sample.only_in_batch { 1 } else { RUNS });
        for _ in 0..runs {
            match self.judge.within(limits, |judge| judge.screen(program)) {
                Verdict::Agree => sample.sometimes = true,
                Verdict::Differ(difference) => {
                    let bug = aim(Some(sample), &difference);
                    sample.only_in_batch = false;
                    return Ok(shrink::same_bug(
                        &mut self.judge,
                        &self.identifier,
                        program,
                        &bug,
                        options(stop),
                    ));
                }
                Verdict::Inconclusive(Doubt::NotRun(reason)) => {
                    return Err(Error::EngineLost(reason));
                }
                Verdict::Inconclusive(_) => break,
            }
        }
        Ok(None)
    }

    /// Gives nothing unless the repro differs alone as it does there.
    fn shrink_on_residents(
        &mut self,
        script: &[u8],
        sample: Option<&Sample>,
        stop: &AtomicBool,
    ) -> Option<Reduced> {
        let quick = self.residents.get_or_insert_with(|| residents(self.judge.setup())).as_mut()?;
        quick.sees_only_regressions = self.judge.sees_only_regressions;
        let severity = sample.map_or(Severity::Wrong, |it| it.repro.severity);
        let limits = if severity == Severity::Hang {
            quick.limits_for(Wait::Look, script)
        } else {
            quick.hasty_limits()
        };
        let reduced = quick.within(limits, |quick| {
            let first = quick.screen(script).into_difference();
            let first = first.filter(|it| {
                Severity::of(script, it).max(Severity::Wrong) == severity.max(Severity::Wrong)
            })?;
            shrink::same_bug(quick, &self.identifier, script, &aim(sample, &first), options(stop))
        })?;
        let (source, there) = (&reduced.shrunk.source, &reduced.difference);
        let alone = if there.kind.is_breakdown() {
            shrink::settled(&mut self.judge, source, Care::Quick)
                .filter(|it| it.kind.is_breakdown())
        } else {
            let limits = self.judge.hasty_limits();
            let alone = self.judge.within(limits, |judge| judge.screen(source)).into_difference();
            // A command may word an uncaught error otherwise than `pcall` gives it.
            let alone = alone.filter(|it| discriminant(&it.kind) == discriminant(&there.kind))?;
            self.judge.confirm_seen_twice(source, alone).into_difference()
        }?;
        Some(reduced.with_difference(*alone))
    }

    fn with_opinion(&mut self, repro: Repro, difference: &Difference) -> Repro {
        let verdict = self.reference.as_mut().map(|judge| judge.screen(&repro.source));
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
        Repro { reference, ..repro }
    }
}

fn residents(setup: &Setup) -> Option<Judge> {
    let target = setup.target.resident()?;
    let staying = |spec: &EngineSpec| spec.resident().unwrap_or_else(|| spec.clone());
    let (oracle, baseline) = (staying(&setup.oracle), setup.baseline.as_ref().map(staying));
    Some(Setup { target, oracle, baseline, ..setup.clone() }.judge())
}

fn options(stop: &AtomicBool) -> Options<'_> {
    let (care, stop, max_tests) = (Care::Quick, Some(stop), Some(MOST_TESTS));
    Options { care, stop, max_tests, ..Options::default() }
}

/// A later symptom is shrunk by its own lines, or the program's first bug would hide it.
fn aim(sample: Option<&Sample>, difference: &Difference) -> Bug {
    let [expected, actual] = difference.compared();
    let later = sample
        .filter(|it| it.key.symptom > 0)
        .and_then(|it| lines_with(&it.symptom, &expected, &actual));
    later.map_or_else(|| Bug::first(difference), |(expected, actual)| Bug::at(expected, actual))
}
