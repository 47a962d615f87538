//! Divides a run's time between exploring and shrinking.
//!
//! A sample of a new shape is shrunk at once. Other samples get a fixed share of the time, so that
//! a frequent bug cannot eat the budget. With a count, whatever still waits is shrunk at the end.

use std::ops::Range;
use std::time::Duration;

use crate::campaign::ledger::Promise;
use crate::campaign::{Budget, State};

/// Familiar samples are shrunk while shrinking has had less than this share of the jobs' time.
const SHRINKING_SHARE: f64 = 0.35;

/// After its time is up, a run may go on shrinking new bugs for this part of that time again.
const GRACE_SHARE: f64 = 0.05;
const GRACE_SECONDS: Range<f64> = 10.0..60.0;

/// Chunks grow, to spread the cost of starting a target, while they take less than this.
const CHUNK_TIME: Duration = Duration::from_secs(2);
/// Or less than this many times the quickest chunk, which for a slow starter is mostly its start.
const CHUNK_TIME_PER_START: u32 = 20;
const CHUNK_SIZES: Range<u64> = 4..128;

/// How near its end a run is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    Running,
    /// The time is up, but new bugs are still shrunk.
    Overtime,
    Ending,
}

/// What a free job should do.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Choice {
    /// Run the programs at these places of the stream.
    Explore(Range<u64>),
    /// Shrink the most promising sample.
    Shrink,
    Rest,
}

#[derive(Debug)]
pub(super) struct Schedule {
    /// The places in the stream that have not been handed out.
    unexplored: Range<u64>,
    chunk_size: u64,
    quickest_chunk: Duration,
    /// When overtime begins and ends, in the campaign's seconds.
    overtime: Range<f64>,
}

impl Schedule {
    pub(super) fn new(state: &State) -> Self {
        let stream = state.streams[0];
        let (end, seconds) = match state.budget {
            Budget::Programs(count) => (stream.shard.share(count), f64::INFINITY),
            Budget::Seconds(seconds) => (u64::MAX, seconds),
        };
        let grace = ((seconds - state.tally.seconds) * GRACE_SHARE)
            .clamp(GRACE_SECONDS.start, GRACE_SECONDS.end);
        Self {
            unexplored: stream.done..end,
            chunk_size: CHUNK_SIZES.start,
            quickest_chunk: Duration::MAX,
            overtime: seconds..seconds + grace,
        }
    }

    pub(super) fn phase(&self, seconds: f64) -> Phase {
        match seconds {
            _ if seconds < self.overtime.start => Phase::Running,
            _ if seconds < self.overtime.end => Phase::Overtime,
            _ => Phase::Ending,
        }
    }

    /// Chooses a task, given the promise of the best waiting sample.
    pub(super) fn choose(&mut self, state: &State, best: Option<Promise>) -> Choice {
        let (exploring, shrinking) = (state.tally.exploring_seconds, state.tally.shrinking_seconds);
        let has_time_to_shrink = shrinking < SHRINKING_SHARE * (exploring + shrinking);
        match (self.phase(state.tally.seconds), best) {
            (Phase::Running | Phase::Overtime, Some(Promise::NewShape)) => Choice::Shrink,
            (Phase::Running, Some(_)) if has_time_to_shrink || self.unexplored.is_empty() => {
                Choice::Shrink
            }
            (Phase::Running, _) if !self.unexplored.is_empty() => {
                Choice::Explore(self.next_chunk())
            }
            _ => Choice::Rest,
        }
    }

    fn next_chunk(&mut self) -> Range<u64> {
        let Range { start, end } = self.unexplored;
        self.unexplored.start = end.min(start + self.chunk_size);
        start..self.unexplored.start
    }

    /// Learns from the time that a chunk of `programs` took.
    pub(super) fn pace(&mut self, programs: u64, took: Duration) {
        self.quickest_chunk = self.quickest_chunk.min(took);
        let allowed = CHUNK_TIME.max(self.quickest_chunk * CHUNK_TIME_PER_START);
        let size = if took < allowed { programs * 2 } else { programs * 3 / 4 };
        self.chunk_size = size.clamp(CHUNK_SIZES.start, CHUNK_SIZES.end);
    }
}
