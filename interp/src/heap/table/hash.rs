//! The hash part: nodes in insertion order, chained from buckets that lie just before them.
//!
//! Storing nil leaves the node in its chain until the next rebuild, so a traversal can go on from
//! a key that was just removed. A *retired* node serves only that, and is never filled again.
//! There is a bucket for each node. Buckets and links hold the index of a node in use, or [`END`].

use std::cell::Cell;

use super::{TableObject, part};
use crate::bytecode::SlotHint;
use crate::heap::object::Flag;
use crate::heap::{Gc, Metamethod, PackedTag, Str, Tag, VmValue, assume};

/// The end of a chain.
pub(super) const END: u32 = u32::MAX;

/// One of 32 groups of short strings. A table records which groups its keys are from, so most
/// searches for an absent field end after one bit test.
#[derive(Clone, Copy)]
pub(in crate::heap) struct KeyClass(u8);

impl KeyClass {
    pub(in crate::heap) const FIRST_SHARED: Self = Self(Metamethod::HOT);

    /// The class of one hot metamethod's name alone.
    #[inline(always)]
    pub(in crate::heap) const fn exclusive(index: u8) -> Self {
        Self(index)
    }

    /// Classes are dealt in turn, so the names of one piece of code seldom share one.
    #[inline(always)]
    pub(in crate::heap) fn next_shared(self) -> Self {
        if self.0 == 31 { Self::FIRST_SHARED } else { Self(self.0 + 1) }
    }

    #[inline(always)]
    fn bit(self) -> u32 {
        1_u32.wrapping_shl(self.0.into())
    }
}

/// A key and its value, unpacked to save the padding of two [`VmValue`]s.
#[derive(Clone)]
#[repr(C)]
pub(in crate::heap) struct Node {
    value_bits: Cell<u64>,
    value_tag: Cell<PackedTag>,
    key_tag: Cell<PackedTag>,
    /// 1 if the lowest of the key's bits has been set to make them odd.
    key_flip: Cell<u8>,
    next: u32,
    /// Odd unless the key is a live object. So an address needs no look at the tag.
    key_bits: Cell<u64>,
}

const _: () = assert!(size_of::<Node>() == 24);

impl Node {
    #[inline(always)]
    pub(in crate::heap) fn key(&self) -> VmValue {
        let bits = self.key_bits.get() ^ u64::from(self.key_flip.get());
        VmValue { bits, tag: self.key_tag.get().get() }
    }

    #[inline(always)]
    pub(in crate::heap) fn value(&self) -> VmValue {
        VmValue { bits: self.value_bits.get(), tag: self.value_tag.get().get() }
    }

    #[inline(always)]
    pub(super) fn set_value(&self, value: VmValue) {
        self.value_bits.set(value.bits);
        self.value_tag.set(value.tag.packed());
    }

    /// Empties the node. A key that the collector has not reached is kept as a bare address.
    pub(in crate::heap) fn clear(&self) {
        self.value_tag.set(Tag::Nil.packed());
        if self.key().as_object().is_some_and(|key| key.color.get().is_white()) {
            self.retire();
        }
    }

    /// For a node that is empty.
    pub(super) fn retire(&self) {
        self.key_flip.set(flip_to_odd(self.key().bits));
        self.key_bits.set(self.key_bits.get() | 1);
        self.key_tag.set(Tag::DeadKey.packed());
        self.value_bits.set(0);
    }

    /// For a first node: how many in a row are known to be retired. It keeps that for a value.
    #[inline]
    pub(super) fn retired_run(&self) -> Option<&Cell<u64>> {
        (self.key_tag.get().get() == Tag::DeadKey).then_some(&self.value_bits)
    }

    #[inline(always)]
    fn holds_object(&self, address: u64) -> bool {
        self.key_bits.get() == address
    }

    #[inline]
    fn holds(&self, key: VmValue) -> bool {
        let own = self.key();
        own.tag == key.tag
            && (own.bits == key.bits || (key.tag == Tag::LongStr && own.raw_equals(key)))
    }
}

#[inline(always)]
fn flip_to_odd(bits: u64) -> u8 {
    !bits as u8 & 1
}

/// The shape of a hash part's memory.
#[derive(Clone, Copy)]
pub(super) struct HashLayout {
    pub(super) capacity: usize,
}

