//! Tables: an array part for the keys from 1, and a hash part for the others.
//!
//! The hash part keeps its entries in insertion order, so tables built alike hold a field in the
//! same slot, and an instruction's [`SlotHint`] usually finds it with one comparison.

mod border;
mod create;
mod hash;
mod items;
mod resize;
mod traverse;

use std::cell::Cell;
use std::slice;

pub(super) use hash::{KeyClass, Node};
use items::Item;
pub(crate) use traverse::Cursor;

use super::{Gc, Header, Heap, Metamethod, Object, OutOfMemory, Str, Tag, VmValue};
use crate::bytecode::SlotHint;
use crate::number::float_to_int;

#[repr(C)]
pub(crate) struct TableObject {
    header: Header,
    /// For a metatable: where `__index` was last found in it.
    index_hint: Cell<SlotHint>,
    array_len: Cell<u32>,
    array: Cell<*mut Item>,
    nodes: Cell<*mut Node>,
    metatable: Cell<Option<Gc<TableObject>>>,
    /// Nodes in use, including those emptied since the last rebuild.
    node_count: Cell<u32>,
    node_capacity: Cell<u32>,
    /// A bit for the [`KeyClass`] of each short string that has been a key.
    key_classes: Cell<u32>,
    /// Where `#` starts looking; at most `array_len`.
    border_hint: Cell<u32>,
}

// SAFETY: `repr(C)` with the header first.
unsafe impl Object for TableObject {
    const TAG: Tag = Tag::Table;
}

const _: () = assert!(size_of::<TableObject>() <= 48);

/// Why a value could not be stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StoreError {
    NilKey,
    NanKey,
    OutOfMemory(OutOfMemory),
}

impl From<OutOfMemory> for StoreError {
    fn from(cause: OutOfMemory) -> Self {
        Self::OutOfMemory(cause)
    }
}

/// The one form in which `key` is stored, so that equal keys but long strings are identical.
#[inline]
fn normalize(key: VmValue) -> VmValue {
    match key.tag {
        Tag::False | Tag::True => VmValue { bits: 0, ..key },
        Tag::Float => float_to_int(f64::from_bits(key.bits)).map_or(key, VmValue::from),
        _ => key,
    }
}

/// # Safety
/// As for [`slice::from_raw_parts`], which does not tell the optimiser that `start` is not null.
#[inline(always)]
unsafe fn part<'a, T>(start: *const T, len: u32) -> &'a [T] {
    // SAFETY: as the caller promises.
    unsafe {
        std::hint::assert_unchecked(!start.is_null());
        slice::from_raw_parts(start, len as usize)
    }
}

impl Gc<TableObject> {
    #[inline(always)]
    pub(crate) fn metatable(self) -> Option<Gc<TableObject>> {
        self.metatable.get()
    }

    #[inline(always)]
    pub(super) fn replace_metatable(self, metatable: Option<Gc<TableObject>>) -> Gc<Header> {
        self.metatable.set(metatable);
        self.erase()
    }

    /// The array part. It must not be held across a store of a new key.
    #[inline(always)]
    pub(super) fn array(&self) -> &[Item] {
        // SAFETY: the array part holds this many values.
        unsafe { part(self.array.get(), self.array_len.get()) }
    }

    #[inline(always)]
    fn array_slot(&self, key: i64) -> Option<&Item> {
        self.array().get(usize::try_from((key as u64).wrapping_sub(1)).ok()?)
    }

    /// The value at `key`, without metamethods.
    #[inline]
    pub(crate) fn get(self, key: VmValue) -> VmValue {
        if let Some(key) = key.as_short_str() {
            return self.get_field(key);
        }
        let key = normalize(key);
        match key.as_int() {
            Some(key) => self.get_int(key),
            None if key.is_nil() => VmValue::NIL,
            None => self.find(key).map_or(VmValue::NIL, Node::value),
        }
    }

    #[inline(always)]
    pub(crate) fn get_int(self, key: i64) -> VmValue {
        match self.array_slot(key) {
            Some(slot) => slot.get(),
            None => self.find_int(key).map_or(VmValue::NIL, Node::value),
        }
    }

