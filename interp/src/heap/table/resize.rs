//! Growing a table, and sharing its integer keys between the two parts.
//!
//! The array part gets the largest power of two that the keys fill more than half of. Real Lua
//! draws the same line, though not always at the same moment, so `#` tends to pick the same border
//! in a table with holes. A failed allocation leaves the table as it was.

use std::ptr::NonNull;
use std::slice;

use super::create::array_bytes;
use super::hash::{HashLayout, Node, no_nodes};
use super::{Item, TableObject};
use crate::heap::object::Flag;
use crate::heap::{Gc, Heap, OutOfMemory, Str, Tag, VmValue};

/// Each part holds at most two to this power.
const MAX_PART_BITS: usize = if usize::BITS > 32 { 30 } else { 24 };
const MAX_PART: usize = 1 << MAX_PART_BITS;
/// A hash part with more fields than this only grows by doubling.
const MAX_RECORD: usize = 32;

/// How many integer keys need an array of each power of two, and no smaller one.
struct Census([usize; MAX_PART_BITS + 1]);

impl Census {
    fn add(&mut self, key: VmValue) {
        if let Some(key) = key.as_int().filter(|key| (1..=MAX_PART as i64).contains(key)) {
            self.0[(key as usize).next_power_of_two().trailing_zeros() as usize] += 1;
        }
    }

    /// The best length for the array part, and how many keys it takes, of at most `all`.
    fn choose(&self, all: usize) -> (usize, usize) {
        let (mut best, mut keys) = ((0, 0), 0);
        for (bits, count) in self.0.iter().enumerate().take_while(|(bits, _)| 1 << bits < 2 * all) {
            keys += count;
            if keys * 2 > 1 << bits {
                best = (1 << bits, keys);
            }
        }
        best
    }
}

impl Gc<TableObject> {
    /// Resizes a table whose hash part is full, so that it can take the new `key`.
    #[inline(never)]
    pub(super) fn make_room_for(self, heap: &mut Heap, key: VmValue) -> Result<(), OutOfMemory> {
        let len = self.array().len();
        let only_in_array = !self.header.has(Flag::IntegerKeys);
        let live = self.nodes().iter().filter(|node| !node.value().is_nil()).count();
        let (items, fields) = if only_in_array && key.tag != Tag::Int {
            (len, live + 1)
        } else {
            self.share_keys(key, live)
        };
        // Slack after removals keeps a table that gains and loses keys from rebuilding each time.
        let slack = if live < self.nodes().len() { fields / 4 } else { 0 };
        self.resize(heap, items, if fields == 0 { 0 } else { (fields + slack).next_power_of_two() })
    }

    #[inline(always)]
    pub(crate) fn must_grow_for(self, field: Gc<Str>) -> bool {
        self.is_hash_full() && self.find_field(field).is_none()
    }

    /// Grows a hash part of a few fields by exactly `more`, which are about to be added.
    #[inline]
    pub(crate) fn expect_fields(self, heap: &mut Heap, more: u8) -> Result<(), OutOfMemory> {
        let capacity = self.nodes().len() + usize::from(more);
        let is_record = more > 1
            && capacity <= MAX_RECORD
            && !self.header.has(Flag::IntegerKeys)
            && self.nodes().iter().all(|node| !node.value().is_nil());
        if is_record {
            let layout = HashLayout { capacity };
            let block = heap.memory.allocate_block(layout.bytes())?;
            self.move_nodes(heap, Some(block), layout);
        }
        Ok(())
    }

    /// Whether the table's integer keys are exactly those from 1 to just below `key`, and fill the
    /// array part.
    #[inline]
    pub(super) fn is_append(self, key: i64) -> bool {
        key == i64::from(self.array_len.get()) + 1
            && !self.header.has(Flag::IntegerKeys)
            && self.array().iter().all(|slot| !slot.get().is_nil())
    }

    /// The length of the array part, and the keys left for the hash part, once `new_key` is in.
    fn share_keys(self, new_key: VmValue, live_nodes: usize) -> (usize, usize) {
        let mut census = Census([0; _]);
        let (array, mut start) = (self.array(), 0);
        let mut keys = live_nodes + 1;
        for (bits, count) in census.0.iter_mut().enumerate() {
            if start == array.len() {
                break;
            }
            let end = array.len().min(1 << bits);
            *count = array[start..end].iter().filter(|slot| !slot.get().is_nil()).count();
            (start, keys) = (end, keys + *count);
        }
        self.nodes()
            .iter()
            .filter(|node| !node.value().is_nil())
            .for_each(|node| census.add(node.key()));
        census.add(new_key);
        let (items, in_array) = census.choose(keys);
        (items, keys - in_array)
    }

