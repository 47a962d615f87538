//! What a campaign's samples were shrunk to, so that a gate need not shrink them again.
//!
//! A `--count` runs the same programs each time, and known bugs spoil them in the same way. The
//! record only spares the search for a repro. That repro is still run on today's target, and accepted
//! or reported like any other.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::recheck::without_addresses;
use crate::campaign::sample::{Sample, Stage};
use crate::compare::Difference;
use crate::identity::{Bug, Repro, Symptom};
use crate::text::Text;

/// A hash of a script and of all that the target does with it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(in crate::campaign) struct CaseHash(String);

impl CaseHash {
    /// There is none for a hang or a bare signal, since a new bug of that kind looks just the same.
    pub(in crate::campaign) fn of_sample(
        program: &[u8],
        symptom: &Symptom,
        difference: &Difference,
    ) -> Option<Self> {
        let Symptom { shape, label } = symptom;
        let output = difference.actual.transcript();
        let parts = [program, shape.as_bytes(), label.as_bytes(), &without_addresses(&output)];
        (!Bug::first(difference).may_be_exhaustion()).then(|| Self::of(&parts))
    }

    fn of(parts: &[&[u8]]) -> Self {
        let hash = parts.iter().fold(0, |hash, part| xxh3_64_with_seed(part, hash));
        Self(format!("{hash:016x}"))
    }
}

/// A repro's script, and what the target did with it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::campaign) struct EarlierRepro {
    pub(in crate::campaign) source: Text,
    result: CaseHash,
}

impl EarlierRepro {
    pub(in crate::campaign) fn of(repro: &Repro) -> Self {
        let result = CaseHash::of(&[repro.id().as_bytes(), &without_addresses(&repro.actual)]);
        Self { source: repro.source.clone(), result }
    }
}

/// For each case its own repro, and then those of the other bugs that its shrink came upon.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct EarlierShrinks(BTreeMap<CaseHash, Vec<EarlierRepro>>);

impl EarlierShrinks {
    pub(in crate::campaign) fn of<'a>(samples: impl Iterator<Item = &'a Sample>) -> Self {
        let record = |sample: &Sample| {
            let repros = std::iter::once(&sample.repro).chain(&sample.others);
            Some((sample.case.clone()?, repros.map(EarlierRepro::of).collect()))
        };
        Self(samples.filter(|sample| sample.stage == Stage::Shrunk).filter_map(record).collect())
    }

    pub(in crate::campaign) fn repros_of(&self, case: &CaseHash) -> &[EarlierRepro] {
        self.0.get(case).map_or(&[], Vec::as_slice)
    }

    pub(super) fn add(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
