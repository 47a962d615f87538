//! The value stack of one thread.
//!
//! Every slot of the allocation holds a valid value, above the top too: the collector wipes what
//! it does not mark. Frames and open upvalues point into the allocation, and follow when it moves.

use std::alloc::{self, Layout};
use std::mem::{self, MaybeUninit};
use std::ops::{Add, Range, Sub};
use std::{ptr, slice};

use thin_vec::ThinVec;

use super::frames::Frames;
use super::{Catcher, Hook};
use crate::heap::{Gc, Upvalue, VmValue};

/// The most slots a stack may have, as in real Lua.
pub(crate) const MAX_SLOTS: usize = 1_000_000;
/// Granted beyond that while an overflow is being handled.
const OVERFLOW_SLOTS: usize = 200;
const INITIAL_SLOTS: usize = 32;

/// A position in a stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Slot(usize);

impl Slot {
    /// The base of the bottom frame.
    pub(crate) const FIRST: Self = Self(1);
}

impl Add<usize> for Slot {
    type Output = Self;

    #[inline(always)]
    fn add(self, count: usize) -> Self {
        Self(self.0 + count)
    }
}

impl Sub<usize> for Slot {
    type Output = Self;

    #[inline(always)]
    fn sub(self, count: usize) -> Self {
        Self(self.0 - count)
    }
}

impl Sub for Slot {
    type Output = usize;

    #[inline(always)]
    fn sub(self, other: Self) -> usize {
        self.0 - other.0
    }
}

/// Why a stack could not grow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StackFull {
    Overflow,
    /// It overflowed again while an overflow was being handled.
    Again,
    NoMemory,
}

/// The fields that a call leaves alone come first, for [`Self::exchange`].
#[repr(C)]
pub(crate) struct Stack {
    start: *mut VmValue,
    pub(super) end: *mut VmValue,
    pub(super) to_close: ThinVec<Slot>,
    pub(crate) catchers: ThinVec<Catcher>,
    pub(crate) hook: Option<Box<Hook>>,
    /// The open upvalue of the highest slot.
    pub(super) last_open: Option<Gc<Upvalue>>,
    pub(super) accounted: u32,
    /// How many frames scripts no longer see, because `os.exit` is closing their variables.
    pub(crate) abandoned_frames: u32,
    /// How many calls in progress are on the Rust stack, where a yield cannot cross them.
    pub(crate) host_calls: u16,
    pub(crate) hooks_suspended: bool,
    pub(super) frames: Frames,
    /// The first free slot. It means nothing while the dispatch loop runs a Lua function, except
    /// between an instruction that produces an open list and the one that consumes it.
    pub(super) top: *mut VmValue,
    /// How many C calls real Lua would have nested here.
    pub(crate) native_depth: u16,
    /// `native_depth` when the coroutine was last resumed.
    pub(crate) native_floor: u16,
}

/// The most that the processor moves at once.
#[cfg(target_arch = "x86_64")]
type Piece = std::arch::x86_64::__m128i;
#[cfg(not(target_arch = "x86_64"))]
type Piece = usize;

fn allocate(slots: usize) -> Option<*mut VmValue> {
    // SAFETY: a stack always has slots, and zeroed bytes are nil.
    let start = unsafe { alloc::alloc_zeroed(Layout::array::<VmValue>(slots).ok()?) };
    (!start.is_null()).then_some(start.cast())
}

fn out_of_memory() -> ! {
    alloc::handle_alloc_error(Layout::new::<VmValue>())
}

impl Stack {
    pub(crate) fn new() -> Self {
        let start = allocate(INITIAL_SLOTS).unwrap_or_else(|| out_of_memory());
        let top = start.wrapping_add(Slot::FIRST.0);
        Self {
            start,
            top,
            end: start.wrapping_add(INITIAL_SLOTS),
            frames: Frames::new(top),
            last_open: None,
            to_close: ThinVec::new(),
            catchers: ThinVec::new(),
            hook: None,
            accounted: 0,
            native_depth: 0,
            native_floor: 0,
            host_calls: 0,
            hooks_suspended: false,
            abandoned_frames: 0,
        }
    }

