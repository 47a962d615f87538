//! Which entry, if any, accepts a repro. No entry accepts one that is more severe than its own.

use super::Known;
use super::file::KnownEntry;
use crate::campaign::Survey;
use crate::compare::Severity;
use crate::identity::{Evidence, Identifier};

/// The place of an entry among all that were given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::campaign) struct EntryNumber(usize);

/// The entries, with the evidence of those repros that still show their bug.
pub(in crate::campaign) struct Accepting<'a>(Vec<(&'a KnownEntry, Vec<Evidence<'a>>)>);

impl Known {
    pub(in crate::campaign) fn accepting<'a>(
        &'a self,
        survey: &Survey,
        identifier: &'a Identifier,
    ) -> Accepting<'a> {
        let with_evidence = |entry: &'a KnownEntry| {
            let standing =
                entry.repros.iter().filter(|repro| repro.lapse(&survey.lapsed).is_none());
            (entry, standing.map(|repro| identifier.evidence(&repro.0)).collect())
        };
        Accepting(self.entries.iter().map(with_evidence).collect())
    }

    /// Whether some entry may accept something, and so crowd a new bug out of the samples.
    pub(in crate::campaign) fn accepts_any(&self, survey: &Survey) -> bool {
        let mut repros = self.entries.iter().flat_map(|entry| &entry.repros);
        repros.any(|repro| repro.lapse(&survey.lapsed).is_none())
    }
}

impl Accepting<'_> {
    /// The entry with the best evidence. One that has only an id accepts only that id.
    pub(in crate::campaign) fn entry_for(&self, new: &Evidence) -> Option<EntryNumber> {
        let claim = |(number, (entry, repros)): (usize, &(&KnownEntry, Vec<Evidence>))| {
            let likeness = match &repros[..] {
                [] => (entry.repros.is_empty() && entry.id.trim() == new.id).then_some(1.0),
                _ if !self.allows(EntryNumber(number), new.repro.severity) => None,
                _ => repros.iter().filter_map(|known| new.acceptance_by(known)).reduce(f64::max),
            };
            Some((likeness?, EntryNumber(number)))
        };
        let claims = self.0.iter().enumerate().rev().filter_map(claim);
        claims.max_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, number)| number)
    }

    /// Whether an unshrunk program has the trigger of a known bug that is at least as severe.
    pub(in crate::campaign) fn may_explain(&self, program: &Evidence) -> bool {
        let numbered = self.0.iter().enumerate();
        let as_severe = numbered
            .filter(|&(number, _)| self.allows(EntryNumber(number), program.repro.severity));
        as_severe
            .flat_map(|(_, (_, repros))| repros)
            .any(|known| known.may_explain(&program.repro.source))
    }

    /// An entry that lists this very script, which is all that can be asked of an unshrunk one.
    pub(in crate::campaign) fn entry_listing(&self, new: &Evidence) -> Option<EntryNumber> {
        let is_same = |known: &Evidence| {
            known.repro.source == new.repro.source && known.repro.severity >= new.repro.severity
        };
        let names_it = |entry: &KnownEntry| entry.repros.is_empty() && entry.id.trim() == new.id;
        self.0
            .iter()
            .position(|(entry, repros)| names_it(entry) || repros.iter().any(is_same))
            .map(EntryNumber)
    }

    /// Whether the entry's bug is at least this severe.
    fn allows(&self, EntryNumber(number): EntryNumber, severity: Severity) -> bool {
        self.0[number].1.iter().any(|known| known.repro.severity >= severity)
    }

    /// An entry whose bug shows only sometimes, and is at least this severe. A difference that
    /// does not show again leaves no evidence, so nothing more can be asked.
    pub(in crate::campaign) fn entry_for_sometimes(
        &self,
        severity: Severity,
    ) -> Option<EntryNumber> {
        let allows = |entry: &KnownEntry| {
            entry.sometimes && entry.repros.iter().any(|repro| repro.0.severity >= severity)
        };
        self.0.iter().position(|(entry, _)| allows(entry)).map(EntryNumber)
    }

    pub(in crate::campaign) fn id(&self, EntryNumber(number): EntryNumber) -> &str {
        &self.0[number].0.id
    }
}
