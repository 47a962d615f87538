//! Locals and upvalues.

use super::{activation_at, small_int, thread_argument};
use crate::bytecode::{Pc, Text};
use crate::heap::{Closure, Gc, Slot, Stack, ThreadObject, View, VmValue};
use crate::vm::{Activation, Call, NativeResult, VmResult};

/// The name and slot of local `number`; negative numbers are extra arguments.
fn find_local(stack: &Stack, activation: &Activation, number: i32) -> Option<(Text, Slot)> {
    let (frame, index) = (&activation.frame, (number.unsigned_abs() as usize).checked_sub(1)?);
    let (base, prototype) = (stack.base_of(frame), activation.prototype());
    if number < 0 {
        let count =
            frame.vararg_count(prototype.filter(|it| !it.proto.packs_varargs())?.parameters);
        return (index < count).then(|| (b"(vararg)"[..].into(), base - 1 - count + index));
    }
    let named = prototype
        .zip(frame.pc())
        .and_then(|(prototype, pc)| prototype.proto.local_name(index, pc).cloned());
    let end = stack
        .frames()
        .get(activation.index + 1)
        .map_or(stack.top(), |callee| stack.origin_of(callee));
    let unnamed: &[u8] = if prototype.is_some() { b"(temporary)" } else { b"(C temporary)" };
    (base + index < end).then(|| (named.unwrap_or_else(|| unnamed.into()), base + index))
}

fn level_argument(
    call: &mut Call<'_>,
    thread: Gc<ThreadObject>,
    position: usize,
) -> VmResult<Activation> {
    let level = small_int(call, position)?;
    activation_at(call, thread, level).ok_or_else(|| call.arg_error(position, "level out of range"))
}

pub(super) fn getlocal(call: &mut Call<'_>) -> NativeResult {
    let (thread, position) = thread_argument(call);
    let number = small_int(call, position + 1)?;
    if call.arg(position).is_function() {
        let parameter = call.arg(position).as_closure().zip(index_of(number));
        // A vararg table is no parameter.
        let name = parameter
            .filter(|(closure, index)| {
                !closure.prototype.is_vararg || *index < closure.prototype.parameters.into()
            })
            .and_then(|(closure, index)| closure.prototype.proto.local_name(index, Pc(0)).cloned());
        return return_name(call, name);
    }
    let activation = level_argument(call, thread, position)?;
    let found = call.with_stack(thread, |stack, _| {
        find_local(stack, &activation, number).map(|(name, slot)| (name, stack.get(slot)))
    });
    let Some((name, value)) = found else { return call.return_one(VmValue::NIL) };
    let name = call.string(name)?;
    call.return_all(&[name, value])
}

pub(super) fn setlocal(call: &mut Call<'_>) -> NativeResult {
    let (thread, position) = thread_argument(call);
    small_int(call, position)?;
    let number = small_int(call, position + 1)?;
    let (activation, value) = (level_argument(call, thread, position)?, call.any(position + 2)?);
    let name = call.with_stack(thread, |stack, _| {
        let (name, slot) = find_local(stack, &activation, number)?;
        // A native function that waits on the Rust stack counts on its slots to keep values alive.
        (!stack.is_waiting_in_host(activation.index)).then(|| stack.set(slot, value)).map(|()| name)
    });
    return_name(call, name)
}

fn return_name(call: &mut Call<'_>, name: Option<Text>) -> NativeResult {
    match name {
        Some(name) => call.return_string(name),
        None => call.return_one(VmValue::NIL),
    }
}

fn index_of(number: i32) -> Option<usize> {
    usize::try_from(number).ok()?.checked_sub(1)
}

/// An upvalue of a function.
struct Found {
    function: VmValue,
    index: usize,
    name: Text,
    value: VmValue,
    /// The same for closures that share the variable.
    identity: usize,
}

/// The upvalue that a function at `position` and the number after it name, if it exists.
fn upvalue_argument(call: &mut Call<'_>, position: usize) -> VmResult<Option<Found>> {
    let index = index_of(small_int(call, position + 1)?);
    let function = call.function(position)?;
    Ok(index.and_then(|index| match function.view() {
        View::Closure(closure) => {
            let (upvalue, name) = (closure.upvalue(index)?, upvalue_name(closure, index));
            Some(Found { function, index, name, value: upvalue.get(), identity: upvalue.address() })
        }
        _ => {
            let native = function.as_native()?;
            Some(Found {
                function,
                index,
                name: Text::default(),
                value: native.upvalue(index)?,
                identity: native.address() + index,
            })
        }
    }))
}

fn upvalue_name(closure: Gc<Closure>, index: usize) -> Text {
    let names = &closure.prototype.proto.debug.upvalue_names;
    names.get(index).cloned().unwrap_or_else(|| b"(no name)"[..].into())
}

pub(super) fn getupvalue(call: &mut Call<'_>) -> NativeResult {
    let Some(Found { name, value, .. }) = upvalue_argument(call, 1)? else {
        return call.return_nothing();
    };
    let name = call.string(name)?;
    call.return_all(&[name, value])
}

pub(super) fn setupvalue(call: &mut Call<'_>) -> NativeResult {
    let value = call.any(3)?;
    let Some(Found { function, index, name, .. }) = upvalue_argument(call, 1)? else {
        return call.return_nothing();
    };
    if let Some(upvalue) = function.as_closure().and_then(|closure| closure.upvalue(index)) {
        upvalue.set(&mut call.heap, value);
    } else if let Some(native) = function.as_native() {
        native.set_upvalue(&mut call.heap, index, value);
    }
    call.return_string(name)
}

pub(super) fn upvalueid(call: &mut Call<'_>) -> NativeResult {
    let found = upvalue_argument(call, 1)?;
    call.return_one(found.map(|found| VmValue::light_userdata(found.identity)))
}

pub(super) fn upvaluejoin(call: &mut Call<'_>) -> NativeResult {
    let mut existing = |position| {
        upvalue_argument(call, position)?
            .ok_or_else(|| call.arg_error(position + 1, "invalid upvalue index"))
    };
    let (target, source) = (existing(1)?, existing(3)?);
    let closure =
        target.function.as_closure().ok_or_else(|| call.arg_error(1, "Lua function expected"))?;
    let shared = source.function.as_closure().and_then(|closure| closure.upvalue(source.index));
    let shared = shared.ok_or_else(|| call.arg_error(3, "Lua function expected"))?;
    closure.replace_upvalue(&mut call.heap, target.index, shared);
    call.return_nothing()
}
