//! Settles how each build behaves on a program, by running it again where a first look is not enough.
//!
//! Up to six differing lines of a program are each reduced to a *symptom*, which runs nothing. Only
//! the first few programs of each symptom are confirmed: one more of a frequent bug is only counted.

mod confirm;
mod known;
mod repeat;
mod slots;

use confirm::RerunResult;
pub(super) use known::{survey, without_paths};
pub(super) use repeat::repeat;
pub(super) use slots::Slots;

use crate::campaign::explore::Look;
use crate::campaign::plan::Before;
use crate::campaign::store::{Behaviour, Error, Role, Sample, SampleKey};
use crate::compare::{
    Difference, DifferenceKind, Doubt, Judge, RUNS, Severity, Trial, Verdict, Way,
};
use crate::engine::Limit;
use crate::identity::{Repro, lost_ground, symptoms};
use crate::text::ADDRESS;

/// A program with all that is known of it.
pub(super) struct Case {
    /// Its verdicts are the latest.
    pub(super) look: Look,
    /// Absent where there is no exact gate.
    pub(super) before: Option<Behaviour>,
    pub(super) now: Behaviour,
    /// Whether it differs in more than it did.
    pub(super) loses_ground: bool,
    /// Whether it differs in a batch, and agrees alone.
    pub(super) agrees_only_alone: bool,
    /// A sample for each of its symptoms, in case the gate has use for them.
    pub(super) sightings: Vec<Sample>,
}

/// Settles a program that ran in a batch after the `earlier` ones.
pub(super) fn examine(
    judge: &mut Judge,
    mut look: Look,
    earlier: &[&[u8]],
    before: &Before,
    slots: &Slots,
) -> Result<Case, Error> {
    second_look(judge, &mut look);
    let may_crash = before.may_crash();
    let before = match before {
        Before::Nothing => None,
        Before::Baseline(_) => look.baseline.as_ref().map(Behaviour::of),
        Before::Record(marks) => Some(marks.of(look.key.index)),
        Before::Accepted => Some(Behaviour::Unclear),
    };
    let now = if look.wavers { Behaviour::Wavers } else { Behaviour::of(&look.verdict) };
    let mut case = Case {
        look,
        before,
        now,
        loses_ground: false,
        agrees_only_alone: false,
        sightings: Vec::new(),
    };
    if let Verdict::Differ(suspect) = case.look.verdict.clone() {
        match before {
            None | Some(Behaviour::Agrees) => {
                case.confirm(judge, suspect, earlier, slots, may_crash)
            }
            Some(_) => case.look_for_a_lead(judge, &suspect, slots),
        }
    }
    // That says nothing about the program, so it must be left for a resumed run.
    match [Some(&case.look.verdict), case.look.baseline.as_ref()] {
        [Some(Verdict::Inconclusive(Doubt::NotRun(reason))), _]
        | [_, Some(Verdict::Inconclusive(Doubt::NotRun(reason)))] => {
            Err(Error::EngineLost(reason.clone()))
        }
        _ => Ok(case),
    }
}

/// Mends what is known to go wrong in a first look.
fn second_look(judge: &mut Judge, look: &mut Look) {
    // Mutants, unlike generated programs, often run for ever or depend on something unspecified.
    let is_mutant = judge.setup().corpus.is_some();
    match &look.verdict {
        Verdict::Differ(it) if is_mutant && !judge.oracle.repeats(&look.source, it) => {
            look.verdict = Verdict::Inconclusive(Doubt::UnstableOracle);
        }
        Verdict::Inconclusive(Doubt::OracleLimit(Limit::Time)) if !is_mutant => {
            look.verdict = judge.screen(&look.source);
            // If the target differs, the baseline is run in turn with it.
            look.baseline = look.baseline.take().map(|_| Verdict::Agree);
        }
        _ => {}
    }
    // If the builds are wrong in two ways, an earlier program may have spoiled the baseline's batch.
    let output = |it: &Difference| ADDRESS.replace_all(&it.actual.transcript(), b"").into_owned();
    if let (Verdict::Differ(now), Some(Verdict::Differ(old))) = (&look.verdict, &look.baseline)
        && (old.kind != now.kind || !old.kind.is_breakdown())
        && output(old) != output(now)
    {
        let trial = [Trial::expecting(&look.source, &now.expected)];
        look.baseline =
            judge.within(judge.hasty_limits(), |it| it.screen_baseline(Way::File, &trial)).pop();
    }
}

