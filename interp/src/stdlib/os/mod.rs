//! The operating system library.

mod calendar;
mod strftime;
mod time;
mod zone;

use std::os::unix::ffi::OsStrExt;
use std::{fs, io};

use super::system::{environment_variable, os_str, shell};
use super::{Export, export};
use crate::heap::{Gc, TableObject, View, VmValue};
use crate::text::until_zero;
use crate::vm::{Call, Halt, NativeResult, Vm, VmResult};

const EXPORTS: &[Export] = &[
    export("clock", time::clock),
    export("date", time::date),
    export("difftime", time::difftime),
    export("execute", execute),
    export("exit", exit),
    export("getenv", getenv),
    export("remove", remove),
    export("rename", rename),
    export("setlocale", setlocale),
    export("time", time::time),
    export("tmpname", tmpname),
];

pub(super) fn open(vm: &mut Vm) -> VmResult<Gc<TableObject>> {
    vm.new_library(EXPORTS)
}

fn execute(call: &mut Call<'_>) -> NativeResult {
    match call.optional(1, Call::text)? {
        Some(command) => call.return_exit_status(shell(command.bytes()).status()),
        None => call.return_one(shell(b"exit 0").status().is_ok_and(|status| status.success())),
    }
}

fn exit(call: &mut Call<'_>) -> NativeResult {
    let code = match call.arg(1).view() {
        View::Bool(success) => i32::from(!success),
        _ => call.int_or(1, 0)? as i32,
    };
    let close = call.arg(2).is_truthy();
    if !close {
        call.flush_files();
    }
    Err(Halt::Exit { code, close }.into())
}

fn getenv(call: &mut Call<'_>) -> NativeResult {
    match environment_variable(call.text(1)?.bytes()) {
        Some(value) => call.return_string(value),
        None => call.return_one(VmValue::NIL),
    }
}

fn remove(call: &mut Call<'_>) -> NativeResult {
    let name = call.text(1)?;
    let path = os_str(name.bytes());
    let is_directory = fs::symlink_metadata(path).is_ok_and(|metadata| metadata.is_dir());
    match if is_directory { fs::remove_dir(path) } else { fs::remove_file(path) } {
        Ok(()) => call.return_one(true),
        Err(error) => call.return_failure(&error, Some(name.bytes())),
    }
}

fn rename(call: &mut Call<'_>) -> NativeResult {
    let (from, to) = (call.text(1)?, call.text(2)?);
    call.return_outcome(fs::rename(os_str(from.bytes()), os_str(to.bytes())).map(|()| true))
}

/// The C locale is the only one, and so the native one as well.
fn setlocale(call: &mut Call<'_>) -> NativeResult {
    let categories = ["all", "collate", "ctype", "monetary", "numeric", "time"];
    let locale = call.optional(1, Call::text)?;
    call.optional(2, |call, position| call.choice(position, &categories.map(|name| (name, ()))))?;
    if locale.is_none_or(|locale| matches!(until_zero(locale.bytes()), b"" | b"C" | b"POSIX")) {
        call.return_string("C")
    } else {
        call.return_one(VmValue::NIL)
    }
}

/// Creates the file too, so that nobody else can take the name.
fn tmpname(call: &mut Call<'_>) -> NativeResult {
    let created = tempfile::Builder::new().prefix("lua_").rand_bytes(6).tempfile_in("/tmp");
    match created.and_then(|file| file.keep().map_err(io::Error::from)) {
        Ok((_, path)) => call.return_string(path.as_os_str().as_bytes()),
        Err(_) => Err(call.error("unable to generate a unique filename")),
    }
}
