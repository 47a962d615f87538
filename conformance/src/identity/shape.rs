//! How an actual line departs from the expected one, without what varies from program to program.

use std::fmt;

/// How many words of a message tell it from others.
const MESSAGE_WORDS: usize = 6;
/// Any wrong value can end in an error that begins like this.
const COMMON_ERRORS: [&str; 2] = ["attempt to", "bad argument"];
/// Stands in a message for a name, a number or a type.
const VALUE: &str = "_";

/// What was expected, and what came instead.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// Both lines hold an error message, and these are the words that differ.
    Reworded(String, String),
    /// The same message, at another line.
    Moved,
    /// Only the actual line holds a message.
    Raised(String),
    /// Only the expected line holds a message.
    NotRaised(String),
    /// The kinds of the first two values that differ.
    Values(&'static str, &'static str),
    /// A tool's text is at fault. A parser has few messages for many bugs, so they say nothing.
    OfText,
}

impl Shape {
    /// Whether two bugs would hardly give this very shape: the same wrong words, the same unusual
    /// error, or a crash at the same place or with the same last words.
    pub(super) fn is_telling(&self) -> bool {
        match self {
            Self::Reworded(..) => true,
            Self::Raised(report) if report.starts_with("panic") => report.contains(".rs:"),
            // A bare signal says little, and so does a limit.
            Self::Raised(report) if report.starts_with("crash") => report.split(' ').count() > 2,
            Self::Raised(report) if report.starts_with("at the") => false,
            Self::Raised(message) => {
                !COMMON_ERRORS.iter().any(|common| message.starts_with(common))
            }
            Self::NotRaised(_) | Self::Moved | Self::Values(..) | Self::OfText => false,
        }
    }

    /// Compares two lines word by word.
    pub(super) fn of(expected: &str, actual: &str) -> Self {
        let [expected, actual] =
            [expected, actual].map(|line| line.split_whitespace().collect::<Vec<_>>());
        let same = expected.iter().zip(&actual).take_while(|(from, to)| from == to).count();
        let [from, to] = [&expected, &actual].map(|words| words.get(same).copied());
        match (message(&expected), message(&actual)) {
            (Some(from), Some(to)) if from != to => reworded(from, to),
            (Some(from), None) => Self::NotRaised(wording(from)),
            (None, Some(to)) => Self::Raised(wording(to)),
            (Some(_), Some(_)) if place(&expected) != place(&actual) => {
                Self::Reworded(place(&expected).to_owned(), place(&actual).to_owned())
            }
            _ if from.is_some_and(is_position) && to.is_some_and(is_position) => Self::Moved,
            _ => Self::Values(value_kind(from), value_kind(to)),
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reworded(from, to) => write!(f, "'{from}' -> '{to}'"),
            Self::Moved => write!(f, "line number"),
            Self::OfText => write!(f, "text"),
            Self::Raised(message) => write!(f, "no message -> '{message}'"),
            Self::NotRaised(message) => write!(f, "'{message}' -> no message"),
            Self::Values(from, to) => write!(f, "{from} -> {to}"),
        }
    }
}

/// The rest of a line from where it reads like an error message, with two plain words in a row.
fn message<'a>(words: &'a [&'a str]) -> Option<&'a [&'a str]> {
    // A transcript ends in such a line if the script crashed, whatever the report says.
    if matches!(words.first(), Some(&("[panic:" | "[crash:"))) {
        return Some(words);
    }
    let is_prose = |word: &str| is_plain(word) && general(word) != VALUE;
    let starts = |pair: &[&str]| {
        is_prose(pair[0].trim_start_matches('\''))
            && is_prose(pair[1].trim_end_matches(['\'', ']']))
    };
    Some(&words[words.windows(2).position(starts)?..])
}

/// Whether a message says where it was raised. A target may omit that from all of them alike.
fn place(words: &[&str]) -> &'static str {
    if words.iter().copied().any(is_position) { "position" } else { "no position" }
}

fn is_position(word: &str) -> bool {
    word.strip_suffix(':').is_some_and(|rest| rest.ends_with(|char: char| char.is_ascii_digit()))
}

fn is_plain(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_lowercase())
}

fn reworded(from: &[&str], to: &[&str]) -> Shape {
    let is_same = |(one, other): &(&&str, &&str)| bare(one) == bare(other);
    let start = from.iter().zip(to).take_while(is_same).count();
    let end = from[start..].iter().rev().zip(to[start..].iter().rev()).take_while(is_same).count();
    let changed = |start| [from, to].map(|words| wording(&words[start..words.len() - end]));
    let [mut one, mut other] = changed(start);
    // Where only a name or a type differs, the word before it says which.
    if one == other {
        [one, other] = changed(start.saturating_sub(1));
    }
    Shape::Reworded(one, other)
}

/// The first words of a message, without the names, numbers and types in it.
fn wording(words: &[&str]) -> String {
    let mut words: Vec<_> = words.iter().map(|word| general(word)).collect();
    words.dedup();
    words.truncate(MESSAGE_WORDS);
    words.join(" ")
}

fn bare(word: &str) -> &str {
    word.trim_matches(|char| "'()[],.:;".contains(char))
}

fn general(word: &str) -> &str {
    let is_name = word.starts_with('\'') && word[1..].contains('\'');
    match bare(word) {
        // Where a Rust program panicked says more than anything else.
        place if place.contains(".rs:") => place,
        "nil" | "true" | "false" | "nan" | "inf" => VALUE,
        "boolean" | "number" | "string" | "table" | "function" | "thread" | "userdata" => VALUE,
        plain if is_plain(plain) && !is_name => plain,
        _ => VALUE,
    }
}

fn value_kind(value: Option<&str>) -> &'static str {
    match value {
        None => "nothing",
        Some("nil") => "nil",
        Some("true" | "false") => "boolean",
        Some(value) if value.parse::<i64>().is_ok() => "integer",
        Some(value) if value.parse::<f64>().is_ok() => "float",
        Some(_) => "text",
    }
}
