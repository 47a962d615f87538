//! What a campaign's samples were shrunk to, so that a gate need not shrink them again.
//!
//! A `--count` runs the same programs each time, and known bugs spoil the same lines of them. The
//! record only spares the search for a repro. That repro is still run on today's target, and accepted
//! or reported like any other.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::campaign::sample::{Sample, Stage};
use crate::identity::{Bug, Repro};
use crate::text::Text;

/// A hash of a program and of one thing that the target gets wrong in it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(in crate::campaign) struct CaseHash(String);

impl CaseHash {
    pub(in crate::campaign) fn of(program: &[u8], bug: &Bug) -> Self {
        Self(format!("{:016x}", xxh3_64_with_seed(program, bug.digest())))
    }
}

/// A script, and the id that it had as a repro.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::campaign) struct EarlierRepro {
    pub(in crate::campaign) id: String,
    pub(in crate::campaign) source: Text,
}

/// For each case its own repro, and then those of the other bugs that its shrink came upon.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct EarlierShrinks(BTreeMap<CaseHash, Vec<EarlierRepro>>);

impl EarlierShrinks {
    pub(in crate::campaign) fn of<'a>(samples: impl Iterator<Item = &'a Sample>) -> Self {
        let earlier = |repro: &Repro| EarlierRepro { id: repro.id(), source: repro.source.clone() };
        let record = |sample: &Sample| {
            let repros = std::iter::once(&sample.repro).chain(&sample.others);
            Some((sample.case.clone()?, repros.map(earlier).collect()))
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
