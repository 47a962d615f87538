//! Follows one bug through a shrink, at a cost that suits thousands of candidates.
//!
//! A script may hold several bugs. At first a bug is known by the very lines that show it. Once the
//! others are cut away, values may change, but the kind of difference may not.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::bytes::Regex;

use crate::compare::{Difference, DifferenceKind, Severity};
use crate::engine::Outcome;
use crate::syntax::tokens;
use crate::text::regex;

/// Of the lines that look like a bug's, this many are examined.
const MOST_ALIKE: usize = 64;

/// Which of the things that are wrong with a script's outcome is meant.
#[derive(Clone, Debug)]
pub(crate) struct Bug {
    /// The kind, where this is known to be the first difference.
    pub(crate) kind: Option<DifferenceKind>,
    pub(crate) expected: Vec<u8>,
    /// Absent where it changes from run to run.
    actual: Option<Vec<u8>>,
}

impl Bug {
    /// The first thing that differs.
    pub(crate) fn first(difference: &Difference) -> Self {
        let lines = Self::at(&difference.expected_line(), &difference.actual_line());
        Self { kind: Some(difference.kind.clone()), ..lines }
    }

    /// A later pair of lines of the two transcripts, each with its line break, or empty if missing.
    pub(crate) fn at(expected: &[u8], actual: &[u8]) -> Self {
        let [expected, actual] = [expected, actual].map(|line| unnumbered(line).into_owned());
        Self { kind: None, expected, actual: Some(actual) }
    }

    pub(crate) fn with_any_actual_line(&self) -> Self {
        // A later line that is one too many is known by nothing else.
        let is_needed = self.kind.is_none() && self.expected.is_empty();
        Self { actual: self.actual.clone().filter(|_| is_needed), ..self.clone() }
    }

    pub(crate) fn has_lines_of(&self, other: &Self) -> bool {
        self.expected == other.expected && (self.actual.is_none() || self.actual == other.actual)
    }

    /// Whether a script for which the oracle gives `expected` could show it.
    pub(crate) fn may_show_against(&self, expected: &Outcome) -> bool {
        self.is_breakdown()
            || memchr::memmem::find(&unnumbered(&expected.transcript()), &self.expected).is_some()
    }

    pub(crate) fn is_breakdown(&self) -> bool {
        self.kind.as_ref().is_some_and(DifferenceKind::is_breakdown)
    }

    pub(crate) fn is_runaway(&self) -> bool {
        matches!(self.kind, Some(DifferenceKind::Runaway(_)))
    }

    /// Whether it may come of using up time, memory or the stack. Just when that happens depends on
    /// the machine.
    pub(crate) fn may_be_exhaustion(&self) -> bool {
        self.is_runaway()
            || matches!(&self.kind, Some(DifferenceKind::Crash(report)) if report.starts_with("SIG"))
    }

    pub(crate) fn is_shown_by(&self, difference: &Difference) -> bool {
        let Difference { expected, actual, .. } = difference;
        match &self.kind {
            // Which limit it meets first depends on the limits.
            Some(DifferenceKind::Runaway(_)) => {
                matches!(difference.kind, DifferenceKind::Runaway(_))
            }
            Some(kind) if *kind != difference.kind => false,
            Some(_) => self.is_breakdown() || self.has_lines_of(&Self::first(difference)),
            None => {
                has_more(expected, actual, &self.expected)
                    && self.actual.as_ref().is_none_or(|line| has_more(actual, expected, line))
            }
        }
    }
}

/// How a candidate's difference may depart from the bug's own lines.
#[derive(Clone, Copy)]
pub(crate) enum AllowedChange<'a> {
    Nothing,
    /// This kind of difference, which had this severity.
    Kind(&'a DifferenceKind, Severity),
    /// Any wrong value or unexpected error, since one bug often shows as either. Also a missing error,
    /// once one of the script's protected calls, of which it had so many, is gone.
    ValueOrError {
        protected_calls: usize,
        severity: Severity,
    },
}

impl<'a> AllowedChange<'a> {
    /// Whatever is of the kind that `source` shows, and not far milder.
    pub(crate) fn kind_of(source: &[u8], difference: &'a Difference) -> Self {
        Self::Kind(&difference.kind, Severity::of(source, difference))
    }

    pub(crate) fn admits(self, candidate: &[u8], difference: &Difference) -> bool {
        let (fits, least) = match (self, &difference.kind) {
            (Self::Nothing, _) => return false,
            (Self::Kind(wanted, severity), kind) => (wanted == kind, severity),
            (Self::ValueOrError { protected_calls, severity }, DifferenceKind::MissingError(_)) => {
                // If both sides fail, only the error's value is wrong.
                let both_fail = difference.actual_line().starts_with(b"false\t");
                (both_fail || count_protected_calls(candidate) < protected_calls, severity)
            }
            (Self::ValueOrError { severity, .. }, kind) => (is_value_or_error(kind), severity),
        };
        // A `pcall` can make any error look like a wrong value, so cutting it may show a milder
        // truth. But what fails a run must not turn into a habit, nor a crash into anything else.
        fits && match least {
            Severity::Habit => true,
            Severity::Crash => Severity::of(candidate, difference) == Severity::Crash,
            _ => Severity::of(candidate, difference) > Severity::Habit,
        }
    }
}

/// Whether a bug that shows as `kind` may as well show as the other of these.
pub(crate) fn is_value_or_error(kind: &DifferenceKind) -> bool {
    match kind {
        DifferenceKind::Output | DifferenceKind::UnexpectedError(_) => true,
        // A program prints this word for any message, if the target's are not compared.
        DifferenceKind::MissingError(signature) => signature.trim_end_matches('\'') == "error",
        _ => false,
    }
}

pub(crate) fn count_protected_calls(script: &[u8]) -> usize {
    tokens(script).filter(|token| matches!(token.text, b"pcall" | b"xpcall" | b"resume")).count()
}

/// Whether `one` has `line`, with some line numbers in it, more often than `other` has it with the
/// same. A missing line asks for nothing.
fn has_more(one: &Outcome, other: &Outcome, line: &[u8]) -> bool {
    let [one, other] = [one, other].map(Outcome::transcript);
    let count = |transcript, wanted| lines(transcript).filter(|&found| found == wanted).count();
    let mut alike = lines(&one).filter(|&found| *unnumbered(found) == *line).take(MOST_ALIKE);
    line.is_empty() || alike.any(|found| count(&one, found) > count(&other, found))
}

fn lines(transcript: &[u8]) -> impl Iterator<Item = &[u8]> {
    transcript.split_inclusive(|&byte| byte == b'\n')
}

/// A line of output without the line numbers in it, which change as statements go.
fn unnumbered(line: &[u8]) -> Cow<'_, [u8]> {
    static NUMBER: LazyLock<Regex> = LazyLock::new(|| regex(r"\d+:|line \d+"));
    NUMBER.replace_all(line, b"#")
}
