//! Runs a differing script again, until it is clear whether it is a regression or bad luck.

use crate::campaign::store::Behaviour;
use crate::compare::{
    Difference, DifferenceKind, Judge, RUNS, Severity, Trial, Verdict, Wait, Way,
};

/// How the builds behave, before and now, on a script that has just shown `found` on the target.
///
/// A baseline runs in turn with the target, until it has differed once at least as severely as
/// `least`, or the target has differed in [`RUNS`] runs, or agreed in as many in a row. So a script on
/// which both waver alike is blamed less than once in a thousand times.
///
/// A record cannot be run again. There the target must differ in every run.
pub(crate) fn repeat(
    judge: &mut Judge,
    source: &[u8],
    found: &Difference,
    way: Way,
    least: Severity,
) -> (Behaviour, Behaviour) {
    let limits = judge.limits_for(Wait::Settle, source);
    // A batch of one would run as a file.
    let trials =
        vec![Trial::expecting(source, &found.expected); if way == Way::File { 1 } else { 2 }];
    let has_baseline = judge.setup().baseline.is_some();
    // A runaway has been waited for twice already.
    let runs_away = matches!(found.kind, DifferenceKind::Runaway(_));
    let differs =
        if found.kind.ends_process() { Behaviour::BreaksDown } else { Behaviour::Differs };
    let (mut differed, mut agreed) = (0, 0);
    judge.within(limits, |judge| {
        loop {
            match judge.screen_baseline(way, &trials).into_iter().next() {
                Some(Verdict::Differ(old)) if Severity::of(source, &old) < least => {}
                Some(Verdict::Agree) | None => {}
                Some(_) if differed + agreed > 0 => return (Behaviour::Wavers, differs),
                Some(old) => return (Behaviour::of(&old), differs),
            }
            match (!runs_away).then(|| judge.screen_by(way, trials.clone()).remove(0)) {
                Some(Verdict::Differ(_)) | None if has_baseline => {
                    (differed, agreed) = (differed + 1, 0)
                }
                Some(Verdict::Differ(_)) | None => differed += 1,
                Some(_) => agreed += 1,
            }
            match (differed, agreed) {
                (RUNS, 0) => return (Behaviour::Agrees, differs),
                (RUNS, _) | (_, RUNS) => return (Behaviour::Agrees, Behaviour::Wavers),
                _ => {}
            }
        }
    })
}
