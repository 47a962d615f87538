//! The result of comparing two engines on one script.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Severity;
use super::c_library::LibraryPart;
use super::unspecified::Checked;
use crate::engine::{Limit, Outcome};
use crate::generate::Dialect;
use crate::text::visible;

/// Whether the target did what the oracle did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It did.
    Agree,
    /// It did not.
    Differ(Box<Difference>),
    /// The script cannot tell.
    Inconclusive(Doubt),
}

impl Verdict {
    pub(crate) fn into_difference(self) -> Option<Box<Difference>> {
        match self {
            Self::Differ(difference) => Some(difference),
            Self::Agree | Self::Inconclusive(_) => None,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Agree => write!(f, "the target agrees with the oracle"),
            Self::Differ(difference) => difference.fmt(f),
            Self::Inconclusive(doubt) => {
                write!(f, "inconclusive: {}", visible(doubt.to_string().as_bytes()))
            }
        }
    }
}

/// Where and how the target departs from the oracle.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// What stays the same while a script is shrunk.
    pub kind: DifferenceKind,
    /// The first line of the two [transcripts](Outcome::transcript) that differs, from 1.
    pub line: usize,
    /// The oracle's outcome.
    pub expected: Outcome,
    /// The target's outcome, without its debug lines.
    pub actual: Outcome,
    /// Whether the profile takes the two endings for the same, however they are worded.
    pub(super) ends_alike: bool,
    /// Why it is taken for an extension of the target's. Only a confirmed difference has this.
    pub(super) extension: Option<String>,
    /// Whether it was shown to come of the wording of a caught error alone.
    pub(super) is_wording: bool,
    /// What of it was shown to be the choice of a C library.
    pub(super) c_library: Option<LibraryPart>,
    /// The target's outcome as it was, if `actual` has been put into the oracle's order.
    pub(super) unordered: Option<Outcome>,
    pub(super) checked: Checked,
    pub(super) dialect: Dialect,
}

impl Difference {
    /// What a reader should know before taking it for a bug.
    pub(crate) fn remarks(&self) -> Vec<String> {
        let unchecked = "not fully checked for unspecified behaviour, since reflua cannot run it";
        let extension = self.extension.iter().map(|reason| format!("an extension: {reason}"));
        let unchecked = (self.checked != Checked::Fully).then(|| unchecked.to_owned());
        extension.chain(self.c_library_remark()).chain(unchecked).collect()
    }

    pub(crate) fn c_library_remark(&self) -> Option<String> {
        self.c_library.map(|part| format!("left to the C library: {}", part.description))
    }

    /// Whether it is only a habit because C leaves it to its library, as it does the text of a system
    /// error. Real Lua itself may differ so from one system to another.
    pub fn is_c_library_habit(&self) -> bool {
        self.c_library.is_some_and(|part| part.rest == Severity::Habit)
    }

    /// The two transcripts, without endings that count as the same.
    pub(crate) fn compared(&self) -> [Vec<u8>; 2] {
        let compared =
            |it: &Outcome| if self.ends_alike { it.output.clone() } else { it.transcript() };
        [&self.expected, &self.actual].map(compared)
    }

    /// The oracle's side of the first differing [`line`](Self::line); empty past its last line.
    pub fn expected_line(&self) -> Vec<u8> {
        line_of(&self.expected, self.line)
    }

    /// The target's side of the first differing [`line`](Self::line); empty past its last line.
    pub fn actual_line(&self) -> Vec<u8> {
        line_of(&self.actual, self.line)
    }

    /// The line to show a reader, with its number. For a crash or a hang, that is where it came.
    pub(crate) fn shown_lines(&self) -> (usize, [Vec<u8>; 2]) {
        let is_cut =
            self.kind.is_breakdown() && self.kind != DifferenceKind::Runaway(Limit::Output);
        let line = if is_cut { self.actual.lines().count() + 1 } else { self.line };
        (line, [&self.expected, &self.actual].map(|outcome| line_of(outcome, line)))
    }
}

/// The kind of difference, and the two sides of the line that shows it, as printable text.
impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (number, lines) = self.shown_lines();
        let [expected, actual] = lines.map(|line| readable_line(&line));
        let kind = visible(self.kind.to_string().as_bytes());
        write!(f, "{kind}, in line {number} of the output")?;
        write!(f, "\n  expected : {expected}\n    actual : {actual}")?;
        self.remarks().iter().try_for_each(|it| write!(f, "\n  {}", visible(it.as_bytes())))
    }
}

/// One line of a transcript, with what a reader would overlook spelled out.
pub(crate) fn readable_line(line: &[u8]) -> String {
    match line {
        [] => "[end of output]".to_owned(),
        [b'\n'] => "[empty line]".to_owned(),
        [text @ .., b' ', b'\n'] => visible(text) + "\\x20",
        [text @ .., b'\n'] => visible(text),
        text => visible(text) + "[no line break]",
    }
}

/// An ending counts as one line, however long its message.
pub(super) fn line_of(outcome: &Outcome, line: usize) -> Vec<u8> {
    match outcome.lines().nth(line - 1) {
        Some(line) => line.to_vec(),
        None => Outcome::new([], outcome.ending.clone()).transcript(),
    }
}

