//! Which known entry, if any, accepts a repro, where there is no exact gate.
//!
//! There is one rule: a repro is known if it is very like a listed one that still shows its bug, and
//! is no more severe.

use crate::campaign::store::{KnownEntry, Stage, Survey, known_name};
use crate::identity::{Evidence, Identifier};

/// The entries, with the evidence of those repros that still show their bug.
pub(super) struct Accepting<'a>(Vec<(&'a KnownEntry, Vec<Evidence<'a>>)>);

impl<'a> Accepting<'a> {
    pub(super) fn new(
        entries: &'a [KnownEntry],
        survey: &Survey,
        identifier: &'a Identifier,
    ) -> Self {
        let with_evidence = |entry: &'a KnownEntry| {
            let standing =
                entry.repros.iter().filter(|it| !survey.lapsed.contains_key(&known_name(it)));
            (entry, standing.map(|repro| identifier.evidence(repro)).collect())
        };
        Self(entries.iter().map(with_evidence).collect())
    }

    /// The id of the entry with the best evidence for `new`, whose sample has come to `stage`.
    pub(super) fn entry_for(&self, new: &Evidence, stage: Stage) -> Option<&'a str> {
        let likeness = |(entry, standing): &(&'a KnownEntry, Vec<Evidence>)| {
            let allows = |it: &Evidence| it.repro.severity >= new.repro.severity;
            let likeness = match stage {
                _ if entry.repros.is_empty() => (entry.id.trim() == new.id).then_some(1.0),
                // A difference that does not show again leaves no evidence, so nothing more can be asked.
                Stage::Vanished => {
                    let is_as_severe =
                        entry.repros.iter().any(|it| it.severity >= new.repro.severity);
                    (entry.sometimes && is_as_severe).then_some(1.0)
                }
                _ if !standing.iter().any(allows) => None,
                Stage::Shrunk => {
                    standing.iter().filter_map(|it| new.acceptance_by(it)).reduce(f64::max)
                }
                // A whole program has the triggers of many bugs.
                _ => standing.iter().any(|it| it.repro.source == new.repro.source).then_some(1.0),
            };
            Some((likeness?, entry.id.as_str()))
        };
        let claims = self.0.iter().rev().filter_map(likeness);
        claims.max_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, id)| id)
    }
}