    /// The value at `key`, if that is in the range of the array part.
    #[inline(always)]
    pub(crate) fn get_in_array(self, key: i64) -> Option<VmValue> {
        self.array_slot(key).map(Item::get)
    }

    /// The value at a short string.
    #[inline(always)]
    pub(crate) fn get_field(self, key: Gc<Str>) -> VmValue {
        self.find_field(key).map_or(VmValue::NIL, |(_, node)| node.value())
    }

    /// The value at a short string, if the hint names its slot.
    #[inline(always)]
    pub(crate) fn get_at_hint(self, key: Gc<Str>, hint: SlotHint) -> Option<VmValue> {
        self.hinted_node(key, hint).map(Node::value)
    }

    /// The value at a short string, with the hint that finds it next time.
    #[inline(always)]
    pub(crate) fn get_with_hint(self, key: Gc<Str>) -> Option<(VmValue, SlotHint)> {
        self.find_field(key).map(|(slot, node)| (node.value(), SlotHint(slot as u8)))
    }

    /// The `__index` of this metatable, if it is where it was last found. `name` is that key.
    #[inline(always)]
    pub(crate) fn hinted_index(self, name: Gc<Str>) -> Option<VmValue> {
        self.get_at_hint(name, self.index_hint.get())
    }

    /// The `__index` of this metatable, or nil. `name` is that key.
    #[inline(always)]
    pub(crate) fn index(self, name: Gc<Str>) -> VmValue {
        self.hinted_index(name).unwrap_or_else(
            #[inline(always)]
            || {
                let Some((value, hint)) = self.get_with_hint(name) else { return VmValue::NIL };
                self.index_hint.set(hint);
                value
            },
        )
    }

    /// The value at a key outside the array part, unless the key is a float, a long string or
    /// another that is not found by its bits alone.
    #[inline(always)]
    pub(crate) fn get_by_bits(self, key: VmValue) -> Option<VmValue> {
        Some(self.find_by_bits(key)?.map_or(VmValue::NIL, Node::value))
    }

    /// Stores `value` at `key`, without metamethods.
    #[inline]
    pub(crate) fn set(
        self,
        heap: &mut Heap,
        key: VmValue,
        value: VmValue,
    ) -> Result<(), StoreError> {
        if let Some(key) = key.as_short_str() {
            return Ok(self.set_field(heap, key, value).map(drop)?);
        }
        let key = normalize(key);
        match key.as_int() {
            Some(key) => Ok(self.set_int(heap, key, value)?),
            None if key.is_nil() => Err(StoreError::NilKey),
            None if key.as_float().is_some_and(f64::is_nan) => Err(StoreError::NanKey),
            None => Ok(self.store(heap, self.find(key), key, value)?),
        }
    }

    #[inline]
    pub(crate) fn set_int(
        self,
        heap: &mut Heap,
        key: i64,
        value: VmValue,
    ) -> Result<(), OutOfMemory> {
        if self.set_in_array(heap, key, value) {
            return Ok(());
        }
        // `is_append` reads the whole array part. A store of nil could make it do so again and again.
        if !value.is_nil() && self.is_append(key) {
            self.reallocate_array(heap, (key as usize).next_power_of_two())?;
            self.set_in_array(heap, key, value);
            return Ok(());
        }
        self.store(heap, self.find_int(key), key.into(), value)
    }

    /// Stores `value` if `key` is in the range of the array part.
    #[inline(always)]
    pub(crate) fn set_in_array(self, heap: &mut Heap, key: i64, value: VmValue) -> bool {
        let Some(slot) = self.array_slot(key) else { return false };
        slot.set(value);
        heap.note_table_store(self, value);
        true
    }

    /// Stores `value` at a short string, and returns the hint that finds it next time.
    #[inline(always)]
    pub(crate) fn set_field(
        self,
        heap: &mut Heap,
        key: Gc<Str>,
        value: VmValue,
    ) -> Result<SlotHint, OutOfMemory> {
        let slot = match self.find_field(key) {
            Some((slot, node)) => {
                node.set_value(value);
                slot
            }
            None if value.is_nil() => 0,
            None => {
                if self.is_hash_full() {
                    self.make_room_for(heap, key.into())?;
                }
                heap.note_table_store(self, key.into());
                self.append_field(key, value)
            }
        };
        heap.note_table_store(self, value);
        Ok(SlotHint(slot as u8))
    }

