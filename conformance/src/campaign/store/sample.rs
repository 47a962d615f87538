//! Samples: the differing programs that a campaign keeps and shrinks.

use std::fmt;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::compare::Severity;
use crate::identity::{Repro, Symptom};

/// A confirmed difference, kept for one of its symptoms.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sample {
    pub(crate) key: SampleKey,
    pub(crate) symptom: Symptom,
    #[serde(default)]
    pub(crate) role: Role,
    /// Whether its program differs in one run and not in the next.
    #[serde(default)]
    pub(crate) sometimes: bool,
    /// Whether its program has yet to run alone, since a repro as severe had failed the run already.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) only_in_batch: bool,
    /// When it was seen, since its campaign began.
    pub(crate) seconds: f64,
    pub(crate) stage: Stage,
    /// The smallest script so far that shows the symptom's bug.
    pub(crate) repro: Repro,
    /// Other bugs that shrinking came upon.
    pub(crate) others: Vec<Repro>,
}

/// Names a sample. Keys are ordered as one job running the whole campaign would meet them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct SampleKey {
    #[serde(default)]
    pub(crate) origin: Origin,
    /// The program's number among those of its seed, from 0.
    pub(crate) index: u64,
    pub(crate) seed: u64,
    /// Which of the program's symptoms, from 0.
    pub(crate) symptom: usize,
}

/// What the gate has made of a sample's program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Role {
    /// It differs, and nothing is known of how it was before.
    #[default]
    Bug,
    /// It agreed before, and now differs this severely. No known finding accepts it.
    Regression(Severity),
    /// It differs in more than it did. It is a regression if its repro is one.
    Lead,
    /// It differs only sometimes, and is kept only to be looked at.
    Wavering,
}

/// Where a sample's program comes from.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Origin {
    /// It is the probe of a feature.
    Probe,
    /// It is the repro of an earlier finding.
    Known,
    #[default]
    Program,
    /// A caller of the library gave it.
    Script,
}

impl SampleKey {
    /// The first symptom of a generated program.
    pub(crate) fn of_program(seed: u64, index: u64) -> Self {
        Self { origin: Origin::Program, index, seed, symptom: 0 }
    }

    /// A script that has no number gets one from its text, which is the same in every shard.
    pub(crate) fn of_script(origin: Origin, source: &[u8]) -> Self {
        Self { origin, index: xxh3_64(source) >> 32, seed: 0, symptom: 0 }
    }
}

impl Sample {
    /// A sample that has yet to be shrunk. Its program is the script of `repro`.
    pub(crate) fn new(key: SampleKey, symptom: Symptom, role: Role, repro: Repro) -> Self {
        let (stage, others) = (Stage::Saved, Vec::new());
        Self {
            key,
            symptom,
            role,
            sometimes: false,
            only_in_batch: false,
            seconds: 0.0,
            stage,
            repro,
            others,
        }
    }

    /// How far its own repro has come. That may be done while others that it led to are not.
    pub(crate) fn own_stage(&self) -> Stage {
        if self.repro.experiments.is_some() { Stage::Shrunk } else { self.stage }
    }
}

impl fmt::Display for SampleKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.origin {
            Origin::Probe => write!(f, "probe-{}", self.index),
            Origin::Known => write!(f, "known-{}", self.index),
            Origin::Script => write!(f, "script-{}", self.index),
            Origin::Program => write!(f, "{}-{}-{}", self.seed, self.index, self.symptom),
        }
    }
}

/// How far the work on a sample has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Stage {
    /// Not shrunk, or only partly.
    Saved,
    Shrunk,
    /// It did not differ again when its turn came, so it cannot be shrunk.
    Vanished,
    /// It is no regression, and has not led to one.
    Dismissed,
}
