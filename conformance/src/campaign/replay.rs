//! Runs a finding's repros again, to see whether its bug is still there.

use super::{Finding, Repro};
use crate::compare::{Doubt, Judge, Verdict};

/// What became of a finding.
pub(crate) enum Replay {
    /// This repro, the first of `differing`, still shows a difference.
    Differs { repro: Box<Repro>, differing: usize },
    /// No repro differs, but one could not tell.
    Inconclusive(Doubt),
    /// The engines agree on every repro.
    Fixed,
}

/// Runs the finding's repro and all its variants, since grouping may have joined two bugs.
pub(crate) fn replay(judge: &mut Judge, finding: &Finding) -> Replay {
    let (mut differing, mut doubt) = (Vec::new(), None);
    for repro in finding.repros() {
        match judge.judge(&repro.source) {
            Verdict::Agree => {}
            Verdict::Differ(difference) => {
                differing.push(Repro::new(repro.source.to_vec(), &difference))
            }
            Verdict::Inconclusive(reason) => doubt = doubt.or(Some(reason)),
        }
    }
    let count = differing.len();
    match differing.into_iter().next() {
        Some(repro) => Replay::Differs { repro: Box::new(repro), differing: count },
        None => doubt.map_or(Replay::Fixed, Replay::Inconclusive),
    }
}
