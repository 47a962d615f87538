//! Experiments: which small changes to a repro keep its bug, and which make it go.

use std::mem::discriminant;

use serde::{Deserialize, Serialize};

use crate::compare::{Difference, DifferenceKind, Judge, Severity, Trial, Verdict, Wait};
use crate::engine::{Ending, Limits, Outcome};
use crate::mutate::{Edit, nearby};
use crate::text::ADDRESS;

/// How many changed scripts the oracle is shown for each that the target is to run.
const OFFERED: usize = 3;
/// How many the target runs. Half as many group clearly worse.
const USUAL: usize = 80;
/// The same where each costs a process of its own, or a long script.
const COSTLY: usize = 40;
/// The same where each may wait for a limit.
const WAITING: usize = 8;
/// A repro of more bytes than this is long.
const LONG: usize = 1500;
const MOST_OUTPUT: u64 = 1 << 18;

/// Edits of a repro, by what came of them on the target.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Experiments {
    pub(super) differ: Vec<Edit>,
    pub(super) agree: Vec<Edit>,
}

impl Experiments {
    /// Runs scripts near `source`, which has shown `difference`.
    pub(crate) fn run(judge: &mut Judge, source: &[u8], difference: &Difference) -> Self {
        let usual = judge.limits_for(Wait::Glance, source);
        let output = MOST_OUTPUT.max(2 * difference.expected.output.len() as u64).min(usual.output);
        judge.within(Limits { output, ..usual }, |judge| {
            Self::run_briefly(judge, source, difference)
        })
    }

    fn run_briefly(judge: &mut Judge, source: &[u8], difference: &Difference) -> Self {
        let is_runaway = matches!(difference.kind, DifferenceKind::Runaway(_));
        // A batch is far quicker, but some bugs show only in a script that runs alone.
        let in_batch = !difference.kind.ends_batch()
            && matches!(judge.screen_batch([source, source])[1], Verdict::Differ(_));
        let most = match () {
            _ if is_runaway => WAITING,
            _ if !in_batch || source.len() > LONG => COSTLY,
            _ => USUAL,
        };
        let (edits, expected): (Vec<_>, Vec<_>) =
            comparable(judge, source, difference, most).into_iter().unzip();
        let trials =
            edits.iter().zip(&expected).map(|((_, script), it)| Trial::expecting(script, it));
        let verdicts = if in_batch {
            judge.screen_batch(trials)
        } else {
            trials.map(|trial| judge.screen(trial)).collect()
        };
        let is_wording = |script, found| Severity::of(script, found) == Severity::Message;
        let mut experiments = Self::default();
        for ((edit, script), verdict) in edits.iter().zip(&verdicts) {
            match verdict {
                Verdict::Agree => experiments.agree.push(edit.clone()),
                // Under these limits a slow script looks like a hang.
                Verdict::Differ(found)
                    if !is_runaway && matches!(found.kind, DifferenceKind::Runaway(_)) => {}
                // Many targets word errors their own way, which says nothing about another bug.
                Verdict::Differ(found)
                    if is_wording(script, found) && !is_wording(source, difference) => {}
                Verdict::Differ(_) => experiments.differ.push(edit.clone()),
                Verdict::Inconclusive(_) => {}
            }
        }
        experiments
    }

    /// The share of the edits of the same part as `edit` that differ too. If `//` differs in the
    /// place of `%` and no other operator does, that is more likely a second bug than a sign that
    /// the first needs no `%`.
    pub(super) fn weight(&self, edit: &Edit) -> f64 {
        let alike = |edits: &[Edit]| edits.iter().filter(|it| it.part == edit.part).count() as f64;
        alike(&self.differ) / (alike(&self.differ) + alike(&self.agree))
    }

    /// What stands in where the target cannot be asked. Shrinking has left nothing that the bug
    /// does not need, so most changes would make it go.
    pub(super) fn presumed(source: &[u8]) -> Self {
        let agree = nearby(source, COSTLY).into_iter().map(|(edit, _)| edit);
        Self { differ: Vec::new(), agree: agree.collect() }
    }
}

/// Changed scripts that end on the oracle as the repro does. One that breaks off early never gets
/// to the bug, and one that prints an address differs anyway.
fn comparable(
    judge: &mut Judge,
    source: &[u8],
    own: &Difference,
    most: usize,
) -> Vec<((Edit, Vec<u8>), Outcome)> {
    let fits = |outcome: &Outcome| {
        // A crash may well come before the oracle's error, and have nothing to do with it.
        let may_return = own.kind.is_breakdown() && outcome.ending == Ending::Returned;
        (may_return || discriminant(&outcome.ending) == discriminant(&own.expected.ending))
            && !ADDRESS.is_match(&outcome.output)
    };
    let mut kept = Vec::new();
    for offered in nearby(source, most * OFFERED).chunks(2 * WAITING) {
        let scripts: Vec<_> = offered.iter().map(|(_, script)| &script[..]).collect();
        let expected = offered.iter().cloned().zip(judge.expect_batch(&scripts));
        kept.extend(expected.filter_map(|(edit, it)| Some((edit, it.ok().filter(fits)?))));
        if kept.len() >= most {
            break;
        }
    }
    kept.truncate(most);
    kept
}
