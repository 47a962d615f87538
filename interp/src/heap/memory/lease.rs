//! Memory that Rust code holds for a script outside the heap, such as a buffer or a compiler's tables.
//!
//! All such memory of a state shares one allowance, so nesting calls gains a script nothing.

use std::cell::Cell;
use std::rc::Rc;

use super::{Memory, OutOfMemory};
use crate::heap::Heap;

/// Counts some bytes against the memory limit until it is dropped.
pub(crate) struct Lease {
    bytes: usize,
    total: Rc<Cell<usize>>,
}

impl Lease {
    /// The most that it could be resized to.
    pub(crate) fn most(&self, heap: &Heap) -> usize {
        let (memory, others) = (&heap.memory, self.total.get() - self.bytes);
        memory.limit.min(memory.ceiling().saturating_sub(memory.allocated())).saturating_sub(others)
    }

    pub(crate) fn resize(&mut self, heap: &Heap, bytes: usize) -> Result<(), OutOfMemory> {
        if bytes > self.bytes && bytes > self.most(heap) {
            return Err(OutOfMemory::Limit);
        }
        self.total.update(|total| total - self.bytes + bytes);
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for Lease {
    #[inline]
    fn drop(&mut self) {
        self.total.update(|total| total - self.bytes);
    }
}

impl Memory {
    /// The most that objects, garbage and leases may take together.
    pub(super) fn ceiling(&self) -> usize {
        (self.limit / 2).saturating_mul(5)
    }
}

impl Heap {
    #[inline]
    pub(crate) fn empty_lease(&self) -> Lease {
        Lease { bytes: 0, total: Rc::clone(&self.memory.leased) }
    }

    pub(crate) fn lease(&self, bytes: usize) -> Result<Lease, OutOfMemory> {
        let mut lease = self.empty_lease();
        lease.resize(self, bytes).map(|()| lease)
    }
}
