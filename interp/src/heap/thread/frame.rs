//! The record of one call.

use std::{mem, ptr};

use super::Slot;
use crate::bytecode::{Arity, Pc};
use crate::heap::{Closure, Gc, Header, Op, Tag, VmValue};

/// Who made a call, and so what happens when it returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Link {
    /// A call instruction. All the other links count as a nested native call, as in real Lua.
    Call,
    /// A generic `for`.
    Iterator,
    /// An instruction that the result completes.
    Metamethod,
    /// `a <= b` through `__lt`, as `not (b < a)`.
    NegatedMetamethod,
    /// A native function, by its [`Continuation`] or on the Rust stack.
    Native,
    Hook,
    Finalizer,
}

/// What a native function that has left the Rust stack still has to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Continuation {
    /// Nothing: a Lua function, or a native one that is running or has yielded.
    None,
    /// Nothing either: a Lua function that a tail call has put in the place of another.
    Replacing,
    /// Return what its callee, at the base of the frame, returned.
    Forward,
    /// Report the success of a protected call.
    Protected,
    /// Close the variables that an error left, then report it.
    Recovering,
    /// Report the outcome of a coroutine as `coroutine.resume` does.
    Resume,
    /// Report it as a function made by `coroutine.wrap` does.
    Wrap,
    /// The bottom frame of a stack: end the coroutine.
    Body,
}

/// How a call ends. It is one word, so that a call stores it and a return tests it in one go.
///
/// From the lowest byte up it holds the continuation, the count of extra arguments, the results
/// wanted and the link. The upper half is the *lift*: how many slots the function has moved up from
/// where it was called. The extra arguments of a vararg function lie between those two places.
#[derive(Clone, Copy)]
pub(crate) struct Terms(u64);

impl Terms {
    #[inline(always)]
    pub(crate) fn new(wanted: Arity, link: Link) -> Self {
        Self(u64::from(wanted.code()) << 16 | (link as u64) << 24)
    }

    pub(crate) fn word(self) -> u64 {
        self.0
    }

    /// # Safety
    /// The word is from [`Self::word`].
    #[inline(always)]
    pub(crate) unsafe fn from_word(word: u64) -> Self {
        Self(word)
    }

    #[inline(always)]
    pub(crate) fn continuation(self) -> Continuation {
        // SAFETY: only a continuation is stored in this byte.
        unsafe { mem::transmute(self.0 as u8) }
    }

    #[inline(always)]
    pub(crate) fn with_continuation(self, continuation: Continuation) -> Self {
        Self(self.0 & !0xff | continuation as u64)
    }

    /// How many of the first arguments are there because of `__call`, where Lua counts those.
    pub(crate) fn extra_args(self) -> u8 {
        (self.0 >> 8) as u8
    }

    /// For terms that have none yet.
    #[inline(always)]
    pub(crate) fn with_extra_args(self, count: u8) -> Self {
        Self(self.0 | u64::from(count) << 8)
    }

    #[inline(always)]
    pub(crate) fn wanted(self) -> Arity {
        Arity::from_code((self.0 >> 16) as u8)
    }

    #[inline(always)]
    pub(crate) fn link(self) -> Link {
        // SAFETY: only a link is stored in this byte.
        unsafe { mem::transmute((self.0 >> 24) as u8) }
    }

    #[inline(always)]
    pub(crate) fn lift(self) -> usize {
        (self.0 >> 32) as usize
    }

    /// For terms that have none yet.
    #[inline(always)]
    pub(super) fn with_lift(self, lift: usize) -> Self {
        Self(self.0 | (lift as u64) << 32)
    }

    /// Those of a tail call from this frame. As in real Lua, the count of extra arguments stays.
    #[inline(always)]
    pub(crate) fn passed_on(self) -> Self {
        Self(self.0 & 0xffff_ffff).with_continuation(Continuation::Replacing)
    }

