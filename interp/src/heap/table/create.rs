//! Making, copying and releasing tables.
//!
//! A constructor's parts share the table's own cell when they are small: one allocation, and
//! nothing more to free.

use std::cell::Cell;
use std::ptr::NonNull;

use super::TableObject;
use super::hash::{HashLayout, no_nodes};
use crate::heap::memory::Memory;
use crate::heap::object::Flag;
use crate::heap::{Gc, Heap, OutOfMemory, VmValue};

const MAX_INLINE_ITEMS: usize = 8;
const MAX_INLINE_FIELDS: usize = 10;

impl Heap {
    #[inline(always)]
    pub(crate) fn new_table(&mut self) -> Gc<TableObject> {
        self.new_table_with_room(0)
    }

    #[inline(always)]
    fn new_table_with_room(&mut self, trailing: usize) -> Gc<TableObject> {
        let table = self.allocate(trailing, |header| TableObject {
            header,
            bucket_shift: Cell::new(HashLayout::new(0).bucket_shift),
            array_len: Cell::new(0),
            array: Cell::new(NonNull::dangling().as_ptr()),
            nodes: Cell::new(no_nodes()),
            metatable: Cell::new(None),
            node_count: Cell::new(0),
            node_capacity: Cell::new(0),
            key_classes: Cell::new(0),
            border_hint: Cell::new(0),
        });
        table.header.set(Flag::InlineArray, true);
        table.header.set(Flag::InlineHash, true);
        table
    }

    /// An empty table with room for the keys 1 to `items` and for `fields` others.
    #[inline]
    pub(crate) fn new_sized_table(
        &mut self,
        items: usize,
        fields: usize,
    ) -> Result<Gc<TableObject>, OutOfMemory> {
        if items > MAX_INLINE_ITEMS || fields > MAX_INLINE_FIELDS {
            let table = self.new_table();
            table.resize(self, items, fields)?;
            return Ok(table);
        }
        let layout = HashLayout::new(fields);
        let table = self.new_table_with_room(layout.bytes() + items * size_of::<VmValue>());
        let room = table.trailing::<u8>();
        // SAFETY: the cell has room for the hash part and then the array part.
        unsafe {
            if fields > 0 {
                table.install_hash(room, layout);
            }
            if items > 0 {
                table.install_array(room.add(layout.bytes()).cast(), 0, items);
            }
        }
        Ok(table)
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
    /// Makes `array` the array part, filling it with nil from `kept` on.
    ///
    /// # Safety
    /// `array` has room for `len` values, holds `kept`, and lives as long as it is the array part.
    #[inline(always)]
    pub(super) unsafe fn install_array(self, array: *mut VmValue, kept: usize, len: usize) {
        for index in kept..len {
            // SAFETY: the index is inside the array.
            unsafe { array.add(index).write(VmValue::NIL) };
        }
        self.array.set(array);
        self.array_len.set(len as u32);
        self.border_hint.set(len as u32);
    }

    /// The array part and its size, if it is a block of its own.
    #[inline(always)]
    pub(super) fn owned_array(self) -> Option<(NonNull<u8>, usize)> {
        let block =
            NonNull::new(self.array.get().cast()).filter(|_| !self.header.has(Flag::InlineArray));
        block.map(|block| (block, size_of_val(self.array())))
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
