//! Findings, and the repros that they are made of.

use serde::{Deserialize, Serialize};

use super::Text;
use super::sample::SampleKey;
use crate::compare::{Difference, DifferenceKind};
use crate::engine::{Limit, Outcome};

/// Of a transcript, this many lines before the first difference are kept.
const LINES_BEFORE: usize = 20;
/// From the first differing line on, this many bytes are kept.
const BYTES_AFTER: usize = 4096;

/// One bug: a short script that shows it, and how often it was seen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub(crate) id: String,
    #[serde(flatten)]
    pub(crate) repro: Repro,
    pub(crate) count: u64,
    pub(crate) known: bool,
    /// False if the campaign ended before any of its programs was shrunk.
    pub(crate) shrunk: bool,
    /// The program that `repro` was shrunk from.
    #[serde(flatten)]
    pub(crate) sample: SampleKey,
    pub(crate) first_seen_seconds: f64,
    /// The command that checks whether it still differs.
    pub(crate) replay: String,
    /// Other repros that seem to show the same bug, simplest first.
    pub(crate) variants: Vec<Repro>,
}

impl Finding {
    /// The name of its folder, and its name in a known-findings file.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The script, which need not be UTF-8.
    pub fn repro(&self) -> &[u8] {
        &self.repro.source
    }

    /// The oracle's [transcript](Outcome::transcript) of the script. A long one is cut short.
    pub fn expected(&self) -> &[u8] {
        &self.repro.expected
    }

    /// The target's [transcript](Outcome::transcript) of the script. A long one is cut short.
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

    /// The main repro, then the variants.
    pub(crate) fn repros(&self) -> impl Iterator<Item = &Repro> {
        std::iter::once(&self.repro).chain(&self.variants)
    }
}

/// A script on which the engines differ, with what each made of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Repro {
    /// A fixed name for the kind of difference.
    pub(crate) kind: String,
    /// The kind in words, with the message involved.
    pub(crate) title: String,
    #[serde(rename = "repro")]
    pub(crate) source: Text,
    pub(crate) expected: Text,
    pub(crate) actual: Text,
    /// Absent where reflua is the target, or the dialect is not reflua's.
    pub(crate) reference: Option<Opinion>,
}

/// What reflua makes of a repro.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "agrees_with", rename_all = "kebab-case")]
pub(crate) enum Opinion {
    Oracle,
    Target,
    Neither { output: Text },
}

impl Repro {
    pub(super) fn new(source: Vec<u8>, difference: &Difference) -> Self {
        Self {
            kind: kind_name(&difference.kind).to_owned(),
            title: difference.kind.to_string(),
            source: Text(source),
            expected: excerpt(&difference.expected, difference.line),
            actual: excerpt(&difference.actual, difference.line),
            reference: None,
        }
    }
}

/// These names are stored, so they never change.
fn kind_name(kind: &DifferenceKind) -> &'static str {
    match kind {
        DifferenceKind::Output => "output",
        DifferenceKind::ErrorText(_) => "error-text",
        DifferenceKind::ErrorLine => "error-line",
        DifferenceKind::UnexpectedError(_) => "unexpected-error",
        DifferenceKind::MissingError(_) => "missing-error",
        DifferenceKind::ErrorPhase => "error-phase",
        DifferenceKind::ExitStatus => "exit-status",
        DifferenceKind::Crash(_) => "crash",
        DifferenceKind::Runaway(Limit::Time) => "hang",
        DifferenceKind::Runaway(_) => "runaway",
    }
}

/// The part of a transcript around its first differing `line`, and its ending.
pub(super) fn excerpt(outcome: &Outcome, line: usize) -> Text {
    let length = |lines| outcome.lines().take(lines).map(<[u8]>::len).sum::<usize>();
    let skipped = line.saturating_sub(1 + LINES_BEFORE);
    let end = outcome.output.len().min(length(line - 1) + BYTES_AFTER);
    let mut output = Vec::new();
    if skipped > 0 {
        output.extend(format!("[{skipped} equal lines left out]\n").bytes());
    }
    output.extend(&outcome.output[length(skipped)..end]);
    if end < outcome.output.len() {
        output.extend(b"\n[more output left out]\n");
    }
    Text(Outcome::new(output, outcome.ending.clone()).transcript())
}
