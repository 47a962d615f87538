//! Calls and returns of every kind. The function and its arguments end at the stack's top, and
//! after the return so do the results, starting where the function was.

use super::{Call, Returns, Throw, Vm, VmResult, dispatch};
use crate::bytecode::Arity;
use crate::dialect::Change;
use crate::heap::{
    Closure, Gc, Link, Metamethod, Native, Op, OutOfMemory, Slot, Stack, Terms, VmValue,
};

/// Real Lua's limit on nested C calls, which the parser's recursion shares.
pub(crate) const MAX_NATIVE_DEPTH: u16 = crate::compile::MAX_DEPTH;
/// How far the handling of that limit's error may pass it.
const MAX_NATIVE_DEPTH_IN_HANDLER: u16 = 220;
/// The slots that a native function may count on, as in real Lua.
pub(super) const NATIVE_SLOTS: usize = 20;
const MAX_CALL_CHAIN: u8 = 15;

impl Vm {
    /// Starts a call that real Lua would make from C, and so counts towards that limit.
    #[inline(always)]
    pub(super) fn begin_nested_call(
        &mut self,
        func: Slot,
        wanted: Arity,
        link: Link,
    ) -> VmResult<()> {
        self.stack.native_depth += 1;
        let depth = self.stack.native_depth;
        match depth {
            MAX_NATIVE_DEPTH => Err(self.runtime_error("C stack overflow")),
            MAX_NATIVE_DEPTH_IN_HANDLER.. => Err(Throw::IN_ERROR_HANDLING.into()),
            _ if self.enter_plain_function(func, Terms::new(wanted, link)) => Ok(()),
            _ => self.begin_call(func, wanted, link),
        }
    }

    /// Whether `func` has a Lua function that needed nothing but the frame that it now has.
    #[inline(always)]
    fn enter_plain_function(&mut self, func: Slot, terms: Terms) -> bool {
        let Some(closure) = self.stack.get(func).as_closure() else { return false };
        !self.stressed
            && self.stack.hook.is_none()
            && self.stack.enter_lua_if_ready(closure, func, terms)
    }

    /// Pushes the frame of a Lua function, or runs a native one as far as it goes.
    #[inline]
    pub(super) fn begin_call(&mut self, func: Slot, wanted: Arity, link: Link) -> VmResult<()> {
        let (callee, extra_args) = self.resolve_callee(func, link)?;
        let terms = Terms::new(wanted, link).with_extra_args(extra_args);
        if let Some(native) = callee.as_native() {
            return self.call_native(native, func, terms);
        }
        let closure = callee.as_closure().expect("a function that is not native");
        if self.stressed || !self.stack.enter_lua_if_ready(closure, func, terms) {
            self.make_room_to_enter(closure, func)?;
            self.stack.enter_lua(closure, func, terms);
        }
        self.after_entering_lua()
    }

    /// The function to call for the value at `func`, having put any `__call` handlers before it.
    /// With it comes the frame's count of those.
    #[inline(always)]
    fn resolve_callee(&mut self, func: Slot, link: Link) -> VmResult<(VmValue, u8)> {
        let callee = self.stack.get(func);
        if callee.is_function() { Ok((callee, 0)) } else { self.insert_call_handlers(func, link) }
    }

    #[inline(never)]
    fn insert_call_handlers(&mut self, func: Slot, link: Link) -> VmResult<(VmValue, u8)> {
        let mut extra_args = 0;
        loop {
            let callee = self.stack.get(func);
            if callee.is_function() {
                return Ok((callee, extra_args));
            }
            let handler = self.heap.metamethod(callee, Metamethod::Call);
            let handler = handler.ok_or_else(|| self.call_error(callee, link))?;
            if extra_args == MAX_CALL_CHAIN {
                return Err(self.runtime_error("'__call' chain too long"));
            }
            extra_args += u8::from(self.has(Change::CountedCallChain));
            self.charge(1 + (self.stack.top() - func) / 8)?;
            self.reserve(1)?;
            self.stack.insert(func, handler);
        }
    }

    /// Makes room for `slots` more values, or raises a stack overflow.
    #[inline]
    pub(super) fn reserve(&mut self, slots: usize) -> VmResult<()> {
        if self.stack.has_room(slots) && self.stack.has_spare_frame() && !self.stressed {
            return Ok(());
        }
        self.grow_stack(slots)
    }

