//! The record of one call.

use std::ptr;

use super::Slot;
use crate::bytecode::{Arity, Pc};
use crate::heap::{Closure, Gc, Header, Op, Tag, VmValue};

/// Who made a call, and so what happens when it returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

#[derive(Clone, Copy)]
pub(crate) struct Frame {
    /// The next instruction; null for a native function.
    pub(in crate::heap) pc: *const Op,
    /// The first register or argument.
    pub(in crate::heap) base: *mut VmValue,
    /// Kept here as well as on the stack, where a damaged chunk could overwrite it.
    pub(in crate::heap) function: Option<Gc<Header>>,
    /// How many slots below the base the function was when called, which is where its results go.
    /// The extra arguments of a vararg function lie between the two.
    pub(in crate::heap) shift: u32,
    pub(crate) wanted: Arity,
    pub(crate) link: Link,
    pub(crate) continuation: Continuation,
    /// How many of its first arguments are there because of `__call`, where Lua counts those.
    pub(crate) extra_args: u8,
}

const _: () = assert!(size_of::<Frame>() <= 32);

impl Frame {
    #[inline(always)]
    pub(super) fn new(
        function: Option<Gc<Header>>,
        base: *mut VmValue,
        wanted: Arity,
        link: Link,
    ) -> Self {
        let (pc, continuation) = (ptr::null(), Continuation::None);
        Self { pc, base, function, shift: 1, wanted, link, continuation, extra_args: 0 }
    }

    #[inline(always)]
    pub(crate) fn is_lua(&self) -> bool {
        !self.pc.is_null()
    }

    /// Makes it the frame of a tail call. As in real Lua, the count of extra arguments stays.
    #[inline(always)]
    pub(crate) fn take_place_of(&mut self, old: &Self) {
        (self.continuation, self.extra_args) = (Continuation::Replacing, old.extra_args);
    }

    pub(crate) fn is_tail_call(&self) -> bool {
        self.continuation == Continuation::Replacing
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
        self.base.wrapping_sub(self.shift as usize)
    }

    /// How many extra arguments a vararg function got. They end just below its function's copy.
    #[inline(always)]
    pub(crate) fn vararg_count(&self, parameters: u8) -> usize {
        (self.shift as usize).saturating_sub(usize::from(parameters) + 2)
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
