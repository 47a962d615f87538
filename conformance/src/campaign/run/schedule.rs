//! Divides a run's time between exploring and shrinking.
//!
//! A sample that is probably a new bug is shrunk first. In a timed run, shrinking gets only a share
//! of the time, and one sample only a turn, so that no bug can eat the budget. With a count, whatever
//! still waits is shrunk at the end.

use std::ops::Range;
use std::time::Duration;

use super::clock::{Clock, Phase, Spent};
use crate::campaign::plan::Plan;
use crate::campaign::shrink::ShrinkPriority;
use crate::campaign::store::{Budget, State};

/// Urgent samples are shrunk while shrinking has had less than this share of the jobs' time, not
/// counting its first seconds.
const URGENT_SHARE: f64 = 0.42;
const FREE_SECONDS: f64 = 2.0;
/// The same for familiar samples.
const FAMILIAR_SHARE: f64 = 0.4;
/// The same for samples that probably show a bug that is already identified.
const EXPLAINED_SHARE: f64 = 0.2;

/// A shorter turn would go on starting and confirming.
const SHORTEST_TURN: f64 = 0.3;
/// A sample's first turn is this long, or this many times the quickest chunk. Each doubles it.
const FIRST_TURN: Duration = Duration::from_secs(2);
const TURN_PER_START: u32 = 20;
/// No longer turn takes more than this fraction of the time that is left for shrinking.
const TURNS_LEFT: u32 = 3;
/// Chunks grow, to spread the cost of starting a target, while they take less than this.
const CHUNK_TIME: Duration = Duration::from_secs(2);
const CHUNK_SIZES: Range<u64> = 4..128;

/// No chunk is meant to take more than this fraction of the time that is left.
const CHUNKS_LEFT: f64 = 3.0;

/// A target is a slow starter if even its quickest chunk takes this long.
const SLOW_START: Duration = Duration::from_millis(150);
/// Its chunks may take this many times the quickest, and have these sizes.
const CHUNK_TIME_PER_START: u32 = 100;
const SLOW_CHUNK_SIZES: Range<u64> = 16..1024;

#[derive(Debug)]
pub(super) struct Schedule {
    /// The places in the stream that have not been handed out.
    unexplored: Range<u64>,
    chunk_size: u64,
    quickest_chunk: Duration,
    /// In the last chunk.
    seconds_per_program: f64,
    pub(super) clock: Clock,
}

impl Schedule {
    /// That of a run that starts from `state`. One that is resumed with no budget of its own goes on
    /// until all samples are shrunk.
    pub(super) fn of(plan: &Plan, state: &State) -> Self {
        let stream = state.streams[0];
        let (end, seconds) = match state.budget {
            Budget::Programs(count) => (stream.shard.share(count), f64::INFINITY),
            Budget::Seconds(seconds) => (u64::MAX, seconds - state.tally.seconds),
        };
        let clock = Clock::new(seconds, plan.jobs());
        let finishes = plan.resume && plan.budget.is_none() && state.tally.seconds > 0.0;
        Self::new(stream.done..end, if finishes { clock.without_end() } else { clock })
    }

    fn new(unexplored: Range<u64>, clock: Clock) -> Self {
        Self {
            unexplored,
            chunk_size: CHUNK_SIZES.start,
            quickest_chunk: Duration::MAX,
            seconds_per_program: 0.0,
            clock,
        }
    }

    pub(super) fn begin_again(&mut self) {
        (self.unexplored.start, self.chunk_size) = (0, CHUNK_SIZES.start);
    }

    /// Whether the best waiting sample, which has this `promise`, should be shrunk now.
    pub(super) fn has_time_for(&self, promise: ShrinkPriority, spent: Spent) -> bool {
        let (shrinking, total) = (spent.shrinking, spent.exploring + spent.shrinking);
        self.may_shrink(spent)
            && match (self.clock.phase(spent), promise) {
                (Phase::Running, _) if self.unexplored.is_empty() => true,
                (Phase::Running, ShrinkPriority::Recognised { .. }) => {
                    shrinking < EXPLAINED_SHARE * total
                }
                (Phase::Running, ShrinkPriority::Familiar { .. }) => {
                    shrinking < FAMILIAR_SHARE * total
                }
                (Phase::Running, _) => shrinking - FREE_SECONDS < URGENT_SHARE * total,
                // New samples come of exploring, so what is owed to that is paid first.
                (_, ShrinkPriority::NewShape { .. }) if !self.owes_exploring(spent) => true,
                _ => !self.clock.has_end(),
            }
    }

