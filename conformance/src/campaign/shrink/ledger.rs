//! Holds a campaign's samples, and says which is shrunk next.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::time::Duration;

use crate::campaign::judge::Slots;
use crate::campaign::store::{Origin, Role, Sample, SampleKey, Stage, Tally};
use crate::compare::Severity;
use crate::identity::{Identifier, Symptom};

/// What a shrink counts for besides its time, which is unknown while it runs and after a resume.
const EFFORT_OF_A_TRY: Duration = Duration::from_secs(5);

/// How many repros of a bug it takes to recognise its later cases.
const IDENTIFYING: usize = 2;

/// A timed run is unlikely to shrink more waiting samples than this.
const BACKLOG: usize = 64;

/// How much is expected of shrinking a sample. The most promising is least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ShrinkPriority {
    /// No sample of its shape has been shrunk, so it is probably a new bug.
    NewShape { severity: Reverse<Severity> },
    /// The shape is familiar. The less `effort` and `sightings` its symptom has had, the better.
    Familiar { effort: Duration, sightings: u64 },
    /// It seems to be one more case of a bug that has been shrunk several times.
    Recognised { effort: Duration },
}

/// A campaign's samples.
#[derive(Debug, Default)]
pub(crate) struct Ledger {
    samples: BTreeMap<SampleKey, Sample>,
    slots: Slots,
    /// Samples that no job has taken for shrinking.
    waiting: BTreeSet<SampleKey>,
    /// How often each sample has been stopped for the sake of others.
    turns: HashMap<SampleKey, u32>,
    /// What has gone into shrinking the samples of each symptom, and the shapes among them.
    effort: HashMap<Symptom, Duration>,
    tried_shapes: HashSet<String>,
    recognised: HashSet<SampleKey>,
}

impl Ledger {
    pub(crate) fn slots(&self) -> &Slots {
        &self.slots
    }

    /// Adds a sample, or replaces the one with its key.
    pub(crate) fn put(&mut self, sample: Sample) {
        let key = sample.key;
        self.slots.offer(&sample);
        if !self.samples.contains_key(&key) {
            match sample.stage {
                Stage::Saved => drop(self.waiting.insert(key)),
                _ => self.count_try(&sample.symptom),
            }
        }
        self.samples.insert(key, sample);
    }

    /// The waiting sample that is most likely to be a new bug.
    pub(crate) fn most_promising(&self, tally: &Tally) -> Option<(ShrinkPriority, SampleKey)> {
        self.waiting.iter().map(|key| (self.promise(&self.samples[key], tally), *key)).min()
    }

    fn promise(&self, sample: &Sample, tally: &Tally) -> ShrinkPriority {
        let Sample { key, symptom, repro, .. } = sample;
        let effort = self.effort.get(symptom).copied().unwrap_or_default();
        if self.recognised.contains(key) {
            ShrinkPriority::Recognised { effort }
        } else if self.tried_shapes.contains(&symptom.shape) {
            ShrinkPriority::Familiar { effort, sightings: tally.sightings(symptom) }
        } else {
            // The lesser severities say little of a whole program, which may show several bugs.
            ShrinkPriority::NewShape { severity: Reverse(repro.severity.max(Severity::Wrong)) }
        }
    }

    /// Puts a sample back in the queue if it seems to show an identified bug, and says whether it did.
    /// Several samples of its shape must have been shrunk to repros whose trigger its program has.
    pub(crate) fn recognise(&mut self, key: SampleKey, identifier: &Identifier) -> bool {
        let Sample { symptom, repro, role, .. } = &self.samples[&key];
        let is_alike =
            |it: &&Sample| it.own_stage() == Stage::Shrunk && it.symptom.shape == symptom.shape;
        let alike: Vec<_> = self.samples().filter(is_alike).collect();
        if *role == Role::Lead || key.origin != Origin::Program || alike.len() < IDENTIFYING {
            return false;
        }
        let evidence: Vec<_> =
            alike.iter().map(|sample| identifier.evidence(&sample.repro)).collect();
        let suspects = identifier.suspects(&[&repro.source], &evidence.iter().collect::<Vec<_>>());
        suspects[0].len() >= IDENTIFYING && self.recognised.insert(key)
    }

    /// Hands a waiting sample to a job, which will [`put`](Self::put) it back.
    pub(crate) fn take(&mut self, key: SampleKey) -> Sample {
        self.waiting.remove(&key);
        let sample = self.samples[&key].clone();
        self.count_try(&sample.symptom);
        sample
    }

    /// Lets a sample wait again, which was stopped before it was done.
    pub(crate) fn give_back(&mut self, key: SampleKey) {
        self.waiting.insert(key);
        *self.turns.entry(key).or_default() += 1;
    }

    pub(crate) fn turns(&self, key: SampleKey) -> u32 {
        self.turns.get(&key).copied().unwrap_or(0)
    }

    pub(crate) fn has_backlog(&self) -> bool {
        self.waiting.len() >= BACKLOG
    }

    pub(crate) fn is_waiting(&self, key: SampleKey) -> bool {
        self.waiting.contains(&key)
    }

    fn count_try(&mut self, symptom: &Symptom) {
        self.charge(symptom, EFFORT_OF_A_TRY);
        self.tried_shapes.insert(symptom.shape.clone());
    }

    /// Counts time against a symptom, so that one whose samples are slow to shrink waits longer.
    pub(crate) fn charge(&mut self, symptom: &Symptom, time: Duration) {
        *self.effort.entry(symptom.clone()).or_default() += time;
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
