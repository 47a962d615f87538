//! Samples: the differing programs that a campaign keeps and shrinks.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Repro;
use super::symptom::Symptom;

/// A confirmed difference, kept for one of its symptoms.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Sample {
    pub(super) key: SampleKey,
    pub(super) symptom: Symptom,
    /// When it was seen, since its campaign began.
    pub(super) seconds: f64,
    pub(super) stage: Stage,
    /// The smallest script so far that shows the symptom's bug.
    pub(super) repro: Repro,
    /// Other bugs that shrinking came upon.
    pub(super) others: Vec<Repro>,
}

/// Names a sample. Keys are ordered as one job running the whole campaign would meet them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct SampleKey {
    /// The program's number among those of its seed, from 0.
    pub(crate) index: u64,
    pub(crate) seed: u64,
    /// Which of the program's symptoms, from 0.
    pub(super) symptom: usize,
}

impl fmt::Display for SampleKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}-{}", self.seed, self.index, self.symptom)
    }
}

/// How far the work on a sample has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Stage {
    /// Not shrunk, or only partly.
    Saved,
    Shrunk,
    /// It no longer differed when its turn came: the target is flaky, or has been mended.
    Vanished,
}
