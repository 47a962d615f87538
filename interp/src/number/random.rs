//! The generator behind `math.random`: xoshiro256**, seeded and scaled as in real Lua, so that a
//! seed gives the same numbers.

#[derive(Clone, Default)]
pub(crate) struct Random([u64; 4]);

impl Random {
    pub(crate) fn seeded([first, second]: [i64; 2]) -> Self {
        /// Draws that are thrown away, to spread the seed over the state.
        const WARM_UP: usize = 16;
        let mut random = Self([first as u64, 0xff, second as u64, 0]);
        (0..WARM_UP).for_each(|_| _ = random.bits());
        random
    }

    #[inline]
    pub(crate) fn bits(&mut self) -> u64 {
        let [a, b, c, d] = self.0;
        self.0 = [a ^ b ^ d, a ^ b ^ c, a ^ c ^ (b << 17), (b ^ d).rotate_left(45)];
        b.wrapping_mul(5).rotate_left(7).wrapping_mul(9)
    }

    /// A float from 0 up to, but not including, 1.
    #[inline]
    pub(crate) fn fraction(&mut self) -> f64 {
        const DIGITS: u32 = f64::MANTISSA_DIGITS;
        (self.bits() >> (u64::BITS - DIGITS)) as f64 / (1_u64 << DIGITS) as f64
    }

    /// An integer from `low` to `high`, which is not below it. Redrawing keeps it unbiased.
    #[inline]
    pub(crate) fn between(&mut self, low: i64, high: i64) -> i64 {
        let span = high.abs_diff(low);
        let mask = u64::MAX.unbounded_shr(span.leading_zeros());
        loop {
            let offset = self.bits() & mask;
            if offset <= span {
                return low.wrapping_add_unsigned(offset);
            }
        }
    }
}