    /// An assignment within the array part, unless it may need a metamethod or the write barrier.
    #[inline(always)]
    pub(crate) fn try_set_item(self, key: i64, value: impl FnOnce() -> VmValue) -> bool {
        let Some(slot) = self.array_slot(key) else { return false };
        if self.metatable().is_some() {
            std::hint::cold_path();
            if slot.get().is_nil() && self.may_handle(Metamethod::NewIndex) {
                return false;
            }
        }
        let value = value();
        !self.needs_barrier_for(value) && {
            slot.set(value);
            true
        }
    }

    /// The same for the field that the hint names.
    #[inline(always)]
    pub(crate) fn try_set_field(
        self,
        key: Gc<Str>,
        hint: SlotHint,
        value: impl FnOnce() -> VmValue,
    ) -> bool {
        let Some(node) = self.hinted_node(key, hint) else { return false };
        if node.value().is_nil() {
            std::hint::cold_path();
            if self.may_handle(Metamethod::NewIndex) {
                return false;
            }
        }
        let value = value();
        !self.needs_barrier_for(value) && {
            node.set_value(value);
            true
        }
    }

    /// The same for a key that [`Self::get_by_bits`] finds a value at.
    #[inline(always)]
    pub(crate) fn try_replace(self, key: VmValue, value: impl FnOnce() -> VmValue) -> bool {
        let Some(node) = self.find_by_bits(key).flatten() else { return false };
        let value = value();
        !node.value().is_nil() && !self.needs_barrier_for(value) && {
            node.set_value(value);
            true
        }
    }

    /// The same for a field that is plainly new, and that there is room for.
    #[inline(always)]
    pub(crate) fn try_add_field(self, key: Gc<Str>, value: impl FnOnce() -> VmValue) -> bool {
        let is_plain = !self.may_have_field(key)
            && !self.is_hash_full()
            && !self.header.is_black()
            && !self.may_handle(Metamethod::NewIndex);
        if is_plain && let Some(value) = value().non_nil() {
            self.append_field(key, value);
        }
        is_plain
    }

    /// Whether the collector has to hear that the table now holds `value`.
    #[inline(always)]
    pub(super) fn needs_barrier_for(self, value: VmValue) -> bool {
        self.header.needs_barrier_for(value)
    }

    /// Stores `values` at the keys after `offset`, all in the array part.
    #[inline]
    pub(crate) fn set_list(
        self,
        heap: &mut Heap,
        offset: usize,
        values: &[VmValue],
    ) -> Result<(), OutOfMemory> {
        if offset + values.len() > self.array().len() {
            self.extend_array(heap, offset + values.len())?;
        }
        self.array()[offset..].iter().zip(values).for_each(|(slot, &value)| slot.set(value));
        heap.note_table_change(self);
        Ok(())
    }

    /// Stores into the node that was found for a normalised key outside the array part, if any.
    #[inline]
    fn store(
        self,
        heap: &mut Heap,
        node: Option<&Node>,
        key: VmValue,
        value: VmValue,
    ) -> Result<(), OutOfMemory> {
        match node {
            Some(node) => node.set_value(value),
            None if value.is_nil() => {}
            None => {
                if self.is_hash_full() {
                    self.make_room_for(heap, key)?;
                }
                heap.note_table_store(self, key);
                self.place(key, value);
            }
        }
        heap.note_table_store(self, value);
        Ok(())
    }

    /// Adds a normalised key that the table lacks and has room for.
    #[inline(always)]
    fn place(self, key: VmValue, value: VmValue) {
        if let Some(key) = key.as_short_str() {
            self.append_field(key, value);
        } else if let Some(key) = key.as_int() {
            match self.array_slot(key) {
                Some(slot) => slot.set(value),
                None => self.append_int(key, value),
            }
        } else {
            self.append(key, value);
        }
    }
}
