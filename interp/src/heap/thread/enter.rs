//! Starting a function: the room that it needs, its arguments and its frame.

use super::{Frame, Slot, Stack, Terms};
use crate::heap::{Closure, Gc, Native, VmValue, short_loop};

impl Stack {
    /// Starts a native function that is at `func`. There must be a spare frame.
    #[inline(always)]
    pub(crate) fn enter_native(&mut self, native: Gc<Native>, func: Slot, terms: Terms) {
        assert!(self.has_spare_frame());
        // SAFETY: just checked, and `pointer_to` checks the base.
        unsafe { self.enter_native_unchecked(native, self.pointer_to(func + 1), terms) };
    }

    /// # Safety
    /// There is a spare frame, and the slot below `base` is inside this stack.
    #[inline(always)]
    pub(crate) unsafe fn enter_native_unchecked(
        &mut self,
        native: Gc<Native>,
        base: *mut VmValue,
        terms: Terms,
    ) {
        // SAFETY: as the caller promises.
        unsafe { self.push_frame(Frame::new(Some(native.erase()), base, terms)) };
    }

    /// Starts a Lua function that is at `func`, with its arguments up to the top. There must be a
    /// spare frame, and room for [`Self::slots_to_enter`] above the top.
    #[inline(never)]
    pub(crate) fn enter_lua(&mut self, closure: Gc<Closure>, func: Slot, terms: Terms) {
        assert!(self.enter_lua_if_ready(closure, func, terms), "no room was made for the frame");
    }

    /// [`Self::enter_lua`] if the function's code is threaded and there is room for it.
    #[inline(always)]
    pub(crate) fn enter_lua_if_ready(
        &mut self,
        closure: Gc<Closure>,
        func: Slot,
        terms: Terms,
    ) -> bool {
        let (args, func) = (self.values_from(func + 1).len(), self.pointer_to(func));
        let is_ready = self.has_spare_frame() && self.fits(closure, func, args);
        if is_ready {
            // SAFETY: just checked, and the function and its arguments are inside the stack.
            unsafe { self.enter_fitting(closure, func, args, terms) };
        }
        is_ready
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

    /// [`Self::fits`], where the arguments can also stay as they are.
    #[inline(always)]
    pub(crate) fn fits_plainly(
        &self,
        closure: Gc<Closure>,
        func: *mut VmValue,
        args: usize,
    ) -> bool {
        let prototype = &*closure.prototype;
        self.end.addr() - func.addr() >= prototype.plain_call_bytes.get() as usize
            && args >= prototype.parameters.into()
    }

    /// Starts a Lua function, and returns its frame.
    ///
    /// # Safety
    /// The function [fits](Self::fits), there is a spare frame, and the terms have no lift.
    #[inline(always)]
    pub(crate) unsafe fn enter_fitting(
        &mut self,
        closure: Gc<Closure>,
        func: *mut VmValue,
        args: usize,
        terms: Terms,
    ) -> Frame {
        let prototype = &*closure.prototype;
        // SAFETY: the frame fits, and the verifier holds its size to at least its parameters.
        unsafe {
            let lift =
                arrange_arguments(func, args, prototype.parameters.into(), prototype.is_vararg);
            self.enter_plainly(closure, func.add(lift), terms.with_lift(lift))
        }
    }

    /// # Safety
    /// The function [fits plainly](Self::fits_plainly), and there is a spare frame.
    #[inline(always)]
    pub(crate) unsafe fn enter_plainly(
        &mut self,
        closure: Gc<Closure>,
        func: *mut VmValue,
        terms: Terms,
    ) -> Frame {
        // SAFETY: a function that is not threaded fits nowhere.
        unsafe {
            let pc = closure.prototype.code.get().unwrap_unchecked().as_ptr();
            let frame = Frame { pc, ..Frame::new(Some(closure.erase()), func.add(1), terms) };
            self.push_frame(frame);
            frame
        }
    }
}

/// Pads the arguments with nil. A vararg function and its parameters are copied above its extra
/// arguments. Returns how far the function has moved.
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
        short_loop(parameters.saturating_sub(args), |index| {
            func.add(1 + args + index).write(VmValue::NIL)
        });
        if !is_vararg {
            return 0;
        }
        let lift = args.max(parameters) + 1;
        short_loop(1 + parameters, |index| {
            func.add(lift + index).write(func.add(index).replace(VmValue::NIL))
        });
        lift
    }
}
