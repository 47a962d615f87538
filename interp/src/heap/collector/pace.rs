//! When the collector runs, and for how long.
//!
//! Allocation uses up a headroom. When that is gone the VM, at its next safe point, has the
//! collector do work in proportion to it.

use std::sync::atomic::Ordering;

use super::Phase;
use crate::dialect::{Change, Dialect};
use crate::heap::{Heap, OutOfMemory, Stack, VmValue};

/// The least that a heap grows between two cycles, so that a small one is not marked all the time.
pub(super) const MIN_GROWTH: usize = 96 << 10;
const DEFAULT_PAUSE: usize = 200;
/// Sweeping this many bytes is as much work as marking one reference.
const SWEPT_BYTES_PER_WORK: usize = 48;

/// After this much work the collector looks whether the host has stopped the script.
const WORK_BETWEEN_LOOKS: usize = 1 << 15;

/// The settings of `collectgarbage`.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    /// A cycle starts when the heap is this percentage of what the last one left.
    pub(crate) pause: usize,
    /// How many references are marked for each value's worth of allocation.
    pub(crate) step_multiplier: usize,
    /// A step comes after this many bytes. With none, it is a whole cycle.
    pub(crate) step_size: usize,
    /// A minor collection comes when the heap has grown by this percentage.
    pub(crate) minor_multiplier: usize,
    /// A major one comes when it has grown by this percentage since the last.
    pub(crate) major_multiplier: usize,
    /// Only reported to scripts.
    pub(crate) major_to_minor: usize,
    pub(crate) stopped: bool,
    pub(crate) generational: bool,
    /// Collects at every safe point that follows an allocation.
    stress: bool,
}

impl Pace {
    pub(super) fn new(dialect: Dialect) -> Self {
        let usual = Self {
            pause: DEFAULT_PAUSE,
            step_multiplier: 100,
            step_size: 1 << 13,
            minor_multiplier: 20,
            major_multiplier: 100,
            major_to_minor: 50,
            stopped: false,
            generational: false,
            stress: false,
        };
        if dialect.has(Change::CollectorParameters) {
            Self {
                pause: 250,
                step_multiplier: 200,
                step_size: 9600,
                major_multiplier: 68,
                ..usual
            }
        } else {
            usual
        }
    }
}

impl Heap {
    #[inline(always)]
    pub(crate) fn is_collection_due(&self) -> bool {
        self.memory.headroom() < 0
    }

    pub(crate) fn pace(&mut self) -> &mut Pace {
        &mut self.collector.pace
    }

    pub(crate) fn set_memory_limit(&mut self, limit: Option<usize>) {
        self.memory.limit = limit.unwrap_or(usize::MAX);
        self.allow(self.memory.headroom().max(0) as usize);
    }

    /// From now on collects after every allocation, and keeps freed objects recognisable.
    #[cfg(any(feature = "checked", feature = "fuzzing"))]
    pub(crate) fn stress_collector(&mut self) {
        self.collector.pace.stress = true;
        self.memory.isolate_objects();
        self.allow(0);
    }

    /// Does the work that allocation has made due, and enforces the memory limit.
    /// `paused` holds the collector back as `Pace::stopped` does.
    pub(crate) fn collect_due(
        &mut self,
        running: &mut Stack,
        paused: bool,
    ) -> Result<(), OutOfMemory> {
        if self.memory.is_exhausted() || self.memory.is_over_limit() {
            return self.collect_for_room(running);
        }
        let pace = self.collector.pace;
        if pace.stopped || paused {
            self.allow(pace.step_size);
        } else if pace.stress {
            self.collect_under_stress(running);
        } else if pace.generational {
            self.collect_generation(running);
        } else {
            self.step(running, self.memory.headroom().unsigned_abs());
        }
        Ok(())
    }

    fn collect_for_room(&mut self, running: &mut Stack) -> Result<(), OutOfMemory> {
        if !self.collect_fully(running) {
            return Ok(());
        }
        if self.memory.is_exhausted() && !self.memory.recover_from_exhaustion() {
            return Err(OutOfMemory::System);
        }
        if self.memory.is_over_limit() { Err(OutOfMemory::Limit) } else { Ok(()) }
    }

    /// Frees all garbage, then leaves everything black, so that each write barrier matters.
    fn collect_under_stress(&mut self, running: &mut Stack) {
        if self.collector.pace.generational {
            self.collect_generation(running);
            self.collect_fully(running);
            return;
        }
        self.collect_fully(running);
        self.advance(running, 1);
        self.propagate(usize::MAX);
    }

