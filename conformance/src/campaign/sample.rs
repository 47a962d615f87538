//! Samples: the differing programs that a campaign keeps and shrinks.

use std::fmt;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::known::CaseHash;
use crate::identity::{Repro, Symptom};

/// A confirmed difference, kept for one of its symptoms.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Sample {
    pub(super) key: SampleKey,
    pub(super) symptom: Symptom,
    #[serde(default)]
    pub(super) novelty: Novelty,
    /// Whether its program differs in one run and not in the next.
    #[serde(default)]
    pub(super) sometimes: bool,
    /// When it was seen, since its campaign began.
    pub(super) seconds: f64,
    pub(super) stage: Stage,
    /// The smallest script so far that shows the symptom's bug.
    pub(super) repro: Repro,
    /// Other bugs that shrinking came upon.
    pub(super) others: Vec<Repro>,
    /// Absent until a job has taken it for shrinking, and where no hash can tell its bug.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) case: Option<CaseHash>,
    /// Whether its repros came from the known findings' record of this case.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) recalled: bool,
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
    pub(super) symptom: usize,
}

/// Whether the campaigns behind the known findings met a sample's symptom.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Novelty {
    /// No known finding stands, or their file does not list symptoms.
    #[default]
    Unrated,
    Seen,
    Unseen,
}

/// Where a sample's program comes from.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Origin {
    /// It is the probe of a feature.
    Probe,
    /// It is a known repro that has grown worse.
    Known,
    #[default]
    Program,
    /// A caller of the library gave it.
    Script,
}

impl SampleKey {
    /// The first symptom of a generated program.
    pub(super) fn of_program(seed: u64, index: u64) -> Self {
        Self { origin: Origin::Program, index, seed, symptom: 0 }
    }

    /// A script that has no number gets one from its text, which is the same in every shard.
    pub(super) fn of_script(origin: Origin, source: &[u8]) -> Self {
        Self { origin, index: xxh3_64(source) >> 32, seed: 0, symptom: 0 }
    }
}

impl Sample {
    /// How far its own repro has come. That may be done while others that it led to are not.
    pub(super) fn own_stage(&self) -> Stage {
        if self.repro.experiments.is_some() { Stage::Shrunk } else { self.stage }
    }

    /// A sample that has yet to be shrunk. Its program is the script of `repro`.
    pub(super) fn new(key: SampleKey, symptom: Symptom, repro: Repro) -> Self {
        let (stage, others) = (Stage::Saved, Vec::new());
        Self {
            key,
            symptom,
            novelty: Novelty::Unrated,
            sometimes: false,
            seconds: 0.0,
            stage,
            repro,
            others,
            case: None,
            recalled: false,
        }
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
pub(super) enum Stage {
    /// Not shrunk, or only partly.
    Saved,
    Shrunk,
    /// It did not differ again when its turn came, so it cannot be shrunk.
    Vanished,
}
