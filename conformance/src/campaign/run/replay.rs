//! Runs a finding's repros again, to see whether its bug is still there.

use crate::campaign::store::Finding;
use crate::compare::{Difference, Doubt, Judge, RUNS, Setup, Verdict};
use crate::generate::Config;
use crate::identity::{Experiments, Identifier, Repro};
use crate::profile::Profile;

/// What became of a finding.
pub(crate) enum Replay {
    /// This repro, one of `differing`, still shows a difference.
    Differs { repro: Box<Repro>, differing: usize, is_same_bug: bool },
    /// No repro differs, but one could not tell.
    Inconclusive(Doubt),
    /// The engines agree on every repro, or a baseline differs on it too.
    Fixed,
}

/// Runs each finding's repro and all its variants, since grouping may have joined two bugs.
pub(crate) fn replay<'a>(
    setup: &Setup,
    findings: &'a [Finding],
) -> impl Iterator<Item = (&'a Finding, Replay)> + use<'a> {
    let dialect = setup.profile.config.dialect;
    // The campaign's profile excuses what its probes have shown.
    let strict = Setup {
        profile: Profile { config: Config::new(dialect), ..Profile::default() },
        ..setup.clone()
    };
    let (mut judges, identifier) = ([setup.judge(), strict.judge()], Identifier::new(dialect));
    judges.iter_mut().for_each(|it| it.sees_only_regressions = true);
    findings.iter().map(move |it| {
        (it, replay_on(&mut judges[usize::from(it.is_of_probes())], &identifier, it))
    })
}

fn replay_on(judge: &mut Judge, identifier: &Identifier, finding: &Finding) -> Replay {
    let mut differing = Vec::new();
    // A difference that never showed a second time is not disproved by a few more runs.
    let mut doubt = (finding.sometimes && !finding.shrunk).then_some(Doubt::UnstableTarget);
    let tries = if finding.sometimes { RUNS } else { 1 };
    for then in finding.repros() {
        match (0..tries)
            .map(|_| judge.judge(&then.source))
            .find(|verdict| *verdict != Verdict::Agree)
        {
            Some(Verdict::Differ(difference)) => differing.push((then, difference)),
            Some(Verdict::Inconclusive(reason)) => doubt = doubt.or(Some(reason)),
            Some(Verdict::Agree) | None => {}
        }
    }
    let same = differing.iter().find(|(then, now)| shows_its_bug(judge, identifier, then, now));
    match same.or(differing.first()) {
        Some((then, now)) => Replay::Differs {
            repro: Box::new(Repro::new(then.source.to_vec(), now)),
            differing: differing.len(),
            is_same_bug: same.is_some(),
        },
        None => doubt.map_or(Replay::Fixed, Replay::Inconclusive),
    }
}

fn shows_its_bug(
    judge: &mut Judge,
    identifier: &Identifier,
    then: &Repro,
    difference: &Difference,
) -> bool {
    let mut now = Repro::new(then.source.to_vec(), difference);
    if now.actual == then.actual || now.id() == then.id() {
        return true;
    }
    now.experiments = Some(Experiments::run(judge, &then.source, difference));
    now.severity <= then.severity
        && identifier.evidence(&now).acceptance_by(&identifier.evidence(then)).is_some()
}
