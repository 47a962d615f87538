//! `campaign.json`: what a campaign runs, on what, and how far it has come.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Engines, Record, Shard, Survey, Tally};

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
    /// The record that its programs are held to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) record: Option<Record>,
    /// How many samples its folder has at least. The first two releases did not say.
    pub(crate) samples: Option<usize>,
    /// Why its planned work is not all done. The first two releases did not say.
    pub(crate) unfinished: Option<Vec<String>>,
}

impl State {
    pub(crate) const STOPPED: &str = "it has not come to its end; --resume goes on with it";

    /// Whether it fails only on regressions.
    pub(crate) fn is_exact(&self) -> bool {
        self.record.is_some() || self.engines.baseline.is_some()
    }

    pub(crate) fn unfinished(&self) -> Vec<String> {
        let is_short = match (self.budget, &self.streams[..]) {
            (Budget::Programs(count), [stream]) => stream.done < stream.shard.share(count),
            (Budget::Seconds(seconds), _) => self.tally.seconds < seconds,
            _ => false,
        };
        let derived = || Vec::from_iter(is_short.then(|| Self::STOPPED.to_owned()));
        self.unfinished.clone().unwrap_or_else(derived)
    }

    /// A record of its programs, if they are all those of one count.
    pub(crate) fn as_record(&self) -> Option<Record> {
        let Self { engines, budget, streams, tally, .. } = self;
        let (Budget::Programs(count), seed) = (*budget, streams[0].seed) else { return None };
        let is_whole = |it: &Stream| it.seed == seed && it.done == it.shard.share(count);
        (tally.programs == count && streams.iter().all(is_whole)).then_some(Record {
            seed,
            count,
            generator: engines.generator.clone()?,
            digest: tally.digest,
            oracle: engines.oracle_version(),
            as_files: self.as_files,
            is_probed: engines.is_probed,
            programs: tally.marks.clone()?,
            terms: engines.terms.clone(),
        })
    }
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
