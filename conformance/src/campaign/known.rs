//! Known-findings files: the bugs that a project has accepted, so that CI fails only on new ones.
//!
//! An entry keeps its repros, not a digest of them. So it matches the same bug under another seed,
//! and still matches when a later release compares repros in another way.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::likeness::Likeness;
use super::store::{FORMAT, Header, read_json};
use super::{Error, Finding, Report, Text};
use crate::text::{line_at, read_settings};

const PREAMBLE: &str = "\
# Findings that `luadiff fuzz --known FILE` reports without failing.
# Delete a [[finding]] with its repros once it is fixed. A note is for you to edit.
";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: u64,
    #[serde(default, rename = "finding", skip_serializing_if = "Vec::is_empty")]
    entries: Vec<Entry>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    id: String,
    #[serde(default)]
    note: String,
    #[serde(default, rename = "repro", skip_serializing_if = "Vec::is_empty")]
    repros: Vec<KnownRepro>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct KnownRepro {
    kind: String,
    source: Text,
    expected: Text,
    actual: Text,
}

impl From<&Finding> for Entry {
    fn from(finding: &Finding) -> Self {
        let repros = finding.repros().cloned().map(|repro| KnownRepro {
            kind: repro.kind,
            source: repro.source,
            expected: repro.expected,
            actual: repro.actual,
        });
        Self { id: finding.id.clone(), note: finding.repro.title.clone(), repros: repros.collect() }
    }
}

/// The findings that do not make a campaign fail.
#[derive(Debug, Default)]
pub(crate) struct Known {
    entries: Vec<Entry>,
    /// Those of each entry's repros, the main one first.
    likenesses: Vec<Vec<Likeness>>,
}

impl Known {
    /// Reads known-findings files. A campaign's folder or `summary.json` stands for its findings.
    pub(crate) fn load(paths: &[impl AsRef<Path>]) -> Result<Self, Error> {
        let files = paths.iter().map(|path| read_entries(path.as_ref()));
        let entries = files.collect::<Result<Vec<_>, _>>()?.concat();
        let likeness = |repro: &KnownRepro| {
            Likeness::of(&repro.kind, &repro.source, &repro.expected, &repro.actual)
        };
        let likenesses = entries.iter().map(|entry| entry.repros.iter().map(likeness).collect());
        Ok(Self { likenesses: likenesses.collect(), entries })
    }

    pub(super) fn lists(&self, repro: &Likeness) -> bool {
        let resembles = |known: &Likeness| known.resembles(repro) || repro.resembles(known);
        // To accept a wrong value is not to accept a crash.
        let misplaces = |known: &Likeness| {
            known.is_crash() == repro.is_crash()
                && (known.misplaces_like(repro) || repro.misplaces_like(known))
        };
        let covers = |all: &Vec<_>| all.iter().any(resembles) || all.first().is_some_and(misplaces);
        self.entries.iter().any(|entry| entry.id.trim() == repro.id())
            || self.likenesses.iter().any(covers)
    }

    /// A known-findings file with these entries, and one for each finding that is new.
    pub(crate) fn file_with(&self, findings: &[Finding]) -> String {
        let new = findings.iter().filter(|finding| !finding.known).map(Entry::from);
        let file =
            File { format: FORMAT, entries: self.entries.iter().cloned().chain(new).collect() };
        PREAMBLE.to_owned() + &toml::to_string(&file).expect("every value has a TOML form")
    }
}

fn read_entries(path: &Path) -> Result<Vec<Entry>, Error> {
    if path.is_dir() {
        return read_summary(&path.join(Report::Json.file_name()));
    }
    let text = read_settings(path).map_err(Error::reading(path))?;
    if text.trim_start().starts_with('{') { read_summary(path) } else { parse(&text, path) }
}

fn read_summary(path: &Path) -> Result<Vec<Entry>, Error> {
    #[derive(Deserialize)]
    struct Findings {
        findings: Vec<Finding>,
    }
    Ok(read_json::<Findings>(path)?.findings.iter().map(Entry::from).collect())
}

fn parse(text: &str, path: &Path) -> Result<Vec<Entry>, Error> {
    let mistake = |error: toml::de::Error| Error::BadKnownFile {
        path: path.to_owned(),
        line: line_at(text, error.span().unwrap_or_default().start),
        problem: error.message().replace(" field ", " key "),
    };
    // A project with nothing known yet may well start from an empty file.
    if text.parse::<toml::Table>().map_err(mistake)?.is_empty() {
        return Ok(Vec::new());
    }
    if let Ok(header) = toml::from_str::<Header>(text) {
        header.check(path)?;
    }
    Ok(toml::from_str::<File>(text).map_err(mistake)?.entries)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wrong_value(source: &str) -> Likeness {
        Likeness::of("output", source.as_bytes(), b"0\n", b"1\n")
    }

    fn knowing(source: &str) -> Known {
        Known { entries: Vec::new(), likenesses: vec![vec![wrong_value(source)]] }
    }

    #[test]
    fn a_known_wrong_value_does_not_accept_a_crash() {
        let known = knowing("a, b = 0, a print(b)");
        assert!(known.lists(&wrong_value("a = {} a[1], a = 1 + 1 print(a)")));
        assert!(!known.lists(&Likeness::of("crash", b"a, b = 0", b"", b"[crash: SIGSEGV]")));
    }

    #[test]
    fn constants_that_are_spelled_out_match_those_that_a_loop_writes() {
        let items: Vec<_> = (0..254).map(|n| format!("{n}.5")).collect();
        let known = knowing(&format!("a = {{{}}} print(0 & (1 or 0))", items.join(", ")));
        let folded = r#"a = 0 for b = 0, 253 do a = a .. b .. ".5," end
                        load("a={" .. a .. "}print(0&(1 or 0))")()"#;
        assert!(known.lists(&wrong_value(folded)));
        assert!(!known.lists(&wrong_value(&folded.replace("253", "3"))));
    }
}
