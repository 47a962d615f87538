//! Decides which differing programs become samples, and which sample is shrunk next.
//!
//! Each sighting of a symptom falls into one [`Slot`], a function of the symptom and the program's
//! index alone, and the earliest sighting of each slot is a sample. So a bug that is seen a million
//! times is shrunk a few times, while a new symptom always is. And since the earliest of all is also
//! the earliest of its shard, merged shards hold exactly the samples of one whole run, and some spare.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::time::Duration;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Tally;
use super::sample::{Sample, SampleKey, Stage};
use super::symptom::Symptom;

/// The number of programs in the first era. Each era ends at four times the index of the last.
const FIRST_ERA: u64 = 1000;
/// The slots for each shape in the first era. They double with each era.
const FIRST_SLOTS: u64 = 4;

/// What a shrink counts for besides its time, which is unknown while it runs and after a resume.
const EFFORT_OF_A_TRY: Duration = Duration::from_secs(5);

/// Room for one sample.
///
/// Every era has fresh slots and deals the labels among them anew, so a rare bug that shared its
/// slot with a frequent one gets further chances.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Slot {
    shape: u64,
    era: u32,
    labels: u64,
}

impl Slot {
    fn of(symptom: &Symptom, index: u64) -> Self {
        let era = (index / FIRST_ERA).checked_ilog(4).map_or(0, |past| past + 1);
        let hash = |text: &str| xxh3_64_with_seed(text.as_bytes(), era.into());
        Self {
            shape: hash(&symptom.shape),
            era,
            labels: hash(&symptom.label) % (FIRST_SLOTS << era),
        }
    }
}

/// The earliest sample of each slot. Jobs consult a copy, to confirm only what would be kept.
#[derive(Clone, Debug, Default)]
pub(super) struct Holders(HashMap<Slot, SampleKey>);

impl Holders {
    /// Whether a sighting would be the earliest of its slot.
    pub(super) fn wants(&self, symptom: &Symptom, key: SampleKey) -> bool {
        self.0.get(&Slot::of(symptom, key.index)).is_none_or(|&holder| key < holder)
    }

    pub(super) fn offer(&mut self, symptom: &Symptom, key: SampleKey) {
        let holder = self.0.entry(Slot::of(symptom, key.index)).or_insert(key);
        *holder = key.min(*holder);
    }
}

/// How much is expected of shrinking a sample. The most promising is least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Promise {
    /// No sample of its shape has been shrunk, so it is probably a new bug.
    NewShape,
    /// The shape is familiar. The less `effort` and `sightings` its symptom has had, the better.
    Familiar { effort: Duration, sightings: u64 },
}

/// A campaign's samples.
#[derive(Debug, Default)]
pub(super) struct Ledger {
    samples: BTreeMap<SampleKey, Sample>,
    holders: Holders,
    /// Samples that no job has taken for shrinking.
    waiting: BTreeSet<SampleKey>,
    /// What has gone into shrinking the samples of each symptom, and the shapes among them.
    effort: HashMap<Symptom, Duration>,
    tried_shapes: HashSet<String>,
}

impl Ledger {
    pub(super) fn holders(&self) -> &Holders {
        &self.holders
    }

    /// Adds a sample, or replaces the one with its key.
    pub(super) fn put(&mut self, sample: Sample) {
        let key = sample.key;
        self.holders.offer(&sample.symptom, key);
        if !self.samples.contains_key(&key) {
            match sample.stage {
                Stage::Saved => drop(self.waiting.insert(key)),
                Stage::Shrunk | Stage::Vanished => self.count_try(&sample.symptom),
            }
        }
        self.samples.insert(key, sample);
    }

    /// The waiting sample that is most likely to be a new bug.
    pub(super) fn most_promising(&self, tally: &Tally) -> Option<(Promise, SampleKey)> {
        self.waiting.iter().map(|key| (self.promise(&self.samples[key].symptom, tally), *key)).min()
    }

    fn promise(&self, symptom: &Symptom, tally: &Tally) -> Promise {
        if !self.tried_shapes.contains(&symptom.shape) {
            return Promise::NewShape;
        }
        let effort = self.effort.get(symptom).copied().unwrap_or_default();
        Promise::Familiar { effort, sightings: tally.sightings(symptom) }
    }

    /// Hands a waiting sample to a job, which will [`put`](Self::put) it back.
    pub(super) fn take(&mut self, key: SampleKey) -> Sample {
        self.waiting.remove(&key);
        let sample = self.samples[&key].clone();
        self.count_try(&sample.symptom);
        sample
    }

    fn count_try(&mut self, symptom: &Symptom) {
        self.charge(symptom, EFFORT_OF_A_TRY);
        self.tried_shapes.insert(symptom.shape.clone());
    }

    /// Counts time against a symptom, so that one whose samples are slow to shrink waits longer.
    pub(super) fn charge(&mut self, symptom: &Symptom, time: Duration) {
        *self.effort.entry(symptom.clone()).or_default() += time;
    }

    /// Every sample, earliest first.
    pub(super) fn samples(&self) -> impl Iterator<Item = &Sample> {
        self.samples.values()
    }

    /// Whether `sample` was kept only because its shard did not see an earlier one.
    pub(super) fn is_spare(&self, sample: &Sample) -> bool {
        self.holders.0[&Slot::of(&sample.symptom, sample.key.index)] != sample.key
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

    fn symptom(shape: &str, label: &str) -> Symptom {
        Symptom { shape: shape.to_owned(), label: label.to_owned() }
    }

    fn key(index: u64) -> SampleKey {
        SampleKey { index, seed: 0, symptom: 0 }
    }

    /// The indices that become samples when each program shows what `shown` says.
    fn sampled(
        indices: impl Iterator<Item = u64>,
        shown: impl Fn(u64) -> Symptom,
    ) -> BTreeSet<u64> {
        let mut holders = Holders::default();
        let is_kept = |&index: &u64| {
            let (symptom, key) = (shown(index), key(index));
            let is_wanted = holders.wants(&symptom, key);
            holders.offer(&symptom, key);
            is_wanted
        };
        indices.filter(is_kept).collect()
    }

    #[test]
    fn a_frequent_symptom_is_sampled_seldom_and_a_rare_one_always() {
        let shown = |index| symptom(if index == 54_321 { "rare" } else { "frequent" }, "for");
        let samples = sampled(0..100_000, shown);
        assert!(samples.contains(&54_321) && samples.len() < 12, "{samples:?}");
    }

    #[test]
    fn every_sample_of_a_whole_run_is_a_sample_of_its_shard() {
        let shown = |index: u64| symptom(&(index % 7).to_string(), &(index % 11).to_string());
        let shards = (0..4).flat_map(|first| sampled((first..20_000).step_by(4), shown)).collect();
        assert!(sampled(0..20_000, shown).is_subset(&shards));
    }
}
