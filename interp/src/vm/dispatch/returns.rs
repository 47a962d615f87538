//! Returns, the ends of scopes, and varargs. The methods are unsafe on the terms of [`super::machine`].

use std::slice;

use super::chain::{Course, Sequel};
use super::handled::{Handled, decline, require};
use super::machine::{List, Machine, fill_nil};
use super::{Exit, MAX_LIST};
use crate::bytecode::{Arity, Instruction, Register};
use crate::heap::{Link, VmValue, assume};
use crate::vm::varargs::vararg_item;

/// Any return, once the function's locals are closed.
struct Returning;

/// A return from a metamethod, whose result completes an instruction.
struct Completing;

impl Sequel for Returning {
    #[inline(always)]
    unsafe fn attempt(m: &mut Machine<'_>, results: List) -> Handled {
        let frame = m.vm.stack.frame();
        let (origin, wanted, link) = (frame.origin(), frame.terms().wanted(), frame.link());
        require(results.count <= MAX_LIST)?;
        match link {
            Link::Call => m.return_to_caller(),
            Link::Iterator => {
                m.vm.stack.end_nested_call();
                m.return_to_caller();
            }
            Link::Metamethod => return m.hand_over::<Completing>(results),
            Link::Native => {
                require(m.vm.stack.reaches(origin, wanted.fixed().unwrap_or(0)))?;
                m.vm.stack.end_nested_call();
                m.vm.stack.leave_unchecked();
                m.course = Course::Exit(Exit::Paused);
            }
            Link::NegatedMetamethod | Link::Hook | Link::Finalizer => return decline(),
        }
        results.copy_to(origin);
        m.adjust(List { first: origin, ..results }, wanted);
        Ok(())
    }
}

impl Sequel for Completing {
    #[inline(always)]
    unsafe fn attempt(m: &mut Machine<'_>, results: List) -> Handled {
        use Instruction::{Close, Concat, Return};
        let result = if results.count == 0 { VmValue::NIL } else { *results.first };
        // SAFETY: only an instruction makes a call with this link, and its frame has stepped past it.
        let mut instruction =
            unsafe { (*m.vm.stack.caller().pointers().0.sub(1)).instruction.get() };
        require(!matches!(instruction, Concat { .. } | Close { .. } | Return { .. }))?;
        m.vm.stack.end_nested_call();
        m.return_to_caller();
        if let Some(&mut dst) = instruction.destination_mut() {
            return m.put(dst, result);
        }
        instruction.expect_mut().map_or(Ok(()), |expect| m.branch(result.is_truthy() == *expect))
    }
}

impl Machine<'_> {
    /// Leaves the running function, which an instruction has called.
    #[inline(always)]
    pub(super) unsafe fn return_to_caller(&mut self) {
        // SAFETY: such a function's frame is not the bottom one.
        unsafe { self.vm.stack.leave_unchecked() };
        let caller = *self.vm.stack.frame();
        assume!(caller.is_lua(), "only instructions make calls with these links");
        self.switch_to(&caller);
    }

    /// Completes results to the number wanted, which fits in the stack, and ends them with the top.
    #[inline(always)]
    pub(super) unsafe fn adjust(&mut self, results: List, wanted: Arity) {
        let wanted = wanted.fixed().unwrap_or(results.count);
        self.vm.stack.set_top_pointer(results.first.add(wanted));
        fill_nil(results.first.add(results.count), wanted.saturating_sub(results.count));
    }

    /// A return of `count` values from a function with no lift, to a call that wants no more.
    #[inline(always)]
    pub(super) unsafe fn return_few(&mut self, close: bool, first: Register, count: u8) -> Handled {
        require(self.vm.stack.frame().terms().is_content_with(count.max(1)))?;
        require(!close || self.vm.stack.is_plain_from(self.base))?;
        let (first, origin) = (self.address(first), self.base.sub(1));
        // SAFETY: the results move down within the stack.
        unsafe {
            if count == 0 {
                origin.write(VmValue::NIL);
            }
            (0..count.into()).for_each(|index| origin.add(index).write(first.add(index).read()));
            self.vm.stack.set_top_pointer(origin.add(count.into()));
        }
        self.return_to_caller();
        Ok(())
    }

    /// [`Self::return_few`] for an open list of one value.
    #[inline(always)]
    pub(super) unsafe fn return_open(&mut self, close: bool, first: Register) -> Handled {
        require(self.list(first, Arity::OPEN).count == 1)?;
        self.return_few(close, first, 1)
    }

    #[inline(always)]
    pub(super) unsafe fn return_any(
        &mut self,
        close: bool,
        first: Register,
        count: Arity,
    ) -> Handled {
        if close {
            self.end_scope(self.base)?;
        }
        self.hand_over::<Returning>(self.list(first, count))
    }

    #[inline(always)]
    pub(super) unsafe fn end_scope(&mut self, level: *mut VmValue) -> Handled {
        require(self.vm.stack.try_end_scope(&mut self.vm.heap, level))
    }

    /// The extra arguments, which end below the function's slot.
    #[inline(always)]
    unsafe fn varargs(&self) -> List {
        let count = self.vm.stack.frame().vararg_count(self.closure().prototype.parameters);
        List { first: self.base.sub(1 + count), count }
    }

    #[inline(always)]
    pub(super) unsafe fn load_varargs(&mut self, dst: Register, wanted: Arity) -> Handled {
        let (all, first) = (self.varargs(), self.span(dst, wanted.fixed().unwrap_or(0)));
        let count = wanted.fixed().map_or(all.count, |wanted| wanted.min(all.count));
        require(count <= MAX_LIST && self.vm.stack.reaches(first, count))?;
        List { count, ..all }.copy_to(first);
        self.adjust(List { first, count }, wanted);
        Ok(())
    }

    #[inline(always)]
    pub(super) unsafe fn get_vararg(&mut self, dst: Register, key: VmValue) -> Handled {
        let List { first, count } = self.varargs();
        self.put(dst, vararg_item(slice::from_raw_parts(first, count), key))
    }
}
