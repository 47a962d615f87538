//! The call stack of one thread: its frames, and leaving them.
//!
//! There is always a bottom frame. The registers of every Lua frame lie inside the value stack,
//! and its `pc` inside its verified code; the dispatch loop relies on both.

use std::{mem, slice};

use super::{Continuation, Frame, Link, Slot, Stack, Terms};
use crate::bytecode::{Arity, Instruction, Offset};
use crate::heap::{Op, VmValue, assume};

const INITIAL_FRAMES: usize = 4;

/// A vector that keeps a pointer to its last element, which is all that a call or return moves.
#[repr(C)]
pub(super) struct Frames {
    first: *mut Frame,
    last: *mut Frame,
    pub(super) current: *mut Frame,
}

impl Frames {
    pub(super) fn new(base: *mut VmValue) -> Self {
        let mut frames = Vec::with_capacity(INITIAL_FRAMES);
        let terms = Terms::new(Arity::OPEN, Link::Native).with_continuation(Continuation::Body);
        frames.push(Frame::new(None, base, terms));
        Self::from_vec(frames)
    }

    fn from_vec(frames: Vec<Frame>) -> Self {
        let (first, len, capacity) = frames.into_raw_parts();
        Self { first, current: first.wrapping_add(len - 1), last: first.wrapping_add(capacity - 1) }
    }

    /// # Safety
    /// The frames are not used again, nor dropped, until they are replaced.
    unsafe fn take_vec(&mut self) -> Vec<Frame> {
        // SAFETY: these are the parts that `from_vec` took apart.
        unsafe { Vec::from_raw_parts(self.first, self.len(), self.bytes() / size_of::<Frame>()) }
    }

    fn change_capacity(&mut self, change: impl FnOnce(&mut Vec<Frame>)) {
        // SAFETY: the old parts are replaced below without being dropped.
        let mut frames = unsafe { self.take_vec() };
        change(&mut frames);
        mem::forget(mem::replace(self, Self::from_vec(frames)));
    }

    #[inline(always)]
    fn len(&self) -> usize {
        // SAFETY: both point into one allocation, in this order.
        unsafe { self.current.offset_from_unsigned(self.first) + 1 }
    }

    pub(super) fn bytes(&self) -> usize {
        self.last.addr() - self.first.addr() + size_of::<Frame>()
    }

    pub(super) fn all_mut(&mut self) -> &mut [Frame] {
        // SAFETY: the frames up to the current one are initialised.
        unsafe { slice::from_raw_parts_mut(self.first, self.len()) }
    }

    pub(super) fn shrink(&mut self) {
        self.change_capacity(|frames| frames.shrink_to(INITIAL_FRAMES.max(2 * frames.len())));
    }
}

impl Drop for Frames {
    fn drop(&mut self) {
        // SAFETY: this is the last use.
        drop(unsafe { self.take_vec() });
    }
}

impl Stack {
    /// Every frame, the bottom one first.
    #[inline]
    pub(crate) fn frames(&self) -> &[Frame] {
        // SAFETY: the frames up to the current one are initialised.
        unsafe { slice::from_raw_parts(self.frames.first, self.frames.len()) }
    }

    #[inline(always)]
    pub(crate) fn depth(&self) -> usize {
        self.frames.len()
    }

    /// The frame of the running function.
    #[inline(always)]
    pub(crate) fn frame(&self) -> &Frame {
        // SAFETY: there is always a frame.
        unsafe { &*self.frames.current }
    }

    /// The frame of the running function's caller.
    ///
    /// # Safety
    /// The running frame is not the bottom one.
    #[inline(always)]
    pub(crate) unsafe fn caller(&self) -> &Frame {
        assume!(self.frames.current != self.frames.first, "the bottom frame has no caller");
        // SAFETY: as the caller promises.
        unsafe { &*self.frames.current.sub(1) }
    }

    #[inline(always)]
    pub(crate) fn frame_mut(&mut self) -> &mut Frame {
        // SAFETY: there is always a frame.
        unsafe { &mut *self.frames.current }
    }

    /// The first register or argument of the running function.
    #[inline(always)]
    pub(crate) fn base(&self) -> Slot {
        self.base_of(self.frame())
    }

    #[inline(always)]
    pub(crate) fn base_of(&self, frame: &Frame) -> Slot {
        self.slot_of(frame.base)
    }

    /// Where a frame's results go.
    #[inline(always)]
    pub(crate) fn origin_of(&self, frame: &Frame) -> Slot {
        self.slot_of(frame.origin())
    }

