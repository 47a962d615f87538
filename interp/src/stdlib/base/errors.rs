//! Raising, catching and warning.

use crate::heap::{Heap, VmValue};
use crate::text::until_zero;
use crate::vm::{Call, NativeResult, Returned, Throw, Window};

/// Raises `error`; a string gets the position of the function at `level`.
fn raise(call: &mut Call<'_>, error: VmValue, level: i32) -> NativeResult {
    match (error.as_str(), usize::try_from(level)) {
        (Some(message), Ok(level @ 1..)) => {
            let message = [&call.position(level), message.bytes()].concat();
            Err(call.plain_error(message))
        }
        _ => Err(Throw::value(error)),
    }
}

pub(super) fn error(call: &mut Call<'_>) -> NativeResult {
    let level = call.int_or(2, 1)? as i32;
    raise(call, call.arg(1), level)
}

pub(super) fn assert(call: &mut Call<'_>) -> NativeResult {
    if call.any(1)?.is_truthy() {
        return call.return_from(call.base);
    }
    match call.given(2) {
        Some(message) => raise(call, message, 1),
        None => Err(call.error("assertion failed!")),
    }
}

#[inline(always)]
pub(super) fn assert_quickly(_: &mut Heap, call: Window<'_>) -> Option<Returned> {
    call.args().first().filter(|condition| condition.is_truthy())?;
    call.return_args_after(0)
}

pub(super) fn pcall(call: &mut Call<'_>) -> NativeResult {
    call.any(1)?;
    call.return_protected(call.base, None)
}

pub(super) fn xpcall(call: &mut Call<'_>) -> NativeResult {
    call.function(2)?;
    let (function, handler) = (call.arg(1), call.base + 1);
    call.stack.insert(handler + 1, function);
    call.return_protected(handler + 1, Some(handler))
}

pub(super) fn warn(call: &mut Call<'_>) -> NativeResult {
    let mut message = Vec::new();
    for position in 1..=call.count.max(1) {
        message.extend_from_slice(until_zero(call.text(position)?.bytes()));
    }
    match message.strip_prefix(b"@").filter(|_| call.count == 1) {
        Some(b"on") => call.warnings.enabled = true,
        Some(b"off") => call.warnings.enabled = false,
        Some(_) => {}
        None => call.warn(&message),
    }
    call.return_nothing()
}