    /// Swaps two stacks, as each switch of coroutines does. The fields that were just written move
    /// one by one, since a wider read would wait for those writes.
    #[inline(always)]
    pub(crate) fn exchange(&mut self, other: &mut Self) {
        const SETTLED: usize = mem::offset_of!(Stack, frames.current);
        const { assert!(SETTLED.is_multiple_of(size_of::<Piece>())) };
        const { assert!(size_of::<Stack>() == SETTLED + 3 * size_of::<usize>()) };
        let [ours, theirs] = [ptr::from_mut(self), ptr::from_mut(other)]
            .map(|stack| stack.cast::<MaybeUninit<Piece>>());
        for index in 0..SETTLED / size_of::<Piece>() {
            // SAFETY: both stacks have these bytes, and the fields after them follow below.
            unsafe {
                let (ours, theirs) = (ours.add(index), theirs.add(index));
                let piece = ours.read_unaligned();
                ours.write_unaligned(theirs.read_unaligned());
                theirs.write_unaligned(piece);
            }
        }
        mem::swap(&mut self.frames.current, &mut other.frames.current);
        mem::swap(&mut self.top, &mut other.top);
        mem::swap(&mut self.native_depth, &mut other.native_depth);
        mem::swap(&mut self.native_floor, &mut other.native_floor);
    }

    #[inline(always)]
    fn capacity(&self) -> usize {
        self.slot_of(self.end).0
    }

    pub(super) fn bytes(&self) -> usize {
        self.capacity() * size_of::<VmValue>() + self.frames.bytes()
    }

    #[inline(always)]
    pub(super) fn slot_of(&self, pointer: *mut VmValue) -> Slot {
        Slot((pointer.addr() - self.start.addr()) / size_of::<VmValue>())
    }

    /// The address of a slot, or of the end of the stack.
    #[inline(always)]
    pub(super) fn pointer_to(&self, slot: Slot) -> *mut VmValue {
        assert!(slot.0 <= self.capacity(), "a slot beyond the stack");
        self.start.wrapping_add(slot.0)
    }

    #[inline(always)]
    fn all(&self) -> &[VmValue] {
        // SAFETY: every slot holds a value.
        unsafe { slice::from_raw_parts(self.start, self.capacity()) }
    }

    #[inline(always)]
    fn all_mut(&mut self) -> &mut [VmValue] {
        // SAFETY: every slot holds a value, and the stack is borrowed exclusively.
        unsafe { slice::from_raw_parts_mut(self.start, self.capacity()) }
    }

    #[inline(always)]
    pub(crate) fn get(&self, slot: Slot) -> VmValue {
        self.all()[slot.0]
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, slot: Slot, value: VmValue) {
        self.all_mut()[slot.0] = value;
    }

    #[inline(always)]
    pub(crate) fn slice(&self, range: Range<Slot>) -> &[VmValue] {
        &self.all()[range.start.0..range.end.0]
    }

    #[inline(always)]
    pub(crate) fn slice_mut(&mut self, range: Range<Slot>) -> &mut [VmValue] {
        &mut self.all_mut()[range.start.0..range.end.0]
    }

    /// The values from `first` up to the top.
    #[inline(always)]
    pub(crate) fn values_from(&self, first: Slot) -> &[VmValue] {
        self.slice(first..self.top())
    }

    #[inline(always)]
    pub(crate) fn top(&self) -> Slot {
        self.slot_of(self.top)
    }

    /// Moves the top within the allocation, leaving the slots as they are.
    #[inline(always)]
    pub(crate) fn set_top(&mut self, top: Slot) {
        self.top = self.pointer_to(top);
    }

    /// For a few values at a time; a count that a script chooses needs [`Self::reserve`] first.
    #[inline(always)]
    pub(crate) fn push(&mut self, value: impl Into<VmValue>) {
        if self.top == self.end {
            self.grow_for_push();
        }
        // SAFETY: the top is below the end.
        unsafe {
            self.top.write(value.into());
            self.top = self.top.add(1);
        }
    }

