//! Coroutines: switching stacks, and carrying values and errors between them.

use std::mem;

use super::call::MAX_NATIVE_DEPTH;
use super::error::is_memory_error;
use super::{Call, Halt, MessageHandler, NativeResult, Returns, Throw, Unwind, Vm, VmResult};
use crate::bytecode::Arity;
use crate::heap::{Continuation, Gc, Heap, Hook, Link, Slot, Stack, Status, ThreadObject, VmValue};

impl Call<'_> {
    /// Resumes `thread` with the values from `first` up. `report` says how its outcome is returned.
    pub(crate) fn return_resumed(
        &mut self,
        thread: Gc<ThreadObject>,
        first: Slot,
        report: Continuation,
    ) -> NativeResult {
        self.stack.frame_mut().continue_with(report);
        self.resume(thread, first).map(|()| Returns::Later)
    }

    /// Yields the arguments, and returns what the coroutine is resumed with.
    pub(crate) fn return_after_yield(&mut self) -> NativeResult {
        if !self.is_yieldable() {
            let place = if self.is_main_thread() {
                "from outside a coroutine"
            } else {
                "across a C-call boundary"
            };
            return Err(self.runtime_error(format!("attempt to yield {place}")));
        }
        self.vm.hand_back(self.base, Status::Yielded).map(|()| Returns::Later)
    }
}

impl Vm {
    pub(crate) fn new_coroutine(&mut self, body: VmValue) -> Gc<ThreadObject> {
        let mut stack = Stack::new();
        stack.push(body);
        stack.hook = self.stack.hook.as_ref().map(|hook| Hook::new(VmValue::NIL, hook.events));
        self.heap.new_thread(stack)
    }

    #[inline]
    pub(crate) fn is_main_thread(&self) -> bool {
        self.heap.roots.running == self.heap.roots.main_thread
    }

    #[inline]
    pub(super) fn is_yieldable(&self) -> bool {
        self.stack.host_calls == 0 && !self.is_main_thread()
    }

    /// Lends the stack of any thread, wherever that is parked.
    pub(crate) fn with_stack<T>(
        &mut self,
        thread: Gc<ThreadObject>,
        visit: impl FnOnce(&mut Stack, &mut Heap) -> T,
    ) -> T {
        if thread == self.heap.roots.running {
            return visit(&mut self.stack, &mut self.heap);
        }
        let mut active =
            std::iter::successors(Some(self.heap.roots.running), |thread| thread.resumer());
        let keeper = active.find(|keeper| keeper.resumer() == Some(thread)).unwrap_or(thread);
        self.heap.note_thread_change(keeper);
        visit(&mut keeper.parked_stack(), &mut self.heap)
    }

    /// Makes `thread` the running one, with `native_depth` C calls below it.
    #[inline(always)]
    fn switch_to(&mut self, thread: Gc<ThreadObject>, native_depth: u16) {
        self.heap.note_thread_change(thread);
        self.stack.exchange(&mut thread.parked_stack());
        self.begin_running(thread, native_depth);
    }

    /// The rest of a switch to `thread`, once the stacks have been exchanged.
    #[inline(always)]
    pub(super) fn begin_running(&mut self, thread: Gc<ThreadObject>, native_depth: u16) {
        thread.replace_resumer(Some(mem::replace(&mut self.heap.roots.running, thread)));
        thread.status.set(Status::Active);
        (self.stack.native_depth, self.stack.native_floor) = (native_depth, native_depth);
    }

    /// Makes the resumer run again, and returns the coroutine that was running.
    #[inline(always)]
    fn switch_back(&mut self, status: Status) -> Gc<ThreadObject> {
        let thread = self.heap.roots.running;
        self.heap.roots.running = thread.replace_resumer(None).expect("a coroutine has a resumer");
        self.heap.note_thread_change(thread);
        self.stack.exchange(&mut thread.parked_stack());
        thread.status.set(status);
        thread
    }

    fn resume(&mut self, thread: Gc<ThreadObject>, first: Slot) -> VmResult<()> {
        let status = thread.status.get();
        match status {
            Status::Active => return self.refuse("cannot resume non-suspended coroutine"),
            Status::Dead => return self.refuse("cannot resume dead coroutine"),
            _ if self.stack.native_depth >= MAX_NATIVE_DEPTH => {
                return self.refuse("C stack overflow");
            }
            Status::Fresh | Status::Yielded => {}
        }
        if !reserve(&mut thread.parked_stack(), self.stack.top() - first, &mut self.heap) {
            self.stack.set_top(first);
            return self.refuse("too many arguments to resume");
        }
        // Moving the values after the switch spares the processor a wait for its own stores.
        self.switch_to(thread, self.stack.native_depth + 1);
        let received = self.stack.top();
        transfer(&mut thread.parked_stack(), first, &mut self.stack);
        if status == Status::Yielded {
            return self.return_values(received);
        }
        if self.stack.native_depth == MAX_NATIVE_DEPTH {
            return Err(self.runtime_error("C stack overflow"));
        }
        self.begin_call(Slot::FIRST, Arity::OPEN, Link::Native)
    }

