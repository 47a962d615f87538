//! Switching between coroutines that are both in a call by an instruction.
//!
//! It leaves the same frames as the general path, which may therefore make the switch back.
//! The methods are unsafe on the terms of [`super::machine`].

use super::chain::{Sequel, SequelFn};
use super::handled::{Handled, OrDecline, require};
use super::machine::{List, Machine};
use super::natives::{IN_FRAME, native_of};
use crate::bytecode::Arity;
use crate::heap::{Continuation, Gc, Link, Stack, Status, Terms, ThreadObject, VmValue, assume};

pub(super) struct Resuming;
pub(super) struct ResumingWrapped;
pub(super) struct Yielding;

impl Sequel for Resuming {
    const OTHERWISE: SequelFn = IN_FRAME;

    #[inline(always)]
    unsafe fn attempt(m: &mut Machine<'_>, call: List) -> Handled {
        let count = call.count.checked_sub(1).or_decline()?;
        let thread = (*call.first).as_thread().or_decline()?;
        m.resume(thread, call, List { first: call.first.add(1), count }, Continuation::Resume)
    }
}

impl Sequel for ResumingWrapped {
    const OTHERWISE: SequelFn = IN_FRAME;

    #[inline(always)]
    unsafe fn attempt(m: &mut Machine<'_>, call: List) -> Handled {
        let thread = native_of(call).upvalue(0).and_then(VmValue::as_thread).or_decline()?;
        m.resume(thread, call, call, Continuation::Wrap)
    }
}

impl Sequel for Yielding {
    const OTHERWISE: SequelFn = IN_FRAME;

    #[inline(always)]
    unsafe fn attempt(m: &mut Machine<'_>, call: List) -> Handled {
        let thread = m.heap().roots.running;
        let resumer = thread.resumer().or_decline()?;
        require(m.vm.stack.host_calls == 0 && m.nested_calls() == 0)?;
        let (terms, first) = m.waiting_in(thread, call.count + 1)?;
        require(matches!(terms.link(), Link::Call | Link::Iterator))?;
        m.exchange(thread, call, call, Continuation::None);
        m.heap_mut().roots.running = resumer;
        thread.replace_resumer(None);
        thread.status.set(Status::Yielded);
        if terms.link() == Link::Iterator {
            m.vm.stack.end_nested_call();
        }
        if terms.continuation() == Continuation::Resume {
            first.write(true.into());
            m.deliver(call, first, 1, terms)
        } else {
            m.deliver(call, first, 0, terms)
        }
    }
}

impl Machine<'_> {
    #[inline(always)]
    unsafe fn resume(
        &mut self,
        thread: Gc<ThreadObject>,
        call: List,
        values: List,
        report: Continuation,
    ) -> Handled {
        require(thread.status.get() == Status::Yielded && self.may_nest())?;
        let (terms, first) = self.waiting_in(thread, values.count)?;
        require(terms.link() == Link::Call)?;
        let parked = self.exchange(thread, call, values, report);
        (*parked).native_depth += self.nested_calls();
        self.vm.begin_running(thread, (*parked).native_depth + 1);
        self.deliver(values, first, 0, terms)
    }

    /// Ends the call that has waited. Its results start at `first`, and `given` are there already.
    #[inline(always)]
    unsafe fn deliver(
        &mut self,
        values: List,
        first: *mut VmValue,
        given: usize,
        terms: Terms,
    ) -> Handled {
        if values.count == 1 && terms.wanted().code() <= Arity::exactly(given as u8 + 1).code() {
            first.add(given).write(*values.first);
            self.vm.stack.set_top_pointer(first.add(given + 1));
        } else {
            values.copy_to(first.add(given));
            self.adjust(List { first, count: given + values.count }, terms.wanted());
        }
        self.return_to_caller();
        Ok(())
    }

    /// The terms of the call in the stack that `thread` parks, and where its results go, if a
    /// switch needs no more than to give it `count` of those.
    #[inline(always)]
    unsafe fn waiting_in(
        &self,
        thread: Gc<ThreadObject>,
        count: usize,
    ) -> Handled<(Terms, *mut VmValue)> {
        let (own, parked) = (&self.vm.stack, &*thread.parked_pointer());
        require(own.hook.is_none() && parked.hook.is_none() && !self.is_stressed())?;
        require(own.has_spare_frame() && !thread.needs_barrier())?;
        let (terms, first) = (parked.frame().terms(), parked.frame().pointers().1.sub(1));
        assume!(terms.lift() == 0, "a native function stays where it was called");
        require(parked.reaches(first, count)).map(|()| (terms, first))
    }

    /// Takes the stack that `thread` parks, and parks the running one in the midst of `call`.
    #[inline(always)]
    unsafe fn exchange(
        &mut self,
        thread: Gc<ThreadObject>,
        call: List,
        passed: List,
        report: Continuation,
    ) -> *mut Stack {
        self.save_pc();
        let parked = &mut *thread.parked_pointer();
        self.vm.stack.exchange(parked);
        parked.enter_native_unchecked(
            native_of(call),
            call.first,
            self.terms().with_continuation(report),
        );
        parked.set_top_pointer(passed.first);
        parked
    }
}
