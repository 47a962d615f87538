//! Scores.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::suite::{Basis, CaseResult, Status};
use crate::text::grouped;

/// How some cases went. It displays as `412 of 430`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tally {
    /// How many there are, with those that were unsteady, inconclusive or not run.
    pub cases: usize,
    /// See [`Status::Passed`].
    pub passed: usize,
    /// See [`Status::Failed`]. Known failures count too.
    pub failed: usize,
    /// See [`Status::Blocked`].
    pub blocked: usize,
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{} of {}", grouped(self.passed as u64), grouped(self.cases as u64)))
    }
}

/// A row of the score.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Area {
    /// Such as `String library`.
    pub name: String,
    /// The cases whose results the manual demands.
    pub manual: Tally,
    /// Those on real Lua's wording and habits.
    pub habit: Tally,
}

impl Area {
    pub(super) fn on(&self, basis: &Basis) -> Tally {
        match basis {
            Basis::Manual => self.manual,
            Basis::Habit => self.habit,
        }
    }

    pub(super) fn of(name: &str, results: &[CaseResult]) -> Self {
        let tally = |basis| {
            let own = results.iter().filter(|result| result.basis == basis);
            let count = |status| own.clone().filter(|result| result.status == status).count();
            Tally {
                cases: own.clone().count(),
                passed: count(Status::Passed),
                failed: count(Status::Failed),
                blocked: count(Status::Blocked),
            }
        };
        Self { name: name.to_owned(), manual: tally(Basis::Manual), habit: tally(Basis::Habit) }
    }
}
