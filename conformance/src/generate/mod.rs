//! Generates Lua programs whose output the language defines.
//!
//! A program is a self-contained file that ends, prints what it observes, and depends neither on
//! unspecified behaviour nor on its own file name. So two correct implementations print the same.

mod choices;
mod config;
mod feature;
mod strategy;

use std::fmt;

use choices::Choices;
pub use config::{Config, Dialect, ErrorFidelity, IntegerWidth};
pub use feature::{Feature, FeatureSet};
pub use strategy::programs;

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
}

impl Program {
    /// Program number `index` of a seed's stream.
    ///
    /// It depends on no other program, so shards and resumed runs need no coordination. A seed
    /// gives the same programs only within one version of this crate.
    pub fn from_seed(seed: u64, index: u64, config: &Config) -> Self {
        generate(Choices::from_seed(seed, index), config)
    }

    /// The program that a fuzzer's bytes choose. Any bytes will do; fewer give a shorter program.
    pub fn from_bytes(bytes: &[u8], config: &Config) -> Self {
        generate(Choices::from_bytes(bytes), config)
    }
}

fn generate(mut choices: Choices, config: &Config) -> Program {
    let mut source = String::from("local a, b = 1, 2\n");
    let mut features = FeatureSet::default();
    for _ in 0..choices.count(1..=20) {
        let (feature, statement) = choices.pick(&[
            (Feature::Arithmetic, "a = a + N"),
            (Feature::MultipleAssignment, "a, b = b, a"),
            (Feature::Tables, "b = ({a, b, N})[3]"),
            (Feature::Closures, "do local function f() a = N end f() end"),
            (Feature::NumericFor, "for i = 1, N do b = i end"),
        ]);
        if config.features.contains(feature) {
            features.insert(feature);
            source += &statement.replace('N', &choices.below(9).to_string());
            source += "\nprint(a, b)\n";
        }
    }
    Program { source: source.into_bytes(), features, compiles: true }
}

/// Shows the source as text, since this is how proptest reports a failing program.
impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Program(\n{})", String::from_utf8_lossy(&self.source))
    }
}
