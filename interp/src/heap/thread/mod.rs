//! Threads: a Lua stack and the state of the coroutine that runs on it.
//!
//! The VM holds the running stack itself. Resuming a coroutine swaps that with the coroutine's, so
//! a thread that is running or waiting for another one parks its *resumer's* stack.

mod enter;
mod frame;
mod frames;
mod hook;
mod stack;
mod variables;

use std::cell::{Cell, RefCell, RefMut};

pub(crate) use frame::{Catcher, Continuation, Frame, Link, Terms};
pub(crate) use hook::{Hook, HookEvents};
pub(crate) use stack::{MAX_SLOTS, Slot, Stack, StackFull};

use super::{Gc, Header, Heap, Object, Tag, VmValue};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// Created and never resumed.
    Fresh,
    Yielded,
    /// Running, or waiting for a coroutine that it resumed.
    Active,
    Dead,
}

/// A status as `coroutine.status` reports it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CoroutineStatus {
    Running,
    Suspended,
    Normal,
    Dead,
}

impl CoroutineStatus {
    pub(super) const ALL: [Self; 4] = [Self::Running, Self::Suspended, Self::Normal, Self::Dead];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Running => "running",
            Self::Suspended => "suspended",
            Self::Normal => "normal",
            Self::Dead => "dead",
        }
    }
}

#[repr(C)]
pub(crate) struct ThreadObject {
    header: Header,
    pub(crate) status: Cell<Status>,
    resumer: Cell<Option<Gc<ThreadObject>>>,
    error: Cell<Option<VmValue>>,
    stack: RefCell<Stack>,
}

// SAFETY: `repr(C)` with the header first.
unsafe impl Object for ThreadObject {
    const TAG: Tag = Tag::Thread;
}

// Whoever gives a thread or its parked stack a new value calls `Heap::note_thread_change`.
impl ThreadObject {
    /// Whether that call is needed.
    #[inline(always)]
    pub(crate) fn needs_barrier(&self) -> bool {
        self.header.is_black()
    }

    /// The parked stack, for the dispatch core. Nothing borrows that while handlers run.
    #[inline(always)]
    pub(crate) fn parked_pointer(&self) -> *mut Stack {
        super::assume!(self.stack.try_borrow_mut().is_ok(), "a parked stack is in use");
        self.stack.as_ptr()
    }

    #[inline]
    pub(crate) fn parked_stack(&self) -> RefMut<'_, Stack> {
        self.stack.borrow_mut()
    }

    #[inline]
    pub(crate) fn resumer(&self) -> Option<Gc<ThreadObject>> {
        self.resumer.get()
    }

    #[inline]
    pub(crate) fn replace_resumer(
        &self,
        resumer: Option<Gc<ThreadObject>>,
    ) -> Option<Gc<ThreadObject>> {
        self.resumer.replace(resumer)
    }

    /// The error that killed it, until it is closed.
    pub(crate) fn error(&self) -> Option<VmValue> {
        self.error.get()
    }

    pub(crate) fn replace_error(&self, error: Option<VmValue>) -> Option<VmValue> {
        self.error.replace(error)
    }

    pub(super) fn owned_bytes(&self) -> usize {
        self.stack.borrow().accounted as usize
    }
}

impl Heap {
    pub(crate) fn new_thread(&mut self, mut stack: Stack) -> Gc<ThreadObject> {
        self.account_stack(&mut stack);
        let thread = self.allocate(0, |header| ThreadObject {
            header,
            status: Cell::new(Status::Fresh),
            resumer: Cell::new(None),
            error: Cell::new(None),
            stack: RefCell::new(stack),
        });
        self.collector.threads.push(thread);
        thread
    }

    #[inline]
    pub(crate) fn status_of(&self, thread: Gc<ThreadObject>) -> CoroutineStatus {
        match thread.status.get() {
            Status::Fresh | Status::Yielded => CoroutineStatus::Suspended,
            Status::Active if thread == self.roots.running => CoroutineStatus::Running,
            Status::Active => CoroutineStatus::Normal,
            Status::Dead => CoroutineStatus::Dead,
        }
    }

    /// Counts what a stack has grown or shrunk by since it was last counted.
    pub(crate) fn account_stack(&mut self, stack: &mut Stack) {
        let bytes = stack.bytes();
        self.memory.account(bytes as isize - stack.accounted as isize);
        stack.accounted = bytes as u32;
    }
}
