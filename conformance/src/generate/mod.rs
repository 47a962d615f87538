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
use needs::Needs;
use prelude::{Helpers, Prelude};
pub(crate) use source::{Seeded, Source};
use state::Generator;
pub use strategy::programs;

use crate::syntax::Expr;

/// Of this many programs of a seed's stream, one belongs to the systematic sweep and one is hot.
const PERIOD: u64 = 8;
const HOT_PLACE: u64 = 3;
const SWEEP_PLACE: u64 = 7;

/// The global in which a program keeps what is to be finalized when its state is closed.
pub(crate) const AT_EXIT: &str = "at_exit";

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
        match index % PERIOD {
            HOT_PLACE if generator.allowed.contains(Feature::HotLoops) => program::hot(generator),
            SWEEP_PLACE => {
                let cases = statement::operations::CASES;
                let start = choices::scramble(seed) % cases;
                program::swept(
                    generator,
                    start + index / PERIOD % cases * program::CASES_IN_PROGRAM,
                )
            }
            _ => program::random(generator),
        }
    }

    /// The program that a fuzzer's bytes choose. Any bytes will do; fewer give a shorter program.
    pub fn from_bytes(bytes: &[u8], config: &Config) -> Self {
        program::random(Generator::new(Choices::from_bytes(bytes), config))
    }
}

/// The source of `show`, `caught` and `text` with the helpers that they need, if the config allows them.
pub(crate) fn observers(config: &Config) -> Option<Vec<u8>> {
    let prelude = Prelude::new(config.features, config.errors);
    let helpers = ["show", "caught", "text"]
        .map(Helpers::named)
        .into_iter()
        .fold(Helpers::NONE, Helpers::union);
    prelude.provides(helpers).then(|| prelude.source(&mut Needs { helpers, ..Needs::default() }))
}

/// A literal such as programs use: nil, a boolean, a number or a string, often at a boundary.
pub(crate) fn scalar(choices: &mut Choices, config: &Config) -> Expr {
    let mut g = Generator::new(Choices::from_seed(choices.word(), 0), config);
    g.enabled = g.allowed;
    value::literal::scalar(&mut g)
}

/// Shows the source as text, since this is how proptest reports a failing program.
impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Program(\n{})", String::from_utf8_lossy(&self.source))
    }
}