    /// Gives the values from `first` up to the resumer, and ends the call that resumed.
    #[inline]
    fn hand_back(&mut self, first: Slot, status: Status) -> VmResult<()> {
        let thread = self.switch_back(status);
        let results = self.stack.top();
        if self.stack.frame().continuation() == Continuation::Resume {
            self.stack.push(true);
        }
        let count = thread.parked_stack().top() - first;
        if !reserve(&mut self.stack, count, &mut self.heap) {
            thread.parked_stack().set_top(first);
            return self.refuse("too many results to resume");
        }
        transfer(&mut thread.parked_stack(), first, &mut self.stack);
        self.return_values(results)
    }

    pub(super) fn finish_coroutine(&mut self) -> VmResult<()> {
        self.hand_back(Slot::FIRST, Status::Dead)
    }

    /// Ends the running coroutine with an error. Its frames stay, for a traceback.
    pub(super) fn fail_coroutine(&mut self, mut error: VmValue) -> VmResult<()> {
        self.cover_registers();
        let thread = self.switch_back(Status::Dead);
        thread.replace_error(Some(error));
        if self.stack.frame().continuation() == Continuation::Wrap {
            error = self.close_coroutine(thread)?.unwrap_or(error);
        }
        self.report_failure(error)
    }

    #[cold]
    fn refuse(&mut self, message: &str) -> VmResult<()> {
        let message = self.string(message)?;
        self.report_failure(message)
    }

    fn report_failure(&mut self, error: VmValue) -> VmResult<()> {
        if self.stack.frame().continuation() == Continuation::Resume {
            self.stack.push_all(&[false.into(), error]);
            return self.return_values(self.stack.top() - 2);
        }
        let message = error.as_str().filter(|_| !is_memory_error(error));
        Err(message.map_or_else(|| Throw::value(error), |message| self.error(message.bytes())))
    }

    /// Kills the coroutines between the running one and `thread`, for a halt.
    pub(super) fn abandon_coroutines(&mut self, thread: Gc<ThreadObject>) {
        while self.heap.roots.running != thread {
            self.cover_registers();
            self.stack.forget_to_close(Slot::FIRST);
            self.switch_back(Status::Dead);
        }
    }

    /// Closes the variables of a suspended or dead coroutine. Returns the error it ends with.
    pub(crate) fn close_coroutine(
        &mut self,
        thread: Gc<ThreadObject>,
    ) -> VmResult<Option<VmValue>> {
        self.switch_to(thread, self.stack.native_depth);
        self.stack.unwind_to(1);
        self.stack.catchers.clear();
        let error = thread.replace_error(None);
        let outcome = self.protect_from(Slot::FIRST, MessageHandler::None, |vm| {
            if let Some(error) = error {
                return Err(Unwind::Handled(error).into());
            }
            vm.stack.close_upvalues(&mut vm.heap, Slot::FIRST);
            vm.close_variables_now(Slot::FIRST, VmValue::NIL)
        });
        self.stack.set_top(Slot::FIRST);
        self.switch_back(Status::Dead);
        match outcome {
            Err(halt) if matches!(halt.cause(), Unwind::Halt(Halt::CoroutineClosed)) => {
                Ok(thread.replace_error(None))
            }
            outcome => Ok(outcome?.err()),
        }
    }

    /// Closes the variables of the running coroutine, and gives the halt that ends it. Its frames
    /// stay until then, out of sight, since some may belong to calls on the Rust stack.
    pub(crate) fn close_running_coroutine(&mut self) -> VmResult<Throw> {
        let thread = self.heap.roots.running;
        self.stack.close_upvalues(&mut self.heap, Slot::FIRST);
        self.stack.abandoned_frames = self.stack.depth() as u32;
        while let Some(variable) = self.stack.pop_to_close(Slot::FIRST) {
            let closed = self.protected(MessageHandler::None, |vm| {
                let func = vm.push_close_call(variable, thread.error().into());
                vm.call_on_stack(func, Arity::exactly(0))
            })?;
            self.heap.note_thread_change(thread);
            thread.replace_error(closed.err().or(thread.error()));
        }
        Ok(Halt::CoroutineClosed.into())
    }

    pub(crate) fn is_closing_itself(&self) -> bool {
        !self.is_main_thread() && self.stack.abandoned_frames > 0
    }

    /// Goes back to the resumer of a coroutine that has closed itself.
    pub(super) fn end_closed_coroutine(&mut self) -> VmResult<()> {
        self.stack.unwind_to(1);
        self.stack.catchers.clear();
        self.stack.abandoned_frames = 0;
        self.stack.set_top(Slot::FIRST);
        match self.heap.roots.running.error() {
            Some(error) => self.fail_coroutine(error),
            None => self.finish_coroutine(),
        }
    }
}

/// Makes room for `count` more values. False if no stack may hold so many.
#[inline(always)]
fn reserve(stack: &mut Stack, count: usize, heap: &mut Heap) -> bool {
    stack.has_room(count) || {
        let fits = stack.try_reserve(count);
        heap.account_stack(stack);
        fits
    }
}

/// Moves the values from `first` up to another stack.
#[inline(always)]
fn transfer(from: &mut Stack, first: Slot, to: &mut Stack) {
    to.push_all(from.values_from(first));
    from.set_top(first);
}
