//! Decides which differing programs are worth confirming and keeping as samples.
//!
//! Each sighting of a symptom falls into one [`Slot`], a function of the symptom and the program's
//! index alone, and the earliest sighting of each slot is a sample. So a bug that is seen a million
//! times is shrunk a few times, while a new symptom always is. And since the earliest of all is also
//! the earliest of its shard, merged shards hold exactly the samples of one whole run, and some spare.

use std::collections::HashMap;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::campaign::store::{Origin, Role, Sample, SampleKey};
use crate::compare::Severity;

/// The number of programs in the first era. Each era ends at four times the index of the last.
const FIRST_ERA: u64 = 1000;
/// The slots for each shape in the first era. They double with each era.
const FIRST_SLOTS: u64 = 4;

/// Room for one sample.
///
/// Every era has fresh slots and deals the labels among them anew, so a rare bug that shared its
/// slot with a frequent one gets further chances.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Slot {
    Shared {
        shape: u64,
        role: Role,
        era: u32,
        labels: u64,
    },
    /// A script that was not generated competes with none.
    Own(SampleKey),
}

impl Slot {
    fn of(&Sample { key, ref symptom, role, .. }: &Sample) -> Self {
        let era = (key.index / FIRST_ERA).checked_ilog(4).map_or(0, |past| past + 1);
        let hash = |text: &str| xxh3_64_with_seed(text.as_bytes(), era.into());
        let (shape, labels) = (hash(&symptom.shape), hash(&symptom.label) % (FIRST_SLOTS << era));
        if key.origin == Origin::Program {
            Self::Shared { shape, role, era, labels }
        } else {
            Self::Own(key)
        }
    }
}

/// The earliest sample of each slot. Jobs consult a copy, to confirm only what would be kept.
#[derive(Clone, Debug, Default)]
pub(crate) struct Slots {
    holders: HashMap<Slot, SampleKey>,
    /// A sighting up to this severity cannot change the verdict, so only its repro is run again.
    pub(crate) settled: Option<Severity>,
}

impl Slots {
    /// Whether a sighting would be the earliest of its slot.
    pub(crate) fn wants(&self, sighting: &Sample) -> bool {
        self.holders.get(&Slot::of(sighting)).is_none_or(|&holder| sighting.key < holder)
    }

    pub(crate) fn offer(&mut self, sample: &Sample) {
        let holder = self.holders.entry(Slot::of(sample)).or_insert(sample.key);
        *holder = sample.key.min(*holder);
    }

    /// Whether `sample` was kept only because its shard did not see an earlier one.
    pub(crate) fn is_spare(&self, sample: &Sample) -> bool {
        self.holders[&Slot::of(sample)] != sample.key
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::identity::{Repro, Symptom};

    fn symptom(shape: &str, label: &str) -> Symptom {
        Symptom { shape: shape.to_owned(), label: label.to_owned() }
    }

    /// The indices that become samples when each program shows what `shown` says.
    fn sampled(
        indices: impl Iterator<Item = u64>,
        shown: impl Fn(u64) -> Symptom,
    ) -> BTreeSet<u64> {
        let mut slots = Slots::default();
        let repro = r#"{"kind": "output", "repro": "", "expected": "", "actual": ""}"#;
        let repro: Repro = serde_json::from_str(repro).unwrap();
        let is_kept = |&index: &u64| {
            let key = SampleKey::of_program(0, index);
            let sighting = Sample::new(key, shown(index), Role::Bug, repro.clone());
            let is_wanted = slots.wants(&sighting);
            slots.offer(&sighting);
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
