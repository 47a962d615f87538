//! The one way from the host into the VM.
//!
//! The VM is free, in use, or lent to a Rust function that it has called; the host gets in unless
//! it is in use. A panic that unwinds through the VM may leave it half-changed, so nothing gets in
//! after one.

use std::any::{Any, TypeId};
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::{mem, panic};

use super::failure::ErrorsInFlight;
use super::{Error, Result, Table};
use crate::dialect::Dialect;
use crate::heap::LendCell;
use crate::vm::{self, MessageHandler, Vm};

pub(super) struct State {
    pub(super) vm: LendCell<Vm>,
    /// Known even while the VM is in use.
    pub(super) dialect: Dialect,
    pub(super) poisoned: Cell<bool>,
    /// The panic of a Rust function, while a halt carries it past the Lua frames.
    pub(super) panic: Cell<Option<Box<dyn Any + Send>>>,
    /// Whether the last call ended in an `os.exit` that did not ask for the state to be closed.
    pub(super) exited_abruptly: Cell<bool>,
    pub(super) errors: RefCell<ErrorsInFlight>,
    /// The metatable of each userdata type.
    pub(super) metatables: RefCell<HashMap<TypeId, Table>>,
}

struct PoisonOnUnwind<'a>(&'a Cell<bool>);

impl Drop for PoisonOnUnwind<'_> {
    fn drop(&mut self) {
        self.0.set(true);
    }
}

impl State {
    pub(super) fn new(vm: Vm) -> Rc<Self> {
        Rc::new(Self {
            dialect: vm.heap.dialect,
            vm: LendCell::new(vm),
            poisoned: Cell::new(false),
            panic: Cell::new(None),
            exited_abruptly: Cell::new(false),
            errors: RefCell::default(),
            metatables: RefCell::default(),
        })
    }

    /// Runs code that raises no Lua error.
    pub(super) fn enter<T>(&self, body: impl FnOnce(&mut Vm) -> Result<T>) -> Result<T> {
        if self.poisoned.get() {
            return Err(Error::StatePoisoned);
        }
        let outcome = self.vm.with(|vm| {
            let guard = PoisonOnUnwind(&self.poisoned);
            let outcome = body(vm);
            mem::forget(guard);
            outcome
        });
        match (outcome, self.panic.take()) {
            (None, pending) => {
                self.panic.set(pending);
                Err(Error::StateBusy)
            }
            (Some(_), Some(payload)) => panic::resume_unwind(payload),
            (Some(outcome), None) => outcome,
        }
    }

    /// Runs code that may raise a Lua error. Afterwards the stack is as before.
    pub(super) fn protect<T>(
        &self,
        vm: &mut Vm,
        body: impl FnOnce(&mut Vm) -> vm::VmResult<T>,
    ) -> Result<T> {
        let top = vm.stack.top();
        let outcome = vm.protected(MessageHandler::None, body);
        vm.stack.set_top(top);
        match outcome {
            Ok(Ok(result)) => Ok(result),
            Ok(Err(error)) => Err(self.runtime_error(vm, error, None)),
            Err(halt) => Err(self.halted(&halt)),
        }
    }

    /// Runs code that makes an object, after the collector's share of work. A finalizer that finds
    /// no fuel is lost, and does not keep the host from its values.
    pub(super) fn create<T>(&self, body: impl FnOnce(&mut Vm) -> Result<T>) -> Result<T> {
        self.enter(|vm| {
            let is_due = vm.heap.is_collection_due();
            match is_due.then(|| self.protect(vm, Vm::collect_if_due)) {
                None | Some(Ok(()) | Err(Error::OutOfFuel)) => body(vm),
                Some(Err(error)) => Err(error),
            }
        })
    }
}
