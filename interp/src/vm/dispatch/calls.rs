//! Calls and returns between Lua functions, and the shortcuts of native ones.
//! The methods are unsafe on the terms of [`super::machine`].

use std::{hint, slice};

use super::handled::{Handled, OrDecline, decline, require};
use super::loops::library_turn;
use super::machine::{Machine, copy_values, fill_nil};
use super::objects::MAX_LIST;
use crate::bytecode::{Arity, LoopForm, Register};
use crate::heap::{Closure, Gc, Link, Native, Shortcut, ShortcutFn, VmValue, assume};
use crate::vm::call::MAX_NATIVE_DEPTH;
use crate::vm::varargs::vararg_item;

impl Machine<'_> {
    /// The length of a list that starts at `first`.
    #[inline(always)]
    unsafe fn list_len(&self, first: *mut VmValue, count: Arity) -> usize {
        count.fixed().unwrap_or_else(|| {
            assume!(
                first <= self.vm.stack.top_pointer(),
                "an open list that ends before it starts"
            );
            // SAFETY: the instruction before has set the top, at or after the list's start.
            unsafe { self.vm.stack.top_pointer().offset_from_unsigned(first) }
        })
    }

    /// The slot of a function or a table, and the length of the list after it.
    #[inline(always)]
    pub(super) unsafe fn list_after(&self, func: Register, args: Arity) -> (*mut VmValue, usize) {
        let slot = self.span(func, 1 + args.fixed().unwrap_or(0));
        (slot, self.list_len(slot.wrapping_add(1), args))
    }

    /// Ends an open list after the `count` values from `first`, if they fit in the stack.
    #[inline(always)]
    unsafe fn end_open_list(&mut self, first: *mut VmValue, count: usize) -> bool {
        // SAFETY: callers pass a slot of the running frame or of the one that just returned.
        unsafe { self.vm.stack.try_set_top_pointer(first.wrapping_add(count)) }
    }

    /// A call of a Lua function that needs nothing but a frame.
    #[inline(always)]
    pub(super) unsafe fn call_plain(
        &mut self,
        func: Register,
        args: Arity,
        results: Arity,
    ) -> Handled {
        let (closure, (slot, args)) =
            (self.get(func).as_closure().or_decline()?, self.list_after(func, args));
        require(!self.is_stressed())?;
        self.save_pc();
        // SAFETY: the function is in the frame.
        let frame =
            unsafe { self.vm.stack.try_enter_plain(closure, slot, args, results) }.or_decline()?;
        self.switch_to(&frame);
        Ok(())
    }

    #[inline(always)]
    pub(super) unsafe fn call_lua(
        &mut self,
        func: Register,
        args: Arity,
        results: Arity,
    ) -> Handled {
        let (closure, (slot, args)) =
            (self.get(func).as_closure().or_decline()?, self.list_after(func, args));
        self.enter(closure, slot, args, results, Link::Call)
    }

    /// A call of a native function for one result at most, which any shortcut can serve.
    #[inline(always)]
    pub(super) unsafe fn call_for_one(&mut self, func: Register, args: Arity) -> Handled {
        let (native, (slot, args)) =
            (self.get(func).as_native().or_decline()?, self.list_after(func, args));
        let (Shortcut::Only(shortcut) | Shortcut::First(shortcut)) = native.shortcut else {
            return decline();
        };
        self.run_shortcut(shortcut, slot, args)
    }

    #[inline(always)]
    pub(super) unsafe fn call_shortcut(
        &mut self,
        func: Register,
        args: Arity,
        results: Arity,
    ) -> Handled {
        let (native, (slot, args)) =
            (self.get(func).as_native().or_decline()?, self.list_after(func, args));
        self.take_shortcut(native, slot, args, results)
    }

    #[inline(always)]
    unsafe fn enter(
        &mut self,
        closure: Gc<Closure>,
        func: *mut VmValue,
        args: usize,
        wanted: Arity,
        link: Link,
    ) -> Handled {
        if self.is_stressed() {
            return decline();
        }
        self.save_pc();
        // SAFETY: the function and its arguments are in the frame, or end at the top.
        let frame = unsafe { self.vm.stack.try_enter_lua(closure, func, args, wanted, link) }
            .or_decline()?;
        if link != Link::Call {
            self.vm.stack.native_depth += 1;
        }
        self.switch_to(&frame);
        Ok(())
    }

    #[inline(always)]
    unsafe fn take_shortcut(
        &mut self,
        native: Gc<Native>,
        func: *mut VmValue,
        args: usize,
        wanted: Arity,
    ) -> Handled {
        let shortcut = match (native.shortcut, wanted.fixed()) {
            (Shortcut::Only(shortcut), Some(0 | 1) | None)
            | (Shortcut::First(shortcut), Some(0 | 1)) => shortcut,
            _ => return decline(),
        };
        self.run_shortcut(shortcut, func, args)?;
        self.end_open_list(func, 1);
        Ok(())
    }

    #[inline(always)]
    unsafe fn run_shortcut(
        &mut self,
        shortcut: ShortcutFn,
        func: *mut VmValue,
        args: usize,
    ) -> Handled {
        self.before_allocating()?;
        // SAFETY: the arguments are inside the stack, which a shortcut cannot reach otherwise.
        unsafe {
            func.write(
                shortcut(&mut self.vm.heap, slice::from_raw_parts(func.add(1), args))
                    .or_decline()?,
            )
        };
        Ok(())
    }

    #[inline(always)]
    pub(super) unsafe fn call_iterator(
        &mut self,
        form: LoopForm,
        base: Register,
        results: u8,
    ) -> Handled {
        if let Some(closure) = self.get(base).as_closure() {
            return self.call_lua_iterator(closure, form, base, results);
        }
        let goes_on = library_turn(form, self.registers(base), &self.vm.iterators)?;
        self.load_nil(base.plus(form.first_variable() + 2), results.saturating_sub(2))?;
        self.branch(goes_on)
    }

    #[inline(always)]
    unsafe fn call_lua_iterator(
        &mut self,
        iterator: Gc<Closure>,
        form: LoopForm,
        base: Register,
        results: u8,
    ) -> Handled {
        if self.vm.stack.native_depth >= MAX_NATIVE_DEPTH - 1 {
            return decline();
        }
        let func = base.plus(form.first_variable());
        let (state, control) = (self.get(base.plus(1)), self.get(base.plus(form.control())));
        let [callee, first, second] = self.registers(func);
        callee.set(iterator.into());
        first.set(state);
        second.set(control);
        // The call of a loop in place has overwritten the control value.
        self.enter(iterator, self.span(func, 3), 2, Arity::exactly(results), Link::Iterator)
            .or_else(|_| self.put(func, control).and(decline()))
    }

    #[inline(always)]
    pub(super) unsafe fn tail_call(&mut self, close: bool, func: Register, args: Arity) -> Handled {
        let (slot, args) = self.list_after(func, args);
        let Some(closure) = self.get(func).as_closure() else {
            return self.take_shortcut(
                self.get(func).as_native().or_decline()?,
                slot,
                args,
                Arity::OPEN,
            );
        };
        let old = *self.vm.stack.frame();
        if args > MAX_LIST || !self.vm.stack.fits(closure, old.origin(), args) || self.is_stressed()
        {
            return decline();
        }
        if close {
            self.end_scope(self.base)?;
        }
        // SAFETY: the call moves down within the stack. A Lua frame is never the bottom one, and
        // leaving it makes the spare frame for a function that was just seen to fit.
        let frame = unsafe {
            copy_values(slot, old.origin(), 1 + args);
            self.vm.stack.leave_unchecked();
            self.vm
                .stack
                .try_enter_lua(closure, old.origin(), args, old.wanted, old.link)
                .unwrap_unchecked()
        };
        self.vm.stack.frame_mut().take_place_of(&old);
        self.switch_to(&frame);
        Ok(())
    }

    #[inline(always)]
    pub(super) unsafe fn end_scope(&mut self, level: *mut VmValue) -> Handled {
        require(self.vm.stack.try_end_scope(&mut self.vm.heap, level))
    }

    /// Leaves the running function, if its caller just takes the results in its registers.
    /// Returns where they go and how many are wanted.
    #[inline(always)]
    unsafe fn leave(&mut self) -> Handled<(*mut VmValue, Arity)> {
        let stack = &mut self.vm.stack;
        let frame = *stack.frame();
        if frame.link != Link::Call {
            hint::cold_path();
            if frame.link != Link::Iterator {
                return decline();
            }
            stack.end_nested_call();
        }
        // SAFETY: a Lua frame is never the bottom one.
        unsafe { stack.leave_unchecked() };
        let caller = *stack.frame();
        assume!(caller.is_lua(), "only instructions make calls with these links");
        self.switch_to(&caller);
        Ok((frame.origin(), frame.wanted))
    }

    /// Completes `count` results at `origin` to the number wanted.
    #[inline(always)]
    unsafe fn adjust_results(
        &mut self,
        origin: *mut VmValue,
        count: usize,
        wanted: Arity,
    ) -> Handled {
        match wanted.fixed() {
            // SAFETY: the verifier has checked that the caller's frame holds the wanted results.
            Some(wanted) => unsafe { fill_nil(origin.add(count), wanted.saturating_sub(count)) },
            None => _ = self.end_open_list(origin, count),
        }
        Ok(())
    }

    /// A return of at most one value to a call instruction that wants no more than it gets.
    #[inline(always)]
    pub(super) unsafe fn return_to_call(&mut self, value: Option<VmValue>) -> Handled {
        let frame = self.vm.stack.frame();
        require(frame.link == Link::Call)?;
        require(frame.wanted.fixed().is_some_and(|wanted| wanted <= value.is_some().into()))?;
        let (origin, _) = self.leave()?;
        if let Some(value) = value {
            // SAFETY: that is the slot where the function was.
            unsafe { origin.write(value) };
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) unsafe fn return_list(
        &mut self,
        close: bool,
        first: Register,
        count: Arity,
    ) -> Handled {
        let first = self.span(first, count.fixed().unwrap_or(0));
        let count = self.list_len(first, count);
        require(count <= MAX_LIST)?;
        if close {
            self.end_scope(self.base)?;
        }
        let (origin, wanted) = self.leave()?;
        // SAFETY: the results move down within the stack.
        unsafe { copy_values(first, origin, count) };
        self.adjust_results(origin, count, wanted)
    }

    #[inline(always)]
    pub(super) unsafe fn load_varargs(&mut self, dst: Register, count: Arity) -> Handled {
        let available = self.vm.stack.frame().vararg_count(self.closure().prototype.parameters);
        let target = self.span(dst, count.fixed().unwrap_or(0));
        if count == Arity::OPEN && (available > MAX_LIST || !self.end_open_list(target, available))
        {
            return decline();
        }
        let count = count.fixed().unwrap_or(available);
        let copied = count.min(available);
        // SAFETY: the extra arguments end below the function's slot, and the targets are in the
        // frame or were just seen to fit in the stack.
        unsafe {
            copy_values(self.base.sub(1 + available), target, copied);
            fill_nil(target.add(copied), count - copied);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) unsafe fn get_vararg(&mut self, dst: Register, key: VmValue) -> Handled {
        let available = self.vm.stack.frame().vararg_count(self.closure().prototype.parameters);
        // SAFETY: the extra arguments end below the function's slot.
        let extra = unsafe { slice::from_raw_parts(self.base.sub(1 + available), available) };
        self.put(dst, vararg_item(extra, key))
    }
}
