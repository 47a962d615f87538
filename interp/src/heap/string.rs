//! Immutable byte strings. Short ones are interned, so they are equal only if identical.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::ptr::NonNull;
use std::{ptr, slice};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::object::Flag;
use super::table::KeyClass;
use super::{Gc, Header, Heap, Object, OutOfMemory, Tag};
use crate::bytecode::MAX_SHORT_STRING;

/// The bytes follow it.
#[repr(C)]
pub(crate) struct Str {
    header: Header,
    pub(super) class: Cell<KeyClass>,
    hash: Cell<u32>,
    len: usize,
}

// SAFETY: `repr(C)` with the header first.
unsafe impl Object for Str {
    const TAG: Tag = Tag::ShortStr;
}

impl Gc<Str> {
    #[inline(always)]
    pub(crate) fn bytes(&self) -> &[u8] {
        // SAFETY: `len` bytes were written after the object, and never change.
        unsafe { slice::from_raw_parts(self.trailing(), self.len) }
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.len
    }

    #[inline(never)]
    pub(super) fn same_bytes(self, other: Self) -> bool {
        self == other || self.bytes() == other.bytes()
    }

    #[inline(always)]
    pub(super) fn short_hash(self) -> u32 {
        self.hash.get()
    }

    /// Computed on first use, as most long strings never become a key. Until then the field
    /// holds the seed.
    pub(super) fn long_hash(self) -> u32 {
        if !self.header.has(Flag::Hashed) {
            let hasher = foldhash::fast::FixedState::with_seed(self.hash.get().into());
            self.hash.set(hasher.hash_one(self.bytes()) as u32);
            self.header.set(Flag::Hashed, true);
        }
        self.hash.get()
    }
}

/// The set of short strings. It does not keep them alive: the sweep removes the dead.
pub(super) struct Interner {
    strings: HashTable<Gc<Str>>,
    /// Those of one byte again, found without hashing.
    single_bytes: Box<[Option<Gc<Str>>; 256]>,
    hasher: RandomState,
    long_seed: u32,
    last_class: KeyClass,
}

/// The set takes its buckets from the low bits of a hash and its control bytes from the high ones.
#[inline(always)]
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// Compares short texts by their two ends where those cover them, which spares a call.
#[inline(always)]
fn are_equal(one: &[u8], other: &[u8]) -> bool {
    fn by_ends<const N: usize>(one: &[u8], other: &[u8]) -> bool {
        one.first_chunk::<N>() == other.first_chunk() && one.last_chunk::<N>() == other.last_chunk()
    }
    one.len() == other.len()
        && match one.len() {
            2..4 => by_ends::<2>(one, other),
            4..8 => by_ends::<4>(one, other),
            8..=16 => by_ends::<8>(one, other),
            _ => one == other,
        }
}

impl Interner {
    pub(super) fn new() -> Self {
        let hasher = RandomState::default();
        let long_seed = hasher.hash_one(0) as u32;
        Self {
            strings: HashTable::with_capacity(448),
            single_bytes: Box::new([None; _]),
            hasher,
            long_seed,
            last_class: KeyClass::FIRST_SHARED,
        }
    }

    #[inline]
    pub(super) fn remove(&mut self, string: Gc<Str>) {
        if let [byte] = *string.bytes() {
            self.single_bytes[usize::from(byte)] = None;
        }
        if let Ok(entry) = self.strings.find_entry(widen(string.short_hash()), |&s| s == string) {
            entry.remove();
        }
    }

    pub(super) fn shrink_if_sparse(&mut self) {
        if self.strings.capacity() / 16 > self.strings.len().max(1024) {
            self.strings.shrink_to(self.strings.len() * 4, |s| widen(s.short_hash()));
        }
    }
}

impl Heap {
    /// A string with these bytes.
    #[inline]
    pub(crate) fn new_string(&mut self, bytes: &[u8]) -> Result<Gc<Str>, OutOfMemory> {
        if let [byte] = *bytes {
            Ok(self.string_of_byte(byte))
        } else if bytes.len() <= MAX_SHORT_STRING {
            Ok(self.intern(bytes))
        } else {
            self.new_long_string(bytes.len(), [bytes])
        }
    }

    #[inline]
    pub(crate) fn string_of_byte(&mut self, byte: u8) -> Gc<Str> {
        if let Some(found) = self.interner.single_bytes[usize::from(byte)] {
            self.collector.revive(found.erase());
            return found;
        }
        let string = self.intern(&[byte]);
        *self.interner.single_bytes[usize::from(byte)].insert(string)
    }

    /// The concatenation of `parts`, which have `len` bytes in all, copied only once.
    #[inline]
    pub(crate) fn join_strings<Part: AsRef<[u8]>>(
        &mut self,
        len: usize,
        parts: impl IntoIterator<Item = Part>,
    ) -> Result<Gc<Str>, OutOfMemory> {
        if len > MAX_SHORT_STRING {
            return self.new_long_string(len, parts);
        }
        let (mut buffer, mut filled) = ([0; MAX_SHORT_STRING], 0);
        for part in parts {
            let part = part.as_ref();
            buffer[filled..filled + part.len()].copy_from_slice(part);
            filled += part.len();
        }
        Ok(self.intern(&buffer[..filled]))
    }

    /// The one string with these bytes, of which there are at most [`MAX_SHORT_STRING`].
    pub(crate) fn intern(&mut self, bytes: &[u8]) -> Gc<Str> {
        assert!(bytes.len() <= MAX_SHORT_STRING, "only short strings are interned");
        let mut hasher = self.interner.hasher.build_hasher();
        std::hash::Hasher::write(&mut hasher, bytes);
        let hash = std::hash::Hasher::finish(&hasher) as u32;
        if let Some(&found) =
            self.interner.strings.find(widen(hash), |s| are_equal(s.bytes(), bytes))
        {
            self.collector.revive(found.erase());
            return found;
        }
        self.interner.last_class = self.interner.last_class.next_shared();
        let class = Cell::new(self.interner.last_class);
        let string = self.allocate(bytes.len(), |header| Str {
            header,
            class,
            hash: Cell::new(hash),
            len: bytes.len(),
        });
        // SAFETY: the cell has room for the bytes.
        unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), string.trailing(), bytes.len()) };
        self.interner.strings.insert_unique(widen(hash), string, |s| widen(s.short_hash()));
        string
    }

    fn new_long_string<Part: AsRef<[u8]>>(
        &mut self,
        len: usize,
        parts: impl IntoIterator<Item = Part>,
    ) -> Result<Gc<Str>, OutOfMemory> {
        let size = len.checked_add(size_of::<Str>()).ok_or(OutOfMemory::System)?;
        let cell: NonNull<Str> = self.memory.try_allocate_object(size)?.cast();
        let header = Header::new(Tag::LongStr, self.collector.white());
        let (class, hash) = (Cell::new(KeyClass::FIRST_SHARED), Cell::new(self.interner.long_seed));
        // SAFETY: the cell is fresh, with room for the object and `len` bytes. The assertions keep
        // the copies inside those and leave none of them uninitialised.
        unsafe {
            cell.write(Str { header, class, hash, len });
            let (string, mut filled) = (Gc::from_raw(cell), 0);
            for part in parts {
                let part = part.as_ref();
                assert!(part.len() <= len - filled, "the parts are longer than announced");
                ptr::copy_nonoverlapping(
                    part.as_ptr(),
                    string.trailing::<u8>().add(filled),
                    part.len(),
                );
                filled += part.len();
            }
            assert_eq!(filled, len, "the parts are shorter than announced");
            Ok(string)
        }
    }
}
