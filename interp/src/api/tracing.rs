//! Errors put into words: their messages and tracebacks.

use crate::heap::{self, Gc, Metamethod, Native};
use crate::text::until_zero;
use crate::vm::{self, Call, NativeResult, Shortcut, Vm};

/// An error value in words.
pub(super) struct Description {
    pub(super) text: Vec<u8>,
    /// It comes from `__tostring`, and then the `lua` command shows no traceback.
    is_custom: bool,
}

pub(super) fn describe(vm: &mut Vm, error: heap::VmValue) -> vm::VmResult<Description> {
    if let Some(text) = vm.coerce_to_string(error) {
        return Ok(Description { text: text.bytes().into(), is_custom: false });
    }
    let by_type = describe_by_type(error);
    if let Some(handler) = vm.heap.metamethod(error, Metamethod::ToString)
        && let Some(text) = vm.call(handler, &[error])?.as_str()
    {
        return Ok(Description { text: text.bytes().into(), is_custom: true });
    }
    Ok(Description { text: by_type, is_custom: false })
}

pub(super) fn describe_by_type(error: heap::VmValue) -> Vec<u8> {
    format!("(error object is a {} value)", error.type_of().name()).into()
}

/// The message handler of a call that the host makes.
#[derive(Clone, Copy)]
pub(super) enum Tracing {
    /// Leaves the error as it is, and keeps the traceback in its upvalue.
    Aside,
    /// Replaces the error by its message and traceback, as the `lua` command's does.
    InMessage,
}

impl Tracing {
    pub(super) fn handler(self, vm: &mut Vm) -> Gc<Native> {
        match self {
            Self::Aside => {
                vm.heap.new_native(keep_traceback, Shortcut::NONE, &[heap::VmValue::NIL])
            }
            Self::InMessage => vm.heap.new_native(append_traceback, Shortcut::NONE, &[]),
        }
    }
}

fn keep_traceback(call: &mut Call<'_>) -> NativeResult {
    let traceback = call.vm.traceback(call.vm.heap.roots.running, 1);
    let traceback = call.string(traceback)?;
    call.set_upvalue(0, traceback);
    call.return_one(call.arg(1))
}

fn append_traceback(call: &mut Call<'_>) -> NativeResult {
    let Description { text, is_custom } = describe(call.vm, call.arg(1))?;
    if is_custom {
        return call.return_string(text);
    }
    let traceback = call.vm.traceback(call.vm.heap.roots.running, 1);
    call.return_string([until_zero(&text), b"\n", &traceback].concat())
}
