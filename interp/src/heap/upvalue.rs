//! A variable shared by closures.
//!
//! While *open* it points into the stack that holds the local; that stack redirects it when it
//! moves, and closes it before it goes away. Its own storage then links it to the next open one
//! down that stack. Once *closed* it points to its own storage.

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

    /// [`Self::set`], unless the collector has to hear of it.
    #[inline(always)]
    pub(crate) fn try_set(self, value: VmValue) -> bool {
        !self.header.needs_barrier_for(value) && {
            // SAFETY: as in `set`.
            unsafe { *self.location.get() = value };
            true
        }
    }

    /// # Safety
    /// The upvalue is open.
    #[inline(always)]
    pub(super) unsafe fn below(self) -> Option<Self> {
        let address = self.storage.get().payload() as usize;
        // SAFETY: `set_below` stored it, and a stack keeps its open upvalues alive.
        (address != 0).then(|| unsafe { Self::from_address(address) })
    }

    /// For an upvalue that is open.
    #[inline(always)]
    pub(super) fn set_below(self, below: Option<Self>) {
        self.storage.set(VmValue::nil_carrying(below.map_or(0, Self::address) as u64));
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
