//! To-be-closed variables.

use super::{Vm, VmResult};
use crate::bytecode::{Arity, Register};
use crate::dialect::Change;
use crate::heap::{Link, Metamethod, Slot, VmValue};

impl Vm {
    pub(super) fn mark_to_close(&mut self, local: Register) -> VmResult<()> {
        let value = self.register(local);
        if !value.is_truthy() {
            return Ok(());
        }
        if self.heap.metamethod(value, Metamethod::Close).is_none() {
            let frame = self.stack.frame();
            let proto = frame.closure().map(|closure| closure.prototype.proto.clone());
            let name = proto
                .zip(frame.pc())
                .and_then(|(proto, pc)| proto.local_name(local.index(), pc).cloned());
            let name = name.as_deref().unwrap_or(b"(temporary)");
            return Err(
                self.runtime_error([b"variable '", name, b"' got a non-closable value"].concat())
            );
        }
        self.stack.mark_to_close(self.slot(local));
        Ok(())
    }

    /// Pushes the call that closes `variable`, and returns the function's slot.
    pub(super) fn push_close_call(&mut self, variable: Slot, error: VmValue) -> Slot {
        let (func, value) = (self.stack.top(), self.stack.get(variable));
        self.stack.push_all(&[self.heap.metamethod(value, Metamethod::Close).into(), value]);
        if !(error.is_nil() && self.has(Change::CloseWithoutError)) {
            self.stack.push(error);
        }
        func
    }

    /// Ends the scope of the locals from `level` up, for the running instruction. If one has to be
    /// closed this starts that call, after which the instruction asks again.
    pub(super) fn end_scope(&mut self, level: Slot) -> VmResult<()> {
        self.stack.close_upvalues(&mut self.heap, level);
        let Some(variable) = self.stack.pop_to_close(level) else { return Ok(()) };
        self.cover_registers();
        self.begin_close_call(variable)
    }

    /// Returns the values from `first` to the top, once the function's locals are closed.
    pub(super) fn close_and_return(&mut self, first: Slot) -> VmResult<()> {
        let base = self.stack.base();
        self.stack.close_upvalues(&mut self.heap, base);
        let Some(variable) = self.stack.pop_to_close(base) else {
            return self.return_values(first);
        };
        // The count of results waits under the call, as the top cannot.
        let count = self.stack.top() - first;
        self.cover_registers();
        self.stack.push(count);
        self.begin_close_call(variable)
    }

    /// Goes on with [`Self::close_and_return`] after a `__close` has returned.
    pub(super) fn resume_return(&mut self, first: Slot) -> VmResult<()> {
        // `debug.setlocal` can reach the count, so it is not trusted.
        let count = self.stack.pop().as_int().unwrap_or(0) as usize;
        self.stack.set_top(first + count.min(self.stack.top() - first));
        self.close_and_return(first)
    }

    fn begin_close_call(&mut self, variable: Slot) -> VmResult<()> {
        let func = self.push_close_call(variable, VmValue::NIL);
        self.begin_nested_call(func, Arity::exactly(1), Link::Metamethod)
    }

    /// Closes the variables from `level` up with calls that cannot yield, stopping at an error.
    pub(super) fn close_variables_now(&mut self, level: Slot, error: VmValue) -> VmResult<()> {
        // The caller goes on to use the error, and `debug.setlocal` can clear its slots.
        let _pin = self.heap.roots.pin(error);
        while let Some(variable) = self.stack.pop_to_close(level) {
            self.stack.set_top(variable + 1);
            self.stack.push(error);
            let func = self.push_close_call(variable, error);
            self.call_on_stack(func, Arity::exactly(0))?;
        }
        Ok(())
    }
}
