//! `debug.sethook` and `debug.gethook`.

use super::{small_int, thread_argument};
use crate::heap::{Hook, HookEvents, Metamethod, VmValue};
use crate::text::until_zero;
use crate::vm::{Call, NativeResult, Vm, VmResult};

/// The registry's weak table from threads to their hooks. Scripts look there; the VM does not.
const HOOKS: &str = "_HOOKKEY";

fn publish(vm: &mut Vm, thread: VmValue, function: VmValue) -> VmResult<()> {
    let hooks = vm.registry_table(HOOKS)?;
    let weak_keys = vm.string("k")?;
    vm.set_field(hooks, Metamethod::Mode.name(), weak_keys)?;
    vm.heap.set_metatable(hooks.into(), Some(hooks));
    vm.set(hooks.into(), thread, function)
}

fn read_events(call: &mut Call<'_>, position: usize) -> VmResult<HookEvents> {
    let mask = call.text(position + 1)?;
    call.function(position)?;
    let count = call.optional(position + 2, small_int)?.unwrap_or(0);
    let has = |letter| until_zero(mask.bytes()).contains(&letter);
    Ok(HookEvents { calls: has(b'c'), returns: has(b'r'), lines: has(b'l'), count })
}

pub(super) fn sethook(call: &mut Call<'_>) -> NativeResult {
    let (thread, position) = thread_argument(call);
    let function = call.arg(position);
    let events = call
        .optional(position, read_events)?
        .filter(|events| events.calls || events.returns || events.lines || events.count > 0);
    publish(call, thread.into(), function)?;
    call.with_stack(thread, |stack, _| {
        stack.hook = events.map(|events| Hook::new(function, events))
    });
    call.return_nothing()
}

pub(super) fn gethook(call: &mut Call<'_>) -> NativeResult {
    let (thread, _) = thread_argument(call);
    let Some(Hook { function, events, .. }) =
        call.with_stack(thread, |stack, _| stack.hook.as_deref().copied())
    else {
        return call.return_one(VmValue::NIL);
    };
    let letters = [(events.calls, b'c'), (events.returns, b'r'), (events.lines, b'l')];
    let mask: Vec<u8> =
        letters.into_iter().filter_map(|(on, letter)| on.then_some(letter)).collect();
    let mask = call.string(mask)?;
    call.return_all(&[function, mask, i64::from(events.count).into()])
}
