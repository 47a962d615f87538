//! How much a difference matters.
//!
//! Whatever is not recognised as something milder is [`Severity::Wrong`], so a doubt never makes a
//! run pass.

use std::fmt;
use std::sync::LazyLock;

use memchr::memmem;
use regex::bytes::Regex;
use serde::{Deserialize, Serialize};

use super::{Difference, DifferenceKind, outcomes};
use crate::engine::{Ending, Outcome};
use crate::generate::{Dialect, ErrorFidelity};
use crate::profile::Profile;
use crate::text::regex;

/// How exceptions of JavaScript, Java, Go, .NET and Python read when they surface as Lua errors.
const HOST_EXCEPTIONS: &str = r"\b(?:Type|Reference|Range|Index|Key|Attribute|Value)Error\b|\bjava\.lang\.|\bSystem\.\w+Exception|runtime error: (?:index|slice|invalid memory|integer divide|makeslice)|Cannot read propert";
/// Errors that come of the size of one of real Lua's limits.
const LIMITS: &str = r"\(limit is \d+\)|has more than \d+|too many (?:registers|captures|results|syntax levels)|stack overflow|too complex|control structure too long";
/// Errors for source or arguments that an extension of Lua might give a meaning.
const REFUSALS: &str = r" near |bad argument|malformed pattern|invalid (?:conversion|format|option|pattern|replacement|capture|use of)|missing '\['";
/// Those among them that the manual demands.
const DEMANDED: &str = r"no integer representation|overflow|break outside|does not fit";
/// One value with two words in a row.
const PROSE: &str = r"^[^\t]*[a-z]{2} [a-z]{2}[^\t]*$";

/// How much a difference matters. A worse one is greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Severity {
    /// The manual leaves it open: the digits of a float, the size of a limit, or a choice of the C library.
    Habit,
    /// Only the wording or the line of an error differs, or a second pass changes a tool's output.
    Message,
    /// The target accepts what real Lua refuses and the manual does not forbid.
    Lenient,
    /// The target lacks a feature that it was expected to have, or a tool refuses a valid script.
    Missing,
    /// A wrong value, an error in a valid program, or no error where the manual demands one.
    Wrong,
    /// No end, or runaway memory or output.
    Hang,
    /// A signal, a panic, a sanitizer's report, or an exception of the language that the target is written in.
    Crash,
}

impl Severity {
    /// Worst first.
    pub(crate) const ALL: [Self; 7] = [
        Self::Crash,
        Self::Hang,
        Self::Wrong,
        Self::Missing,
        Self::Lenient,
        Self::Message,
        Self::Habit,
    ];