    /// Whether to collect before `bytes` are allocated in one go, with no safe point between. The
    /// collection then costs little beside that work, or is needed to make room.
    pub(crate) fn should_collect_before(&self, bytes: usize) -> bool {
        let is_near_limit = self.allocated().saturating_add(bytes) > self.memory.limit;
        is_near_limit
            || (!self.collector.pace.stopped && bytes > (self.allocated() / 4).max(1 << 20))
    }

    /// Acts as if `bytes` had been allocated, or does one step for 0. True if a cycle ended.
    pub(crate) fn step_explicitly(&mut self, running: &mut Stack, bytes: usize) -> bool {
        let headroom = self.memory.headroom().max(0) as usize;
        if 0 < bytes && bytes < headroom {
            self.allow(headroom - bytes);
            return false;
        }
        if self.collector.pace.generational {
            // In this mode real Lua never comes to the end of a cycle.
            self.collect_generation(running);
            return false;
        }
        self.step(running, bytes.saturating_sub(headroom))
    }

    /// Ends the cycle under way, whose marks are out of date, and runs a whole new one. False if
    /// the host has stopped the script meanwhile, which leaves the rest to later steps.
    pub(crate) fn collect_fully(&mut self, running: &mut Stack) -> bool {
        let is_under_way = matches!(self.collector.phase, Phase::Marking | Phase::Sweeping);
        let is_done = (!is_under_way || self.advance(running, usize::MAX))
            && self.advance(running, usize::MAX);
        if is_done {
            self.start_generations();
            self.schedule_next_cycle();
        }
        is_done
    }

    fn step(&mut self, running: &mut Stack, debt: usize) -> bool {
        let pace = self.collector.pace;
        let bytes =
            if pace.step_size == 0 { usize::MAX } else { debt.saturating_add(pace.step_size) };
        let values = (bytes / size_of::<VmValue>()).max(1);
        let ended = self.advance(running, values.saturating_mul(pace.step_multiplier.max(1)));
        if ended {
            self.schedule_next_cycle()
        } else {
            self.allow(pace.step_size)
        }
        ended
    }

    /// Works until the budget is spent or, returning true, the cycle has ended.
    fn advance(&mut self, running: &mut Stack, mut budget: usize) -> bool {
        let mut unwatched = 0;
        while budget > 0 {
            if unwatched >= WORK_BETWEEN_LOOKS {
                unwatched = 0;
                if self.stop.load(Ordering::Relaxed) {
                    break;
                }
            }
            let work = match self.collector.phase {
                Phase::Idle => {
                    self.collector.phase = Phase::Marking;
                    1 + self.mark_roots(running)
                }
                Phase::Marking if !self.collector.gray.is_empty() => {
                    self.propagate(budget.min(WORK_BETWEEN_LOOKS))
                }
                Phase::Marking | Phase::Finishing => {
                    self.finish_marking(running);
                    self.memory.start_sweep();
                    1
                }
                Phase::Aged => {
                    self.forget_ages();
                    1
                }
                phase @ (Phase::Sweeping | Phase::Whitening) => match self.sweep_some() {
                    Some(bytes) => bytes / SWEPT_BYTES_PER_WORK,
                    None => {
                        self.end_sweep();
                        if phase == Phase::Sweeping {
                            return true;
                        }
                        1
                    }
                },
            };
            (budget, unwatched) = (budget.saturating_sub(work), unwatched + work);
        }
        false
    }

    pub(in crate::heap) fn schedule_next_cycle(&mut self) {
        let Pace { pause, minor_multiplier, generational, .. } = self.collector.pace;
        if generational {
            return self.allow((self.allocated() / 100 * minor_multiplier).max(MIN_GROWTH));
        }
        let growth = self.allocated() / 100 * pause.saturating_sub(100);
        self.allow(if pause >= DEFAULT_PAUSE { growth.max(MIN_GROWTH) } else { growth });
    }

    /// Lets the heap grow by `bytes`, or up to the memory limit, before the collector is due.
    fn allow(&mut self, bytes: usize) {
        let bytes = bytes.min(self.memory.limit.saturating_sub(self.allocated()));
        self.memory.set_headroom(if self.collector.pace.stress { 0 } else { bytes as isize });
    }
}
