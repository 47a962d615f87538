//! Debug lines that a target mixes into standard output.
//!
//! They are recognised by how they begin, and dropped from the output of both sides, so a pattern
//! that is too wide can hide a difference but never make one.

use std::collections::BTreeSet;

/// In a pattern, stands for a run of digits.
const NUMBER: u8 = b'#';

/// Beginnings of lines to ignore. In each, `#` stands for a number.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Noise(BTreeSet<String>);

impl Noise {
    /// The patterns, in alphabetical order.
    pub fn patterns(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }

    /// Whether no line is ignored.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds a pattern for lines that have the same indentation and first word as `line`.
    pub(crate) fn learn(&mut self, line: &[u8]) {
        let line = String::from_utf8_lossy(line);
        let word_start = line.len() - line.trim_start().len();
        let word_end =
            line[word_start..].find([' ', '\t', '\n']).map_or(line.len(), |at| word_start + at + 1);
        let mut pattern = String::new();
        for character in line[..word_end].chars() {
            if !character.is_ascii_digit() {
                pattern.push(character);
            } else if !pattern.ends_with(char::from(NUMBER)) {
                pattern.push(char::from(NUMBER));
            }
        }
        self.0.insert(pattern);
    }

    /// Drops the ignored lines from `output`.
    pub(crate) fn remove_from(&self, output: &mut Vec<u8>) {
        if !self.is_empty() {
            let lines = output.split_inclusive(|&byte| byte == b'\n');
            *output = lines.filter(|line| !self.matches(line)).collect::<Vec<_>>().concat();
        }
    }

    fn matches(&self, line: &[u8]) -> bool {
        self.patterns().any(|pattern| begins_like(line, pattern))
    }
}

/// Empty patterns are left out: they would match every line.
impl FromIterator<String> for Noise {
    fn from_iter<I: IntoIterator<Item = String>>(patterns: I) -> Self {
        Self(patterns.into_iter().filter(|pattern| !pattern.is_empty()).collect())
    }
}

fn begins_like(line: &[u8], pattern: &str) -> bool {
    let rest = pattern.bytes().try_fold(line, |rest, wanted| {
        match rest.iter().take_while(|byte| wanted == NUMBER && byte.is_ascii_digit()).count() {
            0 => rest.strip_prefix(&[wanted]),
            digits => Some(&rest[digits..]),
        }
    });
    rest.is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_learned_line_covers_others_with_other_numbers_and_tails() {
        let mut noise = Noise::default();
        noise.learn(b"  [3]\tMove(1, 2)\n");
        noise.learn(b"code:\n");
        let mut output = b"code:\n  [120]\tCall\n  [x]\tkept\ncode: kept\n".to_vec();
        noise.remove_from(&mut output);
        assert_eq!(output, b"  [x]\tkept\ncode: kept\n");
    }
}
