//! Campaigns: many generated programs in, a short list of distinct bugs out.
//!
//! A [survey] first accounts for what is left untested. Then a differing program is reduced to its
//! symptoms, which costs nothing. The [ledger] keeps a few programs of each symptom as samples, and
//! only those are confirmed, saved and shrunk. Their repros are then [grouped](group) into findings.
//! Each step is a function of the programs alone, so the findings of a `--count` do not depend on
//! jobs, shards or interruptions.

mod conduct;
mod engines;
mod error;
mod finding;
mod group;
mod known;
mod ledger;

mod merge;
mod progress;
mod replay;
pub(crate) mod report;
mod run;
mod sample;

mod shard;
mod state;
mod store;
mod summary;
mod survey;
mod tally;
#[cfg(test)]
mod tests;

pub use conduct::Campaign;
pub(crate) use conduct::{Watcher, conduct};
pub(crate) use engines::{EngineRecord, Engines};
pub use error::CampaignError;
pub(crate) use error::Error;
pub use finding::Finding;

pub(crate) use group::Unshrunk;
pub(crate) use known::{Gate, Known};
pub(crate) use merge::Merge;
pub(crate) use progress::{ProgressLines, say};
pub(crate) use replay::{Replay, replay};
pub(crate) use run::{Plan, Progress, Run, TimeLimit};
pub(crate) use shard::Shard;
pub(crate) use state::Budget;
use state::{State, Stream};
pub(crate) use store::{Folder, Report, Store, read_findings};
pub use summary::Summary;
use survey::Survey;
use tally::{Contradiction, Tally};
