//! Generational mode, in which an object that survives a collection stays black, and so is old.
//!
//! A *minor* collection marks from the roots and from what the barriers have noted. It
//! sweeps only where objects have been allocated since the last one. A *major* one is a whole cycle.

use super::Phase;
use super::pace::MIN_GROWTH;
use crate::heap::{Heap, Stack};

/// A major collection comes at the latest when this many times the heap has been allocated. Without
/// that, an old object could wait for ever for its finalizer.
const TURNOVER: usize = 16;
/// What a minor collection counts as towards that, if less has been allocated.
const LEAST_MINOR_BYTES: usize = 1 << 10;
/// Objects grow old after one collection, where real Lua waits for two, so more garbage waits for a
/// major one. Above this many bytes of growth that comes sooner than the setting says.
const LARGE_HEAP: usize = 4 << 20;

#[derive(Default)]
pub(super) struct Generations {
    /// Whether the sweep under way leaves the survivors black.
    pub(super) is_aging: bool,
    /// How many of the objects with a finalizer are old. They come first.
    pub(super) old_finalizable: usize,
    /// The same for the threads.
    pub(super) old_threads: usize,
    /// `None` unless the last major collection was done in one go. A script that runs in the middle
    /// of a sweep passes no barrier.
    plan: Option<Plan>,
}

/// When the next major collection comes.
#[derive(Clone, Copy)]
struct Plan {
    /// The heap's size after the last major collection, and after the last of either kind.
    base: usize,
    old: usize,
    /// What has been allocated between those two.
    turnover: usize,
}

impl Heap {
    /// A minor collection if that will do, and else a major one.
    pub(super) fn collect_generation(&mut self, running: &mut Stack) {
        match self.plan_for_minor() {
            Some(plan) => self.collect_young(running, plan),
            None => _ = self.collect_fully(running),
        }
    }

    /// About how many bytes the next generational collection would look at.
    pub(crate) fn generation_bytes(&self) -> usize {
        self.allocated().saturating_sub(self.plan_for_minor().map_or(0, |plan| plan.old))
    }

    fn plan_for_minor(&self) -> Option<Plan> {
        let plan = self.collector.generations.plan?;
        let growth = (plan.base / 100).saturating_mul(self.collector.pace.major_multiplier);
        let growth = growth.min(LARGE_HEAP.max(growth / 5 * 2));
        let has_room = self.allocated() < plan.base.saturating_add(growth.max(2 * MIN_GROWTH));
        (has_room && plan.turnover / TURNOVER < plan.base).then_some(plan)
    }

    fn collect_young(&mut self, running: &mut Stack, plan: Plan) {
        let young = self.allocated().saturating_sub(plan.old).max(LEAST_MINOR_BYTES);
        self.finish_marking(running);
        self.sweep_young();
        self.end_sweep();
        let turnover = plan.turnover.saturating_add(young);
        self.collector.generations.plan = Some(Plan { old: self.allocated(), turnover, ..plan });
        self.schedule_next_cycle();
    }

    /// Allows minor collections, if the whole cycle that has just ended has left its marks.
    pub(super) fn start_generations(&mut self) {
        let size = self.allocated();
        let plan = Plan { base: size, old: size, turnover: 0 };
        self.collector.generations.plan = (self.collector.phase == Phase::Aged).then_some(plan);
    }

    /// Starts making every object young again.
    pub(super) fn forget_ages(&mut self) {
        let collector = &mut self.collector;
        collector.gray.clear();
        collector.gray_again.clear();
        (collector.generations, collector.phase) = (Generations::default(), Phase::Whitening);
        self.memory.start_sweep();
    }
}
