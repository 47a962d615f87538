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
mod text;

pub use campaign::{CampaignError, Finding, Summary};
pub use fuzz::{Campaign, assert_conforms};