impl HashLayout {
    /// An even number of buckets keeps the nodes after them aligned.
    #[inline(always)]
    pub(super) fn bucket_bytes(self) -> usize {
        ((self.capacity + 1) & !1) * size_of::<u32>()
    }

    #[inline(always)]
    pub(super) fn bytes(self) -> usize {
        self.bucket_bytes() + self.capacity * size_of::<Node>()
    }
}

/// The buckets of every table without a hash part. They are never written.
#[repr(align(8))]
struct NoBuckets([u32; 2]);
static NO_BUCKETS: NoBuckets = NoBuckets([END; 2]);

#[inline(always)]
pub(super) fn no_nodes() -> *mut Node {
    NO_BUCKETS.0.as_ptr_range().end.cast_mut().cast()
}

/// Spreads the bits of a number or an address over the high bits that choose a bucket.
#[inline(always)]
fn mix(bits: u64) -> u32 {
    ((bits ^ bits >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

/// The number of a bucket: 0, or below the table's capacity.
#[derive(Clone, Copy)]
struct Bucket(usize);

impl Gc<TableObject> {
    /// The nodes in use. They must not be held across a store of a new key.
    #[inline(always)]
    pub(in crate::heap) fn nodes(&self) -> &[Node] {
        // SAFETY: this many nodes have been written.
        unsafe { part(self.nodes.get(), self.node_count.get()) }
    }

    #[inline(always)]
    pub(super) fn hash_layout(self) -> HashLayout {
        HashLayout { capacity: self.node_capacity.get() as usize }
    }

    #[inline(always)]
    pub(super) fn is_hash_full(self) -> bool {
        self.node_count.get() == self.node_capacity.get()
    }

    #[inline(always)]
    pub(in crate::heap) fn may_contain(self, class: KeyClass) -> bool {
        self.key_classes.get() & class.bit() != 0
    }

    /// False only if the table has no such field.
    #[inline(always)]
    pub(crate) fn may_have_field(self, key: Gc<Str>) -> bool {
        self.may_contain(key.class.get())
    }

    /// The high bits of the hash choose.
    #[inline(always)]
    fn bucket_for(self, hash: u32) -> Bucket {
        Bucket(((u64::from(hash) * u64::from(self.node_capacity.get())) >> u32::BITS) as usize)
    }

    /// Neighbouring integers get neighbouring buckets, so a large queue stays in the cache.
    #[inline(always)]
    fn bucket_of_int(self, key: i64) -> Bucket {
        const NEIGHBOURS: u64 = 16;
        let (group, place) = (key as u64 / NEIGHBOURS, key as u64 % NEIGHBOURS);
        let Bucket(start) = self.bucket_for(mix(group));
        let near = start ^ place as usize;
        if near < self.node_capacity.get() as usize {
            Bucket(near)
        } else {
            self.bucket_for(mix(key as u64))
        }
    }

    #[inline]
    fn bucket_of(self, key: VmValue) -> Bucket {
        match key.as_str() {
            Some(string) if key.tag == Tag::ShortStr => self.bucket_for(string.short_hash()),
            Some(string) => self.bucket_for(string.long_hash()),
            None if key.tag == Tag::Int => self.bucket_of_int(key.int_bits()),
            None => self.bucket_for(mix(key.bits)),
        }
    }

    #[inline(always)]
    fn head_of(self, Bucket(index): Bucket) -> *mut u32 {
        self.nodes.get().cast::<u32>().wrapping_sub(1 + index)
    }

    #[inline(always)]
    fn search(&self, bucket: Bucket, matches: impl Fn(&Node) -> bool) -> Option<(u32, &Node)> {
        // SAFETY: every table has the bucket 0, and one for each node.
        let mut slot = unsafe { *self.head_of(bucket) };
        while slot != END {
            assume!(slot < self.node_count.get(), "a chain leaves the hash part");
            // SAFETY: chains hold only nodes in use.
            let node = unsafe { &*self.nodes.get().add(slot as usize) };
            if matches(node) {
                return Some((slot, node));
            }
            slot = node.next;
        }
        None
    }

    #[inline(always)]
    pub(super) fn hinted_node(&self, key: Gc<Str>, hint: SlotHint) -> Option<&Node> {
        self.nodes().get(usize::from(hint.0)).filter(|node| node.holds_object(key.address() as u64))
    }

    #[inline(always)]
    pub(super) fn find_field(&self, key: Gc<Str>) -> Option<(u32, &Node)> {
        assume!(key.erase().tag() == Tag::ShortStr, "a field key is a short string");
        if !self.may_have_field(key) {
            return None;
        }
        self.search(self.bucket_for(key.short_hash()), |node| {
            node.holds_object(key.address() as u64)
        })
    }

    #[inline(always)]
    pub(super) fn find_int(&self, key: i64) -> Option<&Node> {
        Some(self.search(self.bucket_of_int(key), |node| node.key().is_identical(key.into()))?.1)
    }

    /// The node, if any, of an integer or of an object other than a long string.
    #[inline(always)]
    pub(super) fn find_by_bits(&self, key: VmValue) -> Option<Option<&Node>> {
        let found = match key.as_short_str() {
            Some(key) => self.find_field(key),
            None if key.tag == Tag::Int => return Some(self.find_int(key.int_bits())),
            None if key.tag > Tag::LongStr => {
                self.search(self.bucket_for(mix(key.bits)), |node| node.holds_object(key.bits))
            }
            None => return None,
        };
        Some(found.map(|(_, node)| node))
    }

    /// The node of a normalised key.
    pub(super) fn find(&self, key: VmValue) -> Option<&Node> {
        Some(self.search(self.bucket_of(key), |node| node.holds(key))?.1)
    }

    /// The slot where a normalised key is, or was before it was removed.
    pub(super) fn find_even_if_dead(self, key: VmValue) -> Option<u32> {
        let was_key = |node: &Node| node.key().is_identical(VmValue { tag: Tag::DeadKey, ..key });
        let bucket = self.bucket_of(key);
        Some(
            self.search(bucket, |node| node.holds(key)).or_else(|| self.search(bucket, was_key))?.0,
        )
    }

    #[inline(always)]
    pub(super) fn append_field(self, key: Gc<Str>, value: VmValue) -> u32 {
        self.key_classes.set(self.key_classes.get() | key.class.get().bit());
        self.link(
            self.bucket_for(key.short_hash()),
            VmValue { bits: key.address() as u64, tag: Tag::ShortStr },
            value,
        )
    }

    #[inline(always)]
    pub(super) fn append_int(self, key: i64, value: VmValue) {
        self.header.set(Flag::IntegerKeys, true);
        self.link(self.bucket_of_int(key), key.into(), value);
    }

    /// Adds a node for a normalised key other than a short string or an integer.
    #[inline]
    pub(super) fn append(self, key: VmValue, value: VmValue) {
        self.link(self.bucket_of(key), key, value);
    }

    #[inline(always)]
    fn link(self, bucket: Bucket, key: VmValue, value: VmValue) -> u32 {
        assume!(!self.is_hash_full(), "no room for another node");
        let slot = self.node_count.get();
        let flip = if key.is_object() { 0 } else { flip_to_odd(key.bits) };
        // SAFETY: callers make room first, so the table has buckets of its own and a node to spare.
        unsafe {
            let next = self.head_of(bucket).replace(slot);
            self.nodes.get().add(slot as usize).write(Node {
                value_bits: Cell::new(value.bits),
                value_tag: Cell::new(value.tag.packed()),
                key_tag: Cell::new(key.tag.packed()),
                key_flip: Cell::new(flip),
                next,
                key_bits: Cell::new(key.bits | u64::from(flip)),
            });
        }
        self.node_count.set(slot + 1);
        slot
    }

    /// Makes `block` the hash part, with no node in use.
    ///
    /// # Safety
    /// `block` has the layout's bytes, and lives as long as it is the hash part.
    #[inline(always)]
    pub(super) unsafe fn install_hash(self, block: *mut u8, layout: HashLayout) {
        // SAFETY: the buckets are the first bytes of the block. Small ones are filled by stores of
        // a fixed size, which stay inside the block as the nodes follow the buckets.
        unsafe {
            match layout.bucket_bytes() {
                ..=32 => block.cast::<[u32; 8]>().write([END; 8]),
                33..=64 => block.cast::<[u32; 16]>().write([END; 16]),
                bytes => block.write_bytes(END as u8, bytes),
            }
            self.nodes.set(block.add(layout.bucket_bytes()).cast());
        }
        self.node_capacity.set(layout.capacity as u32);
        self.node_count.set(0);
    }

    /// The start of the hash part's memory.
    #[inline(always)]
    pub(super) fn hash_block(self) -> *mut u8 {
        self.nodes.get().cast::<u8>().wrapping_sub(self.hash_layout().bucket_bytes())
    }
}
