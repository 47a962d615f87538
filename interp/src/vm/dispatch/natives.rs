//! Calls of native functions. The methods are unsafe on the terms of [`super::machine`].

use std::marker::PhantomData;
use std::{hint, mem, slice};

use super::Exit;
use super::chain::{Course, Sequel, SequelFn, sequel};
use super::coroutines::{Resuming, ResumingWrapped, Yielding};
use super::handled::{Handled, OrDecline, require};
use super::machine::{List, Machine};
use super::window::{Returned, Window};
use crate::bytecode::{Arity, Register};
use crate::heap::{Gc, Heap, Native, Tag, VmValue};
use crate::vm::call::NATIVE_SLOTS;

/// How the fast path serves the common calls of a native function: by a handler of its own.
///
/// One that is made from a function needs no frame. That function does a bounded amount of work,
/// and cannot raise an error or call Lua. It may decline, by returning `None` before it has had any
/// effect. The native function is then called as usual.
#[derive(Clone, Copy)]
pub(crate) struct Shortcut(SequelFn);

impl Shortcut {
    pub(crate) const NONE: Self = Self(IN_FRAME);
    pub(crate) const RESUME: Self = Self(sequel::<Resuming>);
    /// For a function whose first upvalue is the coroutine.
    pub(crate) const RESUME_WRAPPED: Self = Self(sequel::<ResumingWrapped>);
    pub(crate) const YIELD: Self = Self(sequel::<Yielding>);

    /// From a function of the arguments that gives the only result.
    pub(crate) const fn one<F: Fn(&mut Heap, &[VmValue]) -> Option<VmValue> + Copy>(_: F) -> Self {
        Self(sequel::<OneResult<F>>)
    }

    pub(crate) const fn any<F: Fn(&mut Heap, Window<'_>) -> Option<Returned> + Copy>(_: F) -> Self {
        Self(sequel::<AnyResults<F>>)
    }
}

/// Pushes the function's frame, and ends the run.
struct InFrame;
pub(super) const IN_FRAME: SequelFn = sequel::<InFrame>;

struct OneResult<F>(PhantomData<F>);
struct AnyResults<F>(PhantomData<F>);

/// The function that a shortcut was made from. Its type says all, so the handler can inline it.
#[inline(always)]
fn function<F: Copy>() -> F {
    const { assert!(size_of::<F>() == 0, "a shortcut captures nothing") };
    // SAFETY: the shortcut was given a value of this type, of which this is a copy.
    unsafe { mem::zeroed() }
}

impl Sequel for InFrame {
    #[inline(always)]
    unsafe fn attempt(m: &mut Machine<'_>, call: List) -> Handled {
        require(m.has_room_for_native(call))?;
        m.save_pc();
        let (terms, nested) = (m.terms(), m.nested_calls());
        m.vm.stack.enter_native_unchecked(native_of(call), call.first, terms);
        m.vm.stack.set_top_pointer(call.first.add(call.count));
        m.vm.stack.native_depth += nested;
        m.course = Course::Exit(Exit::Native);
        Ok(())
    }
}

impl<F: Fn(&mut Heap, &[VmValue]) -> Option<VmValue> + Copy> Sequel for OneResult<F> {
    const OTHERWISE: SequelFn = IN_FRAME;

    #[inline(always)]
    unsafe fn attempt(m: &mut Machine<'_>, call: List) -> Handled {
        require(m.terms().is_content_with(1))?;
        m.before_allocating()?;
        // SAFETY: the arguments are inside the stack, which the function cannot reach otherwise.
        let args = unsafe { slice::from_raw_parts(call.first, call.count) };
        call.func().write(function::<F>()(m.heap_mut(), args).or_decline()?);
        m.vm.stack.set_top_pointer(call.first);
        Ok(())
    }
}

impl<F: Fn(&mut Heap, Window<'_>) -> Option<Returned> + Copy> Sequel for AnyResults<F> {
    const OTHERWISE: SequelFn = IN_FRAME;

    #[inline(always)]
    unsafe fn attempt(m: &mut Machine<'_>, call: List) -> Handled {
        m.before_allocating()?;
        let (first, wanted) = (call.func(), m.terms().wanted());
        // SAFETY: every slot holds a value, and the call is among these.
        let slots = unsafe {
            let len = m.vm.stack.slots_from(first);
            hint::assert_unchecked(call.count < len);
            slice::from_raw_parts_mut(first, len)
        };
        let window = Window::new(slots, call.count, wanted);
        let Returned(count) = function::<F>()(m.heap_mut(), window).or_decline()?;
        m.adjust(List { first, count }, wanted);
        Ok(())
    }
}

/// # Safety
/// The callee is a native function.
#[inline(always)]
pub(super) unsafe fn native_of(call: List) -> Gc<Native> {
    hint::assert_unchecked((*call.func()).tag() == Tag::Native);
    (*call.func()).as_native().unwrap_unchecked()
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) unsafe fn call_native_in(&mut self, func: Register, args: Arity) -> Handled {
        require(self.get(func).tag() == Tag::Native)?;
        self.call_native(self.list_after(func, args))
    }

    /// For a callee that is a native function.
    #[inline(always)]
    pub(super) unsafe fn call_native(&mut self, call: List) -> Handled {
        self.course = Course::Sequel(native_of(call).shortcut.0, call);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn has_room_for_native(&self, call: List) -> bool {
        let stack = &self.vm.stack;
        stack.reaches(call.first, call.count + NATIVE_SLOTS)
            && stack.has_spare_frame()
            && !self.is_stressed()
    }
}