impl Case {
    fn confirm(
        &mut self,
        judge: &mut Judge,
        suspect: Box<Difference>,
        earlier: &[&[u8]],
        slots: &Slots,
        may_crash: bool,
    ) {
        self.sight(&suspect);
        if !self.sightings.iter().any(|it| slots.wants(it)) {
            return;
        }
        if Some(self.sightings[0].repro.severity) <= slots.settled {
            return self.sightings.iter_mut().for_each(|it| it.only_in_batch = true);
        }
        let result = confirm::confirm(judge, &self.look.source, earlier, suspect);
        self.agrees_only_alone = matches!(result, RerunResult::OnlyInBatch);
        (self.now, self.look.verdict) = match result {
            RerunResult::Settled(verdict) => (Behaviour::of(&verdict), verdict),
            RerunResult::OnlyInBatch => (Behaviour::Agrees, Verdict::Agree),
            RerunResult::Sometimes(found) => (Behaviour::Wavers, Verdict::Differ(found)),
        };
        let Verdict::Differ(found) = self.look.verdict.clone() else { return };
        if self.before.is_some() {
            // A record knows only of the way in which it ran the program.
            let is_recorded = self.look.baseline.is_none() && judge.setup().target.loads_batches();
            let way = if is_recorded { self.look.way } else { Way::File };
            let (before, now) = repeat(judge, &self.look.source, &found, way, Severity::Habit);
            // One crash is enough, if none was known before.
            let is_new = before == Behaviour::Agrees
                && !may_crash
                && matches!(found.kind, DifferenceKind::Crash(_));
            (self.before, self.now) =
                (Some(before), if is_new { Behaviour::BreaksDown } else { now });
        }
        self.sight(&found);
    }

    fn sight(&mut self, difference: &Difference) {
        let repro = Repro::new(self.look.source.clone(), difference);
        let role = if self.before.is_some() { Role::Regression(repro.severity) } else { Role::Bug };
        let sighting = |(number, symptom)| Sample {
            sometimes: self.now == Behaviour::Wavers,
            ..Sample::new(
                SampleKey { symptom: number, ..self.look.key },
                symptom,
                role,
                repro.clone(),
            )
        };
        self.sightings = symptoms(difference).into_iter().enumerate().map(sighting).collect();
    }

    fn look_for_a_lead(&mut self, judge: &mut Judge, now: &Difference, slots: &Slots) {
        let Look { key, source, baseline, .. } = &self.look;
        let Some(Verdict::Differ(old)) = baseline else {
            self.loses_ground =
                (self.before, self.now) == (Some(Behaviour::Differs), Behaviour::BreaksDown);
            return;
        };
        let Some((symptom, is_first)) = lost_ground(source, old, now) else { return };
        let key = SampleKey { symptom: usize::from(!is_first), ..*key };
        let lead = Sample::new(key, symptom, Role::Lead, Repro::new(source.clone(), now));
        // Builds that waver are often wrong in two ways, and shrinking that would take minutes.
        let trial = Trial::expecting(source, &now.expected);
        let loses_again = |judge: &mut Judge| match (
            judge.screen_baseline(Way::File, &[trial]).pop(),
            judge.screen(trial),
        ) {
            (Some(Verdict::Differ(old)), Verdict::Differ(now)) => {
                lost_ground(source, &old, &now).is_some()
            }
            (old, now) => old == Some(Verdict::Agree) && now != Verdict::Agree,
        };
        let runs = if !slots.wants(&lead) {
            0
        } else if now.kind.is_breakdown() {
            1
        } else {
            RUNS
        };
        self.loses_ground =
            judge.within(judge.hasty_limits(), |judge| (0..runs).all(|_| loses_again(judge)));
        self.sightings = vec![lead];
    }
}
