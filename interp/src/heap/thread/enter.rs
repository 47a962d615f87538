//! Starting a function: the room that it needs, its arguments and its frame.

use super::{Frame, Link, Slot, Stack};
use crate::bytecode::Arity;
use crate::heap::{Closure, Gc, Native, VmValue};

impl Stack {
    /// Starts a native function that is at `func`. There must be a spare frame.
    #[inline(always)]
    pub(crate) fn enter_native(
        &mut self,
        native: Gc<Native>,
        func: Slot,
        wanted: Arity,
        link: Link,
    ) {
        assert!(self.has_spare_frame());
        // SAFETY: just checked.
        unsafe {
            self.push_frame(Frame::new(
                Some(native.erase()),
                self.pointer_to(func + 1),
                wanted,
                link,
            ))
        };
    }

    /// Starts a Lua function that is at `func`, with its arguments up to the top. There must be a
    /// spare frame, and room for [`Self::slots_to_enter`] above the top.
    #[inline(never)]
    pub(crate) fn enter_lua(
        &mut self,
        closure: Gc<Closure>,
        func: Slot,
        wanted: Arity,
        link: Link,
    ) {
        assert!(
            self.enter_lua_if_ready(closure, func, wanted, link),
            "no room was made for the frame"
        );
    }

    /// [`Self::enter_lua`] if the function's code is threaded and there is room for it.
    #[inline(always)]
    pub(crate) fn enter_lua_if_ready(
        &mut self,
        closure: Gc<Closure>,
        func: Slot,
        wanted: Arity,
        link: Link,
    ) -> bool {
        let args = self.values_from(func + 1).len();
        // SAFETY: the function and its arguments are inside the stack.
        unsafe { self.try_enter_lua(closure, self.pointer_to(func), args, wanted, link) }.is_some()
    }

    /// How many slots above its `args` arguments a function needs.
    #[inline]
    pub(crate) fn slots_to_enter(closure: Gc<Closure>, args: usize) -> usize {
        let prototype = closure.prototype;
        if prototype.is_vararg {
            usize::from(prototype.parameters).saturating_sub(args) + 1 + prototype.frame_size()
        } else {
            prototype.frame_size().saturating_sub(args)
        }
    }

    /// Whether a function at `func` with `args` arguments can start as things are: its code is
    /// threaded, and the stack need not grow.
    #[inline(always)]
    pub(crate) fn fits(&self, closure: Gc<Closure>, func: *mut VmValue, args: usize) -> bool {
        let prototype = closure.prototype;
        let shift = if prototype.is_vararg { args.max(prototype.parameters.into()) + 2 } else { 1 };
        func.wrapping_add(shift).wrapping_byte_add(prototype.frame_bytes.into()) <= self.end
            && prototype.code.get().is_some()
    }

    /// Starts a Lua function and returns its frame, or does nothing if there is no room.
    ///
    /// # Safety
    /// `func` and the `args` slots after it are inside this stack.
    #[inline(always)]
    pub(crate) unsafe fn try_enter_lua(
        &mut self,
        closure: Gc<Closure>,
        func: *mut VmValue,
        args: usize,
        wanted: Arity,
        link: Link,
    ) -> Option<Frame> {
        if !self.has_spare_frame() || !self.fits(closure, func, args) {
            return None;
        }
        let prototype = &*closure.prototype;
        // SAFETY: the frame fits, and the verifier holds its size to at least its parameters.
        unsafe {
            let shift =
                arrange_arguments(func, args, prototype.parameters.into(), prototype.is_vararg);
            Some(self.push_lua_frame(closure, func, shift, wanted, link))
        }
    }

    /// [`Self::try_enter_lua`] for a call instruction, declining all but the simplest case.
    ///
    /// # Safety
    /// `func` is inside this stack.
    #[inline(always)]
    pub(crate) unsafe fn try_enter_plain(
        &mut self,
        closure: Gc<Closure>,
        func: *mut VmValue,
        args: usize,
        wanted: Arity,
    ) -> Option<Frame> {
        let prototype = &*closure.prototype;
        let is_plain = self.end.addr() - func.addr() >= prototype.plain_call_bytes.get() as usize
            && args >= prototype.parameters.into()
            && self.has_spare_frame();
        // SAFETY: the frame fits, and a function that is not threaded fits nowhere.
        is_plain.then(|| unsafe { self.push_lua_frame(closure, func, 1, wanted, Link::Call) })
    }

    /// # Safety
    /// The function's code is threaded, and there is room for its frame and registers.
    #[inline(always)]
    unsafe fn push_lua_frame(
        &mut self,
        closure: Gc<Closure>,
        func: *mut VmValue,
        shift: usize,
        wanted: Arity,
        link: Link,
    ) -> Frame {
        // SAFETY: as the caller promises.
        unsafe {
            let pc = closure.prototype.code.get().unwrap_unchecked().as_ptr();
            let frame = Frame::new(Some(closure.erase()), func.add(shift), wanted, link);
            let frame = Frame { pc, shift: shift as u32, ..frame };
            self.push_frame(frame);
            frame
        }
    }
}

/// Pads the arguments with nil. A vararg function's parameters are copied above its extra
/// arguments. Returns the distance from `func` to the frame's base.
///
/// # Safety
/// The stack has room for the frame.
#[inline(always)]
unsafe fn arrange_arguments(
    func: *mut VmValue,
    args: usize,
    parameters: usize,
    is_vararg: bool,
) -> usize {
    // SAFETY: every slot touched is below the end of the new frame's parameters.
    unsafe {
        if args < parameters {
            std::hint::cold_path();
            (args..parameters).for_each(|index| func.add(1 + index).write_volatile(VmValue::NIL));
        }
        if !is_vararg {
            return 1;
        }
        let copy = args.max(parameters) + 1;
        for index in 0..=parameters {
            func.add(copy + index).write(func.add(index).replace(VmValue::NIL));
        }
        copy + 1
    }
}