    #[inline(always)]
    pub(crate) fn push_all(&mut self, values: &[VmValue]) {
        for &value in values {
            self.push(value);
        }
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> VmValue {
        self.set_top(self.top() - 1);
        self.get(self.top())
    }

    /// Puts `value` at `slot`, moving the values from there up by one.
    #[inline]
    pub(crate) fn insert(&mut self, slot: Slot, value: VmValue) {
        self.push(value);
        let mut carried = value;
        for place in self.slice_mut(slot..self.top()) {
            carried = std::mem::replace(place, carried);
        }
    }

    /// Copies `count` values from `source` down to `target`.
    #[inline]
    pub(crate) fn move_down(&mut self, source: Slot, target: Slot, count: usize) {
        let span = self.slice_mut(target..source + count);
        for index in 0..count {
            span[index] = span[source - target + index];
        }
    }

    /// Whether the `count` slots from `first` are inside the stack.
    #[inline(always)]
    pub(crate) fn reaches(&self, first: *mut VmValue, count: usize) -> bool {
        first.wrapping_add(count) <= self.end
    }

    /// How many slots there are from `first` on.
    #[inline(always)]
    pub(crate) fn slots_from(&self, first: *mut VmValue) -> usize {
        (self.end.addr() - first.addr()) / size_of::<VmValue>()
    }

    #[inline(always)]
    pub(crate) fn has_room(&self, count: usize) -> bool {
        count <= self.slots_from(self.top)
    }

    /// Whether `count` more values fit under the limit, having made room for them if so.
    #[inline]
    pub(crate) fn try_reserve(&mut self, count: usize) -> bool {
        self.has_room(count)
            || (count <= MAX_SLOTS.saturating_sub(self.top().0) && self.reserve(count).is_ok())
    }

    /// Makes room for `count` more values. An overflow leaves some room for its handler.
    pub(crate) fn reserve(&mut self, count: usize) -> Result<(), StackFull> {
        let needed = self.top().0.saturating_add(count);
        if needed <= self.capacity() {
            Ok(())
        } else if self.capacity() >= MAX_SLOTS + OVERFLOW_SLOTS {
            Err(StackFull::Again)
        } else if needed > MAX_SLOTS {
            self.reallocate(MAX_SLOTS + OVERFLOW_SLOTS).and(Err(StackFull::Overflow))
        } else {
            self.reallocate(needed.max(self.capacity() * 2).min(MAX_SLOTS))
        }
    }

    /// Single pushes are not refused: the next call meets the limit.
    #[cold]
    fn grow_for_push(&mut self) {
        let doubled = (self.capacity() * 2).min(MAX_SLOTS);
        self.reallocate(doubled.max(self.capacity() + INITIAL_SLOTS))
            .unwrap_or_else(|_| out_of_memory());
    }

    /// Moves the stack, so that a pointer kept across a call shows.
    pub(crate) fn relocate(&mut self) -> Result<(), StackFull> {
        self.reallocate(self.capacity())
    }

    /// `slots` covers the top and every frame.
    fn reallocate(&mut self, slots: usize) -> Result<(), StackFull> {
        let start = allocate(slots).ok_or(StackFull::NoMemory)?;
        let old = self.start;
        let moved = |pointer: *mut VmValue| start.wrapping_byte_add(pointer.addr() - old.addr());
        // SAFETY: two distinct allocations, each with at least the slots that are copied.
        unsafe { start.copy_from_nonoverlapping(old, slots.min(self.capacity())) };
        self.frames.all_mut().iter_mut().for_each(|frame| frame.base = moved(frame.base));
        self.open_upvalues()
            .for_each(|upvalue| upvalue.location.set(moved(upvalue.location.get())));
        self.free_values();
        (self.start, self.top, self.end) = (start, moved(self.top), start.wrapping_add(slots));
        Ok(())
    }

    fn free_values(&mut self) {
        let layout = Layout::for_value(self.all());
        // SAFETY: that is the layout it was allocated with, and callers stop using it.
        unsafe { alloc::dealloc(self.start.cast(), layout) };
    }

    pub(in crate::heap) fn live_values(&self) -> &[VmValue] {
        self.values_from(Slot(0))
    }

    /// Wipes the slots above the top, which are not marked, and gives back memory that is far more
    /// than needed.
    pub(in crate::heap) fn tidy(&mut self) {
        if self.capacity() > 4 * self.top().0.max(INITIAL_SLOTS) {
            self.shrink();
        }
        let top = self.top().0;
        self.all_mut()[top..].fill(VmValue::NIL);
    }

    /// Takes back the room granted for handling an overflow, once that is over.
    #[inline]
    pub(crate) fn end_overflow(&mut self) {
        if self.capacity() > MAX_SLOTS {
            self.shrink();
        }
    }

    fn shrink(&mut self) {
        let used =
            self.frames().iter().map(|frame| self.frame_end(frame)).fold(self.top(), Slot::max).0;
        let slots = (2 * used).clamp(INITIAL_SLOTS, MAX_SLOTS);
        if used <= slots && slots < self.capacity() && self.reallocate(slots).is_ok() {
            self.frames.shrink();
        }
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        self.free_values();
    }
}
