//! The gate: did something that was right become wrong?
//!
//! [`rule`] answers from how the builds behave, and from nothing else. What a difference looks like
//! has no say in it.

use std::collections::BTreeMap;

use crate::campaign::judge::{Case, Slots};
use crate::campaign::store::{Behaviour, Known, Role, Sample, Stage, Tally};
use crate::compare::{Severity, Verdict, Way};
use crate::generate::{Feature, FeatureSet};
use crate::identity::symptoms;

/// The reason under which a program is counted when the oracle fails its metamorphic check.
const INCONSISTENT_ORACLE: &str = "inconsistent oracle";

/// What a user has said about passing and failing.
#[derive(Clone, Debug)]
pub(crate) struct Gate {
    pub(crate) known: Known,
    /// A new finding fails the run if it is at least this severe.
    pub(crate) fail_on: Severity,
}

impl Default for Gate {
    fn default() -> Self {
        Self { known: Known::default(), fail_on: Severity::Message }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ruling {
    Right,
    Fixed,
    /// It differs, and there is no "before" to excuse that.
    Bug,
    Regression,
    OldBug,
    /// An old bug, and perhaps a regression behind it.
    Lead,
    Wavering,
    Inconclusive,
}

pub(super) fn rule(before: Option<Behaviour>, now: Behaviour, loses_ground: bool) -> Ruling {
    use Behaviour::{Agrees, BreaksDown, Differs, Unclear, Wavers};
    match (before, now) {
        (_, Unclear) => Ruling::Inconclusive,
        (Some(Differs | BreaksDown), Agrees) => Ruling::Fixed,
        (_, Agrees) => Ruling::Right,
        (None, _) => Ruling::Bug,
        (Some(Agrees), Differs | BreaksDown) => Ruling::Regression,
        (Some(Wavers), _) | (_, Wavers) => Ruling::Wavering,
        _ if loses_ground => Ruling::Lead,
        _ => Ruling::OldBug,
    }
}

/// What some programs have come to.
#[derive(Default)]
pub(super) struct Ruled {
    tally: Tally,
    /// How many used each feature, and the features of those that were compared.
    used: BTreeMap<Feature, u64>,
    reached: FeatureSet,
    samples: Vec<Sample>,
}

impl Ruled {
    /// Counts a case, and keeps the samples that it is worth.
    pub(super) fn add(&mut self, case: Case, slots: &mut Slots) {
        let Case { look, before, now, .. } = case;
        let tally = &mut self.tally;
        let now = if look.contradiction.is_some() { Behaviour::Unclear } else { now };
        let ruling = rule(before, now, case.loses_ground);
        match (ruling, &look.verdict) {
            (Ruling::Inconclusive, Verdict::Inconclusive(it)) => {
                tally.count_doubt(it.label(), look.key)
            }
            (Ruling::Inconclusive, _) => tally.count_doubt(INCONSISTENT_ORACLE, look.key),
            (Ruling::Fixed, _) => tally.fixed.push(look.key),
            (Ruling::Lead, _) => tally.leads.push(look.key),
            (Ruling::Wavering, _) => tally.wavering.push(look.key),
            _ => {}
        }
        if let (Ruling::Fixed, Some(Verdict::Differ(old))) = (ruling, &look.baseline) {
            *tally.fixed_labels.entry(symptoms(old).swap_remove(0).label).or_default() += 1;
        }
        for mut sighting in case.sightings {
            match ruling {
                Ruling::Bug | Ruling::Regression if sighting.key.symptom == 0 => {
                    tally.count_sighting(&sighting.symptom)
                }
                Ruling::Bug | Ruling::Regression | Ruling::Lead => {}
                Ruling::Wavering if sighting.key.symptom == 0 => {
                    (sighting.role, sighting.stage) = (Role::Wavering, Stage::Dismissed)
                }
                _ => continue,
            }
            if slots.wants(&sighting) {
                slots.offer(&sighting);
                self.samples.push(sighting);
            }
        }
        if before.unwrap_or(now) == Behaviour::Agrees
            && !matches!(now, Behaviour::Unclear | Behaviour::Wavers)
        {
            tally.compared += 1;
            self.reached = self.reached.union(look.features);
        }
        // One run in which it agrees does not show that a program has stopped wavering.
        let mark = if before == Some(Behaviour::Wavers) { Behaviour::Wavers } else { now };
        let marks = tally.marks.get_or_insert_default();
        marks.0.extend((mark != Behaviour::Agrees).then_some((look.key.index, mark)));
        tally.programs += 1;
        tally.agreed += u64::from(now == Behaviour::Agrees);
        tally.agreed_only_alone += u64::from(case.agrees_only_alone);
        tally.as_files += u64::from(look.way == Way::File);
        tally.ended_in_error += u64::from(look.ended_in_error);
        tally.rewritten += u64::from(look.was_rewritten);
        tally.contradictions.extend(look.contradiction);
        tally.digest = tally.digest.wrapping_add(look.hash as u32);
        look.features.iter().for_each(|it| *self.used.entry(it).or_default() += 1);
    }

    pub(super) fn programs(&self) -> u64 {
        self.tally.programs
    }

    pub(super) fn finish(self) -> (Tally, Vec<Sample>) {
        let features = self.used.iter().map(|(it, uses)| (it.name().to_owned(), *uses)).collect();
        let reached = self.reached.iter().map(|it| it.name().to_owned()).collect();
        let marks = Some(self.tally.marks.unwrap_or_default());
        (Tally { features, reached, marks, ..self.tally }, self.samples)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_agreed_before_and_differs_now_is_a_regression() {
        use Behaviour::*;
        use Ruling::*;
        // The columns are how the target behaves now, in the order of `Behaviour::ALL`.
        let table = [
            (None, [Right, Bug, Bug, Bug, Inconclusive]),
            (Some(Agrees), [Right, Regression, Regression, Wavering, Inconclusive]),
            (Some(Differs), [Fixed, OldBug, OldBug, Wavering, Inconclusive]),
            (Some(BreaksDown), [Fixed, OldBug, OldBug, Wavering, Inconclusive]),
            (Some(Wavers), [Right, Wavering, Wavering, Wavering, Inconclusive]),
            (Some(Unclear), [Right, OldBug, OldBug, Wavering, Inconclusive]),
        ];
        for (before, rulings) in table {
            assert_eq!(Behaviour::ALL.map(|now| rule(before, now, false)), rulings, "{before:?}");
            let leads = rulings.map(|it| if it == OldBug { Lead } else { it });
            assert_eq!(Behaviour::ALL.map(|now| rule(before, now, true)), leads, "{before:?}");
        }
    }
}
