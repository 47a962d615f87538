//! Generates Lua programs whose output the language defines.
//!
//! A program is a self-contained file that ends, prints what it observes, and depends neither on
//! unspecified behaviour nor on its own file name. So two correct implementations print the same.
//!
//! `productions` is the table of constructs, `state` is what they know while they build, and
//! `value`, `statement` and `library` hold their builders, most of which fill in a `template`.
//! `program` puts the parts together behind a `prelude`, and `text` prints them.

mod choices;
mod config;
mod feature;
mod library;
mod needs;
mod prelude;
mod productions;
mod program;
mod source;
mod state;
mod statement;
mod strategy;
mod template;
#[cfg(test)]
mod tests;
mod text;
mod value;

use std::fmt;

pub(crate) use choices::Choices;
pub use config::{Config, Dialect, ErrorFidelity, IntegerWidth};
pub(crate) use feature::Presence;
pub use feature::{Feature, FeatureSet};
pub(crate) use source::{Seeded, Source};
use state::Generator;
pub use strategy::programs;

/// One program in this many of a seed's stream belongs to the systematic sweep.
const SWEEP_PERIOD: u64 = 8;

/// A generated program.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Program {
    /// The Lua source, which need not be UTF-8.
    pub source: Vec<u8>,
    /// The features that it uses.
    pub features: FeatureSet,
    /// False for a near miss, which every implementation must refuse to compile.
    pub compiles: bool,
    /// True if its last statement may raise an error, which happens only without [`Feature::Pcall`].
    pub may_fail: bool,
}

impl Program {
    /// Program number `index` of a seed's stream.
    ///
    /// It depends on no other program, so shards and resumed runs need no coordination. A seed
    /// gives the same programs only within one version of this crate.
    pub fn from_seed(seed: u64, index: u64, config: &Config) -> Self {
        let generator = Generator::new(Choices::from_seed(seed, index), config);
        if index % SWEEP_PERIOD != SWEEP_PERIOD - 1 {
            return program::random(generator);
        }
        let cases = statement::operations::CASES;
        let start = choices::scramble(seed) % cases;
        program::swept(generator, start + index / SWEEP_PERIOD % cases * program::CASES_IN_PROGRAM)
    }

    /// The program that a fuzzer's bytes choose. Any bytes will do; fewer give a shorter program.
    pub fn from_bytes(bytes: &[u8], config: &Config) -> Self {
        program::random(Generator::new(Choices::from_bytes(bytes), config))
    }
}

/// Shows the source as text, since this is how proptest reports a failing program.
impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Program(\n{})", String::from_utf8_lossy(&self.source))
    }
}
