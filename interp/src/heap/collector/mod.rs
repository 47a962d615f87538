//! A mark-and-sweep collector, incremental or [generational](generations).
//!
//! A cycle marks in steps, finishes marking in one go, then sweeps in steps. While it marks, no
//! black object points to a white one; the `note_*` write barriers keep that true. The running stack
//! has no barrier and is marked again at the finish.

mod finish;
mod generations;
mod lookahead;
mod mark;
mod pace;
mod sweep;
mod weak;

use std::collections::VecDeque;

use generations::Generations;
pub(crate) use pace::Pace;

use super::object::{Color, Flag};
use super::{Gc, Header, Heap, TableObject, ThreadObject, VmValue};
use crate::dialect::Dialect;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Idle,
    Marking,
    Finishing,
    Sweeping,
    /// Between two generational collections. Old objects are black, and the barriers are in force.
    Aged,
    /// Sweeping only to make old objects white, so that a cycle can start.
    Whitening,
}

impl Phase {
    /// Whether a black object must not point to a white one.
    fn needs_barriers(self) -> bool {
        matches!(self, Self::Marking | Self::Aged)
    }
}

pub(super) struct Collector {
    phase: Phase,
    /// The color of new objects.
    white: Color,
    gray: Vec<Gc<Header>>,
    /// Objects to visit again at the finish: weak tables, and changed tables and threads.
    gray_again: Vec<Gc<Header>>,
    /// The weak tables met at the finish.
    weak_tables: Vec<(Gc<TableObject>, weak::Weakness)>,
    /// Every thread, so that the open upvalues of a dead one can be closed.
    pub(super) threads: Vec<Gc<ThreadObject>>,
    /// Objects with a finalizer, in the order they got it.
    finalizable: Vec<Gc<Header>>,
    /// Unreachable objects whose finalizer is to be called, in that order.
    due: VecDeque<Gc<Header>>,
    pace: Pace,
    generations: Generations,
}

impl Collector {
    pub(super) fn new(dialect: Dialect) -> Self {
        Self {
            phase: Phase::Idle,
            white: Color::EvenWhite,
            gray: Vec::new(),
            gray_again: Vec::new(),
            weak_tables: Vec::new(),
            threads: Vec::new(),
            finalizable: Vec::new(),
            due: VecDeque::new(),
            pace: Pace::new(dialect),
            generations: Generations::default(),
        }
    }

    #[inline(always)]
    pub(super) fn white(&self) -> Color {
        self.white
    }

    /// Saves from the sweep an interned string that was asked for again after it died.
    #[inline(always)]
    pub(super) fn revive(&self, string: Gc<Header>) {
        if string.color.get() == self.white.other_white() {
            string.color.set(self.white);
        }
    }

    pub(super) fn register_finalizer(&mut self, object: Gc<Header>) {
        if !object.has(Flag::Finalizable) {
            object.set(Flag::Finalizable, true);
            self.finalizable.push(object);
        }
    }

    #[cold]
    fn visit_again(&mut self, object: Gc<Header>) {
        object.color.set(Color::Gray);
        if self.phase.needs_barriers() {
            self.gray_again.push(object);
        }
    }

    #[cold]
    fn mark_stored(&mut self, value: VmValue) {
        if self.phase.needs_barriers() {
            self.mark(value);
        }
    }
}

impl Heap {
    /// The barrier for `value` stored in an object that changes seldom.
    #[inline(always)]
    pub(super) fn note_store(&mut self, owner: Gc<Header>, value: VmValue) {
        if owner.needs_barrier_for(value) {
            self.collector.mark_stored(value);
        }
    }

    /// The barrier for `value` stored in a table.
    #[inline(always)]
    pub(super) fn note_table_store(&mut self, table: Gc<TableObject>, value: VmValue) {
        if table.needs_barrier_for(value) {
            self.collector.visit_again(table.erase());
        }
    }

    /// The barrier for any change to a table.
    #[inline(always)]
    pub(super) fn note_table_change(&mut self, table: Gc<TableObject>) {
        if table.erase().is_black() {
            self.collector.visit_again(table.erase());
        }
    }

    /// The barrier for any change to a thread or to the stack that it parks.
    #[inline(always)]
    pub(crate) fn note_thread_change(&mut self, thread: Gc<ThreadObject>) {
        if thread.needs_barrier() {
            self.collector.visit_again(thread.erase());
        }
    }

    /// Every object whose `__gc` is yet to be called.
    pub(crate) fn objects_with_finalizers(&self) -> impl Iterator<Item = VmValue> {
        let Collector { finalizable, due, .. } = &self.collector;
        due.iter().chain(finalizable.iter().rev()).map(|&object| VmValue::of_object(object))
    }

    pub(crate) fn has_due_finalizer(&self) -> bool {
        !self.collector.due.is_empty()
    }

    /// The next unreachable object whose `__gc` is to be called.
    pub(crate) fn take_due_finalizer(&mut self) -> Option<VmValue> {
        let object = self.collector.due.pop_front()?;
        object.set(Flag::Finalizable, false);
        Some(VmValue::of_object(object))
    }

    /// Makes every finalizer due, for a state that is closing.
    pub(crate) fn make_all_finalizers_due(&mut self) {
        self.collector.due.extend(self.collector.finalizable.drain(..).rev());
        self.collector.generations.old_finalizable = 0;
    }
}
