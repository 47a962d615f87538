//! The debug library.

mod hooks;
mod info;
mod variables;

use std::io::{self, BufRead, Write};

use super::{Export, export};
use crate::dialect::Change;
use crate::heap::{Gc, TableObject, ThreadObject, VmValue};
use crate::text::until_zero;
use crate::vm::{Activation, Call, LoadMode, MessageHandler, NativeResult, Throw, Vm, VmResult};

const EXPORTS: &[Export] = &[
    export("debug", debug),
    export("gethook", hooks::gethook),
    export("getinfo", info::getinfo),
    export("getlocal", variables::getlocal),
    export("getmetatable", getmetatable),
    export("getregistry", |call| call.return_one(call.heap.roots.registry)),
    export("getupvalue", variables::getupvalue),
    export("getuservalue", getuservalue),
    export("setcstacklimit", setcstacklimit).removed(),
    export("sethook", hooks::sethook),
    export("setlocal", variables::setlocal),
    export("setmetatable", setmetatable),
    export("setupvalue", variables::setupvalue),
    export("setuservalue", setuservalue),
    export("traceback", traceback),
    export("upvalueid", variables::upvalueid),
    export("upvaluejoin", variables::upvaluejoin),
];

pub(super) fn open(vm: &mut Vm) -> VmResult<Gc<TableObject>> {
    vm.new_library(EXPORTS)
}

/// The thread that an optional first argument names, and the position of the argument after it.
fn thread_argument(call: &Call<'_>) -> (Gc<ThreadObject>, usize) {
    call.arg(1).as_thread().map_or((call.heap.roots.running, 1), |thread| (thread, 2))
}

/// An integer argument, cut to 32 bits as real Lua cuts it.
fn small_int(call: &mut Call<'_>, position: usize) -> VmResult<i32> {
    call.int(position).map(|int| int as i32)
}

fn activation_at(vm: &mut Vm, thread: Gc<ThreadObject>, level: i32) -> Option<Activation> {
    vm.with_stack(thread, |stack, _| stack.activation(level.try_into().ok()?))
}

fn getmetatable(call: &mut Call<'_>) -> NativeResult {
    let value = call.any(1)?;
    call.return_one(call.heap.metatable(value))
}

fn setmetatable(call: &mut Call<'_>) -> NativeResult {
    let (value, metatable) = (call.arg(1), call.table_or_nil(2)?);
    call.set_metatable(value, metatable);
    call.return_one(value)
}

/// No userdata that a script can get has room for a user value.
fn getuservalue(call: &mut Call<'_>) -> NativeResult {
    call.optional(2, small_int)?;
    call.return_one(VmValue::NIL)
}

fn setuservalue(call: &mut Call<'_>) -> NativeResult {
    call.optional(3, small_int)?;
    call.arg(1).as_userdata().ok_or_else(|| call.expected(1, "userdata"))?;
    call.any(2)?;
    call.return_one(VmValue::NIL)
}

/// Deprecated in real Lua too: it changes nothing, and returns the fixed limit.
fn setcstacklimit(call: &mut Call<'_>) -> NativeResult {
    call.int(1)?;
    call.return_one(i64::from(crate::vm::MAX_NATIVE_DEPTH))
}

fn traceback(call: &mut Call<'_>) -> NativeResult {
    let (thread, position) = thread_argument(call);
    let given = call.arg(position);
    let message = call.coerce_to_string(given);
    if message.is_none() && !given.is_nil() {
        return call.return_one(given);
    }
    let level = call
        .optional(position + 1, small_int)?
        .unwrap_or((thread == call.heap.roots.running).into());
    let heading =
        message.map(|message| [until_zero(message.bytes()), b"\n"].concat()).unwrap_or_default();
    let levels = call.traceback(thread, level.try_into().unwrap_or(usize::MAX));
    call.return_string([heading, levels].concat())
}

/// Runs lines from standard input until one is `cont`.
fn debug(call: &mut Call<'_>) -> NativeResult {
    loop {
        let _ = io::stderr().write_all(b"lua_debug> ");
        let mut line = Vec::new();
        if !matches!(io::stdin().lock().read_until(b'\n', &mut line), Ok(1..)) || line == b"cont\n"
        {
            return call.return_nothing();
        }
        let mode = if call.has(Change::StricterLoadModes) { LoadMode(b"t") } else { LoadMode::ANY };
        let outcome = call.protected(MessageHandler::None, |vm| {
            let function =
                vm.load(&line, b"=(debug command)", mode, vm.heap.roots.globals.into())?;
            vm.call(function.map_err(Throw::value)?, &[])
        })?;
        if let Err(error) = outcome {
            let _ = io::stderr().write_all(&[call.display(error)?.bytes(), b"\n"].concat());
        }
    }
}
