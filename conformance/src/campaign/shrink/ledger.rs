//! Holds a campaign's samples, and says which is shrunk next.
//!
//! A frequent bug shows in one shape under many labels, or under one label in many shapes. So the
//! next sample is the one whose shape and label have had the least time.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Duration;

use crate::campaign::judge::Slots;
use crate::campaign::store::{Sample, SampleKey, Stage};
use crate::compare::Severity;
use crate::identity::Symptom;

/// What a shrink counts for besides its time, which is unknown while it runs and after a resume.
const EFFORT_OF_A_TRY: Duration = Duration::from_millis(500);
/// A crash matters most and is slow to shrink, so a new one goes first until it has had this long.
const CRASH_ALLOWANCE: Duration = Duration::from_secs(10);

/// A campaign's samples.
#[derive(Debug, Default)]
pub(crate) struct Ledger {
    samples: BTreeMap<SampleKey, Sample>,
    slots: Slots,
    /// Samples that no job has taken for shrinking.
    waiting: BTreeSet<SampleKey>,
    /// What has gone into shrinking the samples of each shape, and of each label.
    by_shape: HashMap<String, Duration>,
    by_label: HashMap<String, Duration>,
    /// The shapes of the samples that are done.
    done: BTreeSet<String>,
}

impl Ledger {
    pub(crate) fn slots(&self) -> &Slots {
        &self.slots
    }

    /// Adds a sample, or replaces the one with its key.
    pub(crate) fn put(&mut self, sample: Sample) {
        self.slots.offer(&sample);
        if sample.own_stage() == Stage::Shrunk {
            self.done.insert(sample.symptom.shape.clone());
        }
        match (self.samples.contains_key(&sample.key), sample.stage) {
            (true, _) => {}
            (false, Stage::Saved) => self.give_back(sample.key),
            (false, _) => self.charge(&sample.symptom, EFFORT_OF_A_TRY),
        }
        self.samples.insert(sample.key, sample);
    }

    /// Hands a job the waiting sample that is most likely to be a new bug, with the time that its
    /// shape has had. The job will [`put`](Self::put) it back.
    pub(crate) fn take(&mut self, only_news: bool) -> Option<(Sample, Duration)> {
        let waiting = self.waiting.iter().map(|key| &self.samples[key]);
        let wanted = waiting.filter(|it| !only_news || self.is_news(&it.symptom));
        let sample = wanted.min_by_key(|it| self.effort(it))?.clone();
        let had = self.by_shape.get(&sample.symptom.shape).copied().unwrap_or_default();
        self.waiting.remove(&sample.key);
        self.charge(&sample.symptom, EFFORT_OF_A_TRY);
        Some((sample, had))
    }

    /// Whether no sample of this shape has been shrunk.
    fn is_news(&self, symptom: &Symptom) -> bool {
        !self.done.contains(&symptom.shape)
    }

    fn effort(&self, Sample { symptom, repro, .. }: &Sample) -> impl Ord + use<> {
        let each = [self.by_shape.get(&symptom.shape), self.by_label.get(&symptom.label)];
        let had: Duration = each.into_iter().flatten().sum();
        let effort = match repro.severity {
            Severity::Crash if self.is_news(symptom) => had.saturating_sub(CRASH_ALLOWANCE),
            // A hang costs as much as many other samples, so those of a new shape go first.
            Severity::Hang => had.max(EFFORT_OF_A_TRY),
            _ => had,
        };
        (effort, repro.severity != Severity::Crash, repro.source.len())
    }

    /// Lets a sample wait, or wait again if it was stopped before it was done.
    pub(crate) fn give_back(&mut self, key: SampleKey) {
        self.waiting.insert(key);
    }

    /// The severity of the worst repro.
    pub(crate) fn worst(&self) -> Option<Severity> {
        self.samples()
            .filter(|it| it.own_stage() == Stage::Shrunk)
            .map(|it| it.repro.severity)
            .max()
    }

    /// Counts time against a symptom, so that one whose samples are slow to shrink waits longer.
    pub(crate) fn charge(&mut self, Symptom { shape, label }: &Symptom, time: Duration) {
        *self.by_shape.entry(shape.clone()).or_default() += time;
        *self.by_label.entry(label.clone()).or_default() += time;
    }

    /// Every sample, earliest first.
    pub(crate) fn samples(&self) -> impl Iterator<Item = &Sample> {
        self.samples.values()
    }

    pub(crate) fn unshrunk_count(&self) -> usize {
        self.samples().filter(|sample| sample.own_stage() == Stage::Saved).count()
    }
}

impl FromIterator<Sample> for Ledger {
    fn from_iter<I: IntoIterator<Item = Sample>>(samples: I) -> Self {
        let mut ledger = Self::default();
        samples.into_iter().for_each(|sample| ledger.put(sample));
        ledger
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::campaign::store::Role;

    #[test]
    fn a_crash_goes_first_even_for_a_second_turn_and_then_what_looks_new() {
        let shown = [
            ("output", "a", "for"),
            ("output", "a", "if"),
            ("hang", "b", "while"),
            ("output", "c", "goto"),
            ("crash", "d", "call"),
        ];
        let sample = |(index, (kind, shape, label)): (u64, (&str, &str, &str))| {
            let repro =
                serde_json::json!({"kind": kind, "repro": "", "expected": "", "actual": ""});
            let symptom = Symptom { shape: shape.into(), label: label.into() };
            Sample::new(
                SampleKey::of_program(0, index),
                symptom,
                Role::Bug,
                serde_json::from_value(repro).unwrap(),
            )
        };
        let mut ledger: Ledger = (0..).zip(shown).map(sample).collect();
        let (crash, _) = ledger.take(false).unwrap();
        ledger.charge(&crash.symptom, Duration::from_secs(2));
        ledger.give_back(crash.key);
        let order: Vec<_> =
            std::iter::from_fn(|| ledger.take(false)).map(|(it, _)| it.key.index).collect();
        assert_eq!(order, [4, 0, 3, 1, 2]);
    }
}
