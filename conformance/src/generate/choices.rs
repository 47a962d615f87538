//! The bytes that decide a program.
//!
//! Smaller bytes give simpler choices, and once the bytes run out every choice is the simplest:
//! zero, the first option, or no. So any bytes give a program, and fewer end it sooner.

use std::ops::RangeInclusive;

pub(crate) enum Choices {
    /// A fuzzer's bytes, which run out.
    Given(std::vec::IntoIter<u8>),
    /// An endless stream, of which `position` bytes have been taken.
    Seeded { start: u64, position: u64, current: [u8; 8] },
}

impl Choices {
    pub(crate) fn from_bytes(bytes: impl Into<Vec<u8>>) -> Self {
        Self::Given(bytes.into().into_iter())
    }

    /// The bytes of one index in a seed's stream, which depend on no other index.
    pub(crate) fn from_seed(seed: u64, index: u64) -> Self {
        Self::Seeded { start: scramble(scramble(seed) ^ index), position: 0, current: [0; 8] }
    }

    pub(crate) fn exhausted(&self) -> bool {
        matches!(self, Self::Given(bytes) if bytes.len() == 0)
    }

    #[inline]
    pub(crate) fn byte(&mut self) -> u8 {
        match self {
            Self::Given(bytes) => bytes.next().unwrap_or(0),
            Self::Seeded { start, position, current } => {
                let offset = *position as usize % current.len();
                if offset == 0 {
                    *current = scramble(start.wrapping_add(*position)).to_le_bytes();
                }
                *position += 1;
                current[offset]
            }
        }
    }

    pub(crate) fn word(&mut self) -> u64 {
        u64::from_be_bytes(std::array::from_fn(|_| self.byte()))
    }

    /// A number in `0..bound`, or 0 if there is none.
    #[inline]
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        match bound {
            0..=1 => 0,
            2..=16 => (usize::from(self.byte()) * bound) >> 8,
            17..=4096 => {
                (usize::from(u16::from_be_bytes([self.byte(), self.byte()])) * bound) >> 16
            }
            _ => ((u128::from(self.word()) * bound as u128) >> 64) as usize,
        }
    }

    pub(crate) fn count(&mut self, range: RangeInclusive<usize>) -> usize {
        range.start() + self.below(range.end() - range.start() + 1)
    }

    pub(crate) fn integer(&mut self, range: RangeInclusive<i64>) -> i64 {
        range.start() + self.below((range.end() - range.start() + 1) as usize) as i64
    }

    /// True once in `odds` times.
    #[inline]
    pub(crate) fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    /// One of `options`, which must not be empty.
    pub(crate) fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    pub(crate) fn take<T>(&mut self, mut options: Vec<T>) -> Option<T> {
        (!options.is_empty()).then(|| options.swap_remove(self.below(options.len())))
    }
}

/// The number at position `state` of the SplitMix64 sequence.
pub(crate) fn scramble(state: u64) -> u64 {
    let state = state.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let state = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let state = (state ^ state >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    state ^ state >> 31
}
