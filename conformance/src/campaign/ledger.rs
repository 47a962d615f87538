//! Decides which differing programs become samples, and which sample is shrunk next.
//!
//! Each sighting of a symptom falls into one [`SampleSlot`], a function of the symptom and the program's
//! index alone, and the earliest sighting of each slot is a sample. So a bug that is seen a million
//! times is shrunk a few times, while a new symptom always is. And since the earliest of all is also
//! the earliest of its shard, merged shards hold exactly the samples of one whole run, and some spare.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::time::Duration;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Tally;
use super::sample::{Novelty, Origin, Sample, SampleKey, Stage};
use crate::compare::Severity;
use crate::identity::{Identifier, Symptom};

/// The number of programs in the first era. Each era ends at four times the index of the last.
const FIRST_ERA: u64 = 1000;
/// The slots for each shape in the first era. They double with each era.
const FIRST_SLOTS: u64 = 4;

/// Symptoms that are unseen have further slots, so that known bugs cannot crowd out a new one.
const FIRST_UNSEEN_SLOTS: u64 = 8;
/// What a shrink counts for besides its time, which is unknown while it runs and after a resume.
const EFFORT_OF_A_TRY: Duration = Duration::from_secs(5);

/// How many repros of a bug it takes to recognise its later cases.
const IDENTIFYING: usize = 2;

const BACKLOG: usize = 64;

/// Room for one sample.
///
/// Every era has fresh slots and deals the labels among them anew, so a rare bug that shared its
/// slot with a frequent one gets further chances.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum SampleSlot {
    Shared {
        shape: u64,
        unseen: bool,
        era: u32,
        labels: u64,
    },
    /// A script that was not generated competes with none.
    Own(SampleKey),
}

impl SampleSlot {
    fn of(Claim { key, symptom, novelty }: Claim) -> Self {
        let unseen = novelty == Novelty::Unseen;
        let era = (key.index / FIRST_ERA).checked_ilog(4).map_or(0, |past| past + 1);
        let hash = |text: &str| xxh3_64_with_seed(text.as_bytes(), era.into());
        let slots = (if unseen { FIRST_UNSEEN_SLOTS } else { FIRST_SLOTS }) << era;
        match key.origin {
            Origin::Program => Self::Shared {
                shape: hash(&symptom.shape),
                unseen,
                era,
                labels: hash(&symptom.label) % slots,
            },
            _ => Self::Own(key),
        }
    }
}

/// What decides whether a sighting becomes a sample.
#[derive(Clone, Copy)]
pub(super) struct Claim<'a> {
    pub(super) key: SampleKey,
    pub(super) symptom: &'a Symptom,
    pub(super) novelty: Novelty,
}

impl Sample {
    pub(super) fn claim(&self) -> Claim<'_> {
        Claim { key: self.key, symptom: &self.symptom, novelty: self.novelty }
    }
}

/// The earliest sample of each slot. Jobs consult a copy, to confirm only what would be kept.
#[derive(Clone, Debug, Default)]
pub(super) struct Holders {
    slots: HashMap<SampleSlot, SampleKey>,
    shapes: HashSet<String>,
}

impl Holders {
    /// Whether a sighting would be the earliest of its slot.
    pub(super) fn wants(&self, claim: Claim) -> bool {
        self.slots.get(&SampleSlot::of(claim)).is_none_or(|&holder| claim.key < holder)
    }

    /// Whether a sighting is unlike every sample, or unlike all that the known findings have seen.
    pub(super) fn is_news(&self, claim: Claim) -> bool {
        claim.novelty == Novelty::Unseen || !self.shapes.contains(&claim.symptom.shape)
    }

    pub(super) fn offer(&mut self, claim: Claim) {
        self.shapes.insert(claim.symptom.shape.clone());
        let holder = self.slots.entry(SampleSlot::of(claim)).or_insert(claim.key);
        *holder = claim.key.min(*holder);
    }
}

/// How much is expected of shrinking a sample. The most promising is least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ShrinkPriority {
    /// Its symptom has come since the known findings were written. The more often, the surer.
    Unseen { sightings: Reverse<u64> },
    /// No sample of its shape has been shrunk, so it is probably a new bug.
    NewShape { severity: Reverse<Severity> },
    /// The shape is familiar. The less `effort` and `sightings` its symptom has had, the better.
    Familiar { effort: Duration, sightings: u64 },
    /// It seems to be one more case of a bug that has been shrunk several times.
    Recognised { effort: Duration },
    /// The known findings were written with this symptom in sight, so it is probably one of them.
    Seen { is_shape_tried: bool, effort: Duration },
}

impl ShrinkPriority {
    /// Whether the sample is shrunk at once, whatever share of the time shrinking has had.
    pub(super) fn is_urgent(self) -> bool {
        matches!(self, Self::Unseen { .. } | Self::NewShape { .. })
    }
}

