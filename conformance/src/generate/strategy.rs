//! Programs as a proptest strategy.

use proptest::prelude::{Strategy, any};

use super::{Config, Program};

/// Enough choices for a program of ordinary size; fewer give a shorter one.
const MOST_BYTES: usize = 4096;

/// A proptest strategy for programs within `config`. A failing program shrinks as its choices do.
///
/// ```
/// use luadiff::generate::{Config, programs};
///
/// proptest::proptest!(|(program in programs(Config::default()))| {
///     // Run `program.source` on your implementation here.
///     proptest::prop_assert!(!program.source.is_empty());
/// });
/// ```
pub fn programs(config: Config) -> impl Strategy<Value = Program> {
    proptest::collection::vec(any::<u8>(), 0..=MOST_BYTES)
        .prop_map(move |bytes| Program::from_bytes(&bytes, &config))
}
