//! One of the several things that may be wrong with a script, known by the lines that show it.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::bytes::Regex;

use crate::compare::{Difference, DifferenceKind};
use crate::engine::Outcome;
use crate::text::regex;

/// Of the lines that look like a bug's, this many are examined.
const MOST_ALIKE: usize = 64;

/// Which of the things that are wrong with a script's outcome is meant.
#[derive(Clone, Debug)]
pub(crate) struct Bug {
    /// The kind, where this is known to be the first difference.
    pub(super) kind: Option<DifferenceKind>,
    pub(super) expected: Vec<u8>,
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

    pub(super) fn with_any_actual_line(&self) -> Self {
        // A later line that is one too many is known by nothing else.
        let is_needed = self.kind.is_none() && self.expected.is_empty();
        Self { actual: self.actual.clone().filter(|_| is_needed), ..self.clone() }
    }

    pub(super) fn has_lines_of(&self, other: &Self) -> bool {
        self.expected == other.expected && (self.actual.is_none() || self.actual == other.actual)
    }

    /// Whether a script for which the oracle gives `expected` could show it.
    pub(super) fn may_show_against(&self, expected: &Outcome) -> bool {
        self.is_breakdown()
            || memchr::memmem::find(&unnumbered(&expected.transcript()), &self.expected).is_some()
    }

    pub(crate) fn is_breakdown(&self) -> bool {
        self.kind.as_ref().is_some_and(DifferenceKind::is_breakdown)
    }

    pub(super) fn is_runaway(&self) -> bool {
        matches!(self.kind, Some(DifferenceKind::Runaway(_)))
    }

    /// Whether it may come of using up time, memory or the stack. Just when that happens depends on
    /// the machine.
    pub(super) fn may_be_exhaustion(&self) -> bool {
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
