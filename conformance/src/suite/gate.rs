//! Which results fail a run.

use super::known::Known;
use super::{Case, CaseResult, Standing, Status};
use crate::compare::Severity;

pub(super) struct Gate {
    pub(super) known: Option<Known>,
    pub(super) fail_on: Severity,
}

impl Gate {
    /// The result with its standing.
    pub(super) fn placed(&self, case: &Case, result: CaseResult) -> CaseResult {
        let standing = match &self.known {
            Some(known) => known.standing(case, &result),
            // Only a file can say that a blocked case has ever passed.
            None => result.severity.map(|_| Standing::New),
        };
        CaseResult { standing, ..result }
    }

    pub(super) fn is_red(&self, result: &CaseResult) -> bool {
        is_red(result, self.fail_on)
    }

    /// Whether a result from a batch needs a second look. The file is one for those that it lists.
    pub(super) fn is_in_doubt(&self, result: &CaseResult) -> bool {
        match result.status {
            Status::Passed => false,
            Status::Blocked => result.standing == Some(Standing::New),
            _ => result.standing != Some(Standing::Known),
        }
    }
}

/// A case that has passed and is now blocked shows a lost feature.
pub(super) fn is_red(result: &CaseResult, fail_on: Severity) -> bool {
    matches!(result.status, Status::Failed | Status::Blocked)
        && matches!(result.standing, Some(Standing::New | Standing::Worse))
        && result.severity.unwrap_or(Severity::Missing) >= fail_on
}
