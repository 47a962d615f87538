//! Shares work between threads that each have a judge.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::compare::{Judge, Setup};

/// A thread first takes this many items. If each needs a process of its own, it then takes as many
/// as fit into that time, so that a stop is soon noticed.
const FIRST_PORTION: usize = 100;
const PORTION_TIME: Duration = Duration::from_secs(20);

pub(super) struct Pool<'a> {
    pub(super) setup: &'a Setup,
    pub(super) jobs: NonZeroUsize,
    pub(super) is_stopped: &'a AtomicBool,
}

impl Pool<'_> {
    /// Calls `work` with up to `most` items at a time, until all are done or the run is stopped.
    pub(super) fn share<T: Sync>(
        &self,
        items: &[T],
        most: usize,
        work: impl Fn(&mut Judge, &[T]) + Sync,
    ) {
        let next = AtomicUsize::new(0);
        let job = || {
            let (mut judge, mut size) = (self.setup.judge(), FIRST_PORTION.min(most));
            while !self.is_stopped.load(Relaxed) {
                let first = next.fetch_add(size, Relaxed);
                let Some(rest) = items.get(first..).filter(|rest| !rest.is_empty()) else { break };
                let began = Instant::now();
                work(&mut judge, &rest[..size.min(rest.len())]);
                let fitting = size as f64 * PORTION_TIME.div_duration_f64(began.elapsed());
                let is_shared = self.setup.target.loads_batches();
                size =
                    if is_shared { most } else { (fitting as usize).max(FIRST_PORTION).min(most) };
            }
        };
        std::thread::scope(|scope| {
            for _ in 0..crate::engine::fitting_jobs(Some(self.jobs)).get().min(items.len()) {
                scope.spawn(job);
            }
        });
    }
}
