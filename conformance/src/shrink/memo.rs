//! Remembers which changes have failed, so that tests are not spent on their like.
//!
//! A change that failed usually fails again after the script has changed elsewhere, and in a long
//! run of similar items what is true of a few is true of all. Both are guesses, so the last rounds
//! of a shrink start with an empty memo.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

/// How many changes of one shape may fail in a row before the rest are skipped.
const SHAPE_FAILURES: u8 = 6;

/// How far on each side of a change its surroundings reach, within its lines.
const CONTEXT: usize = 24;

/// Identifies a change from one script to another.
#[derive(Clone, Copy)]
pub(super) struct ChangeId {
    /// The text taken out, the text put in, and their surroundings.
    exact: u64,
    /// The same, with all numbers alike and the surroundings short.
    shape: u64,
}

impl ChangeId {
    pub(super) fn between(old: &[u8], new: &[u8]) -> Self {
        let start = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        let from_end = old[start..].iter().rev().zip(new[start..].iter().rev());
        let tail = from_end.take_while(|(a, b)| a == b).count();
        let hash = |context: usize, ignored: fn(&u8) -> bool| {
            let in_line = |byte: &&u8| **byte != b'\n';
            let before = old[..start].iter().rev().take(context).take_while(in_line).count();
            let after = old[old.len() - tail..].iter().take(context).take_while(in_line).count();
            let mut hasher = DefaultHasher::new();
            for text in [old, new] {
                let mut changed = text[start - before..text.len() - tail + after].to_vec();
                changed.retain(|byte| !byte.is_ascii_whitespace() && !ignored(byte));
                changed.hash(&mut hasher);
            }
            hasher.finish()
        };
        Self { exact: hash(CONTEXT, |_| false), shape: hash(CONTEXT / 4, u8::is_ascii_digit) }
    }
}

#[derive(Default)]
pub(super) struct Memo {
    failed: HashSet<u64>,
    failures_by_shape: HashMap<u64, u8>,
}

impl Memo {
    pub(super) fn is_hopeless(&self, change: ChangeId) -> bool {
        self.failed.contains(&change.exact)
            || self.failures_by_shape.get(&change.shape) >= Some(&SHAPE_FAILURES)
    }

    pub(super) fn note_failure(&mut self, change: ChangeId) {
        self.failed.insert(change.exact);
        let failures = self.failures_by_shape.entry(change.shape).or_default();
        *failures = failures.saturating_add(1);
    }

    pub(super) fn note_success(&mut self, change: ChangeId) {
        self.failures_by_shape.remove(&change.shape);
    }
}
