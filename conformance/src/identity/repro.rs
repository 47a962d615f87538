//! A repro: a script on which two engines differ, as it is stored and reported.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::Experiments;
use super::common::library_names;
use super::fingerprint::fingerprint;
use super::shape::Shape;
use super::symptom::first_shape;
use crate::compare::{Difference, DifferenceKind, Severity};
use crate::engine::{Limit, Outcome, Rewriting};
use crate::text::Text;

/// Of a transcript, this many lines before the first difference are kept.
const LINES_BEFORE: usize = 20;
/// From the first differing line on, this many bytes are kept.
const BYTES_AFTER: usize = 4096;

/// A script on which the engines differ, with what each made of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "StoredRepro")]
pub(crate) struct Repro {
    pub(crate) severity: Severity,
    /// A fixed name for the kind of difference.
    pub(crate) kind: String,
    /// What it is about, and how the target differs there.
    pub(crate) title: String,
    #[serde(rename = "repro")]
    pub(crate) source: Text,
    pub(crate) expected: Text,
    pub(crate) actual: Text,
    /// What a tool has made of the script, and of that again if it was not the same.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) rewritten: Option<Text>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) second_pass: Option<Text>,
    /// Absent where reflua is the target, or the dialect is not reflua's.
    pub(crate) reference: Option<Opinion>,
    /// What a reader should know before taking it for a bug.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) remarks: Vec<String>,
    /// Absent until the script has been shrunk.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) experiments: Option<Experiments>,
}

/// How any file has a repro. Known findings call the script `source`, and the first release stored
/// no severity.
#[derive(Deserialize)]
struct StoredRepro {
    severity: Option<Severity>,
    kind: String,
    #[serde(default)]
    title: String,
    #[serde(alias = "source")]
    repro: Text,
    expected: Text,
    actual: Text,
    rewritten: Option<Text>,
    second_pass: Option<Text>,
    reference: Option<Opinion>,
    #[serde(default)]
    remarks: Vec<String>,
    experiments: Option<Experiments>,
}

impl From<StoredRepro> for Repro {
    fn from(stored: StoredRepro) -> Self {
        let severity = stored.severity.unwrap_or(match &stored.kind[..] {
            "crash" => Severity::Crash,
            "hang" | "runaway" => Severity::Hang,
            "error-text" | "error-line" => Severity::Message,
            _ => Severity::Wrong,
        });
        let StoredRepro { kind, title, expected, actual, reference, remarks, .. } = stored;
        Self {
            severity,
            kind,
            title,
            source: stored.repro,
            expected,
            actual,
            rewritten: stored.rewritten,
            second_pass: stored.second_pass,
            reference,
            remarks,
            experiments: stored.experiments,
        }
    }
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
    pub(crate) fn new(source: Vec<u8>, difference: &Difference) -> Self {
        let Rewriting { text, second_pass } =
            difference.actual.rewriting.as_deref().cloned().unwrap_or_default();
        let is_of_first_pass = difference.kind == DifferenceKind::InvalidOutput;
        Self {
            rewritten: text,
            second_pass: second_pass
                .filter(|_| difference.kind.is_breakdown() && !is_of_first_pass),
            severity: Severity::of(&source, difference),
            kind: kind_name(&difference.kind).to_owned(),
            title: difference.title(&source),
            source: Text(source),
            expected: excerpt(&difference.expected, difference.line),
            actual: excerpt(&difference.actual, difference.line),
            reference: None,
            remarks: difference.remarks(),
            experiments: None,
        }
    }

    /// A short name, which is equal for repros that differ only in names, layout and ordinary
    /// literals. Known-findings files hold these, so the way to make them never changes.
    pub(crate) fn id(&self) -> String {
        let hash = xxh3_64(format!("{} {}", self.shape(), fingerprint(&self.source)).as_bytes());
        format!("{}-{:010x}", self.kind, hash >> 24)
    }

    /// The report of a crash.
    pub(super) fn crash(&self) -> Option<&str> {
        str::from_utf8(self.last_line()).ok()?.strip_prefix("[crash: ")?.strip_suffix(']')
    }

    fn last_line(&self) -> &[u8] {
        self.actual.trim_ascii_end().rsplit(|&byte| byte == b'\n').next().unwrap_or_default()
    }

    /// Whether a reader would hardly take it for the same bug as `leader`.
    pub(crate) fn looks_unlike(&self, leader: &Self) -> bool {
        let own = library_names(&self.source);
        self.shape() != leader.shape()
            || library_names(&leader.source).iter().any(|it| !own.contains(it))
    }

    /// How the first differing line departs from the expected one.
    pub(super) fn shape(&self) -> Shape {
        match &self.kind[..] {
            // A crash loses output that was still in a buffer, so only its report counts.
            "crash" => first_shape(b"", self.last_line()),
            "refusal" | "invalid-output" | "not-idempotent" => Shape::OfText,
            _ => first_shape(&self.expected, &self.actual),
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
        DifferenceKind::Refusal => "refusal",
        DifferenceKind::InvalidOutput => "invalid-output",
        DifferenceKind::Unsettled => "not-idempotent",
    }
}

/// The part of a transcript around its first differing `line`, and its ending.
pub(crate) fn excerpt(outcome: &Outcome, line: usize) -> Text {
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
