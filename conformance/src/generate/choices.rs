//! The bytes that decide a program.
//!
//! Smaller bytes give simpler choices, and once the bytes run out every choice is the simplest:
//! zero, the first option, or no. So any byte string gives a program, and a shorter one ends sooner.

use std::ops::RangeInclusive;

/// More bytes than a program consumes, so that a seeded program never ends for want of them.
const SEEDED_BYTES: usize = 24 * 1024;

pub(crate) struct Choices {
    bytes: std::vec::IntoIter<u8>,
}

impl Choices {
    pub(crate) fn from_bytes(bytes: impl Into<Vec<u8>>) -> Self {
        Self { bytes: bytes.into().into_iter() }
    }

    /// The bytes of one position in a seed's stream, which depend on no other position.
    pub(crate) fn from_seed(seed: u64, index: u64) -> Self {
        let start = scramble(scramble(seed) ^ index);
        let mut bytes = vec![0; SEEDED_BYTES];
        for (step, word) in (0u64..).zip(bytes.chunks_exact_mut(8)) {
            let state = start.wrapping_add(step.wrapping_mul(0x9e37_79b9_7f4a_7c15));
            word.copy_from_slice(&scramble(state).to_le_bytes());
        }
        Self::from_bytes(bytes)
    }

    pub(crate) fn exhausted(&self) -> bool {
        self.bytes.len() == 0
    }

    pub(crate) fn byte(&mut self) -> u8 {
        self.bytes.next().unwrap_or(0)
    }

    pub(crate) fn word(&mut self) -> u64 {
        u64::from_be_bytes(std::array::from_fn(|_| self.byte()))
    }

    /// A number in `0..bound`, or 0 if there is none.
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        let width = match bound {
            0..=1 => 0,
            2..=16 => 1,
            17..=4096 => 2,
            _ => 4,
        };
        let fraction = (0..width).fold(0, |bits, _| bits << 8 | u64::from(self.byte()));
        ((fraction * bound as u64) >> (8 * width)) as usize
    }

    pub(crate) fn count(&mut self, range: RangeInclusive<usize>) -> usize {
        range.start() + self.below(range.end() - range.start() + 1)
    }

    pub(crate) fn integer(&mut self, range: RangeInclusive<i64>) -> i64 {
        range.start() + self.below((range.end() - range.start() + 1) as usize) as i64
    }

    /// True once in `odds` times.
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

/// SplitMix64's output function.
pub(crate) fn scramble(state: u64) -> u64 {
    let state = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let state = (state ^ state >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    state ^ state >> 31
}