    /// Whether `count` results just below the base complete the call: there is no lift, and a call
    /// instruction wants them all, or no more than these.
    #[inline(always)]
    pub(crate) fn is_content_with(self, count: u8) -> bool {
        self.0 < (u64::from(Arity::exactly(count).code()) + 1) << 16
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Frame {
    /// The next instruction; null for a native function.
    pub(in crate::heap) pc: *const Op,
    /// The first register or argument.
    pub(in crate::heap) base: *mut VmValue,
    /// Kept here as well as on the stack, where a damaged chunk could overwrite it.
    pub(in crate::heap) function: Option<Gc<Header>>,
    pub(in crate::heap) terms: Terms,
}

const _: () = assert!(size_of::<Frame>() <= 32);

impl Frame {
    #[inline(always)]
    pub(super) fn new(function: Option<Gc<Header>>, base: *mut VmValue, terms: Terms) -> Self {
        Self { pc: ptr::null(), base, function, terms }
    }

    #[inline(always)]
    pub(crate) fn terms(&self) -> Terms {
        self.terms
    }

    #[inline(always)]
    pub(crate) fn link(&self) -> Link {
        self.terms.link()
    }

    #[inline(always)]
    pub(crate) fn continuation(&self) -> Continuation {
        self.terms.continuation()
    }

    #[inline(always)]
    pub(crate) fn continue_with(&mut self, continuation: Continuation) {
        self.terms = self.terms.with_continuation(continuation);
    }

    #[inline(always)]
    pub(crate) fn is_lua(&self) -> bool {
        !self.pc.is_null()
    }

    pub(crate) fn is_tail_call(&self) -> bool {
        self.continuation() == Continuation::Replacing
    }

    #[inline]
    pub(crate) fn function(&self) -> VmValue {
        self.function.map_or(VmValue::NIL, VmValue::of_object)
    }

    #[inline(always)]
    pub(crate) fn closure(&self) -> Option<Gc<Closure>> {
        // SAFETY: the tag says what the object is.
        self.function
            .filter(|function| function.tag() == Tag::Closure)
            .map(|function| unsafe { function.cast() })
    }

    /// The instruction that a Lua function is executing, or its first before it has started.
    pub(crate) fn pc(&self) -> Option<Pc> {
        Some(Pc(self.next_pc()?.saturating_sub(1) as u32))
    }

    #[inline]
    pub(super) fn next_pc(&self) -> Option<usize> {
        let code = self.closure()?.prototype.code().as_ptr();
        Some((self.pc.addr() - code.addr()) / size_of::<Op>())
    }

    /// Whether `op` is in the frame's code.
    pub(crate) fn runs(&self, op: *const Op) -> bool {
        self.closure().is_some_and(|closure| closure.prototype.code().as_ptr_range().contains(&op))
    }

    /// The pointers that the dispatch loop works with: next instruction and base.
    #[inline(always)]
    pub(crate) fn pointers(&self) -> (*const Op, *mut VmValue) {
        (self.pc, self.base)
    }

    /// # Safety
    /// It is the frame of a Lua function.
    #[inline(always)]
    pub(crate) unsafe fn closure_unchecked(&self) -> Gc<Closure> {
        // SAFETY: as the caller promises.
        unsafe { self.function.unwrap_unchecked().cast() }
    }

    /// # Safety
    /// `pc` is where this frame's verified code goes on.
    #[inline(always)]
    pub(crate) unsafe fn save_pc(&mut self, pc: *const Op) {
        self.pc = pc;
    }

    /// Where the results go.
    #[inline(always)]
    pub(crate) fn origin(&self) -> *mut VmValue {
        self.base.wrapping_sub(1 + self.terms.lift())
    }

    /// How many extra arguments a vararg function got. They end just below its function's copy.
    #[inline(always)]
    pub(crate) fn vararg_count(&self, parameters: u8) -> usize {
        self.terms.lift().saturating_sub(usize::from(parameters) + 1)
    }
}

/// A protected call in progress.
#[derive(Clone, Copy)]
pub(crate) struct Catcher {
    /// The stack's depth when it began.
    pub(crate) depth: usize,
    /// The first slot that belongs to the call.
    pub(crate) level: Slot,
    /// Where the message handler is.
    pub(crate) handler: Option<Slot>,
    pub(crate) native_depth: u16,
}
