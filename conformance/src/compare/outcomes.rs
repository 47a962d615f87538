//! Compares two outcomes. This runs nothing, and what it finds is not yet confirmed.
//!
//! The first thing that differs decides the kind, except that a crash or a limit outranks
//! everything: it may have swallowed output that was still in a buffer.

use super::unspecified::Checked;
use super::{Difference, DifferenceKind, message};
use crate::engine::{Ending, Outcome};
use crate::generate::ErrorFidelity;
use crate::profile::Profile;

/// How `actual` departs from `expected`, which ran to an ending of its own.
pub(crate) fn difference(
    expected: &Outcome,
    actual: &Outcome,
    profile: &Profile,
) -> Option<Difference> {
    departure(expected, actual, profile).or_else(|| {
        // A tool's output that changes in a second pass matters only if it does the right thing.
        actual.rewriting.as_ref()?.second_pass.as_ref()?;
        let unsettled = Outcome { output: Vec::new(), ending: Ending::Unsettled, ..actual.clone() };
        departure(expected, &unsettled, profile)
    })
}

fn departure(expected: &Outcome, actual: &Outcome, profile: &Profile) -> Option<Difference> {
    if expected == actual {
        return None;
    }
    let fidelity = profile.config.errors;
    let pairs = expected.lines().zip(actual.lines());
    let matching =
        pairs.take_while(|(one, other)| line_difference(one, other, fidelity).is_none()).count();
    let may_panic = profile.panics_are_errors && expected.ending.error_message().is_some();
    let kind = match (&actual.ending, expected.lines().nth(matching), actual.lines().nth(matching))
    {
        (Ending::Panic(_), None, None) if may_panic => return None,
        (Ending::Panic(_), _, Some(_)) if may_panic => DifferenceKind::Output,
        (Ending::Panic(report) | Ending::Crash(report), ..) => {
            DifferenceKind::Crash(message::crash_signature(report))
        }
        (Ending::Limit(limit), ..) => DifferenceKind::Runaway(*limit),
        (Ending::Refused(_), ..) => DifferenceKind::Refusal,
        (Ending::InvalidOutput(_), ..) => DifferenceKind::InvalidOutput,
        (Ending::Unsettled, ..) => DifferenceKind::Unsettled,
        (_, Some(expected), Some(actual)) => match line_difference(expected, actual, fidelity)? {
            DifferenceKind::Output => caught_on_one_side(expected, actual),
            kind => kind,
        },
        (_, Some(_), None) => unexpected_error(&actual.ending).unwrap_or(DifferenceKind::Output),
        (_, None, Some(_)) => missing_error(&expected.ending).unwrap_or(DifferenceKind::Output),
        (_, None, None) => ending_difference(&expected.ending, &actual.ending, fidelity)?,
    };
    let ends_alike = expected.lines().count() == actual.lines().count()
        && match actual.ending {
            Ending::Panic(_) => may_panic,
            _ if kind.is_breakdown() => false,
            _ => ending_difference(&expected.ending, &actual.ending, fidelity).is_none(),
        };
    Some(Difference {
        ends_alike,
        extension: None,
        is_wording: false,
        c_library: None,
        unordered: None,
        checked: Checked::default(),
        dialect: profile.config.dialect,
        kind,
        line: matching + 1,
        expected: expected.clone(),
        actual: actual.clone(),
    })
}

impl DifferenceKind {
    /// For a kind that is about an error of the oracle's: whether `expected` may hold that error.
    pub(crate) fn finds_its_error_in(&self, expected: &Outcome) -> Option<bool> {
        let uncaught = expected.ending.error_message();
        let is_uncaught = match self {
            Self::ErrorText(own) | Self::MissingError(own) => {
                uncaught.is_some_and(|error| message::signature(error) == *own)
            }
            Self::ErrorLine | Self::ErrorPhase => uncaught.is_some(),
            _ => return None,
        };
        Some(is_uncaught || message::find(&expected.output).is_some())
    }
}

