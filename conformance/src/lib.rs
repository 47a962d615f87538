//! Differential testing and fuzzing of Lua implementations.

mod campaign;
mod check;
pub mod cli;
pub mod compare;
pub mod engine;
pub mod generate;
mod identity;
mod mutate;
pub mod probe;
pub mod profile;
mod selftest;
mod shrink;
mod syntax;
mod text;

pub use campaign::{Campaign, CampaignError, Finding, Summary, assert_conforms};
#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub use selftest::fuzzing as targets;
#[cfg(any(test, feature = "planted"))]
#[doc(hidden)]
pub use selftest::planted;
