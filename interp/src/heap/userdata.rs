//! Full userdata: a Rust value with a metatable.

use std::any::Any;
use std::cell::Cell;

use super::{Gc, Header, Heap, Object, TableObject, Tag};

#[repr(C)]
pub(crate) struct Userdata {
    header: Header,
    /// The bytes counted for `data`.
    pub(super) size: u32,
    metatable: Cell<Option<Gc<TableObject>>>,
    data: Box<dyn Any>,
}

// SAFETY: `repr(C)` with the header first.
unsafe impl Object for Userdata {
    const TAG: Tag = Tag::Userdata;
}

impl Gc<Userdata> {
    /// The Rust value, if it is a `T`. One that changes brings its own `RefCell`.
    pub(crate) fn data<T: Any>(&self) -> Option<&T> {
        self.data.downcast_ref()
    }

    pub(crate) fn metatable(self) -> Option<Gc<TableObject>> {
        self.metatable.get()
    }

    pub(super) fn replace_metatable(self, metatable: Option<Gc<TableObject>>) -> Gc<Header> {
        self.metatable.set(metatable);
        self.erase()
    }
}

impl Heap {
    /// `data` is dropped when the userdata is collected. It must not hold an unpinned value.
    /// `bytes` is what it owns outside itself.
    pub(crate) fn new_userdata_owning<T: Any>(&mut self, data: T, bytes: usize) -> Gc<Userdata> {
        let size = u32::try_from(size_of::<T>() + bytes).unwrap_or(u32::MAX);
        self.memory.account(size as isize);
        let (metatable, data) = (Cell::new(None), Box::new(data));
        self.allocate(0, |header| Userdata { header, size, metatable, data })
    }
}
