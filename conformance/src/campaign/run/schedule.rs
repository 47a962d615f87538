//! Divides a run's time between exploring and shrinking.
//!
//! A timed run shrinks only while exploring has had its share of the jobs' time. It goes into
//! overtime for that share, and for samples that look unlike every repro. A count shrinks all samples.

use std::ops::Range;
use std::time::Duration;

use crate::campaign::plan::Plan;
use crate::campaign::plan::time_limit::last_second;
use crate::campaign::store::{Budget, State};

/// A little over half, since the run may end just after a shrink.
const EXPLORING_SHARE: f64 = 0.52;

/// Each chunk starts the target. So it is meant to take this many times as long as the quickest did,
/// and at least those seconds.
const CHUNK_PER_START: f64 = 20.0;
const SHORTEST_CHUNK: f64 = 0.1;
/// The same for a turn at shrinking.
const TURN_PER_START: f64 = 4.0;
/// A tool cannot stay between candidates, so a shrink starts it this often.
const TURN_PER_START_OF_TOOL: f64 = 30.0;
const SHORTEST_TURN: f64 = 2.0;
/// Neither takes more than this fraction of the time that is left.
const TASKS_LEFT: f64 = 3.0;
const CHUNK_SIZES: Range<u64> = 4..1024;

/// All times are in seconds since the run began.
#[derive(Debug)]
pub(super) struct Schedule {
    /// The places in the stream that have not been handed out.
    unexplored: Range<u64>,
    /// With a count it never comes.
    overtime: Range<f64>,
    now: f64,
    /// How much of that time the jobs have spent exploring, on average.
    explored: f64,
    quickest_chunk: f64,
    /// How many programs the last chunk had, and how long it took.
    last_chunk: (u64, f64),
    turn_per_start: f64,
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
        let finishes = plan.resume && plan.budget.is_none() && state.tally.seconds > 0.0;
        let overtime = seconds..if finishes { f64::INFINITY } else { last_second(seconds) };
        let usual = Self::new(stream.done..end, overtime);
        match state.engines.target.transform {
            Some(_) => Self { turn_per_start: TURN_PER_START_OF_TOOL, ..usual },
            None => usual,
        }
    }

    fn new(unexplored: Range<u64>, overtime: Range<f64>) -> Self {
        let (quickest_chunk, last_chunk) = (f64::INFINITY, (0, 0.0));
        Self {
            unexplored,
            overtime,
            now: 0.0,
            explored: 0.0,
            quickest_chunk,
            last_chunk,
            turn_per_start: TURN_PER_START,
        }
    }

    pub(super) fn begin_again(&mut self) {
        (self.unexplored.start, self.last_chunk) = (0, (0, 0.0));
    }

    /// Lets `seconds` go by, in which this share of the jobs was `exploring`.
    pub(super) fn pass(&mut self, seconds: f64, exploring: f64) {
        self.now += seconds;
        self.explored += seconds * exploring;
    }

    pub(super) fn is_timed(&self) -> bool {
        self.overtime.start.is_finite()
    }

    pub(super) fn is_over(&self) -> bool {
        self.now >= self.overtime.end
    }

    /// Whether the time is up for all samples but those that look new.
    pub(super) fn is_pressed(&self) -> bool {
        self.now >= self.overtime.start && self.overtime.end.is_finite()
    }

    pub(super) fn owes_exploring(&self) -> bool {
        let is_finishing = self.now >= self.overtime.start && !self.is_pressed();
        self.explored < EXPLORING_SHARE * self.now && !self.unexplored.is_empty() && !is_finishing
    }

    /// The places in the stream of the next programs to run, if there is time for any.
    pub(super) fn chunk(&mut self) -> Option<Range<u64>> {
        let (programs, took) = self.last_chunk;
        let fitting =
            (programs as f64 * self.task_time(CHUNK_PER_START, SHORTEST_CHUNK) / took) as u64;
        let size = fitting.min(4 * programs).clamp(CHUNK_SIZES.start, CHUNK_SIZES.end);
        let Range { start, end } = self.unexplored;
        (start < end && (self.now < self.overtime.start || self.owes_exploring())).then(|| {
            self.unexplored.start = end.min(start + size);
            start..self.unexplored.start
        })
    }

    /// How long a sample may be shrunk at a stretch, if its like have `had` so long. A count sets no limit.
    pub(super) fn turn(&self, had: Duration) -> Option<Duration> {
        let seconds = self.task_time(self.turn_per_start, had.as_secs_f64()).max(SHORTEST_TURN);
        Duration::try_from_secs_f64(seconds).ok().filter(|_| self.is_timed())
    }

    fn task_time(&self, starts: f64, least: f64) -> f64 {
        (starts * self.quickest_chunk).max(least).min((self.overtime.end - self.now) / TASKS_LEFT)
    }

    /// Learns from the time that a chunk of `programs` took.
    pub(super) fn pace(&mut self, programs: u64, took: Duration) {
        self.quickest_chunk = self.quickest_chunk.min(took.as_secs_f64());
        self.last_chunk = (programs, took.as_secs_f64());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sizes of the chunks of a run of `budget` seconds, with these costs in milliseconds.
    fn chunk_sizes(start: u64, each: u64, budget: f64) -> Vec<u64> {
        let (mut schedule, mut sizes) = (Schedule::new(0..20_000, budget..budget), Vec::new());
        while let Some(size) = schedule.chunk().map(|it| it.count() as u64) {
            let took = Duration::from_millis(start + each * size);
            schedule.pass(took.as_secs_f64(), 1.0);
            schedule.pace(size, took);
            sizes.push(size);
        }
        sizes
    }

    #[test]
    fn a_slow_starter_gets_larger_chunks_which_shrink_as_the_time_runs_out() {
        let [quick, slow] = [2, 900].map(|start| chunk_sizes(start, 10, 120.0));
        assert!(quick.iter().max() <= Some(&128) && slow.iter().max() >= Some(&512), "{slow:?}");
        assert!(slow.last() <= Some(&128), "{slow:?}");
    }

    #[test]
    fn exploring_has_half_of_the_time_however_much_waits_to_be_shrunk() {
        for seconds in [10.0, 60.0, 3600.0] {
            let mut schedule = Schedule::new(0..u64::MAX, seconds..last_second(seconds));
            schedule.pace(4, Duration::from_millis(20));
            while !schedule.is_over() {
                match schedule.owes_exploring() {
                    true => schedule.pass(0.4, 1.0),
                    false => {
                        schedule.pass(schedule.turn(Duration::ZERO).unwrap().as_secs_f64(), 0.0)
                    }
                }
            }
            assert!((0.45..0.56).contains(&(schedule.explored / schedule.now)), "{schedule:?}");
        }
    }
}
