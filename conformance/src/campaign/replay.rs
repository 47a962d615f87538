//! Runs a finding's repros again, to see whether its bug is still there.

use super::Finding;
use crate::compare::{Difference, Doubt, Judge, Verdict};
use crate::generate::Config;
use crate::identity::{Experiments, Identifier, Repro};
use crate::profile::Profile;

/// How often a repro is run whose bug shows only sometimes.
const TRIES: usize = 10;

/// What became of a finding.
pub(crate) enum Replay {
    /// This repro, one of `differing`, still shows a difference.
    Differs { repro: Box<Repro>, differing: usize, is_same_bug: bool },
    /// No repro differs, but one could not tell.
    Inconclusive(Doubt),
    /// The engines agree on every repro.
    Fixed,
}

/// Runs the finding's repro and all its variants, since grouping may have joined two bugs.
pub(crate) fn replay(judge: &mut Judge, identifier: &Identifier, finding: &Finding) -> Replay {
    if !finding.is_of_probes() {
        return replay_on(judge, identifier, finding);
    }
    let mut setup = judge.setup().clone();
    setup.profile =
        Profile { config: Config::new(setup.profile.config.dialect), ..Profile::default() };
    replay_on(&mut setup.judge(), identifier, finding)
}

fn replay_on(judge: &mut Judge, identifier: &Identifier, finding: &Finding) -> Replay {
    let mut differing = Vec::new();
    // A difference that never showed a second time is not disproved by a few more runs.
    let mut doubt = (finding.sometimes && !finding.shrunk).then_some(Doubt::UnstableTarget);
    let tries = if finding.sometimes { TRIES } else { 1 };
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
