//! Coroutines, driven by the host.

use super::function::push_many;
use super::handle::Handle;
use super::value::import_all;
use super::{FromLuaMulti, Function, IntoLuaMulti, Lua, MultiValue, Result};
use crate::bytecode::Arity;
use crate::heap::{self, CoroutineStatus, Gc};
use crate::stdlib;
use crate::vm::{Shortcut, Vm};

/// A handle to a coroutine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Thread(pub(super) Handle);

/// What `coroutine.status` says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ThreadStatus {
    /// It has yet to start, or has yielded.
    Suspended,
    /// It is the one that is running.
    Running,
    /// It is waiting for a coroutine that it resumed.
    Normal,
    /// It has returned or failed.
    Dead,
}

impl Lua {
    /// A coroutine that will run `body`.
    pub fn create_thread(&self, body: &Function) -> Result<Thread> {
        self.state.create(|vm| {
            let thread = vm.new_coroutine(body.0.value(vm)?);
            Ok(Thread(Handle::new(self, vm, thread)))
        })
    }
}

impl Thread {
    /// Runs it until it yields or returns, and gives those values.
    pub fn resume<R: FromLuaMulti>(&self, args: impl IntoLuaMulti) -> Result<R> {
        let lua = self.0.lua()?;
        let args = args.into_lua_multi(&lua)?;
        let results = lua.state.create(|vm| lua.resume(vm, self.object(vm)?, &args))?;
        R::from_lua_multi(results, &lua)
    }

    /// Whether it can be resumed, and if not, why.
    pub fn status(&self) -> Result<ThreadStatus> {
        self.0.lua()?.state.enter(|vm| {
            Ok(match vm.heap.status_of(self.object(vm)?) {
                CoroutineStatus::Suspended => ThreadStatus::Suspended,
                CoroutineStatus::Running => ThreadStatus::Running,
                CoroutineStatus::Normal => ThreadStatus::Normal,
                CoroutineStatus::Dead => ThreadStatus::Dead,
            })
        })
    }

    fn object(&self, vm: &Vm) -> Result<Gc<heap::ThreadObject>> {
        Ok(self.0.value(vm)?.as_thread().expect("the handle is to a thread"))
    }
}

impl Lua {
    fn resume(
        &self,
        vm: &mut Vm,
        thread: Gc<heap::ThreadObject>,
        args: &MultiValue,
    ) -> Result<MultiValue> {
        self.state.exited_abruptly.set(false);
        let args = import_all(vm, args)?;
        let outcome = self.state.protect(vm, |vm| {
            let func = vm.stack.top();
            let resume = vm.heap.new_native(stdlib::resume, Shortcut::NONE, &[]);
            vm.stack.push_all(&[resume.into(), thread.into()]);
            push_many(vm, &args, "too many arguments")?;
            vm.call_on_stack(func, Arity::OPEN)?;
            Ok(match vm.stack.values_from(func) {
                [succeeded, error] if !succeeded.is_truthy() => Err(*error),
                values => Ok(self.export_all(vm, &values[1..])?),
            })
        });
        outcome?.map_err(|error| {
            let traceback = thread.error().map(|_| vm.traceback(thread, 0));
            self.state.runtime_error(vm, error, traceback)
        })
    }
}
