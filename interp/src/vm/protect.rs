//! Protected calls, and the way of an error from where it is raised to where it is caught.
//!
//! The message handler runs first, on top of the failed frames. Then those frames go, and their
//! to-be-closed variables are closed under the same protection, each seeing the latest error.

use super::run::EntryPoint;
use super::{Call, Halt, NativeResult, Returns, Throw, Unwind, Vm, VmResult};
use crate::bytecode::Arity;
use crate::dialect::Change;
use crate::heap::{Catcher, Continuation, Link, Slot, VmValue};

/// The message handler of a protected call made from Rust.
#[derive(Clone, Copy)]
pub(crate) enum MessageHandler {
    None,
    /// That of the enclosing protected call.
    Inherited,
    /// The function in this slot.
    At(Slot),
}

impl Call<'_> {
    /// Calls the function at `func` as `pcall` does, in a way that a yield can cross.
    pub(crate) fn return_protected(&mut self, func: Slot, handler: Option<Slot>) -> NativeResult {
        // This slot starts the results, and holds the error during recovery.
        self.stack.insert(func, true.into());
        self.push_catcher(func + 1, handler);
        self.stack.frame_mut().continue_with(Continuation::Protected);
        self.begin_nested_call(func + 1, Arity::OPEN, Link::Native).map(|()| Returns::Later)
    }
}

impl Vm {
    fn push_catcher(&mut self, level: Slot, handler: Option<Slot>) {
        let (depth, native_depth) = (self.stack.depth(), self.stack.native_depth);
        self.stack.catchers.push(Catcher { depth, level, handler, native_depth });
    }

    fn catcher(&self) -> Catcher {
        *self.stack.catchers.last().expect("a protected call is in progress")
    }

    /// Runs Rust code that may raise errors. The inner `Err` is an error, after which the stack is
    /// as before; the outer one is a halt.
    pub(crate) fn protected<T>(
        &mut self,
        handler: MessageHandler,
        body: impl FnOnce(&mut Self) -> VmResult<T>,
    ) -> VmResult<std::result::Result<T, VmValue>> {
        self.protect_from(self.stack.top(), handler, body)
    }

    /// [`Self::protected`], where the stack from `level` up belongs to the protected code.
    pub(super) fn protect_from<T>(
        &mut self,
        level: Slot,
        handler: MessageHandler,
        body: impl FnOnce(&mut Self) -> VmResult<T>,
    ) -> VmResult<std::result::Result<T, VmValue>> {
        let handler = match handler {
            MessageHandler::None => None,
            MessageHandler::Inherited => {
                self.stack.catchers.last().and_then(|catcher| catcher.handler)
            }
            MessageHandler::At(slot) => Some(slot),
        };
        self.push_catcher(level, handler);
        let catchers = self.stack.catchers.len();
        let outcome = match body(self) {
            Ok(result) => Ok(Ok(result)),
            Err(throw) => self.recover_in_host(throw, catchers).map(Err),
        };
        self.stack.catchers.truncate(catchers - 1);
        outcome
    }

    /// Unwinds to the last of the first `catchers`, and returns the final error.
    fn recover_in_host(&mut self, mut throw: Throw, catchers: usize) -> VmResult<VmValue> {
        let mut exit = None;
        loop {
            let settled = self.settle(throw);
            self.stack.catchers.truncate(catchers);
            let Catcher { level, .. } = self.unwind();
            let error = match settled {
                Ok(error) => error,
                Err(halt @ Halt::Exit { close: true, .. }) if self.is_main_thread() => {
                    exit = Some(halt);
                    self.stack.catchers.iter_mut().for_each(|catcher| catcher.handler = None);
                    VmValue::NIL
                }
                Err(halt) => {
                    self.stack.forget_to_close(level);
                    self.drop_slots(level);
                    return Err(halt.into());
                }
            };
            let abandoned = exit.map_or(self.stack.abandoned_frames, |_| self.stack.depth() as u32);
            let abandoned = std::mem::replace(&mut self.stack.abandoned_frames, abandoned);
            let closed = self.close_variables_now(level, error);
            self.stack.abandoned_frames = abandoned;
            match closed {
                Ok(()) => {
                    self.drop_slots(level);
                    return exit.map_or(Ok(error), |halt| Err(halt.into()));
                }
                Err(next) => throw = next,
            }
        }
    }