    /// The name in reports and files, such as `crash`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Habit => "habit",
            Self::Message => "message",
            Self::Lenient => "lenient",
            Self::Missing => "missing",
            Self::Wrong => "wrong",
            Self::Hang => "hang",
            Self::Crash => "crash",
        }
    }

    /// That of the worst thing in a difference, which the script `source` showed.
    pub(crate) fn of(source: &[u8], difference: &Difference) -> Self {
        static HOST: LazyLock<Regex> = LazyLock::new(|| regex(HOST_EXCEPTIONS));
        let Difference { kind, expected, actual, .. } = difference;
        let has_exception = |outcome: &Outcome| HOST.is_match(&outcome.transcript());
        match kind {
            DifferenceKind::Crash(_) => Self::Crash,
            DifferenceKind::Runaway(_) => Self::Hang,
            _ if actual.rewriting.is_some() => of_rewriting(source, difference),
            _ if has_exception(actual) && !has_exception(expected) => Self::Crash,
            _ if let Some(part) = difference.c_library => part.rest,
            _ if difference.is_wording => Self::Message,
            _ if difference.extension.is_some() => Self::Lenient,
            _ => beyond_wording(source, difference),
        }
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Real Lua runs both sides, so a tool has no extensions, and next to no habits.
fn of_rewriting(source: &[u8], difference: &Difference) -> Severity {
    static LIMIT: LazyLock<Regex> = LazyLock::new(|| regex(LIMITS));
    let [expected, actual] = difference.compared();
    match difference.kind {
        DifferenceKind::Refusal => Severity::Missing,
        DifferenceKind::Unsettled => Severity::Message,
        DifferenceKind::InvalidOutput if LIMIT.is_match(&actual) => Severity::Habit,
        DifferenceKind::InvalidOutput => Severity::Wrong,
        _ if difference.dialect < Dialect::Lua53 && differ_in_sign_of_zero(&expected, &actual) => {
            Severity::Habit
        }
        _ if beyond_wording(source, difference) == Severity::Message => Severity::Message,
        _ => Severity::Wrong,
    }
}

/// Takes the differing lines one at a time, for as long as the two sides keep in step.
fn beyond_wording(source: &[u8], difference: &Difference) -> Severity {
    static TRACEBACK: LazyLock<Regex> = LazyLock::new(|| regex(r"\nstack traceback:(?:\n\t.*)*"));
    let Difference { expected, actual, .. } = difference;
    // Some targets make a traceback part of a message.
    let mut actual = actual.clone();
    if !TRACEBACK.is_match(&expected.output) {
        actual.output = TRACEBACK.replace_all(&actual.output, b"").into_owned();
    }
    let actual = &actual;
    let mut tolerant = Profile::default();
    tolerant.config.dialect = difference.dialect;
    tolerant.config.errors = ErrorFidelity::Raised;
    tolerant.panics_are_errors = true;
    let judged = |expected: Outcome, actual: Outcome| {
        outcomes::difference(&expected, &actual, &tolerant)
            .map_or(Severity::Message, |rest| of_one_line(source, &rest))
    };
    let line = |text: &[u8]| Outcome::new(text, Ending::Returned);
    let pairs = expected.lines().zip(actual.lines());
    let in_step = expected.lines().count().min(actual.lines().count());
    let differing = pairs.skip(difference.line - 1).filter(|(one, other)| one != other);
    let lines = differing.map(|(one, other)| judged(line(one), line(other)));
    let rest = |it: &Outcome| {
        Outcome::new(it.lines().skip(in_step).collect::<Vec<_>>().concat(), it.ending.clone())
    };
    let ending = (!difference.ends_alike).then(|| judged(rest(expected), rest(actual)));
    let only_traceback = (actual.output != difference.actual.output).then_some(Severity::Message);
    lines.chain(ending).chain(only_traceback).max().unwrap_or(Severity::Wrong)
}

/// The severity of a difference that is more than the wording of an error.
fn of_one_line(source: &[u8], difference: &Difference) -> Severity {
    static PATTERNS: LazyLock<[Regex; 4]> =
        LazyLock::new(|| [LIMITS, REFUSALS, DEMANDED, PROSE].map(regex));
    let [limit, refusal, demanded, prose] = &*PATTERNS;
    let (expected, actual) = (difference.expected_line(), difference.actual_line());
    let is_uncaught = difference.expected.lines().count() < difference.line;
    let (expected_failure, actual_failure) = (failure(&expected), failure(&actual));
    // A message that is only garbled may not be recognised as one.
    let goes_on = is_uncaught || (expected_failure.is_some() && actual_failure.is_none());
    let are_messages = expected.first() == actual.first()
        && [expected_failure, actual_failure]
            .iter()
            .all(|it| it.is_some_and(|text| prose.is_match(text)));
    match difference.kind {
        _ if are_messages => Severity::Message,
        DifferenceKind::MissingError(_) if goes_on && limit.is_match(&expected) => Severity::Habit,
        DifferenceKind::MissingError(_)
            if goes_on && refusal.is_match(&expected) && !demanded.is_match(&expected) =>
        {
            Severity::Lenient
        }
        DifferenceKind::Output
            if difference.dialect < Dialect::Lua53
                && differ_in_sign_of_zero(&expected, &actual) =>
        {
            Severity::Habit
        }
        // The manual does say which digits `string.format` gives.
        DifferenceKind::Output
            if differ_in_digits(&expected, &actual, difference.dialect)
                && memmem::find(source, b"format").is_none() =>
        {
            Severity::Habit
        }
        _ => Severity::Wrong,
    }
}

/// What follows the `false` or `nil` with which `pcall` and `load` report an error.
fn failure(line: &[u8]) -> Option<&[u8]> {
    line.strip_prefix(b"false\t").or(line.strip_prefix(b"nil\t"))
}

/// The manuals before 5.3 say nothing of it, and real Lua loses it in several places.
fn differ_in_sign_of_zero(expected: &[u8], actual: &[u8]) -> bool {
    static ZERO: LazyLock<Regex> = LazyLock::new(|| regex(r"-(0[^\w.])"));
    ZERO.replace_all(expected, b"$1") == ZERO.replace_all(actual, b"$1")
}

/// Whether two lines differ only in how they spell the same floats.
pub(crate) fn differ_in_digits(expected: &[u8], actual: &[u8], dialect: Dialect) -> bool {
    let is_gap = |byte: &u8| !byte.is_ascii_alphanumeric() && !b".+-".contains(byte);
    let words = |line| <[u8]>::split(line, is_gap);
    let gaps = |line: &[u8]| line.iter().copied().filter(is_gap).collect::<Vec<_>>();
    expected != actual
        && gaps(expected) == gaps(actual)
        && words(expected)
            .zip(words(actual))
            .all(|(one, other)| one == other || are_one_float(one, other, dialect))
}

fn are_one_float(one: &[u8], other: &[u8], dialect: Dialect) -> bool {
    /// Real Lua prints 14 digits.
    const ROUNDING: f64 = 1e-13;
    let is_whole = |word| str::from_utf8(word).is_ok_and(|text| text.parse::<i128>().is_ok());
    // Where there are no integers, a float may be spelled as one.
    let may_be_whole = dialect < Dialect::Lua53 && is_whole(one) != is_whole(other);
    let float = |word| {
        str::from_utf8(word).ok().filter(|_| may_be_whole || !is_whole(word))?.parse::<f64>().ok()
    };
    let (Some(left), Some(right)) = (float(one), float(other)) else { return false };
    // With as many digits on each side, it is the value that differs.
    let is_rounded = (one.len().abs_diff(other.len()) > 1 && (left / right - 1.0).abs() < ROUNDING)
        || rounds_to(left, right)
        || rounds_to(right, left);
    left.to_bits() == right.to_bits() || (left.is_nan() && right.is_nan()) || is_rounded
}

/// Whether `short` is what real Lua's 14 digits make of `long`.
fn rounds_to(long: f64, short: f64) -> bool {
    format!("{long:.13e}").parse().is_ok_and(|it: f64| it.to_bits() == short.to_bits())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A transcript that starts with `!` is an uncaught error.
    fn severity(source: &str, expected: &str, actual: &str) -> Severity {
        let outcome = |text: &str| match text.strip_prefix('!') {
            Some(message) => Outcome::new([], Ending::RuntimeError(message.into())),
            None => Outcome::new(text, Ending::Returned),
        };
        let found = outcomes::difference(&outcome(expected), &outcome(actual), &Profile::default());
        Severity::of(source.as_bytes(), &found.unwrap())
    }

    #[test]
    fn each_kind_of_difference_gets_its_severity() {
        use Severity::*;
        for (expected, actual, wanted) in [
            ("1\n", "!TypeError: x is undefined", Crash),
            ("1\n", "2\n", Wrong),
            ("1.0\n", "1\n", Wrong),
            ("-0.0\n", "0.0\n", Wrong),
            ("0.33333333333333\n", "0.33333333333334\n", Wrong),
            ("1\n", "!s:1: stack overflow", Wrong),
            ("!s:1: attempt to call a nil value", "", Wrong),
            ("!s:1: bad argument #1 to 'rep' (number has no integer representation)", "", Wrong),
            ("false\ts:1: stack overflow\n", "false\t0\n", Wrong),
            ("!s:1: unexpected symbol near '!'", "", Lenient),
            ("false\tbad argument #1 to 'type' (value expected)\n", "true\tnil\n", Lenient),
            ("!s:1: attempt to call a nil value", "!s:2: not callable", Message),
            ("false\tunable to dump\n", "false\tcannot dump it\n", Message),
            ("0.3\tinf\t-nan\n", "0.30000000000000004\tInfinity\tnan\n", Habit),
            ("2.2337203685478e+22\n", "2.23372036854775e+22\n", Habit),
            ("2.2337203685479e+22\n", "2.23372036854775e+22\n", Wrong),
            ("a=inf\n", "a=Infinity\n", Habit),
            ("!s:1: too many local variables (limit is 200) in main function near 'a'", "", Habit),
        ] {
            assert_eq!(severity("", expected, actual), wanted, "{expected:?} {actual:?}");
        }
    }

    #[test]
    fn a_mild_line_does_not_hide_a_worse_one_after_it() {
        assert_eq!(severity("", "inf\n1\n", "Infinity\n2\n"), Severity::Wrong);
        assert_eq!(severity("", "inf\n1\n", "Infinity\n"), Severity::Wrong);
        assert_eq!(severity("", "false\ts:1: a\n1\n", "false\ts:1: b\n2\n"), Severity::Wrong);
    }

    #[test]
    fn a_traceback_in_a_message_is_only_wording() {
        let actual = "false\ts:1: boom\nstack traceback:\n\ts:1: in main chunk\n";
        assert_eq!(severity("", "false\ts:1: oops\n", actual), Severity::Message);
    }

    #[test]
    fn a_float_may_be_spelled_as_an_integer_only_where_there_are_none() {
        assert!(differ_in_digits(b"1e+15", b"1000000000000000", Dialect::Lua52));
        assert!(!differ_in_digits(b"1e+15", b"1000000000000000", Dialect::Lua53));
    }

    #[test]
    fn the_digits_of_a_format_are_no_habit() {
        assert_eq!(severity("print(('%f'):format(1))", "1.000000\n", "1.0\n"), Severity::Wrong);
    }
}