    pub(super) fn may_shrink(&self, spent: Spent) -> bool {
        self.clock.phase(spent) < Phase::Ending && self.clock.left_to_shrink(spent) > SHORTEST_TURN
    }

    fn owes_exploring(&self, spent: Spent) -> bool {
        self.clock.left_to_explore(spent) > 0.0
    }

    /// The places in the stream of the next programs to run, if there is time for any.
    pub(super) fn chunk(&mut self, spent: Spent) -> Option<Range<u64>> {
        (self.owes_exploring(spent) && !self.unexplored.is_empty()).then(|| self.next_chunk(spent))
    }

    /// How long a sample may be shrunk at a stretch, after so many `turns`. A count sets no limit.
    pub(super) fn turn(&self, turns: u32, spent: Spent) -> Option<Duration> {
        let start =
            Some(self.quickest_chunk).filter(|&time| time < Duration::MAX).unwrap_or_default();
        let turn =
            FIRST_TURN.max(start * TURN_PER_START).saturating_mul(2_u32.saturating_pow(turns));
        let left = Duration::try_from_secs_f64(self.clock.left_to_shrink(spent));
        let fair = |left: Duration| left.min(FIRST_TURN.max(left / TURNS_LEFT));
        self.clock.is_timed().then(|| left.map_or(turn, |left| turn.min(fair(left))))
    }

    fn next_chunk(&mut self, spent: Spent) -> Range<u64> {
        // A chunk that is still running when the time is up is wasted.
        let fitting = self.clock.left_to_explore(spent) / CHUNKS_LEFT / self.seconds_per_program;
        let size = self.chunk_size.min((fitting as u64).max(CHUNK_SIZES.start));
        let Range { start, end } = self.unexplored;
        self.unexplored.start = end.min(start + size);
        start..self.unexplored.start
    }

    /// Learns from the time that a chunk of `programs` took.
    pub(super) fn pace(&mut self, programs: u64, took: Duration) {
        self.quickest_chunk = self.quickest_chunk.min(took);
        let (allowed, sizes) = if self.quickest_chunk < SLOW_START {
            (CHUNK_TIME, CHUNK_SIZES)
        } else {
            (self.quickest_chunk * CHUNK_TIME_PER_START, SLOW_CHUNK_SIZES)
        };
        self.seconds_per_program = took.as_secs_f64() / programs.max(1) as f64;
        let size = if took < allowed { programs * 2 } else { programs / 2 };
        self.chunk_size = size.clamp(sizes.start, sizes.end);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sizes of the chunks of a run of `budget` seconds, with these costs in milliseconds.
    fn chunk_sizes(start: u64, each: u64, budget: f64) -> Vec<u64> {
        let mut schedule = Schedule::new(0..20_000, Clock::new(budget, 1));
        let (mut sizes, mut seconds) = (Vec::new(), 0.0);
        while seconds < budget && !schedule.unexplored.is_empty() {
            let spent = Spent { by_the_clock: seconds, exploring: seconds, shrinking: 0.0 };
            let size = schedule.next_chunk(spent).count() as u64;
            let took = Duration::from_millis(start + each * size);
            seconds += took.as_secs_f64();
            schedule.pace(size, took);
            sizes.push(size);
        }
        sizes
    }

    #[test]
    fn only_a_slow_starter_gets_the_largest_chunks() {
        assert_eq!(chunk_sizes(2, 1, f64::INFINITY).into_iter().max(), Some(CHUNK_SIZES.end));
        assert_eq!(
            chunk_sizes(300, 30, f64::INFINITY).into_iter().max(),
            Some(SLOW_CHUNK_SIZES.end)
        );
    }

    #[test]
    fn chunks_shrink_as_the_time_runs_out() {
        let sizes = chunk_sizes(300, 30, 120.0);
        assert!(sizes.iter().max() >= Some(&512) && sizes.last() <= Some(&32), "{sizes:?}");
    }
}
