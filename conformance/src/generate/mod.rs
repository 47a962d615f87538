//! Generates Lua programs whose output the language defines.
//!
//! A program is a self-contained file that ends, prints what it observes, and depends neither on
//! unspecified behaviour nor on its own file name. So two correct implementations print the same.
//!
//! `productions` is the table of constructs, `state` is what they know while they build, and
//! `value`, `statement` and `library` hold their builders, most of which fill in a `template`.
//! `program` puts the parts together behind a `prelude`, and `text` prints them.
//!
//! # Reading a program
//!
//! Each printed line starts with a label that names the construct, operator or library function.
//! A program defines only the helpers that it uses, each in a version that the target can run.
//!
//! | Helper | Job |
//! |---|---|
//! | `show(label, ...)` | Prints every value, nils included: numbers with their subtype, strings quoted, tables sorted and two levels deep, anything else as its type. |
//! | `fault(e)`, `caught(ok, ...)` | Turn `FILE:12: text` into `line 12: text`, `line 12` or `error`, as the profile's `errors` allows. |
//! | `wording(s)`, `status(...)` | Pass a traceback, or the message of a failed system call, through `fault`. Of an error code, only the type is printed. |
//! | `closer(id)` | A value that reports when it is closed, and with what error. |
//! | `keep(f)`, `recall()` | Call closures after the variables they captured have gone out of scope. |
//! | `ordinary(x)` | Replaces NaN before a number becomes text or bytes. |
//!
//! # Special programs
//!
//! Every eighth program of a stream belongs to the **sweep**: twelve cases of 40 operations × 16 kinds
//! of left operand × 16 of right operand × 24 destinations, with drawn values. The sweep's 245,760
//! cases take 164,000 programs, in an order that spreads any stretch over the whole space.
//!
//! Another eighth of the programs is one loop that runs long enough for a JIT compiler or an inline cache
//! to specialise it, and then meets something new. Each pass runs generated statements, a library call, an
//! operation, or uses of an object. After 120 passes the types, the values, or the object's fields and
//! metatables change. One loop in 64 is longer, for compilers that wait longer.
//!
//! Most of these programs check themselves. Each pass makes a digest of its values, which must equal that
//! of a cold pass on the same input. The line `hot-changed false nil` says that all did. So even `x ^ y`,
//! which implementations may round differently, must not change when it gets hot. The other programs carry
//! variables from pass to pass, and print the digest.
//!
//! # How false alarms are avoided
//!
//! | Left open by Lua | What programs do |
//! |---|---|
//! | Traversal order | Sort entries before printing, or sum them. |
//! | The length of a table with holes | Take `#` only of sequences, or check only that the result is a border. |
//! | Addresses, the sign of NaN | Print the type, or `nan`. |
//! | Equal elements in a sort | Sort only values that are alike when equal, by valid orders. |
//! | Repeated keys or targets | Know every key when the program is written. |
//! | When a local operand is read | Call a function that assigns outside itself only from a statement with no other operand. |
//! | When the collector runs | Check that what is reachable stays whole. Look at weak tables and finalizers only after full collections. |
//! | What a file's buffer holds | Open each file once, and seek between reading and writing. |
//! | Which lines and variables compiled code has | Look only at lines with one plain statement, and at declared variables. |
//! | Whether an iterator ends with nil or with nothing | Take two values from it. |
//! | How deep the stack is | Observe results only at small depths, and past them only that the result is right or an error. |
//! | The rounding of `^`, `sin` and the like | Use exact powers, and print 8 digits of the rest. |
//! | `__lt` standing in for `__le` | Define both or neither. |
//! | What an older dialect lacks or leaves optional, such as `%g` in a pattern of Lua 5.1 | Use it only in later dialects. |
//!
//! Programs do expect what real Lua does where the manual is silent but programs commonly rely on it:
//! operands and arguments are evaluated left to right, and formats follow the C library. Where two C
//! libraries may differ, the comparison makes that a habit.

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
#[cfg(test)]
mod topic;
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
#[cfg(test)]
pub(crate) use topic::{Topic, is_helper};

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
            HOT_PLACE if generator.allowed.contains(Feature::HotLoops) && !config.is_for_tool => {
                program::hot(generator)
            }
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
