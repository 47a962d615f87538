//! Campaigns: many generated programs in, a short list of distinct bugs out.
//!
//! ```text
//! plan -> explore -> judge -> gate -> shrink -> group -> report
//!                      \________ store ________/
//! ```
//!
//! Each stage is a folder that takes the type of the one before it, and knows nothing of those after
//! it. [`store`] holds plain records and knows no stage, and [`run`] drives them all. Each step is a
//! function of the programs alone, so the findings of a `--count` do not depend on jobs, shards or
//! interruptions.

mod explore;
mod gate;
mod group;
mod judge;
mod plan;
pub(crate) mod report;
pub(crate) mod run;
mod shrink;
pub(crate) mod store;
#[cfg(test)]
mod tests;

pub(crate) use gate::Gate;
pub(crate) use plan::{Plan, TimeLimit};
pub use report::Summary;
pub use run::Campaign;
pub use store::{CampaignError, Finding};