/// A campaign's samples.
#[derive(Debug, Default)]
pub(super) struct Ledger {
    samples: BTreeMap<SampleKey, Sample>,
    holders: Holders,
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
    pub(super) fn holders(&self) -> &Holders {
        &self.holders
    }

    /// Adds a sample, or replaces the one with its key.
    pub(super) fn put(&mut self, sample: Sample) {
        let key = sample.key;
        self.holders.offer(sample.claim());
        if !self.samples.contains_key(&key) {
            match sample.stage {
                Stage::Saved => drop(self.waiting.insert(key)),
                Stage::Shrunk | Stage::Vanished => self.count_try(&sample.symptom),
            }
        }
        self.samples.insert(key, sample);
    }

    /// The waiting sample that is most likely to be a new bug.
    pub(super) fn most_promising(&self, tally: &Tally) -> Option<(ShrinkPriority, SampleKey)> {
        self.waiting.iter().map(|key| (self.promise(&self.samples[key], tally), *key)).min()
    }

    fn promise(&self, sample: &Sample, tally: &Tally) -> ShrinkPriority {
        let Sample { key, symptom, novelty, repro, .. } = sample;
        let effort = self.effort.get(symptom).copied().unwrap_or_default();
        let (is_shape_tried, sightings) =
            (self.tried_shapes.contains(&symptom.shape), tally.sightings(symptom));
        match novelty {
            Novelty::Unseen if self.turns(*key) > 0 => {
                ShrinkPriority::Familiar { effort, sightings }
            }
            Novelty::Unseen => ShrinkPriority::Unseen { sightings: Reverse(sightings) },
            Novelty::Seen => ShrinkPriority::Seen { is_shape_tried, effort },
            Novelty::Unrated if self.recognised.contains(key) => {
                ShrinkPriority::Recognised { effort }
            }
            Novelty::Unrated if is_shape_tried => ShrinkPriority::Familiar { effort, sightings },
            // The lesser severities say little of a whole program, which may show several bugs.
            Novelty::Unrated => {
                ShrinkPriority::NewShape { severity: Reverse(repro.severity.max(Severity::Wrong)) }
            }
        }
    }

    /// Puts a sample back in the queue if it seems to show an identified bug, and says whether it did.
    /// Several samples of its shape must have been shrunk to repros whose trigger its program has.
    pub(super) fn recognise(&mut self, key: SampleKey, identifier: &Identifier) -> bool {
        let Sample { symptom, repro, novelty, .. } = &self.samples[&key];
        let is_alike =
            |it: &&Sample| it.own_stage() == Stage::Shrunk && it.symptom.shape == symptom.shape;
        let alike: Vec<_> = self.samples().filter(is_alike).collect();
        if *novelty != Novelty::Unrated
            || key.origin != Origin::Program
            || alike.len() < IDENTIFYING
        {
            return false;
        }
        let evidence: Vec<_> =
            alike.iter().map(|sample| identifier.evidence(&sample.repro)).collect();
        let suspects = identifier.suspects(&[&repro.source], &evidence.iter().collect::<Vec<_>>());
        suspects[0].len() >= IDENTIFYING && self.recognised.insert(key)
    }

    /// Hands a waiting sample to a job, which will [`put`](Self::put) it back.
    pub(super) fn take(&mut self, key: SampleKey) -> Sample {
        self.waiting.remove(&key);
        let sample = self.samples[&key].clone();
        self.count_try(&sample.symptom);
        sample
    }

    /// Lets a sample wait again, which was stopped before it was done.
    pub(super) fn give_back(&mut self, key: SampleKey) {
        self.waiting.insert(key);
        *self.turns.entry(key).or_default() += 1;
    }

    pub(super) fn turns(&self, key: SampleKey) -> u32 {
        self.turns.get(&key).copied().unwrap_or(0)
    }

    /// Whether more samples wait than a timed run is likely to shrink.
    pub(super) fn has_backlog(&self) -> bool {
        self.waiting.len() >= BACKLOG
    }

    pub(super) fn is_waiting(&self, key: SampleKey) -> bool {
        self.waiting.contains(&key)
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

    pub(super) fn unshrunk_count(&self) -> usize {
        self.samples().filter(|sample| sample.own_stage() == Stage::Saved).count()
    }

    /// Whether `sample` was kept only because its shard did not see an earlier one.
    pub(super) fn is_spare(&self, sample: &Sample) -> bool {
        self.holders.slots[&SampleSlot::of(sample.claim())] != sample.key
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

    /// The indices that become samples when each program shows what `shown` says.
    fn sampled(
        indices: impl Iterator<Item = u64>,
        shown: impl Fn(u64) -> Symptom,
    ) -> BTreeSet<u64> {
        let mut holders = Holders::default();
        let is_kept = |&index: &u64| {
            let claim = Claim {
                key: SampleKey::of_program(0, index),
                symptom: &shown(index),
                novelty: Novelty::Unrated,
            };
            let is_wanted = holders.wants(claim);
            holders.offer(claim);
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