/// A kind of difference. Two scripts that show the same bug nearly always have equal kinds.
///
/// The strings are *signatures*: messages without their positions, names and numbers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DifferenceKind {
    /// The output differs, and not in an error message.
    Output,
    /// An error message, caught or not, has other words than this one of the oracle's.
    ErrorText(String),
    /// An error message, caught or not, names another line.
    ErrorLine,
    /// The target raised this error where the oracle went on.
    UnexpectedError(String),
    /// The target went on where the oracle raised this error.
    MissingError(String),
    /// One engine refused to compile what the other failed to run.
    ErrorPhase,
    /// The script exited with another status.
    ExitStatus,
    /// The target panicked or was killed by a signal.
    Crash(String),
    /// The target ran into a limit on a script that the oracle finishes with ease.
    Runaway(Limit),
    /// A [transform](crate::engine::EngineSpec::transform) refuses a valid script.
    Refusal,
    /// What a transform makes of the script does not compile.
    InvalidOutput,
    /// An [idempotent](crate::engine::EngineSpec::idempotent) transform changes its own output.
    Unsettled,
}

impl DifferenceKind {
    /// Whether its lines mean nothing. A crash or a runaway loses output that was still in a buffer,
    /// and what is wrong with a tool's text is wrong before that runs.
    pub(crate) fn is_breakdown(&self) -> bool {
        self.ends_process() || self.is_of_text()
    }

    /// Whether a script that shows it keeps others from sharing a start of the target.
    pub(crate) fn ends_batch(&self) -> bool {
        self.ends_process() || *self == Self::Refusal
    }

    pub(crate) fn ends_process(&self) -> bool {
        matches!(self, Self::Crash(_) | Self::Runaway(_))
    }
}

impl fmt::Display for DifferenceKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Output => write!(f, "different output"),
            Self::ErrorText(signature) => write!(f, "different error text ({signature})"),
            Self::ErrorLine => write!(f, "different error line"),
            Self::UnexpectedError(signature) => write!(f, "unexpected error ({signature})"),
            Self::MissingError(signature) => write!(f, "missing error ({signature})"),
            Self::ErrorPhase => write!(f, "compile-time error on one side, run-time on the other"),
            Self::ExitStatus => write!(f, "different exit status"),
            Self::Crash(signature) => write!(f, "crash ({signature})"),
            Self::Runaway(Limit::Time) => write!(f, "hang"),
            Self::Runaway(limit) => write!(f, "runaway {limit}"),
            Self::Refusal => write!(f, "the tool refuses it"),
            Self::InvalidOutput => write!(f, "the tool's output does not compile"),
            Self::Unsettled => write!(f, "a second pass changes the tool's output"),
        }
    }
}

/// Why a script is inconclusive.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt {
    /// The oracle ran into a limit.
    OracleLimit(Limit),
    /// The target ran into a limit on a script that is costly for the oracle too.
    TargetLimit(Limit),
    /// The oracle itself crashed, as described.
    OracleCrash(String),
    /// What the oracle did comes of this listed fault of its own.
    OracleFault(String),
    /// The oracle gave two different outcomes.
    UnstableOracle,
    /// The target differed once, but not in the same way again.
    UnstableTarget,
    /// The difference is in behaviour that Lua leaves open.
    Unspecified {
        /// What is left open, such as "traversal order".
        choice: String,
        /// The line of the script that depends on it, if known.
        line: Option<u32>,
    },
    /// The sandbox stopped the script for calling this function.
    Blocked(String),
    /// The harness could not run the script, for this reason.
    NotRun(String),
}

impl Doubt {
    /// The [`label`](Self::label) of a listed fault of the oracle.
    pub(crate) const ORACLE_FAULT: &str = "fault of the oracle";

    pub(crate) fn is_time_limit(&self) -> bool {
        matches!(self, Self::OracleLimit(Limit::Time) | Self::TargetLimit(Limit::Time))
    }

    /// A short fixed name under which to count doubts.
    pub fn label(&self) -> &'static str {
        match self {
            Self::OracleLimit(_) | Self::TargetLimit(_) => "limit",
            Self::OracleCrash(_) => "oracle crash",
            Self::OracleFault(_) => Self::ORACLE_FAULT,
            Self::UnstableOracle => "unstable oracle",
            Self::UnstableTarget => "unstable target",
            Self::Unspecified { .. } => "unspecified behaviour",
            Self::Blocked(_) => "blocked",
            Self::NotRun(_) => "not run",
        }
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OracleLimit(limit) => write!(f, "the oracle ran into the {limit} limit"),
            Self::TargetLimit(limit) => {
                write!(f, "the target ran into the {limit} limit on a costly script")
            }
            Self::OracleCrash(report) => write!(f, "the oracle crashed: {report}"),
            Self::OracleFault(fault) => {
                write!(f, "the oracle is at fault, not the target: {fault}")
            }
            Self::UnstableOracle => write!(f, "the oracle's result changes from run to run"),
            Self::UnstableTarget => write!(f, "the target differs only sometimes"),
            Self::Unspecified { choice, line: Some(line) } => {
                write!(f, "line {line} depends on {choice}")
            }
            Self::Unspecified { choice, line: None } => write!(f, "the script depends on {choice}"),
            Self::Blocked(function) => {
                write!(f, "the sandbox stopped the script for calling {function}")
            }
            Self::NotRun(reason) => write!(f, "{reason}"),
        }
    }
}
