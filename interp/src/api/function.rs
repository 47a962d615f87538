//! Calling Lua from the host.

use super::handle::Handle;
use super::tracing::Tracing;
use super::value::import_all;
use super::{FromLuaMulti, IntoLuaMulti, Lua, MultiValue, Result};
use crate::bytecode::Arity;
use crate::heap;
use crate::vm::{self, MessageHandler, Vm};

/// A handle to a function, written in Lua or in Rust.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function(pub(super) Handle);

impl Function {
    /// Calls it in protected mode. A coroutine cannot yield across the call.
    pub fn call<R: FromLuaMulti>(&self, args: impl IntoLuaMulti) -> Result<R> {
        self.call_with(args, Tracing::Aside)
    }

    /// Calls it as the `lua` command calls a script: where an error is raised, its value is
    /// replaced by the text that the command would print, traceback included. That text is the
    /// error's message, and what `__close` metamethods get.
    pub fn call_as_script<R: FromLuaMulti>(&self, args: impl IntoLuaMulti) -> Result<R> {
        self.call_with(args, Tracing::InMessage)
    }

    fn call_with<R: FromLuaMulti>(&self, args: impl IntoLuaMulti, tracing: Tracing) -> Result<R> {
        let lua = self.0.lua()?;
        let args = args.into_lua_multi(&lua)?;
        let results = lua.state.create(|vm| lua.call(vm, self.0.value(vm)?, &args, tracing))?;
        R::from_lua_multi(results, &lua)
    }
}

/// Pushes as many values as the host likes, or raises `stack overflow (what)`.
pub(super) fn push_many(vm: &mut Vm, values: &[heap::VmValue], what: &str) -> vm::VmResult<()> {
    vm.make_room(values.len(), what)?;
    vm.stack.push_all(values);
    Ok(())
}

impl Lua {
    fn call(
        &self,
        vm: &mut Vm,
        function: heap::VmValue,
        args: &MultiValue,
        tracing: Tracing,
    ) -> Result<MultiValue> {
        self.state.exited_abruptly.set(false);
        let args = import_all(vm, args)?;
        let (handler, top) = (tracing.handler(vm), vm.stack.top());
        // The debug library can replace it on the stack.
        let _pin = vm.heap.roots.pin(handler.into());
        vm.stack.push(handler);
        let outcome = vm.protected(MessageHandler::At(top), |vm| {
            vm.stack.push(function);
            push_many(vm, &args, "too many arguments")?;
            vm.call_on_stack(top + 1, Arity::OPEN)?;
            Ok(self.export_all(vm, vm.stack.values_from(top + 1))?)
        });
        vm.stack.set_top(top);
        outcome.map_err(|halt| self.state.halted(&halt))?.map_err(|error| {
            let traceback = handler.upvalue(0).and_then(heap::VmValue::as_str);
            self.state.runtime_error(vm, error, traceback.map(|text| text.bytes().into()))
        })
    }
}
