//! Splits a seed's programs among machines that do not talk to each other.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Shard `I/N`: every `N`th program, starting with the `I`th. `I` counts from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Shard {
    number: u32,
    of: u32,
}

impl Shard {
    /// Every program.
    pub(crate) const WHOLE: Self = Self { number: 1, of: 1 };

    pub(crate) fn new(number: u32, of: u32) -> Option<Self> {
        (1..=of).contains(&number).then_some(Self { number, of })
    }

    /// The index of the program that this shard runs after `done` others.
    pub(crate) fn index(self, done: u64) -> u64 {
        done * u64::from(self.of) + u64::from(self.number - 1)
    }

    /// How many of the first `count` programs are this shard's.
    pub(crate) fn share(self, count: u64) -> u64 {
        count.saturating_sub(u64::from(self.number - 1)).div_ceil(u64::from(self.of))
    }

    /// Whether some program belongs to both.
    pub(crate) fn overlaps(self, other: Self) -> bool {
        let (mut divisor, mut rest) = (self.of, other.of);
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        self.number % divisor == other.number % divisor
    }

    /// Every shard of the same split, this one included.
    pub(crate) fn siblings(self) -> impl Iterator<Item = Self> {
        (1..=self.of).map(move |number| Self { number, ..self })
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = |text: &str| text.trim().parse().ok();
        (text.split_once('/').and_then(|(own, of)| Self::new(number(own)?, number(of)?)))
            .ok_or("a shard is written I/N with I from 1 to N, such as 2/4")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.of)
    }
}

impl TryFrom<String> for Shard {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shard(text: &str) -> Shard {
        text.parse().unwrap()
    }

    #[test]
    fn the_shards_of_a_split_run_each_program_once() {
        for count in [0, 1, 3, 4, 10] {
            let indices = |shard: Shard| (0..shard.share(count)).map(move |done| shard.index(done));
            let mut all: Vec<_> = shard("1/4").siblings().flat_map(indices).collect();
            all.sort_unstable();
            assert_eq!(all, (0..count).collect::<Vec<_>>());
        }
    }

    #[test]
    fn shards_of_different_splits_overlap_when_they_share_a_program() {
        assert!(shard("1/2").overlaps(shard("3/4")));
        assert!(Shard::WHOLE.overlaps(shard("2/4")));
        assert!(!shard("1/2").overlaps(shard("2/4")));
        assert!(!shard("1/4").overlaps(shard("2/4")));
    }

    #[test]
    fn a_shard_outside_its_split_is_refused() {
        for text in ["0/4", "5/4", "1/0", "1", "a/b", "-1/4"] {
            assert!(text.parse::<Shard>().is_err(), "{text}");
        }
    }
}
