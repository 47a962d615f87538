//! Calls of Lua functions. The methods are unsafe on the terms of [`super::machine`].
//!
//! The extra word of an op that calls has the [terms](Terms) of that call.

use super::MAX_LIST;
use super::chain::Sequel;
use super::handled::{Handled, OrDecline, decline, require};
use super::loops::library_turn;
use super::machine::{List, Machine};
use crate::bytecode::{Arity, LoopForm, Register};
use crate::dialect::Change;
use crate::heap::{Closure, Gc, Guess, Link, Metamethod, Tag, Terms, VmValue, short_loop};
use crate::vm::call::MAX_NATIVE_DEPTH;

/// Any call by a call instruction.
struct Calling;

/// Any tail call, once the function's locals are closed.
struct TailCalling;

impl Sequel for Calling {
    #[inline(always)]
    unsafe fn attempt(m: &mut Machine<'_>, call: List) -> Handled {
        if let Some(closure) = (*call.func()).as_closure() {
            return m.enter(closure, call, m.terms());
        }
        if (*call.func()).tag() == Tag::Native {
            return m.call_native(call);
        }
        let handler = m.call_handler(call)?;
        require(m.can_enter(handler, call.func(), call.count + 1))?;
        let counted = m.vm.has(Change::CountedCallChain).into();
        m.enter(handler, insert_callee(call, handler), m.terms().with_extra_args(counted))
    }
}

impl Sequel for TailCalling {
    #[inline(always)]
    unsafe fn attempt(m: &mut Machine<'_>, call: List) -> Handled {
        if (*call.func()).tag() == Tag::Native {
            return m.call_native(call);
        }
        let callee = (*call.func()).as_closure();
        let closure = callee.map_or_else(|| m.call_handler(call), Ok)?;
        let (old, args) = (*m.vm.stack.frame(), call.count + usize::from(callee.is_none()));
        require(args <= MAX_LIST && m.vm.stack.fits(closure, old.origin(), args))?;
        require(!m.is_stressed())?;
        let call = if callee.is_none() { insert_callee(call, closure) } else { call };
        // SAFETY: the call moves down within the stack. A Lua frame is never the bottom one, and
        // leaving it makes the spare frame for a function that was just seen to fit.
        let frame = unsafe {
            List { first: call.func(), count: 1 + args }.copy_to(old.origin());
            m.vm.stack.leave_unchecked();
            m.vm.stack.enter_fitting(closure, old.origin(), args, old.terms().passed_on())
        };
        m.switch_to(&frame);
        Ok(())
    }
}

/// Makes the callee the first argument of `handler`.
///
/// # Safety
/// The slot after the list is inside the stack.
#[inline(always)]
unsafe fn insert_callee(call: List, handler: Gc<Closure>) -> List {
    let mut carried = VmValue::from(handler);
    short_loop(call.count + 2, |index| carried = call.func().add(index).replace(carried));
    List { count: call.count + 1, ..call }
}

