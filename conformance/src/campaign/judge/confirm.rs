//! What a difference in a batch comes to when its program is run again.
//!
//! A difference that does not show again is not thereby harmless. Either running the programs
//! together caused it, or the target does not always do the same.

use crate::compare::{Difference, DifferenceKind, Doubt, Judge, Verdict, Wait};

pub(super) enum RerunResult {
    Settled(Verdict),
    /// The program differs again in a batch, and agrees alone.
    OnlyInBatch,
    /// It differed once, where Lua leaves no choice, and not in that way again.
    Sometimes(Box<Difference>),
}

/// Settles the `suspect` difference that `source` showed in a batch, after the `earlier` scripts.
pub(super) fn confirm(
    judge: &mut Judge,
    source: &[u8],
    earlier: &[&[u8]],
    suspect: Box<Difference>,
) -> RerunResult {
    let limits = judge.limits_for(Wait::Settle, source);
    judge.within(limits, |judge| {
        if let DifferenceKind::Runaway(_) = suspect.kind {
            // It has had a first run under much the same limits.
            return by_rerun(judge, source, suspect);
        }
        match judge.screen(source) {
            // The run in the batch stands for the rerun, which spares a start of the target.
            Verdict::Differ(alone) if alone == suspect => {
                RerunResult::Settled(judge.confirm_seen_twice(source, alone))
            }
            Verdict::Differ(alone) => by_rerun(judge, source, alone),
            Verdict::Agree => in_batch_again(judge, source, earlier, suspect),
            doubt => RerunResult::Settled(doubt),
        }
    })
}

fn by_rerun(judge: &mut Judge, source: &[u8], suspect: Box<Difference>) -> RerunResult {
    match judge.confirm(source, &suspect) {
        Verdict::Inconclusive(Doubt::UnstableTarget) => RerunResult::Sometimes(suspect),
        verdict => RerunResult::Settled(verdict),
    }
}

fn in_batch_again(
    judge: &mut Judge,
    source: &[u8],
    earlier: &[&[u8]],
    suspect: Box<Difference>,
) -> RerunResult {
    let mut recurs_after = |before: &[&[u8]]| {
        let verdict = judge.screen_batch(before.iter().chain([&source])).pop();
        matches!(verdict, Some(Verdict::Differ(_)))
    };
    if recurs_after(&[b""]) || recurs_after(earlier) {
        return RerunResult::OnlyInBatch;
    }
    match judge.oracle.confirm(source, &suspect) {
        Ok(_) => RerunResult::Sometimes(suspect),
        Err(doubt) => RerunResult::Settled(Verdict::Inconclusive(doubt)),
    }
}
