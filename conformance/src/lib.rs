//! Differential testing and fuzzing of Lua implementations.

mod campaign;
pub mod cli;
pub mod compare;
pub mod engine;
mod fuzz;
pub mod generate;
mod metamorphic;
#[cfg(any(test, feature = "planted"))]
#[doc(hidden)]
pub mod planted;
pub mod probe;
pub mod profile;
mod report;
mod shrink;
mod syntax;
#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub mod targets;
mod text;

pub use campaign::{CampaignError, Finding, Summary};
pub use fuzz::{Campaign, assert_conforms};