impl Machine<'_> {
    /// A call of a Lua function that needs nothing but a frame.
    #[inline(always)]
    pub(super) unsafe fn call_plain(&mut self, func: Register, args: Arity) -> Handled {
        let (closure, call) =
            (self.get(func).as_closure().or_decline()?, self.list_after(func, args));
        require(self.vm.stack.fits_plainly(closure, call.func(), call.count))?;
        require(self.vm.stack.has_spare_frame() && !self.is_stressed())?;
        self.save_pc();
        let terms = self.terms();
        // SAFETY: just checked.
        let frame = unsafe { self.vm.stack.enter_plainly(closure, call.func(), terms) };
        self.switch_to(&frame);
        Ok(())
    }

    #[inline(always)]
    pub(super) unsafe fn call_any(&mut self, func: Register, args: Arity) -> Handled {
        self.hand_over::<Calling>(self.list_after(func, args))
    }

    /// [`Self::call_any`] at an op that has expected a Lua function.
    #[inline(always)]
    pub(super) unsafe fn call_or_learn(&mut self, func: Register, args: Arity) -> Handled {
        match self.get(func).tag() {
            Tag::Native => self.learn(Guess::Native),
            _ => self.call_any(func, args),
        }
    }

    /// A tail call from a function with no lift, of one that needs nothing but its frame.
    #[inline(always)]
    pub(super) unsafe fn tail_call_plain(
        &mut self,
        close: bool,
        func: Register,
        args: Arity,
    ) -> Handled {
        let (closure, call) =
            (self.get(func).as_closure().or_decline()?, self.list_after(func, args));
        let (stack, origin) = (&self.vm.stack, self.base.sub(1));
        require(stack.fits_plainly(closure, origin, call.count) && call.count <= MAX_LIST)?;
        require(stack.frame().terms().lift() == 0 && !self.is_stressed())?;
        require(!close || stack.is_plain_from(self.base))?;
        // SAFETY: as in `TailCalling`.
        let frame = unsafe {
            origin.write(closure.into());
            call.copy_to(self.base);
            let terms = self.vm.stack.frame().terms().passed_on();
            self.vm.stack.leave_unchecked();
            self.vm.stack.enter_plainly(closure, origin, terms)
        };
        self.switch_to(&frame);
        Ok(())
    }

    #[inline(always)]
    pub(super) unsafe fn tail_call_native(
        &mut self,
        close: bool,
        func: Register,
        args: Arity,
    ) -> Handled {
        require(!close || self.vm.stack.is_plain_from(self.base))?;
        self.call_native_in(func, args)
    }

    #[inline(always)]
    pub(super) unsafe fn tail_call_any(
        &mut self,
        close: bool,
        func: Register,
        args: Arity,
    ) -> Handled {
        if close {
            self.end_scope(self.base)?;
        }
        self.hand_over::<TailCalling>(self.list_after(func, args))
    }

    #[inline(always)]
    pub(super) unsafe fn tail_call_or_learn(
        &mut self,
        close: bool,
        func: Register,
        args: Arity,
    ) -> Handled {
        match self.get(func).tag() {
            Tag::Native => self.learn(Guess::Native),
            _ => self.tail_call_any(close, func, args),
        }
    }

    /// The `__call` of a table that is called, if that is a Lua function and there is a slot for it.
    #[inline(always)]
    unsafe fn call_handler(&self, call: List) -> Handled<Gc<Closure>> {
        require(call.count <= MAX_LIST && self.vm.stack.reaches(call.first, call.count + 1))?;
        let metatable =
            (*call.func()).as_table().and_then(|table| table.metatable()).or_decline()?;
        self.heap().metamethod_in(metatable, Metamethod::Call).as_closure().or_decline()
    }

    #[inline(always)]
    fn can_enter(&self, closure: Gc<Closure>, func: *mut VmValue, args: usize) -> bool {
        let stack = &self.vm.stack;
        stack.has_spare_frame() && stack.fits(closure, func, args) && !self.is_stressed()
    }

    #[inline(always)]
    unsafe fn enter(&mut self, closure: Gc<Closure>, call: List, terms: Terms) -> Handled {
        require(self.can_enter(closure, call.func(), call.count))?;
        self.save_pc();
        // SAFETY: just checked.
        let frame = unsafe { self.vm.stack.enter_fitting(closure, call.func(), call.count, terms) };
        self.switch_to(&frame);
        Ok(())
    }

    /// Whether one more call that real Lua makes from C, and a resume by that, stay within the limit.
    #[inline(always)]
    pub(super) fn may_nest(&self) -> bool {
        self.vm.stack.native_depth < MAX_NATIVE_DEPTH - 2
    }

    /// [`Self::enter`] for such a call.
    #[inline(always)]
    pub(super) unsafe fn enter_nested(
        &mut self,
        closure: Gc<Closure>,
        call: List,
        terms: Terms,
    ) -> Handled {
        require(self.may_nest())?;
        self.enter(closure, call, terms)?;
        self.vm.stack.native_depth += 1;
        Ok(())
    }

    #[inline(always)]
    pub(super) unsafe fn call_iterator(&mut self, form: LoopForm, base: Register) -> Handled {
        let (iterator, func) = (self.get(base), base.plus(form.first_variable()));
        let call = self.list_after(func, Arity::exactly(2));
        // In a loop in place the call overwrites the control value, so it cannot decline later.
        require(self.may_nest())?;
        match iterator.as_closure() {
            Some(closure) => require(self.can_enter(closure, call.func(), call.count))?,
            None if iterator.tag() == Tag::Native => {
                if let Ok(goes_on) =
                    library_turn(form, self.registers(base), &self.heap().roots.iterators)
                {
                    let results = self.terms().wanted().fixed().unwrap_or(0) as u8;
                    self.load_nil(func.plus(2), results.saturating_sub(2))?;
                    return self.branch(goes_on);
                }
                require(self.has_room_for_native(call))?
            }
            None => return decline(),
        }
        let (state, control) = (self.get(base.plus(1)), self.get(base.plus(form.control())));
        let [callee, first, second] = self.registers(func);
        callee.set(iterator);
        first.set(state);
        second.set(control);
        match iterator.as_closure() {
            Some(closure) => self.enter_nested(closure, call, self.terms()),
            None => self.call_native(call),
        }
    }

    /// Counts the call that the op makes of a native function, if real Lua makes that from C.
    #[inline(always)]
    pub(super) unsafe fn nested_calls(&self) -> u16 {
        (self.terms().link() != Link::Call).into()
    }
}