    /// Gives an error to its message handler, and returns what the catcher will see.
    fn settle(&mut self, mut throw: Throw) -> std::result::Result<VmValue, Halt> {
        loop {
            let handler = self.stack.catchers.last().and_then(|catcher| catcher.handler);
            let handled = match (throw.cause(), handler) {
                (Unwind::Halt(halt), _) => return Err(halt),
                (Unwind::Handled(error), _) | (Unwind::Raised(error), None) => Ok(error),
                (Unwind::Bare(message), _) => self.string(message),
                (Unwind::Raised(error), Some(handler)) => {
                    self.cover_registers();
                    self.call(self.stack.get(handler), &[error])
                }
            };
            match handled {
                Ok(error) if error.is_nil() && self.has(Change::NoNilError) => {
                    return Ok(self.heap.intern(b"<no error object>").into());
                }
                Ok(error) => return Ok(error),
                Err(next) => throw = next,
            }
        }
    }

    /// Drops the frames above the innermost catcher.
    fn unwind(&mut self) -> Catcher {
        let catcher = self.catcher();
        self.stack.unwind_to(catcher.depth);
        self.stack.native_depth = catcher.native_depth;
        self.stack.close_upvalues(&mut self.heap, catcher.level);
        catcher
    }

    fn drop_slots(&mut self, level: Slot) {
        self.stack.set_top(level);
        self.stack.end_overflow();
    }

    /// Finds who takes an error in the loop that began at `entry`. `Err` if nobody there does;
    /// otherwise the loop goes on, perhaps with a new error.
    #[cold]
    pub(super) fn catch(&mut self, throw: Throw, entry: EntryPoint) -> VmResult<VmResult<()>> {
        let settled = self.settle(throw);
        let at_entry = self.heap.roots.running == entry.thread;
        if !at_entry && matches!(settled, Err(Halt::CoroutineClosed)) {
            return Ok(self.end_closed_coroutine());
        }
        let error = settled.inspect_err(|_| self.abandon_coroutines(entry.thread))?;
        match self.stack.catchers.last() {
            Some(catcher) if !at_entry || catcher.depth > entry.depth => {
                self.begin_recovery(error);
                Ok(Ok(()))
            }
            _ if at_entry => Err(Unwind::Handled(error).into()),
            _ => Ok(self.fail_coroutine(error)),
        }
    }

    fn begin_recovery(&mut self, error: VmValue) {
        let Catcher { level, .. } = self.unwind();
        if self.is_yieldable() {
            // Real Lua gets back to such a call from the coroutine's entry, with no C call left.
            self.stack.native_depth = self.stack.native_floor;
        }
        self.stack.set(level - 1, error);
        self.stack.frame_mut().continue_with(Continuation::Recovering);
    }

    /// Closes the next variable of a failed `pcall` or, when none is left, ends it.
    pub(super) fn continue_recovery(&mut self) -> VmResult<()> {
        let Catcher { level, .. } = self.catcher();
        let error = self.stack.get(level - 1);
        if let Some(variable) = self.stack.pop_to_close(level) {
            self.stack.set_top(variable + 1);
            let func = self.push_close_call(variable, error);
            return self.begin_nested_call(func, Arity::exactly(0), Link::Native);
        }
        self.drop_slots(level - 1);
        self.stack.push_all(&[false.into(), error]);
        self.finish_protected_call()
    }

    pub(super) fn finish_protected_call(&mut self) -> VmResult<()> {
        let Catcher { level, .. } = self.catcher();
        self.stack.catchers.pop();
        self.collect_if_due()?;
        self.return_values(level - 1)
    }
}