    /// Lengthens the array part, taking over any of its new keys from the hash part.
    pub(super) fn extend_array(self, heap: &mut Heap, len: usize) -> Result<(), OutOfMemory> {
        if self.header.has(Flag::IntegerKeys) {
            return self.resize(heap, len, self.hash_layout().capacity);
        }
        self.reallocate_array(heap, len)
    }

    /// Rebuilds both parts. `fields` is enough for every entry that is not among the `items`.
    pub(super) fn resize(
        self,
        heap: &mut Heap,
        items: usize,
        fields: usize,
    ) -> Result<(), OutOfMemory> {
        if fields > MAX_PART {
            return Err(OutOfMemory::System);
        }
        let layout = HashLayout { capacity: fields };
        let block =
            if fields == 0 { None } else { Some(heap.memory.allocate_block(layout.bytes())?) };
        let beyond = self.array().get(items..).unwrap_or_default().iter().zip(items as i64 + 1..);
        let evicted: Vec<_> =
            beyond.filter_map(|(slot, key)| Some((key, slot.get().non_nil()?))).collect();
        if let Err(cause) = self.reallocate_array(heap, items) {
            // SAFETY: the block was allocated above and is not installed.
            block.inspect(|&block| unsafe { heap.memory.free_block(block, layout.bytes()) });
            return Err(cause);
        }
        self.move_nodes(heap, block, layout);
        evicted.into_iter().for_each(|(key, value)| self.append_int(key, value));
        Ok(())
    }

    fn move_nodes(self, heap: &mut Heap, block: Option<NonNull<u8>>, layout: HashLayout) {
        let old_block = self.owned_hash();
        // SAFETY: the old nodes stay allocated until the end of this function.
        let old_nodes: &[Node] =
            unsafe { slice::from_raw_parts(self.nodes.get(), self.nodes().len()) };
        match block {
            // SAFETY: the block was allocated for this layout, and the table now owns it.
            Some(block) => unsafe { self.install_hash(block.as_ptr(), layout) },
            None => self.remove_hash(),
        }
        self.header.set(Flag::InlineHash, block.is_none());
        self.header.set(Flag::IntegerKeys, false);
        self.key_classes.set(0);
        for node in old_nodes.iter().filter(|node| !node.value().is_nil()) {
            self.place(node.key(), node.value());
        }
        if let Some((block, size)) = old_block {
            // SAFETY: the table owned the block and has left it.
            unsafe { heap.memory.free_block(block, size) };
        }
    }

    fn remove_hash(self) {
        self.nodes.set(no_nodes());
        self.node_capacity.set(0);
        self.node_count.set(0);
    }

    /// Changes the length of the array part, dropping what lies beyond it.
    pub(super) fn reallocate_array(self, heap: &mut Heap, len: usize) -> Result<(), OutOfMemory> {
        if len == self.array().len() {
            return Ok(());
        }
        if len > MAX_PART {
            return Err(OutOfMemory::System);
        }
        let (kept, size) = (len.min(self.array().len()), array_bytes(len));
        // SAFETY: an owned block is resized or freed with the size it has, and each arm gives
        // memory for `len` values that starts with the `kept` ones.
        unsafe {
            let array = match self.owned_array() {
                Some((block, old_size)) if len > 0 && size == old_size => block.cast(),
                Some((block, old_size)) if len > 0 => {
                    heap.memory.resize_block(block, old_size, size)?.cast()
                }
                Some((block, old_size)) => {
                    heap.memory.free_block(block, old_size);
                    NonNull::dangling()
                }
                None if len == 0 => NonNull::dangling(),
                None => {
                    let array = heap.memory.allocate_block(size)?.cast::<Item>();
                    array.as_ptr().copy_from_nonoverlapping(self.array.get(), kept);
                    array
                }
            };
            self.install_array(array.as_ptr(), kept, len);
        }
        self.header.set(Flag::InlineArray, len == 0);
        Ok(())
    }
}
