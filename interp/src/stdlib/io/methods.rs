//! The methods and metamethods of file handles.

use std::io::SeekFrom;

use super::handle::{FileHandle, TYPE_NAME};
use super::lines::{AtEnd, new_iterator};
use super::read;
use super::stream::{Buffering, Closing};
use crate::dialect::Change;
use crate::heap::VmValue;
use crate::stdlib::{Export, export};
use crate::vm::{Buffer, Call, NativeResult, Vm, VmResult};

const METHODS: &[Export] = &[
    export("close", |call| call.open_handle().and_then(|handle| close(call, handle))),
    export("flush", |call| call.open_handle().and_then(|handle| flush(call, handle))),
    export("lines", lines),
    export("read", |call| call.open_handle().and_then(|handle| read::read(call, handle, 2))),
    export("seek", seek),
    export("setvbuf", setvbuf),
    export("write", |call| call.open_handle().and_then(|handle| write(call, handle, 2))),
];

const METAMETHODS: &[Export] =
    &[export("__gc", release), export("__close", release), export("__tostring", tostring)];

pub(super) fn install_metatable(vm: &mut Vm) -> VmResult<()> {
    let metatable = vm.registry_table(TYPE_NAME)?;
    let (methods, name) = (vm.new_library(METHODS)?, vm.string(TYPE_NAME)?);
    vm.set_field(metatable, "__name", name)?;
    vm.set_field(metatable, "__index", methods)?;
    vm.add_exports(metatable, METAMETHODS, &[])
}

pub(super) fn close(call: &mut Call<'_>, handle: FileHandle) -> NativeResult {
    match handle.stream().close() {
        Closing::File(outcome) => call.return_outcome(outcome.map(|()| true)),
        Closing::Process(status) => call.return_exit_status(status),
        Closing::Refused => {
            let message = call.string("cannot close standard file")?;
            call.return_all(&[VmValue::NIL, message])
        }
    }
}

pub(super) fn flush(call: &mut Call<'_>, handle: FileHandle) -> NativeResult {
    let outcome = handle.stream().flush(call);
    call.return_outcome(outcome.map(|()| true))
}

/// Writes the arguments from position `first` on. After a failure, Lua 5.4 still checks the rest.
pub(super) fn write(call: &mut Call<'_>, handle: FileHandle, first: usize) -> NativeResult {
    let (mut stream, mut outcome, mut written) = (handle.stream(), Ok(()), 0);
    let is_counted = call.has(Change::CountedWrite);
    for position in first..=call.count {
        let digits;
        let string = call.arg(position).as_str();
        let bytes = match &string {
            Some(string) => string.bytes(),
            None => {
                digits = spell_number(call, position)?;
                // Unlike its `tostring`, the `write` of Lua 5.4 does not mark a float as one.
                digits.strip_suffix(b".0").filter(|_| !is_counted).unwrap_or(&digits)
            }
        };
        call.charge_bytes(bytes.len())?;
        outcome = outcome.and_then(|()| stream.write(call, bytes));
        if is_counted && outcome.is_err() {
            let results = call.stack.top();
            call.return_outcome(outcome.map(|()| handle))?;
            call.stack.push(written);
            return call.return_from(results);
        }
        written += bytes.len();
    }
    call.return_outcome(outcome.map(|()| handle))
}

fn spell_number(call: &mut Call<'_>, position: usize) -> VmResult<Buffer> {
    let (value, mut digits) = (call.arg(position), Buffer::new(call));
    if digits.push_text(call, value)? { Ok(digits) } else { Err(call.expected(position, "string")) }
}

fn lines(call: &mut Call<'_>) -> NativeResult {
    let handle = call.open_handle()?;
    let iterator = new_iterator(call, handle, AtEnd::LeaveOpen)?;
    call.return_one(iterator)
}

fn seek(call: &mut Call<'_>) -> NativeResult {
    type Origin = fn(i64) -> SeekFrom;
    // The system takes a negative start back from its unsigned form, and refuses it.
    const ORIGINS: &[(&str, Origin)] = &[
        ("set", |offset| SeekFrom::Start(offset.cast_unsigned())),
        ("cur", SeekFrom::Current),
        ("end", SeekFrom::End),
    ];
    let handle = call.open_handle()?;
    let origin = call.optional(2, |call, position| call.choice(position, ORIGINS))?;
    let target = origin.unwrap_or(SeekFrom::Current)(call.int_or(3, 0)?);
    let position = handle.stream().seek(call, target);
    call.return_outcome(position.map(u64::cast_signed))
}

fn setvbuf(call: &mut Call<'_>) -> NativeResult {
    const MODES: &[(&str, Buffering)] =
        &[("no", Buffering::None), ("line", Buffering::Line), ("full", Buffering::Full)];
    let (handle, buffering) = (call.open_handle()?, call.choice(2, MODES)?);
    // The size is a hint, which the GNU C library ignores too.
    call.optional(3, Call::int)?;
    let outcome = handle.stream().set_buffering(call, buffering);
    call.return_outcome(outcome.map(|()| true))
}

fn release(call: &mut Call<'_>) -> NativeResult {
    call.handle()?.stream().close();
    call.return_nothing()
}

fn tostring(call: &mut Call<'_>) -> NativeResult {
    let handle = call.handle()?;
    if handle.is_closed() {
        return call.return_string("file (closed)");
    }
    let address = call.vm.shown_address(VmValue::from(handle).address().unwrap_or_default());
    call.return_string(format!("file ({address:#x})"))
}
