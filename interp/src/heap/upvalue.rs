//! A variable shared by closures.
//!
//! While *open* it points into the stack that holds the local; that stack redirects it when it
//! moves, and closes it before it goes away. Once *closed* it points to its own storage.

use std::cell::Cell;

use super::{Gc, Header, Heap, Object, Tag, VmValue};

#[repr(C)]
pub(crate) struct Upvalue {
    header: Header,
    pub(super) location: Cell<*mut VmValue>,
    storage: Cell<VmValue>,
}

// SAFETY: `repr(C)` with the header first.
unsafe impl Object for Upvalue {
    const TAG: Tag = Tag::Upvalue;
}

impl Gc<Upvalue> {
    #[inline(always)]
    pub(crate) fn get(self) -> VmValue {
        // SAFETY: the location is valid, open or closed.
        unsafe { *self.location.get() }
    }

    #[inline(always)]
    pub(crate) fn set(self, heap: &mut Heap, value: VmValue) {
        // SAFETY: the location is valid, and no reference into a stack outlives a stack method.
        unsafe { *self.location.get() = value };
        heap.note_store(self.erase(), value);
    }

    /// Moves the variable off the stack, and returns its value for the write barrier.
    #[inline(always)]
    pub(super) fn close(self) -> VmValue {
        self.storage.set(self.get());
        self.location.set(self.storage.as_ptr());
        self.storage.get()
    }
}

impl Heap {
    #[inline(always)]
    pub(super) fn new_open_upvalue(&mut self, location: *mut VmValue) -> Gc<Upvalue> {
        let (location, storage) = (Cell::new(location), Cell::new(VmValue::NIL));
        self.allocate(0, |header| Upvalue { header, location, storage })
    }

    pub(crate) fn new_closed_upvalue(&mut self, mut value: VmValue) -> Gc<Upvalue> {
        let upvalue = self.new_open_upvalue(&raw mut value);
        upvalue.close();
        upvalue
    }
}
