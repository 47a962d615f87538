//! Safe points, where the collector runs, and the finalizers and warnings that follow.
//!
//! At a safe point every live value of the running thread is below the stack's top.

use std::io::Write;
use std::mem;

use super::{MessageHandler, Vm, VmResult};
use crate::heap::{Link, Metamethod, VmValue};

/// The state behind `warn`.
#[derive(Default)]
pub(crate) struct Warnings {
    pub(crate) enabled: bool,
}

impl Vm {
    /// A safe point. It may move the stack and run finalizers.
    #[inline(always)]
    pub(crate) fn collect_if_due(&mut self) -> VmResult<()> {
        if self.heap.is_collection_due() { self.collect_due() } else { Ok(()) }
    }

    #[inline(never)]
    fn collect_due(&mut self) -> VmResult<()> {
        self.heap.collect_due(&mut self.stack, self.finalizing)?;
        self.check_stop()?;
        self.run_finalizers()
    }

    pub(crate) fn collect_fully(&mut self) -> VmResult<()> {
        self.charge_bytes(self.heap.allocated())?;
        self.heap.collect_fully(&mut self.stack);
        self.check_stop()?;
        self.run_finalizers()
    }

    /// Collects as if `bytes` had been allocated. True if that ended a cycle.
    pub(crate) fn collect_step(&mut self, bytes: usize) -> VmResult<bool> {
        let is_generational = self.heap.pace().generational;
        let work = if is_generational { self.heap.generation_bytes() } else { bytes };
        self.charge_bytes(self.heap.allocated().min(work.max(1 << 13)))?;
        let ended = self.heap.step_explicitly(&mut self.stack, bytes);
        self.run_finalizers().map(|()| ended)
    }

    /// Whether a finalizer is running. The collector cannot be controlled from one.
    pub(crate) fn is_finalizing(&self) -> bool {
        self.finalizing
    }

    pub(crate) fn run_finalizers(&mut self) -> VmResult<()> {
        if self.finalizing || !self.has_room_for_finalizer() {
            return Ok(());
        }
        while let Some(object) = self.heap.take_due_finalizer() {
            self.finalize(object)?;
        }
        Ok(())
    }

    /// A finalizer waits rather than fail for an overflow that is not its own.
    fn has_room_for_finalizer(&mut self) -> bool {
        self.heap.has_due_finalizer()
            && self.stack.native_depth < super::call::MAX_NATIVE_DEPTH - 2
            && self.stack.try_reserve(40)
    }

    fn finalize(&mut self, object: VmValue) -> VmResult<()> {
        let Some(finalizer) = self.heap.metamethod(object, Metamethod::Gc) else { return Ok(()) };
        let hooks_suspended = mem::replace(&mut self.stack.hooks_suspended, true);
        self.finalizing = true;
        let outcome = self.protected(MessageHandler::None, |vm| {
            vm.call_linked(finalizer, &[object], Link::Finalizer)
        });
        self.finalizing = false;
        self.stack.hooks_suspended = hooks_suspended;
        if let Err(error) = outcome? {
            let message = error.as_str();
            let message =
                message.as_ref().map_or(&b"error object is not a string"[..], |text| text.bytes());
            self.warn(&[b"error in __gc (", message, b")"].concat());
        }
        Ok(())
    }

    /// Calls the finalizer of every object that has one, as closing a state does. Objects that get
    /// one meanwhile are not finalized.
    pub(crate) fn finalize_all(&mut self) -> VmResult<()> {
        self.heap.make_all_finalizers_due();
        self.heap.pace().stopped = true;
        self.run_finalizers()
    }

    pub(crate) fn warn(&mut self, message: &[u8]) {
        if self.warnings.enabled {
            // As in real Lua, a warning that cannot be written is lost.
            let _ = std::io::stderr().write_all(&[b"Lua warning: ", message, b"\n"].concat());
        }
    }
}
