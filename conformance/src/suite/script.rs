//! The cases that one run of a script decides. A case on an error's wording has the script of the
//! case on the error.

use super::gate::Gate;
use super::grade::Abilities;
use super::{Case, CaseResult, Status};
use crate::compare::{Severity, Verdict};

/// Results, each with its place in the report.
pub(super) type Graded = Vec<(usize, CaseResult)>;

pub(super) struct Script<'a>(&'a [(usize, &'static Case)]);

impl<'a> Script<'a> {
    pub(super) fn all_of(cases: &'a [(usize, &'static Case)]) -> Vec<Self> {
        cases.chunk_by(|one, other| one.1.source == other.1.source).map(Self).collect()
    }

    pub(super) fn name(&self) -> &str {
        self.0[0].1.name()
    }

    pub(super) fn source(&self) -> &[u8] {
        self.0[0].1.source()
    }

    pub(super) fn is_alone(&self) -> bool {
        self.0[0].1.traits.is_alone
    }

    pub(super) fn places(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|&(place, _)| place)
    }

    pub(super) fn graded(&self, verdict: &Verdict, abilities: &Abilities, gate: &Gate) -> Graded {
        let graded = |&(place, case)| (place, gate.placed(case, abilities.grade(case, verdict)));
        self.0.iter().map(graded).collect()
    }
}

/// Takes in another run of the same script.
pub(super) fn mark_unsteady(graded: &mut Graded, again: &Graded) {
    for ((_, result), (_, other)) in graded.iter_mut().zip(again) {
        // A crash is a fault even if it comes only sometimes.
        let may_waver = result.status == Status::Failed && result.severity != Some(Severity::Crash);
        if may_waver && other.status == Status::Passed {
            result.status = Status::Unsteady;
        }
    }
}
