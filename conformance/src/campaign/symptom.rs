//! What a difference looks like from outside, worked out from the two transcripts alone.
//!
//! Symptoms tell a frequent bug from a new one without running anything. They keep only what is
//! likely to recur with the bug (kinds of values, the wording of messages) and drop the rest, so a
//! campaign meets a bounded number of them however long it runs.

use serde::{Deserialize, Serialize};
use similar::{Algorithm, DiffTag};

/// A wrong value spreads to later lines, so only the first few symptoms of a program count.
const PER_PROGRAM: usize = 3;
/// How many lines are aligned, from the first that differs. Alignment is quadratic at worst.
const ALIGNED_LINES: usize = 500;
/// How many words of a message tell it from others.
const MESSAGE_WORDS: usize = 6;
/// Stands in a message for whatever varies with the program.
const VALUE: &str = "_";

/// One differing line, reduced to what other programs with the same bug would show.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) struct Symptom {
    /// What was expected and what came instead, such as `integer -> float`.
    pub(super) shape: String,
    /// The line's first word, by which the generator names the construct that printed it.
    pub(super) label: String,
}

/// The distinct symptoms of two transcripts, in order of appearance. There is at least one.
pub(super) fn symptoms(expected: &[u8], actual: &[u8]) -> Vec<Symptom> {
    let mut found: Vec<Symptom> = Vec::new();
    for symptom in differing_lines(expected, actual).into_iter().map(Symptom::of) {
        if !found.iter().any(|earlier| earlier.label == symptom.label) {
            found.push(symptom);
        }
        if found.len() == PER_PROGRAM {
            break;
        }
    }
    if found.is_empty() {
        found.push(Symptom::of(Pair::default()));
    }
    found
}

/// An expected line and the actual one, each with its line break, or empty if it is missing.
type Pair<'a> = (&'a [u8], &'a [u8]);

/// The first lines of two transcripts that show `symptom`.
pub(super) fn lines_with<'a>(
    symptom: &Symptom,
    expected: &'a [u8],
    actual: &'a [u8],
) -> Option<Pair<'a>> {
    differing_lines(expected, actual).into_iter().find(|&pair| Symptom::of(pair) == *symptom)
}

/// Each line that was changed, dropped or added, beside its counterpart.
fn differing_lines<'a>(expected: &'a [u8], actual: &'a [u8]) -> Vec<Pair<'a>> {
    let lines = |text: &'a [u8]| text.split_inclusive(|&byte| byte == b'\n');
    let same = lines(expected).zip(lines(actual)).take_while(|(left, right)| left == right).count();
    let window = |text| lines(text).skip(same).take(ALIGNED_LINES).collect::<Vec<_>>();
    let (old, new) = (window(expected), window(actual));
    let mut pairs = Vec::new();
    for operation in similar::capture_diff_slices(Algorithm::Myers, &old, &new) {
        let (tag, from, to) = operation.as_tag_tuple();
        let (from, to) = (&old[from], &new[to]);
        // Where lines went missing or were added, only the first pair surely belongs together.
        let paired = if from.len() == to.len() { from.len() } else { 1 };
        if tag != DiffTag::Equal {
            let at = |lines: &[&'a [u8]], line: usize| lines.get(line).copied().unwrap_or_default();
            pairs.extend((0..paired).map(|line| (at(from, line), at(to, line))));
        }
    }
    pairs
}

impl Symptom {
    fn of((expected, actual): Pair) -> Self {
        let [expected, actual] = [expected, actual].map(String::from_utf8_lossy);
        let label = label(if expected.is_empty() { &actual } else { &expected });
        Self { shape: shape(&expected, &actual), label: label.to_owned() }
    }
}

fn label(line: &str) -> &str {
    line.split(|char: char| !char.is_ascii_alphabetic() && char != '-').next().unwrap_or_default()
}

fn shape(expected: &str, actual: &str) -> String {
    let [expected_words, actual_words] =
        [expected, actual].map(|line| line.split_whitespace().collect::<Vec<_>>());
    let (from, to) = match (message(&expected_words), message(&actual_words)) {
        (Some(from), Some(to)) if from != to => changed_words(from, to),
        (Some(from), None) => (wording(from), "no message".to_owned()),
        (None, Some(to)) => ("no message".to_owned(), wording(to)),
        _ if label(expected) != label(actual) || expected.is_empty() || actual.is_empty() => {
            let name = |line: &str| if line.is_empty() { "no line" } else { "line" }.to_owned();
            (name(expected), name(actual))
        }
        _ => changed_value(&expected_words, &actual_words),
    };
    format!("{from} -> {to}")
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
    let start = 1 + words.get(1..)?.windows(2).position(starts)?;
    Some(&words[start..])
}

fn is_plain(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_lowercase())
}

