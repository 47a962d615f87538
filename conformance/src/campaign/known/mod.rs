//! Known findings: the bugs that a project has accepted, so that CI fails only on new ones.

mod accept;
mod file;
mod recheck;
mod shrunk;

use std::collections::BTreeSet;
use std::path::Path;

pub(super) use accept::{Accepting, EntryNumber};
use file::{KnownEntry, KnownFile};
pub(super) use recheck::Lapse;
pub(super) use shrunk::{CaseHash, EarlierRepro, EarlierShrinks};

use super::finding::OWN_WORDING;
use super::{Error, Finding, Summary};
use crate::compare::Severity;
use crate::identity::Digest;

/// What decides whether a campaign passes.
#[derive(Clone, Debug)]
pub(crate) struct Gate {
    pub(crate) known: Known,
    /// A new finding fails the run if it is at least this severe.
    pub(crate) fail_on: Severity,
}

impl Default for Gate {
    fn default() -> Self {
        Self { known: Known::default(), fail_on: Severity::Message }
    }
}

/// The contents of some known-findings files.
#[derive(Clone, Debug, Default)]
pub(crate) struct Known {
    entries: Vec<KnownEntry>,
    /// The features that the target had, and the terms that it met.
    pub(super) had: BTreeSet<String>,
    /// The symptoms of the campaigns that wrote the files.
    seen: BTreeSet<Digest>,
    pub(super) shrunk: EarlierShrinks,
    /// The files that do not say what the target had.
    pub(super) outdated: Vec<String>,
}

impl Known {
    pub(crate) fn load(paths: &[impl AsRef<Path>]) -> Result<Self, Error> {
        let mut known = Self::default();
        for path in paths.iter().map(AsRef::as_ref) {
            let KnownFile { had, seen, entries, shrunk, .. } = KnownFile::read(path)?;
            known.entries.extend(entries);
            known.seen.extend(seen);
            known.shrunk.add(shrunk);
            match had {
                Some(had) => known.had.extend(had),
                None => known.outdated.push(path.display().to_string()),
            }
        }
        Ok(known)
    }

    /// Whether the target may word its errors its own way. A file of format 1 lists some of them.
    pub(super) fn accepts_own_wording(&self) -> bool {
        let is_wording = |id: &str| id.starts_with("error-text-") && !self.outdated.is_empty();
        self.entries.iter().any(|entry| entry.id.trim() == OWN_WORDING || is_wording(&entry.id))
    }

    pub(crate) fn lists(&self, id: &str) -> bool {
        self.entries.iter().any(|entry| entry.id.trim() == id)
    }

    /// A known-findings file with these entries, and with one for each new id and its note.
    pub(crate) fn file_with_ids(&self, new: impl Iterator<Item = (String, String)>) -> String {
        let entries =
            self.entries.iter().cloned().chain(new.map(|(id, note)| KnownEntry::named(id, note)));
        KnownFile::new(self.had.clone(), self.seen.clone(), entries.collect(), self.shrunk.clone())
            .to_text()
    }

    pub(super) fn seen(&self) -> &BTreeSet<Digest> {
        &self.seen
    }

    /// A known-findings file with these entries, which also accepts all that is new in `summary`.
    pub(crate) fn file_with(&self, summary: &Summary) -> String {
        let is_unlisted = |finding: &&Finding| {
            !finding.known
                || (finding.is_of_probes() && self.entries.iter().all(|it| it.id != finding.id))
        };
        let unlisted = summary.findings.iter().filter(is_unlisted);
        let entries = self.entries.iter().cloned().chain(unlisted.filter_map(KnownEntry::of));
        let Summary { had, seen, shrunk, .. } = summary;
        KnownFile::new(had.clone(), seen.clone(), entries.collect(), shrunk.clone()).to_text()
    }
}
