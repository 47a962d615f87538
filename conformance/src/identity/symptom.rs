//! What a difference looks like from outside, worked out from the two transcripts alone.
//!
//! Symptoms choose the programs that are worth shrinking, and run nothing. They keep only what is
//! likely to recur with the bug (kinds of values, the wording of messages) and drop the rest, so a
//! campaign meets a bounded number of them however long it runs.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};
use similar::{Algorithm, DiffTag};

use super::shape::Shape;
use crate::compare::{Difference, DifferenceKind, Severity, differ_in_digits};
use crate::engine::Outcome;
use crate::generate::Dialect;

/// A wrong value spreads to later lines, so only the first few symptoms of a program count.
const PER_PROGRAM: usize = 6;
/// How many lines are aligned, from the first that differs. Alignment is quadratic at worst.
const ALIGNED_LINES: usize = 500;

/// One differing line, reduced to what other programs with the same bug would show.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Symptom {
    /// What was expected and what came instead, such as `integer -> float`.
    pub(crate) shape: String,
    /// The line's first word, by which the generator names the construct that printed it.
    pub(crate) label: String,
}

/// The distinct symptoms of a difference. There is at least one.
///
/// A crash or a runaway comes first, however many wrong lines precede it. A runaway also stays
/// alone: its extra lines are part of it, and each test of them would wait for the limit.
pub(crate) fn symptoms(difference: &Difference) -> Vec<Symptom> {
    if let DifferenceKind::Runaway(_) = difference.kind {
        return vec![Symptom::of_ending(difference)];
    }
    let [expected, actual] = difference.compared();
    let mut pairs = differing_lines(&expected, &actual);
    // A habit must not take the place of a bug in the same function among the samples.
    if let Some(shape) = difference.c_library_remark().filter(|_| difference.is_c_library_habit()) {
        return vec![Symptom { shape, label: "c-library".to_owned() }];
    }
    let mut found = Vec::new();
    if difference.kind.is_breakdown() {
        found.push(Symptom::of_ending(difference));
        pairs.retain(|&(_, line)| difference.actual.lines().any(|printed| printed == line));
    } else if pairs.is_empty() {
        pairs.push(Pair::default());
    }
    let mut labels = HashSet::new();
    let distinct = pairs.into_iter().map(Symptom::of).filter(|it| labels.insert(it.label.clone()));
    found.extend(distinct.take(PER_PROGRAM - found.len()));
    found
}

/// What the target gets wrong in a script where the `baseline` differs too, if that is more: a line that
/// the baseline has right, or something more severe. With it comes whether it is the first difference.
pub(crate) fn lost_ground(
    source: &[u8],
    baseline: &Difference,
    target: &Difference,
) -> Option<(Symptom, bool)> {
    let is_worse = Severity::of(source, target) > Severity::of(source, baseline);
    let [expected, actual] = target.compared();
    let count = |outcome: &Outcome, line: &[u8]| outcome.lines().filter(|own| *own == line).count();
    let is_lost = |&(line, _): &Pair| {
        let wanted = count(&target.expected, line);
        count(&baseline.actual, line) == wanted && count(&target.actual, line) < wanted
    };
    let lost = differing_lines(&expected, &actual).into_iter().find(is_lost);
    match lost.filter(|_| !target.kind.is_breakdown()) {
        Some(pair) => Some((Symptom::of(pair), false)),
        None => is_worse.then(|| (symptoms(target).swap_remove(0), true)),
    }
}

/// An expected line and the actual one, each with its line break, or empty if it is missing.
type Pair<'a> = (&'a [u8], &'a [u8]);

/// The first lines of two transcripts that show `symptom`.
pub(crate) fn lines_with<'a>(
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

/// The shape of the first differing line of a repro, whose lines have no labels.
pub(super) fn first_shape(expected: &[u8], actual: &[u8]) -> Shape {
    let (expected, actual) = differing_lines(expected, actual).first().copied().unwrap_or_default();
    Shape::of(&String::from_utf8_lossy(expected), &String::from_utf8_lossy(actual))
}

