//! Known-findings files, which people commit and edit.
//!
//! An entry keeps its repros and their experiments, never what was worked out from them. So it still
//! matches when a later release, or another C compiler, gives other evidence.

use std::collections::BTreeSet;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::EarlierShrinks;
use crate::campaign::finding::LOST_FEATURES;
use crate::campaign::{Error, Finding, Report};
use crate::compare::Severity;
use crate::files::FileError;
use crate::files::{Header, read_json};
use crate::identity::{Digest, Experiments, Repro, StoredRepro};
use crate::text::{Text, line_at, read_settings};

const FORMAT: u64 = 2;
const PREAMBLE: &str = "\
# Findings that luadiff reports with `--known FILE`, without failing.
# Delete a [[finding]] with its repros once it is fixed. A note is for you to edit.
# `had` lists what the target had; to lose any of it fails a run. The rest is luadiff's evidence.
";

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct KnownFile {
    format: u64,
    /// Absent in format 1.
    pub(super) had: Option<BTreeSet<String>>,
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub(super) seen: BTreeSet<Digest>,
    #[serde(default, rename = "finding", skip_serializing_if = "Vec::is_empty")]
    pub(super) entries: Vec<KnownEntry>,
    #[serde(default, skip_serializing_if = "EarlierShrinks::is_empty")]
    pub(super) shrunk: EarlierShrinks,
}

/// One accepted bug.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::campaign) struct KnownEntry {
    pub(in crate::campaign) id: String,
    #[serde(default)]
    note: String,
    /// Whether the bug shows in some runs of a script and not in others.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(in crate::campaign) sometimes: bool,
    #[serde(default, rename = "repro", skip_serializing_if = "Vec::is_empty")]
    pub(in crate::campaign) repros: Vec<KnownRepro>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(from = "Listed", into = "Listed")]
pub(in crate::campaign) struct KnownRepro(pub(in crate::campaign) Repro);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Listed {
    severity: Option<Severity>,
    kind: String,
    source: Text,
    expected: Text,
    actual: Text,
    experiments: Option<Experiments>,
}

impl From<Listed> for KnownRepro {
    fn from(Listed { severity, kind, source, expected, actual, experiments }: Listed) -> Self {
        let (title, reference, remarks) = (String::new(), None, Vec::new());
        Self(
            StoredRepro {
                severity,
                kind,
                title,
                repro: source,
                expected,
                actual,
                reference,
                remarks,
                experiments,
            }
            .into(),
        )
    }
}

impl From<KnownRepro> for Listed {
    fn from(KnownRepro(repro): KnownRepro) -> Self {
        let Repro { severity, kind, source, expected, actual, experiments, .. } = repro;
        Self { severity: Some(severity), kind, source, expected, actual, experiments }
    }
}

impl KnownEntry {
    /// One that accepts only its id.
    pub(super) fn named(id: String, note: String) -> Self {
        Self { id, note, sometimes: false, repros: Vec::new() }
    }

    /// A loss of features has none: it is accepted by their absence from `had`. An own wording is
    /// accepted by its id.
    pub(super) fn of(finding: &Finding) -> Option<Self> {
        (finding.repro.kind != LOST_FEATURES).then(|| Self {
            id: finding.id.clone(),
            note: finding.repro.title.clone(),
            sometimes: finding.sometimes,
            repros: finding
                .repros()
                .filter(|_| !finding.is_of_probes())
                .cloned()
                .map(KnownRepro)
                .collect(),
        })
    }
}

impl KnownFile {
    pub(super) fn new(
        had: BTreeSet<String>,
        seen: BTreeSet<Digest>,
        entries: Vec<KnownEntry>,
        shrunk: EarlierShrinks,
    ) -> Self {
        Self { format: FORMAT, had: Some(had), seen, entries, shrunk }
    }

    pub(super) fn to_text(&self) -> String {
        PREAMBLE.to_owned() + &toml::to_string(self).expect("every value has a TOML form")
    }

    /// A campaign's folder or `summary.json` stands for its findings.
    pub(super) fn read(path: &Path) -> Result<Self, Error> {
        if path.is_dir() {
            return read_summary(&path.join(Report::Json.file_name()));
        }
        let text = read_settings(path).map_err(FileError::reading(path))?;
        if text.trim_start().starts_with('{') { read_summary(path) } else { parse(&text, path) }
    }
}

fn read_summary(path: &Path) -> Result<KnownFile, Error> {
    #[derive(Deserialize)]
    struct Parts {
        findings: Vec<Finding>,
        had: Option<BTreeSet<String>>,
        #[serde(default)]
        seen: BTreeSet<Digest>,
        #[serde(default)]
        shrunk: EarlierShrinks,
    }
    let Parts { findings, had, seen, shrunk } = read_json(path)?;
    Ok(KnownFile {
        format: FORMAT,
        had,
        seen,
        entries: findings.iter().filter_map(KnownEntry::of).collect(),
        shrunk,
    })
}

fn parse(text: &str, path: &Path) -> Result<KnownFile, Error> {
    let mistake = |error: toml::de::Error| Error::BadKnownFile {
        path: path.to_owned(),
        line: line_at(text, error.span().unwrap_or_default().start),
        problem: error
            .message()
            .replace(" field ", " key ")
            .replace("unknown variant", "unknown value"),
    };
    // A project with nothing known yet may well start from an empty file.
    if text.parse::<toml::Table>().map_err(mistake)?.is_empty() {
        return Ok(KnownFile::default());
    }
    if let Ok(header) = toml::from_str::<Header>(text) {
        header.check(path, FORMAT)?;
    }
    toml::from_str(text).map_err(mistake)
}
