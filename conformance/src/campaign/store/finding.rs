//! Findings: the bugs that a campaign reports.

use serde::{Deserialize, Serialize};

use super::{Origin, SampleKey};
use crate::compare::{Difference, Severity};
use crate::identity::{Repro, in_common};

/// The kind of the one finding that stands for all that the target has lost.
pub(crate) const LOST_FEATURES: &str = "lost-features";

/// The kind of the one finding that stands for all errors that the target words its own way.
pub(crate) const OWN_WORDING: &str = "own-wording";

/// One bug: a short script that shows it, and how often it was seen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub(crate) id: String,
    #[serde(flatten)]
    pub(crate) repro: Repro,
    /// What its repros have in common, in a line.
    #[serde(default)]
    pub(crate) common: String,
    pub(crate) count: u64,
    pub(crate) known: bool,
    /// False if the campaign ended before any of its programs was shrunk.
    pub(crate) shrunk: bool,
    /// Whether some of its programs differ in one run and not in the next.
    #[serde(default)]
    pub(crate) sometimes: bool,
    /// The program that `repro` was shrunk from.
    #[serde(flatten)]
    pub(crate) sample: SampleKey,
    pub(crate) first_seen_seconds: f64,
    /// The command that checks whether it still differs.
    pub(crate) replay: String,
    /// Other repros that seem to show the same bug, worst first.
    pub(crate) variants: Vec<Repro>,
}

impl Finding {
    /// The name of its folder, and its name in a known-findings file.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// How much its worst repro matters.
    pub fn severity(&self) -> Severity {
        self.repro.severity
    }

    /// The script, which need not be UTF-8.
    pub fn repro(&self) -> &[u8] {
        &self.repro.source
    }

    /// What the target has made of the script, if it is a [transform](crate::engine::EngineSpec::transform).
    pub fn rewritten(&self) -> Option<&[u8]> {
        self.repro.rewritten.as_deref()
    }

    /// The oracle's [transcript](crate::engine::Outcome::transcript) of the script. A long one is cut short.
    pub fn expected(&self) -> &[u8] {
        &self.repro.expected
    }

    /// The target's [transcript](crate::engine::Outcome::transcript) of the script. A long one is cut short.
    pub fn actual(&self) -> &[u8] {
        &self.repro.actual
    }

    /// How many programs showed it. Those that were not shrunk are counted by their output alone.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Whether a known-findings file lists it.
    pub fn is_known(&self) -> bool {
        self.known
    }

    /// A finding with this one repro, which no generated program has led to.
    pub(crate) fn alone(origin: Origin, repro: Repro) -> Self {
        Self {
            id: repro.id(),
            common: in_common(&[&repro]),
            count: 1,
            known: false,
            shrunk: true,
            sometimes: false,
            sample: SampleKey::of_script(origin, &repro.source),
            first_seen_seconds: 0.0,
            replay: String::new(),
            variants: Vec::new(),
            repro,
        }
    }

    /// The finding of a caller's script, with the repro that it was `shrunk` to.
    pub(crate) fn of_script(source: &[u8], difference: &Difference, shrunk: Option<Repro>) -> Self {
        let whole = || Repro::new(source.to_vec(), difference);
        Self {
            shrunk: shrunk.is_some(),
            ..Self::alone(Origin::Script, shrunk.unwrap_or_else(whole))
        }
    }

    /// Whether it stands for all that some probes have shown. The campaign's profile excuses just that.
    pub(crate) fn is_of_probes(&self) -> bool {
        [LOST_FEATURES, OWN_WORDING].contains(&&*self.repro.kind)
    }

    /// Whether reports show it only in brief, below the others.
    pub(crate) fn is_mild(&self) -> bool {
        self.severity() <= Severity::Lenient
    }

    /// The main repro, then the variants.
    pub(crate) fn repros(&self) -> impl Iterator<Item = &Repro> {
        std::iter::once(&self.repro).chain(&self.variants)
    }
}
