//! Differential testing and fuzzing of Lua implementations.
//!
//! luadiff runs a script on your implementation, the *target*, and on real Lua, the *oracle*, and
//! compares what they print and how they end. This target takes every script for an empty one:
//!
//! ```
//! use luadiff::compare::{Setup, Verdict};
//! use luadiff::engine::{Ending, Engine, EngineSpec, Limits, Outcome};
//!
//! #[derive(Default)]
//! struct Silent;
//!
//! impl Engine for Silent {
//!     fn run(&mut self, _source: &[u8], _: &Limits) -> Outcome {
//!         Outcome::new("", Ending::Returned)
//!     }
//! }
//!
//! let mut judge = Setup::new(EngineSpec::isolated::<Silent>("silent")).judge();
//! assert_eq!(judge.judge(b"local a = 1"), Verdict::Agree);
//! assert!(matches!(judge.judge(b"print(1)"), Verdict::Differ(_)));
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Run generated programs in a test, and get a short script for each bug | [`assert_conforms`] |
//! | Accept today's bugs, and fail only when something gets worse | [`assert_no_regressions`] |
//! | The same with seeds, a profile or known findings | [`Campaign`] |
//! | Get a score on named cases, or have them as tests | [`suite::Suite`] |
//! | Do any of that for a formatter or a minifier | [`engine::EngineSpec::transform`] |
//! | Judge scripts of your own | [`compare::Judge`] |
//! | Cut a failing script down to a few lines | [`shrink`] |
//! | Get programs for your own properties | [`generate::programs`] |
// Much of what only the command calls is spread over the library's modules.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod assertions;
mod campaign;
#[cfg(feature = "cli")]
mod check;
#[cfg(feature = "cli")]
pub mod cli;
pub mod compare;
pub mod engine;
mod files;
pub mod generate;
mod identity;
mod junit;
mod mutate;
mod one_script;
pub mod probe;
pub mod profile;
mod selftest;
mod shrink;
pub mod suite;
mod syntax;
mod text;

pub use assertions::{assert_conforms, assert_no_regressions};
pub use campaign::{Campaign, CampaignError, Finding, Summary};
pub use one_script::{ShrinkError, shrink};
#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub use selftest::fuzzing as targets;
#[doc(hidden)]
pub use selftest::glibc;
#[cfg(any(test, feature = "planted"))]
#[doc(hidden)]
pub use selftest::planted;

/// The licence of the real Lua that this crate carries. It must go with any executable that you build
/// with the crate and pass on.
pub const LUA_NOTICE: &str = include_str!("../LICENSE-LUA");
