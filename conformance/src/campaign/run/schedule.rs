//! Divides a run's time between exploring and shrinking.
//!
//! A sample that is probably a new bug is shrunk first. In a timed run, shrinking gets only a share
//! of the time, and one sample only a turn, so that no bug can eat the budget. With a count, whatever
//! still waits is shrunk at the end.

use std::ops::Range;
use std::time::Duration;

use crate::campaign::ledger::Promise;
use crate::campaign::{Budget, State};

/// Urgent samples are shrunk while shrinking has had less than this share of the jobs' time, not
/// counting its first seconds.
const URGENT_SHARE: f64 = 0.55;
const FREE_SECONDS: f64 = 2.0;
/// The same for familiar samples.
const SHRINKING_SHARE: f64 = 0.5;

/// The same for samples that are probably known, where the aim is to meet a bug that is not.
const KNOWN_SHARE: f64 = 0.2;
/// After its time is up, a run may go on shrinking new bugs for this part of that time again.
const GRACE_SHARE: f64 = 0.05;
const GRACE_SECONDS: Range<f64> = 10.0..60.0;

/// A sample's first turn is this long, or this many times the quickest chunk. Each doubles it.
const FIRST_TURN: Duration = Duration::from_secs(2);
const TURN_PER_START: u32 = 20;
/// Chunks grow, to spread the cost of starting a target, while they take less than this.
const CHUNK_TIME: Duration = Duration::from_secs(2);
const CHUNK_SIZES: Range<u64> = 4..128;

/// A target is a slow starter if even its quickest chunk takes this long.
const SLOW_START: Duration = Duration::from_millis(150);
/// Its chunks may take this many times the quickest, and grow to this size.
const CHUNK_TIME_PER_START: u32 = 100;
const LARGEST_SLOW_CHUNK: u64 = 1024;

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
        let has_time_for = |best| match best {
            Promise::Seen { .. } => shrinking < KNOWN_SHARE * (exploring + shrinking),
            Promise::Familiar { .. } => shrinking < SHRINKING_SHARE * (exploring + shrinking),
            Promise::Unseen { .. } | Promise::NewShape => {
                shrinking - FREE_SECONDS < URGENT_SHARE * (exploring + shrinking)
            }
        };
        match (self.phase(state.tally.seconds), best) {
            (Phase::Running, Some(best)) if has_time_for(best) || self.unexplored.is_empty() => {
                Choice::Shrink
            }
            (Phase::Overtime, Some(best)) if best.is_urgent() => Choice::Shrink,
            (Phase::Running, _) if !self.unexplored.is_empty() => {
                Choice::Explore(self.next_chunk())
            }
            _ => Choice::Rest,
        }
    }

    /// How long a sample may be shrunk at a stretch, after so many `turns`. A count sets no limit.
    pub(super) fn turn(&self, turns: u32) -> Option<Duration> {
        let start =
            Some(self.quickest_chunk).filter(|&time| time < Duration::MAX).unwrap_or_default();
        let first = FIRST_TURN.max(start * TURN_PER_START);
        self.overtime.start.is_finite().then(|| first.saturating_mul(2_u32.saturating_pow(turns)))
    }

    fn next_chunk(&mut self) -> Range<u64> {
        let Range { start, end } = self.unexplored;
        self.unexplored.start = end.min(start + self.chunk_size);
        start..self.unexplored.start
    }

    /// Learns from the time that a chunk of `programs` took. It ended at the campaign's `seconds`.
    pub(super) fn pace(&mut self, programs: u64, took: Duration, seconds: f64) {
        self.quickest_chunk = self.quickest_chunk.min(took);
        let (allowed, largest) = if self.quickest_chunk < SLOW_START {
            (CHUNK_TIME, CHUNK_SIZES.end)
        } else {
            (self.quickest_chunk * CHUNK_TIME_PER_START, LARGEST_SLOW_CHUNK)
        };
        // A chunk that is still running when the time is up is wasted.
        let allowed = allowed.as_secs_f64().min((self.overtime.start - seconds) / 3.0);
        let size = if took.as_secs_f64() < allowed { programs * 2 } else { programs / 2 };
        self.chunk_size = size.clamp(CHUNK_SIZES.start, largest);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sizes of the chunks of a run of `budget` seconds, with these costs in milliseconds.
    fn chunk_sizes(start: u64, each: u64, budget: f64) -> Vec<u64> {
        let mut schedule = Schedule {
            unexplored: 0..20_000,
            chunk_size: CHUNK_SIZES.start,
            quickest_chunk: Duration::MAX,
            overtime: budget..budget,
        };
        let (mut sizes, mut seconds) = (Vec::new(), 0.0);
        while seconds < budget && !schedule.unexplored.is_empty() {
            let size = schedule.next_chunk().count() as u64;
            let took = Duration::from_millis(start + each * size);
            seconds += took.as_secs_f64();
            schedule.pace(size, took, seconds);
            sizes.push(size);
        }
        sizes
    }

    #[test]
    fn only_a_slow_starter_gets_the_largest_chunks() {
        assert_eq!(chunk_sizes(2, 1, f64::INFINITY).into_iter().max(), Some(CHUNK_SIZES.end));
        assert_eq!(chunk_sizes(300, 30, f64::INFINITY).into_iter().max(), Some(LARGEST_SLOW_CHUNK));
    }

    #[test]
    fn chunks_shrink_as_the_time_runs_out() {
        let sizes = chunk_sizes(300, 30, 120.0);
        assert!(sizes.contains(&LARGEST_SLOW_CHUNK) && sizes.last() <= Some(&32), "{sizes:?}");
    }
}
