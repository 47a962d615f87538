//! Making, copying and releasing tables.
//!
//! A constructor's parts share the table's own cell when they are small: one allocation, and
//! nothing more to free.

use std::cell::Cell;
use std::ptr::NonNull;

use super::hash::{HashLayout, no_nodes};
use super::{Item, TableObject};
use crate::bytecode::SlotHint;
use crate::heap::memory::Memory;
use crate::heap::object::Flag;
use crate::heap::{Gc, Header, Heap, OutOfMemory, short_loop};

const MAX_INLINE_ITEMS: usize = 16;
const MAX_INLINE_FIELDS: usize = 10;

/// The size of an array part's own block. That of a short list has room for its first doublings.
#[inline(always)]
pub(super) fn array_bytes(len: usize) -> usize {
    len.max(4) * size_of::<Item>()
}

/// The bytes that the parts need in the table's own cell, unless they are too large for that.
#[inline(always)]
fn inline_bytes(items: usize, fields: usize) -> Option<usize> {
    (items <= MAX_INLINE_ITEMS && fields <= MAX_INLINE_FIELDS)
        .then(|| HashLayout { capacity: fields }.bytes() + items * size_of::<Item>())
}

#[inline(always)]
fn empty_table(header: Header) -> TableObject {
    header.set(Flag::InlineArray, true);
    header.set(Flag::InlineHash, true);
    TableObject {
        header,
        index_hint: Cell::new(SlotHint(0)),
        array_len: Cell::new(0),
        array: Cell::new(NonNull::dangling().as_ptr()),
        nodes: Cell::new(no_nodes()),
        metatable: Cell::new(None),
        node_count: Cell::new(0),
        node_capacity: Cell::new(0),
        key_classes: Cell::new(0),
        border_hint: Cell::new(0),
    }
}

impl Heap {
    #[inline(always)]
    pub(crate) fn new_table(&mut self) -> Gc<TableObject> {
        self.allocate(0, empty_table)
    }

    /// An empty table with room for the keys 1 to `items` and for `fields` others.
    #[inline]
    pub(crate) fn new_sized_table(
        &mut self,
        items: usize,
        fields: usize,
    ) -> Result<Gc<TableObject>, OutOfMemory> {
        let Some(bytes) = inline_bytes(items, fields) else {
            let table = self.new_table();
            return table.resize(self, items, fields).map(|()| table);
        };
        // SAFETY: the cell has room for the parts.
        Ok(unsafe { self.allocate(bytes, empty_table).with_inline_parts(items, fields) })
    }

    /// [`Self::new_sized_table`], if the table is small and a cell for it is at hand.
    #[inline(always)]
    pub(crate) fn new_small_table(
        &mut self,
        items: usize,
        fields: usize,
    ) -> Option<Gc<TableObject>> {
        let table = self.allocate_at_hand(inline_bytes(items, fields)?, empty_table)?;
        // SAFETY: the cell has room for the parts.
        Some(unsafe { table.with_inline_parts(items, fields) })
    }

    /// A new table with the entries of `template`, in the same slots.
    pub(crate) fn copy_table(
        &mut self,
        template: Gc<TableObject>,
    ) -> Result<Gc<TableObject>, OutOfMemory> {
        let (items, layout) = (template.array().len(), template.hash_layout());
        let table = self.new_sized_table(items, layout.capacity)?;
        // SAFETY: the two tables are distinct and have parts of the same sizes.
        unsafe {
            if items > 0 {
                table.array.get().copy_from_nonoverlapping(template.array.get(), items);
            }
            if layout.capacity > 0 {
                table.hash_block().copy_from_nonoverlapping(template.hash_block(), layout.bytes());
            }
        }
        table.node_count.set(template.node_count.get());
        table.key_classes.set(template.key_classes.get());
        table.header.set(Flag::IntegerKeys, template.header.has(Flag::IntegerKeys));
        Ok(table)
    }
}

impl Gc<TableObject> {
    /// # Safety
    /// The table is empty, and its cell has the [`inline_bytes`] for these sizes.
    #[inline(always)]
    unsafe fn with_inline_parts(self, items: usize, fields: usize) -> Self {
        let (room, layout) = (self.trailing::<u8>(), HashLayout { capacity: fields });
        // SAFETY: the hash part comes first, and then the array part.
        unsafe {
            if fields > 0 {
                self.install_hash(room, layout);
            }
            if items > 0 {
                let array = room.add(layout.bytes()).cast::<Item>();
                short_loop(items, |index| array.add(index).write_bytes(0, 1));
                self.set_array(array, items);
            }
        }
        self
    }

    /// Makes `array` the array part, filling it with nil from `kept` on.
    ///
    /// # Safety
    /// `array` has room for `len` values, holds `kept`, and lives as long as it is the array part.
    #[inline(always)]
    pub(super) unsafe fn install_array(self, array: *mut Item, kept: usize, len: usize) {
        // SAFETY: those are inside the array.
        unsafe { array.add(kept).write_bytes(0, len - kept) };
        self.set_array(array, len);
    }

    #[inline(always)]
    fn set_array(self, array: *mut Item, len: usize) {
        self.array.set(array);
        self.array_len.set(len as u32);
        self.border_hint.set(len as u32);
    }

    /// The array part and its size, if it is a block of its own.
    #[inline(always)]
    pub(super) fn owned_array(self) -> Option<(NonNull<u8>, usize)> {
        let block =
            NonNull::new(self.array.get().cast()).filter(|_| !self.header.has(Flag::InlineArray));
        block.map(|block| (block, array_bytes(self.array().len())))
    }

    /// The hash part and its size, if it is a block of its own.
    #[inline(always)]
    pub(super) fn owned_hash(self) -> Option<(NonNull<u8>, usize)> {
        if self.header.has(Flag::InlineHash) {
            return None;
        }
        NonNull::new(self.hash_block()).map(|block| (block, self.hash_layout().bytes()))
    }

    /// # Safety
    /// The table is dead.
    #[inline(always)]
    pub(in crate::heap) unsafe fn release(self, memory: &mut Memory) {
        if let Some((block, size)) = self.owned_array() {
            // SAFETY: the table owned the block.
            unsafe { memory.free_block(block, size) };
        }
        if let Some((block, size)) = self.owned_hash() {
            // SAFETY: the table owned the block.
            unsafe { memory.free_block(block, size) };
        }
    }
}