impl Symptom {
    fn of((expected, actual): Pair) -> Self {
        let [expected, actual] = [expected, actual].map(String::from_utf8_lossy);
        let ((label, expected), (actual_label, actual)) =
            (split_label(&expected), split_label(&actual));
        let shape = match Shape::of(expected, actual) {
            // The values on two unrelated lines say nothing.
            Shape::Values(..) if label != actual_label => "another line".to_owned(),
            // A habit must not take the place of a wrong float among the samples.
            _ if differ_in_digits(expected.as_bytes(), actual.as_bytes(), Dialect::default()) => {
                "digits".to_owned()
            }
            shape => shape.to_string(),
        };
        Self { shape, label: label.to_owned() }
    }

    /// How the target ended. The label is that of the line it stopped before or, if it printed too
    /// much, of the first that differs.
    fn of_ending(difference: &Difference) -> Self {
        let Difference { expected, actual, .. } = difference;
        let next = expected.lines().nth(actual.lines().count());
        let line = next.map_or_else(|| difference.expected_line(), Vec::from);
        let label = split_label(&String::from_utf8_lossy(&line)).0.to_owned();
        if let Some(complaint) = difference.complaint() {
            return Self { label, shape: format!("{}: {complaint}", difference.kind) };
        }
        let ending = Outcome::new([], actual.ending.clone()).transcript();
        Self { label, ..Self::of((b"", &ending)) }
    }
}

fn split_label(line: &str) -> (&str, &str) {
    let end = line.find(|char: char| !char.is_ascii_alphabetic() && char != '-');
    line.split_at(end.unwrap_or(line.len()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compare::difference;
    use crate::engine::{Ending, Limit};
    use crate::profile::Profile;

    fn described(expected: &str, actual: &str) -> Vec<String> {
        described_with(expected, actual, Ending::Returned)
    }

    fn described_with(expected: &str, actual: &str, ending: Ending) -> Vec<String> {
        let outcomes = (Outcome::new(expected, Ending::Returned), Outcome::new(actual, ending));
        let difference = difference(&outcomes.0, &outcomes.1, &Profile::default()).unwrap();
        let found = symptoms(&difference).into_iter();
        found.map(|Symptom { shape, label }| format!("{label}: {shape}")).collect()
    }

    #[test]
    fn a_crash_is_the_first_symptom_even_after_many_wrong_lines() {
        let (expected, actual) = ("a 1\nb 1\nc 1\nd 1\ne 1\n", "a 2\nb nil\nc 2\nd 2\n");
        let found = described_with(expected, actual, Ending::Crash("SIGSEGV".into()));
        assert!(found[0].starts_with("e: no message -> 'crash"), "{found:?}");
        assert_eq!(found[1..3], ["a: integer -> integer", "b: integer -> nil"]);
        assert_eq!(found.len(), 5);
    }

    #[test]
    fn a_loop_that_prints_for_ever_is_not_taken_for_a_wrong_value() {
        let endless = "for 2\n".repeat(2 * ALIGNED_LINES);
        let found = described_with("for 2\nend\n", &endless, Ending::Limit(Limit::Output));
        assert_eq!(found, ["end: no message -> 'at the output limit'"]);
    }

    #[test]
    fn values_count_only_by_their_kind() {
        assert_eq!(described("for 1 2\n", "for 1 2.0\n"), ["for: integer -> float"]);
        assert_eq!(described("for\t70\n", "for\t-3.5\n"), ["for: integer -> float"]);
    }

    #[test]
    fn messages_count_by_the_words_that_differ() {
        let shape = |subject: &str, name: &str| {
            let message = |kind| {
                format!("call false 'line 3: attempt to {subject} value ({kind} '{name}')'\n")
            };
            described(&message("field"), &message("global"))
        };
        assert_eq!(shape("call a nil", "x"), ["call: 'field' -> 'global'"]);
        assert_eq!(shape("index a number", "other"), shape("call a nil", "x"));
    }

    #[test]
    fn a_difference_after_a_missing_line_is_still_seen() {
        let found = described("a 1\nb 2\nc 3\nd 4\n", "a 1\nc 3\nd nil\n");
        assert_eq!(found, ["b: another line", "d: integer -> nil"]);
    }
}
