//! The end of marking, done in one go: it settles what is dead.
//!
//! An object with a finalizer leaves weak values before it is resurrected, and weak keys only when
//! it is collected for good.

use std::mem;

use super::{Collector, Phase};
use crate::heap::{Gc, Header, Heap, Stack};

fn is_white(object: Gc<Header>) -> bool {
    object.color.get().is_white()
}

impl Heap {
    pub(super) fn finish_marking(&mut self, running: &mut Stack) {
        self.collector.phase = Phase::Finishing;
        self.mark_roots(running);
        running.tidy();
        self.account_stack(running);
        self.collector.gray.append(&mut self.collector.gray_again);
        self.propagate(usize::MAX);
        self.collector.mark_variables_of_unreached_threads();
        self.propagate_through_ephemerons();
        self.collector.clear_weak_values();

        self.collector.resurrect_finalizable();
        self.propagate_through_ephemerons();
        self.collector.clear_weak_keys();
        self.collector.clear_weak_values();
        self.collector.weak_tables.clear();
        self.collector.forget_dead_threads();

        self.collector.white = self.collector.white.other_white();
        self.collector.generations.is_aging = self.collector.pace.generational;
        self.collector.phase = Phase::Sweeping;
    }
}

impl Collector {
    pub(super) fn mark_due_finalizers(&mut self) {
        for index in 0..self.due.len() {
            self.mark_object(self.due[index]);
        }
    }

    /// A thread may have changed a captured local after its upvalue was marked, and then died.
    fn mark_variables_of_unreached_threads(&mut self) {
        let threads = mem::take(&mut self.threads);
        for thread in
            threads[self.generations.old_threads..].iter().filter(|it| is_white(it.erase()))
        {
            let stack = thread.parked_stack();
            let reached = stack.open_upvalues().filter(|upvalue| !is_white(upvalue.erase()));
            reached.for_each(|upvalue| self.mark(upvalue.get()));
        }
        self.threads = threads;
    }

    fn resurrect_finalizable(&mut self) {
        let young = self.generations.old_finalizable..;
        let unreached: Vec<_> =
            self.finalizable.extract_if(young, |object| is_white(*object)).collect();
        if self.pace.generational {
            self.generations.old_finalizable = self.finalizable.len();
        }
        self.due.extend(unreached.into_iter().rev());
        self.mark_due_finalizers();
    }

    /// Closures may outlive a thread, so its variables leave its stack before the sweep frees it.
    fn forget_dead_threads(&mut self) {
        let young = self.generations.old_threads..;
        for thread in self.threads.extract_if(young, |thread| is_white(thread.erase())) {
            for upvalue in thread.parked_stack().open_upvalues() {
                upvalue.close();
            }
        }
        if self.pace.generational {
            self.generations.old_threads = self.threads.len();
        }
    }
}
