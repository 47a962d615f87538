//! Known-findings files, which people commit and edit.
//!
//! An entry keeps its repros, never what was worked out from them. So it still matches when a later
//! release, or another C compiler, gives other evidence.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize, Serializer};
use xxhash_rust::xxh3::xxh3_64;

use super::{Error, Finding, LOST_FEATURES, Record, Report};
use crate::compare::Severity;
use crate::files::{FileError, Header, read_json};
use crate::generate::{Dialect, Feature};
use crate::identity::{Experiments, Repro};
use crate::text::{Text, line_at, read_settings};

const FORMAT: u64 = 3;
const PREAMBLE: &str = "\
# What `luadiff fuzz --known FILE` accepts. A note is for you to edit.
# In a record, each program has a mark: . agreed, x differed, ! crashed or hung, ~ wavered, ? could not tell.
# Those that agreed must go on agreeing, and so must the repros under [[fixed]].
";

/// The contents of some known-findings files.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Known {
    format: u64,
    /// The features that the target had, and the terms that it met. A record says that itself.
    pub(crate) had: Option<BTreeSet<String>>,
    pub(crate) record: Option<Record>,
    #[serde(default, rename = "finding", skip_serializing_if = "Vec::is_empty")]
    pub(crate) entries: Vec<KnownEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) fixed: Vec<KnownEntry>,
    /// Format 2 has these two, which only spared its release some shrinking.
    #[serde(default, skip_serializing, rename = "seen")]
    _seen: IgnoredAny,
    #[serde(default, skip_serializing, rename = "shrunk")]
    _shrunk: IgnoredAny,
    #[serde(skip)]
    pub(crate) paths: Vec<PathBuf>,
    /// The files that do not say what the target had.
    #[serde(skip)]
    pub(crate) outdated: Vec<String>,
    /// How many of the files accept something of a campaign's.
    #[serde(skip)]
    pub(crate) accepting_files: usize,
}

/// One bug.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct KnownEntry {
    pub(crate) id: String,
    #[serde(default)]
    pub(crate) note: String,
    /// Whether the bug shows in some runs of a script and not in others.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) sometimes: bool,
    #[serde(default, rename = "repro", skip_serializing_if = "Vec::is_empty")]
    #[serde(serialize_with = "in_brief")]
    pub(crate) repros: Vec<Repro>,
}

fn in_brief<S: Serializer>(repros: &[Repro], serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Brief {
        severity: Severity,
        kind: String,
        source: Text,
        expected: Text,
        actual: Text,
        experiments: Option<Experiments>,
    }
    serializer.collect_seq(repros.iter().cloned().map(|repro| {
        let Repro { severity, kind, source, expected, actual, experiments, .. } = repro;
        Brief { severity, kind, source, expected, actual, experiments }
    }))
}

/// The name of a known repro in a campaign's survey.
pub(crate) fn known_name(repro: &Repro) -> String {
    format!("{}-{:016x}", repro.id(), xxh3_64(&repro.source))
}

impl KnownEntry {
    /// A loss of features has none: it is accepted by their absence from `had`. An own wording is
    /// accepted by its id.
    pub(crate) fn of(finding: &Finding) -> Option<Self> {
        (finding.repro.kind != LOST_FEATURES).then(|| Self {
            id: finding.id.clone(),
            note: finding.repro.title.clone(),
            sometimes: finding.sometimes,
            repros: finding.repros().filter(|_| !finding.is_of_probes()).cloned().collect(),
        })
    }
}

impl Known {
    pub(crate) fn load(paths: &[impl AsRef<Path>]) -> Result<Self, Error> {
        let mut known = Self::default();
        for path in paths.iter().map(AsRef::as_ref) {
            let Self { had, record, entries, fixed, .. } = Self::read(path)?;
            let profile = record.as_ref().map(|it| it.terms.profile(path)).transpose()?;
            let recorded =
                profile.map(|it| crate::probe::abilities(&it).map(str::to_owned).collect());
            match had.or(recorded) {
                Some(mut had) => {
                    let mut repros = entries.iter().flat_map(|it| &it.repros);
                    if repros.any(|it| crate::probe::refuses_to_dump(&it.source, &it.actual)) {
                        had.remove(Feature::StringDump.name());
                    }
                    known.had.get_or_insert_default().extend(had);
                }
                None => known.outdated.push(path.display().to_string()),
            }
            let has_repros = entries.iter().any(|it| !it.repros.is_empty());
            known.accepting_files += usize::from(record.is_some() || has_repros);
            known.record = known.record.or(record);
            known.entries.extend(entries);
            known.fixed.extend(fixed);
            known.paths.push(path.to_owned());
        }
        Ok(known)
    }

    /// A campaign's folder or `summary.json` stands for its findings.
    fn read(path: &Path) -> Result<Self, Error> {
        if path.is_dir() {
            return read_summary(&path.join(Report::Json.file_name()));
        }
        let text = read_settings(path).map_err(FileError::reading(path))?;
        if text.trim_start().starts_with('{') { read_summary(path) } else { parse(&text, path) }
    }

    /// The version of Lua that the record is of.
    pub(crate) fn dialect(&self) -> Option<Dialect> {
        Some(self.record.as_ref()?.terms.profile("".as_ref()).ok()?.config.dialect)
    }

    pub(crate) fn had(&self, name: &str) -> bool {
        self.had.as_ref().is_some_and(|had| had.contains(name))
    }

    pub(crate) fn lists(&self, id: &str) -> bool {
        self.entries.iter().any(|entry| entry.id.trim() == id)
    }

    /// Adds an entry that accepts only its id.
    pub(crate) fn accept(&mut self, id: String, note: String) {
        self.entries.push(KnownEntry { id, note, ..KnownEntry::default() });
    }

    pub(crate) fn into_text(mut self) -> String {
        self.format = FORMAT;
        self.had = self.record.is_none().then(|| self.had.unwrap_or_default());
        PREAMBLE.to_owned() + &toml::to_string(&self).expect("every value has a TOML form")
    }
}

fn read_summary(path: &Path) -> Result<Known, Error> {
    #[derive(Deserialize)]
    struct Parts {
        findings: Vec<Finding>,
        had: Option<BTreeSet<String>>,
        record: Option<Record>,
        #[serde(default)]
        fixed_entries: Vec<KnownEntry>,
    }
    let Parts { findings, had, record, fixed_entries: fixed } = read_json(path)?;
    let entries = findings.iter().filter_map(KnownEntry::of).collect();
    Ok(Known { had, record, entries, fixed, ..Known::default() })
}

fn parse(text: &str, path: &Path) -> Result<Known, Error> {
    let mistake = |error: toml::de::Error| Error::BadKnownFile {
        path: path.to_owned(),
        line: line_at(text, error.span().unwrap_or_default().start),
        problem: error
            .message()
            .replace(" field ", " key ")
            .replace("unknown variant", "unknown value"),
    };
    // A project with nothing known yet may well start from an empty file.
    if toml::from_str::<BTreeMap<String, IgnoredAny>>(text).map_err(mistake)?.is_empty() {
        return Ok(Known::default());
    }
    if let Ok(header) = toml::from_str::<Header>(text) {
        header.check(path, FORMAT)?;
    }
    toml::from_str(text).map_err(mistake)
}
