//! The iterators of `lines`.

use super::handle::FileHandle;
use super::read::{ReadError, push_values};
use crate::heap::VmValue;
use crate::stdlib::system::describe;
use crate::vm::{Call, NativeResult, Shortcut, VmResult};

/// The most formats that `lines` takes, as in real Lua.
const MAX_LINES_FORMATS: usize = 250;

/// Whether an iterator closes its file on reaching the end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum AtEnd {
    Close,
    LeaveOpen,
}

/// An iterator for the formats from the second argument on. Its upvalues are those of real Lua's:
/// the file, the count of formats, whether to close, and the formats.
pub(super) fn new_iterator(
    call: &mut Call<'_>,
    handle: FileHandle,
    at_end: AtEnd,
) -> VmResult<VmValue> {
    let formats = call.args().get(1..).unwrap_or_default().to_vec();
    call.require(formats.len() <= MAX_LINES_FORMATS, MAX_LINES_FORMATS + 2, "too many arguments")?;
    let state = [handle.into(), formats.len().into(), (at_end == AtEnd::Close).into()];
    Ok(call.heap.new_native(iterate, Shortcut::NONE, &[&state[..], &formats].concat()).into())
}

fn iterate(call: &mut Call<'_>) -> NativeResult {
    let handle = FileHandle::of(call.upvalue(0)).filter(|handle| !handle.is_closed());
    let handle = handle.ok_or_else(|| call.error("file is already closed"))?;
    take_formats_as_arguments(call);
    let results = call.stack.top();
    match push_values(call, handle, 2) {
        Ok(()) if !call.stack.get(results).is_nil() => call.return_from(results),
        Ok(()) => {
            if call.upvalue(2).is_truthy() {
                handle.stream().close();
            }
            call.return_nothing()
        }
        Err(ReadError::System(error)) => {
            call.check_interrupt()?;
            Err(call.error(describe(&error)))
        }
        Err(ReadError::Thrown(throw)) => Err(throw),
    }
}

/// A wrong format is then reported at the position that it had in the call of `lines`.
fn take_formats_as_arguments(call: &mut Call<'_>) {
    let formats = (call.upvalue(1).as_int().unwrap_or(0) as usize).min(MAX_LINES_FORMATS);
    call.vm.stack.set_top(call.base);
    call.stack.push(VmValue::NIL);
    (0..formats).for_each(|index| call.vm.stack.push(call.upvalue(3 + index)));
    call.count = 1 + formats;
}
