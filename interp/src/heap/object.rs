//! The header that every heap object starts with, and the pointer to one.

use std::cell::Cell;
use std::ops::Deref;
use std::ptr::NonNull;

use super::{PackedTag, Tag, VmValue, assume};

/// An object's state in the current collection. The two whites swap roles each cycle, so that the
/// sweep tells what was left unmarked from what has been allocated since.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Color {
    EvenWhite,
    OddWhite,
    /// Reached, with children still to visit.
    Gray,
    Black,
}

impl Color {
    #[inline(always)]
    pub(super) fn is_white(self) -> bool {
        matches!(self, Self::EvenWhite | Self::OddWhite)
    }

    #[inline(always)]
    pub(super) fn other_white(self) -> Self {
        if self == Self::EvenWhite { Self::OddWhite } else { Self::EvenWhite }
    }
}

/// One bit of an object's header.
#[derive(Clone, Copy)]
#[repr(u8)]
pub(super) enum Flag {
    /// Waiting for its `__gc` to be called.
    Finalizable = 1,
    /// A table whose array part is not a block of its own.
    InlineArray = 2,
    /// A table whose hash part is not a block of its own.
    InlineHash = 4,
    /// A long string whose hash has been computed.
    Hashed = 8,
    /// A table whose hash part may hold an integer key.
    IntegerKeys = 16,
}

#[repr(C)]
pub(crate) struct Header {
    tag: PackedTag,
    pub(super) color: Cell<Color>,
    flags: Cell<u8>,
}

impl Header {
    #[inline(always)]
    pub(super) fn new(tag: Tag, color: Color) -> Self {
        Self { tag: tag.packed(), color: Cell::new(color), flags: Cell::new(0) }
    }

    #[inline(always)]
    pub(super) fn tag(&self) -> Tag {
        self.tag.get()
    }

    #[inline(always)]
    pub(super) fn is_black(&self) -> bool {
        self.color.get() == Color::Black
    }

    /// Whether the collector has to hear that the object now holds `value`.
    #[inline(always)]
    pub(super) fn needs_barrier_for(&self, value: VmValue) -> bool {
        // One test for both, so that neither a number nor a young owner makes a handler jump.
        (value.is_object() & self.is_black()) && {
            std::hint::cold_path();
            value.as_object().is_some_and(|object| object.color.get().is_white())
        }
    }

    #[inline(always)]
    pub(super) fn has(&self, flag: Flag) -> bool {
        self.flags.get() & flag as u8 != 0
    }

    #[inline(always)]
    pub(super) fn set(&self, flag: Flag, on: bool) {
        let others = self.flags.get() & !(flag as u8);
        self.flags.set(if on { others | flag as u8 } else { others });
    }
}

/// A type that lives on the heap.
///
/// # Safety
/// It is `repr(C)`, starts with a [`Header`], and needs no more than 8-byte alignment.
pub(super) unsafe trait Object {
    const TAG: Tag;
}

/// A pointer to a heap object, compared by identity. See the module [`super`] for its validity.
#[repr(transparent)]
pub(crate) struct Gc<T>(NonNull<T>);

impl<T> Gc<T> {
    /// Fills a root until [`super::Heap::new`] has allocated its object.
    pub(super) const UNSET: Self = Self(NonNull::dangling());

    /// # Safety
    /// `pointer` is to a live, initialised object of type `T`.
    #[inline(always)]
    pub(super) unsafe fn from_raw(pointer: NonNull<T>) -> Self {
        Self(pointer)
    }

    /// # Safety
    /// `address` is what [`Self::address`] gave for a `T` that is still alive.
    #[inline(always)]
    pub(crate) unsafe fn from_address(address: usize) -> Self {
        // SAFETY: no object is at address zero.
        unsafe {
            std::hint::assert_unchecked(address != 0);
            Self(NonNull::new_unchecked(std::ptr::with_exposed_provenance_mut(address)))
        }
    }

    #[inline(always)]
    pub(super) fn as_ptr(self) -> *mut T {
        self.0.as_ptr()
    }

    /// The first byte after the object's fixed part.
    #[inline(always)]
    pub(super) fn trailing<U>(self) -> *mut U {
        self.as_ptr().wrapping_add(1).cast()
    }

    #[inline(always)]
    pub(super) fn erase(self) -> Gc<Header> {
        Gc(self.0.cast())
    }

    #[inline(always)]
    pub(crate) fn address(self) -> usize {
        self.0.as_ptr().expose_provenance()
    }
}

impl Gc<Header> {
    /// # Safety
    /// The object is a `T`.
    #[inline(always)]
    pub(super) unsafe fn cast<T>(self) -> Gc<T> {
        Gc(self.0.cast())
    }
}

impl<T> Deref for Gc<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: the object is reachable, so it has not been freed. Objects change only through
        // cells, so shared references to them may coexist.
        unsafe {
            assume!(
                self.0.cast::<PackedTag>().read().get() != Tag::Free,
                "use of a collected object"
            );
            self.0.as_ref()
        }
    }
}

impl<T> Clone for Gc<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Gc<T> {}

impl<T> PartialEq for Gc<T> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Gc<T> {}