    /// The slot after a frame's registers.
    #[inline]
    pub(crate) fn frame_end(&self, frame: &Frame) -> Slot {
        self.base_of(frame) + frame.closure().map_or(0, |closure| closure.prototype.frame_size())
    }

    /// Whether the frame at `index` is a native function that has called into Lua from Rust.
    pub(crate) fn is_waiting_in_host(&self, index: usize) -> bool {
        let [frame, callee, ..] = &self.frames()[index..] else { return false };
        !frame.is_lua() && frame.continuation() == Continuation::None && callee.link() != Link::Hook
    }

    #[inline(always)]
    pub(crate) fn has_spare_frame(&self) -> bool {
        self.frames.current != self.frames.last
    }

    /// False if the system has no memory for it.
    pub(crate) fn reserve_frame(&mut self) -> bool {
        self.frames.change_capacity(|frames| drop(frames.try_reserve(1)));
        self.has_spare_frame()
    }

    /// # Safety
    /// There is a spare frame.
    #[inline(always)]
    pub(super) unsafe fn push_frame(&mut self, frame: Frame) {
        assume!(self.has_spare_frame());
        // SAFETY: as the caller promises.
        unsafe {
            self.frames.current = self.frames.current.add(1);
            self.frames.current.write(frame);
        }
    }

    /// Leaves the running function. The values from `first` to the top become its results, as many
    /// as its caller wants, and end at the new top.
    #[inline(always)]
    pub(crate) fn leave_with_results(&mut self, first: Slot) -> Link {
        let (frame, first) = (*self.frame(), self.pointer_to(first));
        assert!(frame.origin() < first && first <= self.top, "results outside their frame");
        let mut wanted = frame.terms.wanted().fixed().unwrap_or(usize::MAX);
        let (mut source, end) = (first, mem::replace(&mut self.top, frame.origin()));
        while source < end && wanted > 0 {
            // SAFETY: both are inside the stack, the target below the source.
            unsafe {
                self.top.write(source.read());
                (self.top, source, wanted) = (self.top.add(1), source.add(1), wanted - 1);
            }
        }
        if frame.terms.wanted() != Arity::OPEN {
            (0..wanted).for_each(|_| self.push(VmValue::NIL));
        }
        self.leave();
        frame.link()
    }

    /// Leaves the running function.
    #[inline(always)]
    pub(crate) fn leave(&mut self) {
        assert!(self.frames.current != self.frames.first, "the bottom frame stays");
        // SAFETY: just checked.
        unsafe { self.leave_unchecked() };
    }

    /// # Safety
    /// The running frame is not the bottom one.
    #[inline(always)]
    pub(crate) unsafe fn leave_unchecked(&mut self) {
        assume!(self.frames.current != self.frames.first, "the bottom frame stays");
        // SAFETY: as the caller promises.
        self.frames.current = unsafe { self.frames.current.sub(1) };
    }

    /// Drops the frames above `depth`.
    pub(crate) fn unwind_to(&mut self, depth: usize) {
        assert!((1..=self.depth()).contains(&depth));
        self.frames.current = self.frames.first.wrapping_add(depth - 1);
    }

    /// The instruction that the running Lua function is executing.
    #[inline]
    pub(crate) fn instruction(&self) -> Instruction {
        self.op_at(-1).instruction.get()
    }

    /// Steps to the next instruction of the running Lua function, and returns it.
    #[inline]
    pub(crate) fn fetch(&mut self) -> Instruction {
        let instruction = self.op_at(0).instruction.get();
        self.frame_mut().pc = self.frame().pc.wrapping_add(1);
        instruction
    }

    #[inline]
    pub(crate) fn jump(&mut self, offset: Offset) {
        self.frame_mut().pc = self.op_at(offset.0 as isize);
    }

    #[inline]
    fn op_at(&self, offset: isize) -> &Op {
        let (closure, pc) =
            self.frame().closure().zip(self.frame().next_pc()).expect("a Lua frame");
        let instruction = &raw const closure.prototype.code()[pc.wrapping_add_signed(offset)];
        // SAFETY: the frame keeps its function alive.
        unsafe { &*instruction }
    }

    /// The top as a pointer, for the dispatch loop.
    #[inline(always)]
    pub(crate) fn top_pointer(&self) -> *mut VmValue {
        self.top
    }

    /// # Safety
    /// `top` is the address of a slot, or of the end of the stack.
    #[inline(always)]
    pub(crate) unsafe fn set_top_pointer(&mut self, top: *mut VmValue) {
        assume!(self.slot_of(top) <= self.slot_of(self.end), "a top beyond the stack");
        self.top = top;
    }
}
