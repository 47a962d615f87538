//! The loop that runs frames, and the calls that Rust code makes into it.

use super::dispatch::{self, Exit};
use super::{Vm, VmResult};
use crate::bytecode::Arity;
use crate::heap::{Continuation, Gc, Link, Slot, ThreadObject, VmValue};

/// Where a call from Rust began. Its loop ends on returning there, and catches no error below.
#[derive(Clone, Copy)]
pub(super) struct EntryPoint {
    pub(super) thread: Gc<ThreadObject>,
    pub(super) depth: usize,
}

impl Vm {
    /// The first result of `function(args)`. No yield can cross the call, and it may collect.
    #[inline(always)]
    pub(crate) fn call(&mut self, function: VmValue, args: &[VmValue]) -> VmResult<VmValue> {
        self.call_linked(function, args, Link::Native)
    }

    #[inline(always)]
    pub(super) fn call_linked(
        &mut self,
        function: VmValue,
        args: &[VmValue],
        link: Link,
    ) -> VmResult<VmValue> {
        let func = self.stack.top();
        self.stack.push(function);
        self.stack.push_all(args);
        self.run_call(func, Arity::exactly(1), link)?;
        Ok(self.stack.pop())
    }

    /// Calls the function at `func` with the values above it, and leaves the results from there.
    pub(crate) fn call_on_stack(&mut self, func: Slot, wanted: Arity) -> VmResult<()> {
        self.run_call(func, wanted, Link::Native)
    }

    /// On an error the failed frames stay, for the protected call that catches it to unwind.
    fn run_call(&mut self, func: Slot, wanted: Arity, link: Link) -> VmResult<()> {
        let entry = EntryPoint { thread: self.heap.roots.running, depth: self.stack.depth() };
        self.stack.host_calls += 1;
        let mut outcome = self.begin_nested_call(func, wanted, link);
        let outcome = loop {
            let Err(throw) = outcome.and_then(|()| self.run_frames(entry)) else { break Ok(()) };
            match self.catch(throw, entry) {
                Ok(resumed) => outcome = resumed,
                Err(throw) => break Err(throw),
            }
        };
        self.stack.host_calls -= 1;
        outcome
    }

    #[inline]
    fn run_frames(&mut self, entry: EntryPoint) -> VmResult<()> {
        while self.stack.depth() != entry.depth || self.heap.roots.running != entry.thread {
            if !self.stack.frame().is_lua() {
                self.continue_native()?;
            } else if self.chaos.is_some() {
                self.step_in_chaos()?;
            } else if self.is_traced() {
                self.step_traced()?;
            } else {
                match dispatch::run(self, i64::MAX) {
                    Exit::Native => self.run_entered_native(),
                    Exit::Paused => self.charge(0),
                    Exit::Declined => self.step(self.stack.instruction()),
                }?;
            }
        }
        Ok(())
    }

    /// Goes on with a native function whose callee has returned.
    fn continue_native(&mut self) -> VmResult<()> {
        match self.stack.frame().continuation() {
            Continuation::Forward => self.return_values(self.stack.base()),
            Continuation::Protected => self.finish_protected_call(),
            Continuation::Recovering => self.continue_recovery(),
            Continuation::Body => self.finish_coroutine(),
            waiting @ (Continuation::None
            | Continuation::Replacing
            | Continuation::Resume
            | Continuation::Wrap) => {
                unreachable!("a native frame with {waiting:?} is ended by whoever it waits for")
            }
        }
    }
}
