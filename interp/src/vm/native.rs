//! The calling convention of functions written in Rust.

use std::ops::{Deref, DerefMut};

use super::{Vm, VmResult};
use crate::bytecode::Arity;
use crate::heap::{Continuation, Gc, Link, MAX_SLOTS, Native, Slot, VmValue};

pub(crate) type NativeFn = fn(&mut Call<'_>) -> NativeResult;
pub(crate) type NativeResult = VmResult<Returns>;

/// How a native function ended.
#[derive(Clone, Copy)]
pub(crate) enum Returns {
    /// Its results are this many values at the top of the stack.
    Top(usize),
    /// It has handed control to a call or a coroutine, and its frame's [`Continuation`] ends it.
    Later,
}

/// A native function's view of the VM while it runs. Its arguments stay on the stack, and so stay
/// alive, throughout. Any other value that it holds across a call into Lua, it must push.
pub(crate) struct Call<'vm> {
    pub(crate) vm: &'vm mut Vm,
    /// The slot of the first argument.
    pub(crate) base: Slot,
    /// The number of arguments.
    pub(crate) count: usize,
    native: Gc<Native>,
}

impl<'vm> Call<'vm> {
    #[inline(always)]
    pub(super) fn new(vm: &'vm mut Vm, native: Gc<Native>, base: Slot) -> Self {
        Self { count: vm.stack.top() - base, vm, base, native }
    }

    /// The argument at `position`, from 1, if the caller gave one.
    #[inline(always)]
    pub(crate) fn given(&self, position: usize) -> Option<VmValue> {
        (position <= self.count).then(|| self.stack.get(self.base + position - 1))
    }

    /// The argument at `position`, from 1, or nil.
    #[inline(always)]
    pub(crate) fn arg(&self, position: usize) -> VmValue {
        self.given(position).unwrap_or(VmValue::NIL)
    }

    #[inline]
    pub(crate) fn args(&self) -> &[VmValue] {
        self.stack.slice(self.base..self.base + self.count)
    }

    /// One of the values that the running function was made with.
    #[inline]
    pub(crate) fn upvalue(&self, index: usize) -> VmValue {
        self.native.upvalue(index).into()
    }

    #[inline]
    pub(crate) fn set_upvalue(&mut self, index: usize, value: impl Into<VmValue>) {
        self.native.set_upvalue(&mut self.vm.heap, index, value.into());
    }

    #[inline(always)]
    pub(crate) fn return_nothing(&mut self) -> NativeResult {
        Ok(Returns::Top(0))
    }

    #[inline(always)]
    pub(crate) fn return_one(&mut self, value: impl Into<VmValue>) -> NativeResult {
        self.stack.push(value);
        Ok(Returns::Top(1))
    }

    #[inline(always)]
    pub(crate) fn return_all(&mut self, values: &[VmValue]) -> NativeResult {
        self.stack.push_all(values);
        Ok(Returns::Top(values.len()))
    }

    #[inline]
    pub(crate) fn return_string(&mut self, bytes: impl AsRef<[u8]>) -> NativeResult {
        let string = self.string(bytes)?;
        self.return_one(string)
    }

    /// Returns everything from `first` to the top of the stack.
    #[inline(always)]
    pub(crate) fn return_from(&mut self, first: Slot) -> NativeResult {
        Ok(Returns::Top(self.stack.top() - first))
    }

    /// Returns the results of `function(args)`, a call that may yield.
    pub(crate) fn return_results_of(
        &mut self,
        function: VmValue,
        args: &[VmValue],
        wanted: Arity,
    ) -> NativeResult {
        let base = self.base;
        self.stack.set_top(base);
        self.stack.push(function);
        self.stack.push_all(args);
        self.stack.frame_mut().continue_with(Continuation::Forward);
        self.begin_nested_call(base, wanted, Link::Native).map(|()| Returns::Later)
    }
}

impl Deref for Call<'_> {
    type Target = Vm;

    #[inline(always)]
    fn deref(&self) -> &Vm {
        self.vm
    }
}

impl DerefMut for Call<'_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Vm {
        self.vm
    }
}

impl Vm {
    /// Makes room to push `count` values, or raises `stack overflow (what)`.
    pub(crate) fn make_room(&mut self, count: usize, what: &str) -> VmResult<()> {
        if self.try_make_room(count)? {
            Ok(())
        } else {
            Err(self.error(format!("stack overflow ({what})")))
        }
    }

    /// Makes room to push `count` values, unless no stack may hold so many.
    #[inline]
    pub(crate) fn try_make_room(&mut self, count: usize) -> VmResult<bool> {
        if self.stack.has_room(count) || count > MAX_SLOTS {
            return Ok(count <= MAX_SLOTS);
        }
        self.heap.check_room(count * size_of::<VmValue>())?;
        let fits = self.stack.try_reserve(count);
        self.heap.account_stack(&mut self.stack);
        Ok(fits)
    }
}