/// Compares the values that `print` wrote on one line, one by one.
fn line_difference(
    expected: &[u8],
    actual: &[u8],
    fidelity: ErrorFidelity,
) -> Option<DifferenceKind> {
    if expected == actual {
        return None;
    }
    let is_separator = |byte: &u8| matches!(byte, b'\t' | b'\n');
    let mut values = expected.split(is_separator).zip(actual.split(is_separator));
    let separators = |line: &[u8]| line.iter().copied().filter(is_separator).collect::<Vec<_>>();
    values
        .find_map(|(one, other)| value_difference(one, other, fidelity))
        .or_else(|| (separators(expected) != separators(actual)).then_some(DifferenceKind::Output))
}

/// An error has the same kind whether or not it is caught, so a shrinker can remove the `pcall`.
fn caught_on_one_side(expected: &[u8], actual: &[u8]) -> DifferenceKind {
    let signature = |line: &[u8]| Some(message::signature(message::find(line)?.message));
    match (signature(expected), signature(actual)) {
        (Some(error), None) => DifferenceKind::MissingError(error),
        (None, Some(error)) => DifferenceKind::UnexpectedError(error),
        _ => DifferenceKind::Output,
    }
}

fn value_difference(
    expected: &[u8],
    actual: &[u8],
    fidelity: ErrorFidelity,
) -> Option<DifferenceKind> {
    if expected == actual {
        return None;
    }
    let Some(expected) = message::find(expected).filter(|found| actual.starts_with(found.before))
    else {
        return Some(DifferenceKind::Output);
    };
    let actual = message::starting_at(actual, expected.before.len());
    if !message::could_be_one(actual.message) {
        return Some(DifferenceKind::Output);
    }
    message_difference(expected.message, actual.message, fidelity)
        .or((expected.after != actual.after).then_some(DifferenceKind::Output))
}

fn message_difference(
    expected: &[u8],
    actual: &[u8],
    fidelity: ErrorFidelity,
) -> Option<DifferenceKind> {
    let (line, actual_line) = (message::line_number(expected), message::line_number(actual));
    match fidelity {
        _ if expected == actual => None,
        ErrorFidelity::Raised => None,
        ErrorFidelity::Line => {
            (line.is_some() && line != actual_line).then_some(DifferenceKind::ErrorLine)
        }
        ErrorFidelity::Text
            if line != actual_line && message::words(expected) == message::words(actual) =>
        {
            Some(DifferenceKind::ErrorLine)
        }
        ErrorFidelity::Text => Some(DifferenceKind::ErrorText(message::signature(expected))),
    }
}

fn ending_difference(
    expected: &Ending,
    actual: &Ending,
    fidelity: ErrorFidelity,
) -> Option<DifferenceKind> {
    use Ending::{CompileError, Exited, Failed, RuntimeError};
    match (expected, actual) {
        _ if expected == actual => None,
        (CompileError(_), RuntimeError(_)) | (RuntimeError(_), CompileError(_)) => {
            Some(DifferenceKind::ErrorPhase)
        }
        // From outside, writing to standard error and then calling `os.exit` looks like an error.
        (Exited(one), Failed { status, .. }) | (Failed { status, .. }, Exited(one))
            if one == status =>
        {
            None
        }
        // A command need not say why it fails.
        (_, Exited(_))
            if fidelity == ErrorFidelity::Raised && expected.error_message().is_some() =>
        {
            None
        }
        _ => match (expected.error_message(), actual.error_message()) {
            (Some(expected), Some(actual)) => message_difference(expected, actual, fidelity),
            _ => unexpected_error(actual)
                .or_else(|| missing_error(expected))
                .or(Some(DifferenceKind::ExitStatus)),
        },
    }
}

fn unexpected_error(actual: &Ending) -> Option<DifferenceKind> {
    actual.error_message().map(message::signature).map(DifferenceKind::UnexpectedError)
}

fn missing_error(expected: &Ending) -> Option<DifferenceKind> {
    expected.error_message().map(message::signature).map(DifferenceKind::MissingError)
}
