//! Sets of bytes, with the classes of the C locale.

use std::ops::{BitOr, Not};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ByteSet([u64; 4]);

impl ByteSet {
    pub(super) const EMPTY: Self = Self([0; 4]);
    pub(super) const ALL: Self = Self([u64::MAX; 4]);

    #[inline]
    pub(super) const fn of(byte: u8) -> Self {
        /// Copying a set is quicker than building it.
        static SINGLETONS: [ByteSet; 256] = {
            let (mut sets, mut byte) = ([ByteSet::EMPTY; 256], 0);
            while byte < sets.len() {
                sets[byte].0[byte / 64] = 1 << (byte % 64);
                byte += 1;
            }
            sets
        };
        SINGLETONS[byte as usize]
    }

    /// Empty if `last` is below `first`.
    #[inline(always)]
    pub(super) fn range(first: u8, last: u8) -> Self {
        let word = |base: u32| {
            let from = |byte: u32| u64::MAX.unbounded_shl(byte.saturating_sub(base));
            from(first.into()) & !from(u32::from(last) + 1)
        };
        Self([word(0), word(64), word(128), word(192)])
    }

    /// What `%` followed by `name` stands for.
    pub(super) fn escaped(name: u8) -> Self {
        let digits = Self::range(b'0', b'9');
        let (lower, upper) = (Self::range(b'a', b'z'), Self::range(b'A', b'Z'));
        let visible = Self::range(b'!', b'~');
        let class = match name.to_ascii_lowercase() {
            b'a' => lower | upper,
            b'c' => Self::range(0, 0x1f) | Self::of(0x7f),
            b'd' => digits,
            b'g' => visible,
            b'l' => lower,
            b'p' => !(!visible | lower | upper | digits),
            b's' => Self::range(b'\t', b'\r') | Self::of(b' '),
            b'u' => upper,
            b'w' => lower | upper | digits,
            b'x' => digits | Self::range(b'a', b'f') | Self::range(b'A', b'F'),
            b'z' => Self::of(0),
            _ => return Self::of(name),
        };
        if name.is_ascii_uppercase() { !class } else { class }
    }

    #[inline(always)]
    pub(super) fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    pub(super) fn is_disjoint(self, other: Self) -> bool {
        !self | !other == Self::ALL
    }

    /// The member of a set that has exactly one.
    pub(super) fn only_member(self) -> Option<u8> {
        let word = self.0.iter().position(|&word| word != 0)?;
        let least = (word * 64) as u8 + self.0[word].trailing_zeros() as u8;
        (self == Self::of(least)).then_some(least)
    }

    /// How many of the first bytes of `text` are members.
    #[inline(always)]
    pub(super) fn run_in(&self, text: &[u8]) -> usize {
        text.iter().position(|&byte| !self.contains(byte)).unwrap_or(text.len())
    }
}

impl BitOr for ByteSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl Not for ByteSet {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}
