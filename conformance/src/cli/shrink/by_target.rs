//! `luadiff shrink --target CMD`: keeps a difference from the oracle, and saves others that turn up.

use std::path::Path;

use super::session::{ShrinkSession, deliver};
use super::{blocked, flaky, repeat, unreached};
use crate::campaign::report::Rewritten;
use crate::check::why_unreached;
use crate::cli::JobError;
use crate::cli::side_by_side::side_by_side;
use crate::compare::{Difference, DifferenceKind, Doubt, Judge, Setup, Verdict, Wait};
use crate::engine::{EngineSpec, Limit};
use crate::identity::{Bug, Identifier, Repro};
use crate::shrink::{Reduced, first_bug, same_bug};

/// How many of the other differences met on the way are shrunk, and with how many tests each.
const MOST_OTHERS: usize = 6;
const TESTS_PER_OTHER: usize = 1000;

pub(super) fn run(setup: &Setup, session: &mut ShrinkSession) -> Result<(), JobError> {
    let mut judge = setup.judge();
    let identifier = Identifier::new(setup.profile.config.dialect);
    let shrink = |judge: &mut Judge, session: &mut ShrinkSession, difference: &Difference| {
        session.watch(|source, options| {
            same_bug(judge, &identifier, source, &Bug::first(difference), options)
        })
    };
    let mut found = match apparent_hang(&mut judge, &session.source) {
        Some(hang) => shrink(&mut judge, session, &hang)?,
        None => None,
    };
    if found.is_none() && !session.is_stopped() {
        let difference = reliable_difference(&mut judge, &session.input, &session.source)?;
        found = shrink(&mut judge, session, &difference)?;
    }
    // The repro of a hang has just been held to the full limits, which takes long.
    let hang = found.as_ref().filter(|it| matches!(it.difference.kind, DifferenceKind::Runaway(_)));
    let (repro, difference) = session.settle(|repro| match hang {
        Some(hang) if hang.shrunk.source == repro => Some(hang.difference.clone()),
        _ => reliable_difference(&mut judge, &session.input, repro).ok(),
    })?;
    let remarks = described(repro, &difference, setup);
    session.deliver(repro, &remarks)?;
    found.map_or(Ok(()), |found| follow_others(found, &mut judge, &identifier, session))
}

/// Shrinks the other differences, and saves those that are another bug, or a worse sign of one.
fn follow_others(
    main: Reduced,
    judge: &mut Judge,
    identifier: &Identifier,
    session: &ShrinkSession,
) -> Result<(), JobError> {
    let mut saved = vec![main.repro];
    for other in main.shrunk.others.iter().take(MOST_OTHERS).take_while(|_| !session.is_stopped()) {
        let Some(found) = first_bug(judge, identifier, other, session.aside(TESTS_PER_OTHER))
        else {
            continue;
        };
        let evidence = identifier.evidence(&found.repro);
        let mut as_severe = saved.iter().filter(|repro| repro.severity >= found.repro.severity);
        if !as_severe.any(|repro| identifier.evidence(repro).is_like(&evidence)) {
            save_other(&found, session, judge.setup())?;
            saved.push(found.repro);
        }
    }
    Ok(())
}

/// A hang that shows within a limit in proportion to the oracle's time. Only the repro has to prove
/// that it is more than slow.
fn apparent_hang(judge: &mut Judge, source: &[u8]) -> Option<Box<Difference>> {
    let limits = judge.limits_for(Wait::Settle, source);
    let suspect = judge.within(limits, |judge| judge.screen(source)).into_difference();
    let suspect = suspect.filter(|it| it.kind == DifferenceKind::Runaway(Limit::Time))?;
    let confirmed = judge.within(limits, |judge| judge.confirm(source, &suspect)).into_difference();
    confirmed.filter(|it| it.kind == suspect.kind)
}

/// The difference that `source` shows on every run.
fn reliable_difference(
    judge: &mut Judge,
    script: &Path,
    source: &[u8],
) -> Result<Difference, JobError> {
    let trials = repeat(|| judge.screen(source));
    let failures = trials.iter().filter(|trial| matches!(trial, Verdict::Differ(_))).count();
    let name = script.display();
    match judge.judge(source) {
        Verdict::Inconclusive(Doubt::Blocked(function)) => Err(blocked(script, &function)),
        Verdict::Differ(difference) if failures == trials.len() => Ok(*difference),
        Verdict::Agree if failures == 0 => {
            let expected = judge.expect(source).ok();
            if let Some(cause) = expected.and_then(|it| why_unreached(judge, source, &it)) {
                return Err(unreached(script, &cause));
            }
            let (target, oracle) = (judge.setup().target.name(), judge.setup().oracle.name());
            let advice = if target == EngineSpec::reference().name() {
                "Name the implementation with --target, or the failure with --test"
            } else {
                "--test shrinks by a check of your own"
            };
            Err(format!(
                "{name} does not fail, so there is nothing to shrink: it does the same on {target} \
                 as on {oracle}. {advice}"
            )
            .into())
        }
        Verdict::Inconclusive(doubt) if doubt != Doubt::UnstableTarget => {
            let advice = if doubt.is_time_limit() {
                "--timeout raises it"
            } else {
                "--test shrinks by a check of your own"
            };
            Err(format!("{name} shows no certain difference to shrink: {doubt}; {advice}").into())
        }
        last => {
            let failures = failures + usize::from(last != Verdict::Agree);
            Err(flaky(script, failures, trials.len() + 1))
        }
    }
}

fn save_other(found: &Reduced, session: &ShrinkSession, setup: &Setup) -> Result<(), JobError> {
    let (file, remarks) = (
        session.output.sibling(&session.input),
        described(&found.shrunk.source, &found.difference, setup),
    );
    deliver(&file, "another difference, met on the way", &found.shrunk.source, &remarks)
}

fn described(source: &[u8], difference: &Difference, setup: &Setup) -> String {
    let repro = Repro::new(source.to_vec(), difference);
    format!("  {}\n{}{}\n", repro.title, Rewritten(&repro), side_by_side(difference, setup))
}