    #[cold]
    fn grow_stack(&mut self, slots: usize) -> VmResult<()> {
        let moved = if self.stressed { self.stack.relocate() } else { Ok(()) };
        let grown = moved.and_then(|()| self.stack.reserve(slots));
        let has_frame = self.stack.reserve_frame();
        self.heap.account_stack(&mut self.stack);
        grown.map_err(|full| self.stack_error(full))?;
        if has_frame { Ok(()) } else { Err(OutOfMemory::System.into()) }
    }

    #[inline(never)]
    fn make_room_to_enter(&mut self, closure: Gc<Closure>, func: Slot) -> VmResult<()> {
        while closure.prototype.code().is_empty() {
            self.heap.check_room(closure.prototype.proto.code.len() * size_of::<Op>())?;
            dispatch::thread_code(&mut self.heap, closure.prototype);
            self.check_stop()?;
        }
        self.collect_if_due()?;
        self.reserve(Stack::slots_to_enter(closure, self.stack.top() - (func + 1)))
    }

    fn after_entering_lua(&mut self) -> VmResult<()> {
        if self.stack.hook.is_some() { self.hook_call() } else { Ok(()) }
    }

    #[inline(always)]
    fn call_native(&mut self, native: Gc<Native>, func: Slot, terms: Terms) -> VmResult<()> {
        self.reserve(NATIVE_SLOTS)?;
        self.stack.enter_native(native, func, terms);
        self.run_native(native, func + 1)
    }

    /// Runs the native function for which the fast path has pushed a frame.
    #[inline(always)]
    pub(super) fn run_entered_native(&mut self) -> VmResult<()> {
        self.charge(0)?;
        let native = self.stack.frame().function().as_native().expect("a native frame");
        self.run_native(native, self.stack.base())
    }

    #[inline(always)]
    fn run_native(&mut self, native: Gc<Native>, base: Slot) -> VmResult<()> {
        if self.stack.hook.is_some() {
            self.hook_call()?;
        }
        match (native.function)(&mut Call::new(self, native, base))? {
            Returns::Top(count) => {
                self.collect_if_due()?;
                self.return_values(self.stack.top() - count)
            }
            Returns::Later => Ok(()),
        }
    }

    /// Replaces the running Lua function by a call. A native callee runs above it, as in real Lua.
    pub(super) fn tail_call(&mut self, func: Slot) -> VmResult<()> {
        self.stack.close_upvalues(&mut self.heap, self.stack.base());
        self.stack.forget_to_close(self.stack.base());
        let (callee, extra_args) = self.resolve_callee(func, Link::Call)?;
        if let Some(native) = callee.as_native() {
            let terms = Terms::new(Arity::OPEN, Link::Call).with_extra_args(extra_args);
            return self.call_native(native, func, terms);
        }
        let closure = callee.as_closure().expect("a function that is not native");
        self.make_room_to_enter(closure, func)?;
        let (old, count) = (*self.stack.frame(), self.stack.top() - func);
        let origin = self.stack.origin_of(&old);
        self.stack.move_down(func, origin, count);
        self.stack.set_top(origin + count);
        self.stack.leave();
        self.stack.enter_lua(closure, origin, old.terms().passed_on());
        self.after_entering_lua()
    }

    /// Ends the running function with the values from `first` to the top.
    #[inline(always)]
    pub(super) fn return_values(&mut self, first: Slot) -> VmResult<()> {
        if self.stack.hook.is_some() {
            self.hook_return(first)?;
        }
        let link = self.stack.leave_with_results(first);
        if link == Link::Call { Ok(()) } else { self.end_nested_call(link) }
    }

    #[inline]
    fn end_nested_call(&mut self, link: Link) -> VmResult<()> {
        self.stack.end_nested_call();
        match link {
            Link::Metamethod => self.finish_instruction(false),
            Link::NegatedMetamethod => self.finish_instruction(true),
            _ => Ok(()),
        }
    }
}

impl Stack {
    /// Calls that began before the coroutine was last resumed no longer count.
    #[inline(always)]
    pub(super) fn end_nested_call(&mut self) {
        self.native_depth = self.native_depth.saturating_sub(1).max(self.native_floor);
    }
}
