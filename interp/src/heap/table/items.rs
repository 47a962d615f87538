//! The elements of the array part, and runs of them, which the table library handles in bulk.

use std::cell::Cell;

use super::TableObject;
use crate::heap::{Gc, Heap, Metamethod, PackedTag, Tag, VmValue};

/// A value without its padding. All zeros is nil.
#[repr(C)]
pub(in crate::heap) struct Item {
    bits: Cell<[u8; 8]>,
    tag: Cell<PackedTag>,
}

const _: () = assert!(size_of::<Item>() == 9 && Tag::Nil as u8 == 0);

impl Item {
    #[inline(always)]
    pub(in crate::heap) fn get(&self) -> VmValue {
        VmValue { bits: u64::from_ne_bytes(self.bits.get()), tag: self.tag.get().get() }
    }

    #[inline(always)]
    pub(in crate::heap) fn set(&self, value: VmValue) {
        self.bits.set(value.bits.to_ne_bytes());
        self.tag.set(value.tag.packed());
    }
}

impl Gc<TableObject> {
    #[inline]
    fn run(&self, first: i64, count: usize) -> Option<&[Item]> {
        self.array().get(usize::try_from(first).ok()?.checked_sub(1)?..)?.get(..count)
    }

    /// Copies `count` values from the key `from` of `source` to the key `to`, if both runs are in
    /// array parts and no `__index` has a say. They may overlap.
    #[inline]
    pub(crate) fn copy_run(
        self,
        heap: &mut Heap,
        to: i64,
        (source, from): (Self, i64),
        count: usize,
    ) -> bool {
        let (is_within, inherits) = (source == self, source.may_handle(Metamethod::Index));
        let Some((target, source)) = self.run(to, count).zip(source.run(from, count)) else {
            return false;
        };
        if inherits && source.iter().any(|item| item.get().is_nil()) {
            return false;
        }
        // SAFETY: both runs have `count` cells, which may be written through a shared reference.
        unsafe { target.as_ptr().cast_mut().copy_from(source.as_ptr(), count) };
        if !is_within {
            heap.note_table_change(self);
        }
        true
    }
}
