//! The coroutine library.

use super::{Export, export};
use crate::dialect::Change;
use crate::heap::{Continuation, CoroutineStatus, Gc, Heap, TableObject, ThreadObject, VmValue};
use crate::vm::{Call, NativeResult, Returned, Shortcut, Vm, VmResult, Window};

const EXPORTS: &[Export] = &[
    export("close", close),
    export("create", create),
    export("isyieldable", isyieldable),
    export("resume", resume).with(Shortcut::RESUME),
    export("running", running).any(running_quickly),
    export("status", status).one(status_quickly),
    export("wrap", wrap),
    export("yield", |call| call.return_after_yield()).with(Shortcut::YIELD),
];

pub(super) fn open(vm: &mut Vm) -> VmResult<Gc<TableObject>> {
    vm.new_library(EXPORTS)
}

fn subject(call: &mut Call<'_>) -> VmResult<Gc<ThreadObject>> {
    call.arg(1).as_thread().ok_or_else(|| call.expected(1, "thread"))
}

fn new_coroutine(call: &mut Call<'_>) -> VmResult<Gc<ThreadObject>> {
    call.function(1).map(|body| call.new_coroutine(body))
}

fn create(call: &mut Call<'_>) -> NativeResult {
    let thread = new_coroutine(call)?;
    call.return_one(thread)
}

pub(crate) fn resume(call: &mut Call<'_>) -> NativeResult {
    let thread = subject(call)?;
    call.return_resumed(thread, call.base + 1, Continuation::Resume)
}

fn wrap(call: &mut Call<'_>) -> NativeResult {
    let thread = new_coroutine(call)?;
    let function = call.heap.new_native(resume_wrapped, Shortcut::RESUME_WRAPPED, &[thread.into()]);
    call.return_one(function)
}

fn resume_wrapped(call: &mut Call<'_>) -> NativeResult {
    // `debug.setupvalue` can replace the thread.
    let thread =
        call.upvalue(0).as_thread().ok_or_else(|| call.error("cannot resume dead coroutine"))?;
    call.return_resumed(thread, call.base, Continuation::Wrap)
}

fn status(call: &mut Call<'_>) -> NativeResult {
    let thread = subject(call)?;
    call.return_one(call.heap.name_of_status(call.heap.status_of(thread)))
}

#[inline(always)]
fn status_quickly(heap: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    Some(heap.name_of_status(heap.status_of(args.first()?.as_thread()?)).into())
}

fn running(call: &mut Call<'_>) -> NativeResult {
    call.return_all(&[call.heap.roots.running.into(), call.is_main_thread().into()])
}

#[inline(always)]
fn running_quickly(heap: &mut Heap, call: Window<'_>) -> Option<Returned> {
    let running = heap.roots.running;
    call.return_all([running.into(), (running == heap.roots.main_thread).into()])
}

fn isyieldable(call: &mut Call<'_>) -> NativeResult {
    let thread = if call.count == 0 { call.heap.roots.running } else { subject(call)? };
    let yieldable = thread != call.heap.roots.main_thread
        && call.with_stack(thread, |stack, _| stack.host_calls == 0);
    call.return_one(yieldable)
}

fn close(call: &mut Call<'_>) -> NativeResult {
    let (running, may_be_own) = (call.heap.roots.running, call.has(Change::SelfClosing));
    let thread = if may_be_own && call.count == 0 { running } else { subject(call)? };
    if may_be_own && thread == running {
        let is_main = call.is_main_thread();
        return Err(if is_main {
            call.error("cannot close main thread")
        } else {
            call.close_running_coroutine()?
        });
    }
    if let status @ (CoroutineStatus::Running | CoroutineStatus::Normal) =
        call.heap.status_of(thread)
    {
        return Err(call.error(format!("cannot close a {} coroutine", status.name())));
    }
    match call.close_coroutine(thread)? {
        Some(error) => call.return_all(&[false.into(), error]),
        None => call.return_one(true),
    }
}
