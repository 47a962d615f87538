//! What became of one case.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Basis, Case};
use crate::compare::Severity;
use crate::text::{Text, visible};

/// How many lines of a script or an output are shown, and how many characters of each.
const ROOM: (usize, usize) = (24, 200);

/// How a case went. Only [`Passed`](Self::Passed) counts for the score.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// The target did what real Lua does.
    Passed,
    /// It did not, or it lacks what the case is about.
    Failed,
    /// It lacks something else that the case needs.
    Blocked,
    /// Alone, it failed in one run and passed in another.
    Unsteady,
    /// The oracle or the harness could not run the case.
    Inconclusive,
    /// The run was stopped before it came to the case.
    NotRun,
}

/// How a result compares with the known-failures file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Standing {
    /// The file does not list the case, or there is no file.
    New,
    /// The file lists it as something milder.
    Worse,
    /// The file accepts it.
    Known,
    /// The case is newer than the file.
    Added,
    /// The file lists the case, and it has passed.
    Fixed,
}

/// A case and how it went. It displays as the script with both outputs.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CaseResult {
    /// See [`Case::name`].
    pub name: String,
    /// See [`Case::area`].
    pub area: String,
    /// See [`Case::basis`].
    pub basis: Basis,
    /// How it went.
    pub status: Status,
    /// How bad it is, if it failed or was unsteady.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub severity: Option<Severity>,
    /// Why it did not pass, in a few words. For one that passed, what was allowed for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Absent if there is nothing to compare, as for a case that has always passed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub standing: Option<Standing>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) evidence: Option<Evidence>,
}

/// The script and the transcripts of a failure.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Evidence {
    pub(super) source: Text,
    pub(super) expected: Text,
    pub(super) actual: Text,
}

impl CaseResult {
    pub(super) fn new(case: &Case, status: Status) -> Self {
        Self {
            name: case.name.clone(),
            area: case.area().to_owned(),
            basis: case.basis(),
            status,
            severity: None,
            reason: None,
            standing: None,
            evidence: None,
        }
    }

    pub(super) fn because(self, reason: impl fmt::Display) -> Self {
        Self { reason: Some(reason.to_string()), ..self }
    }

    /// One word for how it went.
    pub(super) fn label(&self) -> &'static str {
        match self.status {
            Status::Passed => "passed",
            Status::Failed => self.severity.map_or("failed", Severity::name),
            Status::Blocked => "blocked",
            Status::Unsteady => "unsteady",
            Status::Inconclusive => "inconclusive",
            Status::NotRun => "not run",
        }
    }

    /// The label, and the reason if there is one.
    pub(super) fn brief(&self) -> String {
        let reason = self.reason.iter().map(|reason| format!(": {reason}"));
        format!("{}{}", self.label(), reason.collect::<String>())
    }
}

impl fmt::Display for CaseResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let worse = if self.standing == Some(Standing::Worse) { ", worse than known" } else { "" };
        write!(f, "[{}{worse}] {}", self.label(), self.name)?;
        self.reason.iter().try_for_each(|reason| write!(f, ": {reason}"))?;
        let Some(Evidence { source, expected, actual }) = &self.evidence else { return Ok(()) };
        for (number, line) in (1..).zip(shown_lines(source)) {
            write!(f, "\n{number:>10} | {line}")?;
        }
        for (side, text) in [("expected", expected), ("actual", actual)] {
            for (number, line) in shown_lines(text).into_iter().enumerate() {
                write!(f, "\n{:>10} : {line}", if number == 0 { side } else { "" })?;
            }
        }
        Ok(())
    }
}

/// The beginning of a text, made safe to show.
pub(super) fn shown_lines(text: &[u8]) -> Vec<String> {
    let Some(text) = text.strip_suffix(b"\n").or((!text.is_empty()).then_some(text)) else {
        return vec!["[no output]".to_owned()];
    };
    let shown = |(number, line): (usize, &[u8])| match (number < ROOM.0, line.len() > ROOM.1) {
        (false, _) => "...".to_owned(),
        (true, true) => format!("{}...", visible(&line[..ROOM.1])),
        (true, false) => visible(line),
    };
    text.split(|&byte| byte == b'\n').enumerate().take(ROOM.0 + 1).map(shown).collect()
}
