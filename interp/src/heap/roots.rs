//! What keeps objects alive besides the running stack.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Gc, TableObject, ThreadObject, Type, VmValue};

pub(crate) struct Roots {
    pub(crate) registry: Gc<TableObject>,
    pub(crate) globals: Gc<TableObject>,
    pub(crate) main_thread: Gc<ThreadObject>,
    /// The thread whose stack the VM holds.
    pub(crate) running: Gc<ThreadObject>,
    pub(crate) iterators: Iterators,
    pub(super) type_metatables: [Option<Gc<TableObject>>; Type::ALL.len()],
    pub(super) pinned: Rc<RefCell<PinnedValues>>,
}

/// The library's own iterator functions, which a generic `for` runs without calling them.
#[derive(Clone, Copy)]
pub(crate) struct Iterators {
    pub(crate) next: VmValue,
    pub(crate) ipairs: VmValue,
}

#[derive(Default)]
pub(super) struct PinnedValues {
    pub(super) values: Vec<VmValue>,
    vacant: Vec<usize>,
}

/// Keeps a value alive until it is dropped. It may outlive its heap; its value may not.
pub(crate) struct Pin {
    pinned: Rc<RefCell<PinnedValues>>,
    index: usize,
}

impl Roots {
    pub(super) fn unset() -> Self {
        Self {
            registry: Gc::UNSET,
            globals: Gc::UNSET,
            main_thread: Gc::UNSET,
            running: Gc::UNSET,
            iterators: Iterators { next: VmValue::NIL, ipairs: VmValue::NIL },
            type_metatables: [None; _],
            pinned: Rc::default(),
        }
    }

    pub(crate) fn pin(&self, value: VmValue) -> Pin {
        let mut pinned = self.pinned.borrow_mut();
        let index = pinned.vacant.pop().unwrap_or(pinned.values.len());
        match pinned.values.get_mut(index) {
            Some(slot) => *slot = value,
            None => pinned.values.push(value),
        }
        Pin { pinned: Rc::clone(&self.pinned), index }
    }

    /// The value of `pin`, or `None` if it belongs to another heap.
    pub(crate) fn pinned(&self, pin: &Pin) -> Option<VmValue> {
        Rc::ptr_eq(&self.pinned, &pin.pinned).then(|| self.pinned.borrow().values[pin.index])
    }
}

impl Drop for Pin {
    fn drop(&mut self) {
        let mut pinned = self.pinned.borrow_mut();
        pinned.values[self.index] = VmValue::NIL;
        pinned.vacant.push(self.index);
    }
}