/// The words in which two messages differ.
fn changed_words(mut from: &[&str], mut to: &[&str]) -> (String, String) {
    while !from.is_empty() && from.first() == to.first() {
        (from, to) = (&from[1..], &to[1..]);
    }
    while !from.is_empty() && from.last() == to.last() {
        (from, to) = (&from[..from.len() - 1], &to[..to.len() - 1]);
    }
    (wording(from), wording(to))
}

/// The first words of a message, without the names, numbers and types that vary with the program.
fn wording(words: &[&str]) -> String {
    let mut words: Vec<_> = words.iter().map(|word| general(word)).collect();
    words.dedup();
    words.truncate(MESSAGE_WORDS);
    format!("'{}'", words.join(" "))
}

fn general(word: &str) -> &str {
    let is_name = word.starts_with('\'') && word[1..].contains('\'');
    match word.trim_matches(|char| "'()[],.:;".contains(char)) {
        // Where a Rust program panicked says more than anything else.
        place if place.contains(".rs:") => place,
        "nil" | "true" | "false" | "nan" | "inf" => VALUE,
        "boolean" | "number" | "string" | "table" | "function" | "thread" | "userdata" => VALUE,
        plain if is_plain(plain) && !is_name => plain,
        _ => VALUE,
    }
}

/// The kinds of the first two values that differ.
fn changed_value(expected: &[&str], actual: &[&str]) -> (String, String) {
    let same = expected.iter().zip(actual).take_while(|(from, to)| from == to).count();
    let kind = |values: &[&str]| value_kind(values.get(same).copied()).to_owned();
    (kind(expected), kind(actual))
}

fn value_kind(value: Option<&str>) -> &'static str {
    match value {
        None => "nothing",
        Some("nil") => "nil",
        Some("true" | "false") => "boolean",
        Some(value) if value.parse::<i64>().is_ok() => "integer",
        Some(value) if value.parse::<f64>().is_ok() => "float",
        Some(value) if value.starts_with('{') => "table",
        Some(value) if value.ends_with(':') => "position",
        Some(_) => "text",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn described(expected: &str, actual: &str) -> Vec<String> {
        let found = symptoms(expected.as_bytes(), actual.as_bytes()).into_iter();
        found.map(|Symptom { shape, label }| format!("{label}: {shape}")).collect()
    }

    #[test]
    fn values_count_only_by_their_kind() {
        assert_eq!(described("for 1 2\n", "for 1 2.0\n"), ["for: integer -> float"]);
        assert_eq!(described("for\t70\n", "for\t-3.5\n"), ["for: integer -> float"]);
    }

    #[test]
    fn messages_count_by_the_words_that_differ() {
        let shape = |subject: &str, name: &str| {
            let message = |kind| format!("call false 'line 3: attempt to {subject} value ({kind} '{name}')'\n");
            described(&message("field"), &message("global"))
        };
        assert_eq!(shape("call a nil", "x"), ["call: 'field' -> 'global'"]);
        assert_eq!(shape("index a number", "other"), shape("call a nil", "x"));
    }

    #[test]
    fn a_difference_after_a_missing_line_is_still_seen() {
        let found = described("a 1\nb 2\nc 3\nd 4\n", "a 1\nc 3\nd nil\n");
        assert_eq!(found, ["b: line -> no line", "d: integer -> nil"]);
    }
}
