//! The values in a script's output that no two runs need to share: times, memory figures,
//! addresses and temporary names. For a tool that rewrites Lua, [lines and names](moved) are too.
//!
//! They are found by experiments on the oracle alone, so a target has no say in what is masked.

mod moved;
mod pattern;

use std::collections::{BTreeMap, BTreeSet};

use memchr::memmem;
use xxhash_rust::xxh3::xxh3_64;

use super::Oracle;
use crate::engine::{Ending, Outcome, behind, call_on_one_line};
use crate::text::replaced;
use pattern::Pattern;

const MARK: &str = "@@luadiff-reading@@";

#[derive(Debug, Default)]
pub(super) struct Mask {
    /// A hash of the script that the patterns are for.
    script: Option<u64>,
    /// By the place of their line, from 0.
    lines: BTreeMap<usize, Pattern>,
    /// That of the error which ends the script.
    message: Option<Pattern>,
    /// The places of the lines that are not compared at all. Whoever adds one reports it.
    pub(super) set_aside: BTreeSet<usize>,
    /// After so many lines, the script takes another course if it is laid out or named otherwise.
    astray_after: Option<usize>,
}

impl Mask {
    /// `actual`, with the lines of `expected` wherever the two differ only in what is masked.
    pub(super) fn aligned(&self, expected: &Outcome, actual: &Outcome) -> Outcome {
        let mut aligned = actual.clone();
        let is_masked = |pattern: Option<&Pattern>, one: &[u8], other: &[u8]| {
            one != other && pattern.is_some_and(|it| it.matches(one) && it.matches(other))
        };
        if !self.lines.is_empty() || !self.set_aside.is_empty() {
            let mut theirs = expected.lines();
            let lines = actual.lines().enumerate().map(|(place, own)| match theirs.next() {
                Some(line)
                    if self.set_aside.contains(&place)
                        || is_masked(self.lines.get(&place), line, own) =>
                {
                    line
                }
                _ => own,
            });
            aligned.output = lines.collect::<Vec<_>>().concat();
        }
        if let Some(theirs) = expected.ending.error_message()
            && let Ending::RuntimeError(own) | Ending::Failed { message: own, .. } =
                &mut aligned.ending
            && is_masked(self.message.as_ref(), theirs, own)
        {
            *own = theirs.to_vec();
        }
        aligned
    }

    /// The places of the lines that are masked in part or set aside.
    pub(super) fn hidden_lines(&self) -> BTreeSet<usize> {
        self.lines.keys().chain(&self.set_aside).copied().collect()
    }

    /// Whether `line` is a masked one, wherever it stands.
    pub(super) fn has(&self, line: &[u8]) -> bool {
        /// Each costs a compilation, and a script that prints more such lines repeats itself.
        const MOST_TRIED: usize = 200;
        self.lines.values().take(MOST_TRIED).any(|pattern| pattern.matches(line))
    }
}

/// A run of the oracle behind `readings.lua`.
struct Staged {
    outcome: Outcome,
    /// The place of the line in which the script took its first reading.
    first_reading: Option<usize>,
}

impl Oracle {
    /// Finds what varies in the output of `source`, unless that is known.
    pub(super) fn learn_mask(&mut self, source: &[u8], expected: &Outcome) {
        let script = Some(xxh3_64(source));
        if std::mem::replace(&mut self.mask.script, script) == script {
            return;
        }
        (self.mask.lines, self.mask.message) = Default::default();
        if self.setup.oracle.is_in_project() {
            self.learn_readings(source, expected);
        }
        if self.setup.is_transform() {
            self.learn_what_moves(source, expected);
        }
    }

    fn learn_readings(&mut self, source: &[u8], expected: &Outcome) {
        let first = self.staged(source, 0, 0);
        let more = first
            .first_reading
            .map(|_| [0, 1, 2].map(|level| self.staged(source, level, level + 1).outcome));
        let pattern = |line, again: Option<&[u8]>, levels: Option<[Option<&[u8]>; 3]>| {
            let levels = levels.and_then(|[low, middle, high]| Some([low?, middle?, high?]));
            Pattern::of(line, again?, levels.filter(|[low, ..]| is_steady(again, low)))
        };
        let (mut again, mut levels) =
            (first.outcome.lines(), more.as_ref().map(|all| all.each_ref().map(Outcome::lines)));
        let lines = expected.lines().enumerate().filter_map(|(place, line)| {
            let levels = levels.as_mut().map(|all| all.each_mut().map(Iterator::next));
            Some((
                place,
                pattern(line, again.next(), levels.filter(|_| first.first_reading <= Some(place)))?,
            ))
        });
        self.mask.lines = lines.collect();
        let messages = more.as_ref().map(|all| all.each_ref().map(|it| it.ending.error_message()));
        self.mask.message = expected
            .ending
            .error_message()
            .and_then(|own| pattern(own, first.outcome.ending.error_message(), messages));
    }

    fn staged(&mut self, source: &[u8], level: u8, run: u8) -> Staged {
        let prelude =
            call_on_one_line(include_str!("readings.lua"), &format!("'{MARK}', {level}, {run}"));
        let mut outcome = self.engine.run(&behind(&prelude, source), &self.setup.limits);
        self.setup.tidy(&mut outcome);
        let mark = memmem::find(&outcome.output, MARK.as_bytes());
        let first_reading =
            mark.map(|at| memchr::memchr_iter(b'\n', &outcome.output[..at]).count());
        outcome.output = replaced(&outcome.output, MARK.as_bytes(), b"");
        Staged { outcome, first_reading }
    }
}

/// Whether two runs with the same readings gave the same line, but for addresses and temporary names.
fn is_steady(one: Option<&[u8]>, other: &[u8]) -> bool {
    one.is_some_and(|one| {
        one == other || Pattern::of(one, other, None).is_some_and(|it| it.matches(other))
    })
}
