//! `campaign.json`: what a campaign runs, on what, and how far it has come.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Engines, Shard, Survey, Tally};

/// Everything about a campaign but its samples.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct State {
    pub(crate) engines: Engines,
    pub(crate) budget: Budget,
    /// One, unless the campaign was merged from several.
    pub(crate) streams: Vec<Stream>,
    pub(crate) tally: Tally,
    /// Whether every program runs as a file, and none through `load` in a process that it shares.
    #[serde(default)]
    pub(crate) as_files: bool,
    #[serde(default)]
    pub(crate) survey: Survey,
}

/// When a campaign ends.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Budget {
    /// When its runs together have taken this long.
    Seconds(f64),
    /// After this many programs of the seed, counted over all shards.
    Programs(u64),
}

/// A shard of a seed's programs, of which the first `done` are in the tally.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Stream {
    pub(crate) seed: u64,
    pub(crate) shard: Shard,
    pub(crate) done: u64,
}

impl fmt::Display for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.shard {
            Shard::WHOLE => write!(f, "seed {}", self.seed),
            shard => write!(f, "seed {}, shard {shard}", self.seed),
        }
    }
}
