//! The input and output library.

mod buffered;
mod handle;
mod lines;
mod methods;
mod numeral;
mod read;
mod stream;

pub(super) use read::{ReadError, ReadResult, read_to_end};

use super::system::describe;
use super::{Export, export};
use crate::heap::{Gc, TableObject, VmValue};
use crate::text::until_zero;
use crate::vm::{Call, NativeResult, Vm, VmResult};
use buffered::{Buffered, Mode};
use handle::FileHandle;
use lines::AtEnd;
use stream::Stream;

const EXPORTS: &[Export] = &[
    export("close", close),
    export("flush", |call| OUTPUT.handle(call).and_then(|handle| methods::flush(call, handle))),
    export("input", |call| INPUT.select(call)),
    export("lines", lines),
    export("open", open_file),
    export("output", |call| OUTPUT.select(call)),
    export("popen", popen),
    export("read", |call| INPUT.handle(call).and_then(|handle| read::read(call, handle, 1))),
    export("tmpfile", tmpfile),
    export("type", type_of),
    export("write", |call| OUTPUT.handle(call).and_then(|handle| methods::write(call, handle, 1))),
];

/// The default input or output file.
struct DefaultFile {
    name: &'static str,
    /// Where the registry keeps it.
    key: &'static str,
    mode: Mode,
}

const INPUT: DefaultFile = DefaultFile { name: "input", key: "_IO_input", mode: Mode::READ };
const OUTPUT: DefaultFile = DefaultFile { name: "output", key: "_IO_output", mode: Mode::WRITE };

impl DefaultFile {
    #[inline]
    fn get(&self, vm: &mut Vm) -> VmValue {
        vm.field(vm.heap.roots.registry, self.key)
    }

    fn set(&self, vm: &mut Vm, handle: FileHandle) -> VmResult<()> {
        vm.set_field(vm.heap.roots.registry, self.key, handle)
    }

    #[inline]
    fn handle(&self, vm: &mut Vm) -> VmResult<FileHandle> {
        let handle = FileHandle::of(self.get(vm)).filter(|handle| !handle.is_closed());
        handle.ok_or_else(|| vm.error(format!("default {} file is closed", self.name)))
    }

    /// Puts the file in the place of a first argument that is nil or missing.
    fn stand_in(&self, call: &mut Call<'_>) {
        if call.count == 0 {
            call.stack.push(VmValue::NIL);
            call.count = 1;
        }
        let file = self.get(call);
        call.vm.stack.set(call.base, file);
    }

    /// `io.input` and `io.output`.
    fn select(&self, call: &mut Call<'_>) -> NativeResult {
        if let Some(given) = call.arg(1).non_nil() {
            let handle = match call.coerce_to_string(given) {
                Some(path) => open_or_raise(call, path.bytes(), self.mode)?,
                None => call.open_handle()?,
            };
            self.set(call, handle)?;
        }
        let file = self.get(call);
        call.return_one(file)
    }
}

pub(super) fn open(vm: &mut Vm) -> VmResult<Gc<TableObject>> {
    let library = vm.new_library(EXPORTS)?;
    methods::install_metatable(vm)?;
    let [stdin, stdout, stderr] = [Stream::stdin(), Stream::stdout(), Stream::stderr()]
        .map(|stream| FileHandle::standard(vm, stream));
    INPUT.set(vm, stdin)?;
    OUTPUT.set(vm, stdout)?;
    for (name, handle) in [("stdin", stdin), ("stdout", stdout), ("stderr", stderr)] {
        vm.set_field(library, name, handle)?;
    }
    Ok(library)
}

fn open_or_raise(vm: &mut Vm, path: &[u8], mode: Mode) -> VmResult<FileHandle> {
    let file = Buffered::open(path, mode).map_err(|error| {
        let reason = describe(&error);
        vm.error(
            [b"cannot open file '", until_zero(path), b"' (", reason.as_bytes(), b")"].concat(),
        )
    })?;
    Ok(FileHandle::new(vm, file))
}

fn return_opened(
    call: &mut Call<'_>,
    opened: std::io::Result<impl Into<Stream>>,
    subject: Option<&[u8]>,
) -> NativeResult {
    match opened {
        Ok(stream) => {
            let handle = FileHandle::new(call, stream);
            call.return_one(handle)
        }
        Err(error) => call.return_failure(&error, subject),
    }
}

/// The second argument as a mode, if `parse` accepts it.
fn mode_argument(call: &mut Call<'_>, parse: fn(&[u8]) -> Option<Mode>) -> VmResult<Mode> {
    let Some(text) = call.optional(2, Call::text)? else { return Ok(Mode::READ) };
    parse(until_zero(text.bytes())).ok_or_else(|| call.arg_error(2, "invalid mode"))
}

fn open_file(call: &mut Call<'_>) -> NativeResult {
    let (path, mode) = (call.text(1)?, mode_argument(call, Mode::parse)?);
    return_opened(call, Buffered::open(path.bytes(), mode), Some(path.bytes()))
}

fn popen(call: &mut Call<'_>) -> NativeResult {
    let command = call.text(1)?;
    let mode =
        mode_argument(call, |text| Mode::parse(text).filter(|_| matches!(text, b"r" | b"w")))?;
    call.flush_files();
    return_opened(call, Stream::spawn(command.bytes(), mode), Some(command.bytes()))
}

fn tmpfile(call: &mut Call<'_>) -> NativeResult {
    return_opened(call, tempfile::tempfile().map(|file| Buffered::new(file, Mode::UPDATE)), None)
}

fn close(call: &mut Call<'_>) -> NativeResult {
    if call.count == 0 {
        OUTPUT.stand_in(call);
    }
    call.open_handle().and_then(|handle| methods::close(call, handle))
}

fn lines(call: &mut Call<'_>) -> NativeResult {
    let Some(path) = call.optional(1, Call::text)? else {
        INPUT.stand_in(call);
        let handle = call.open_handle()?;
        let iterator = lines::new_iterator(call, handle, AtEnd::LeaveOpen)?;
        return call.return_one(iterator);
    };
    let handle = open_or_raise(call, path.bytes(), Mode::READ)?;
    let iterator = lines::new_iterator(call, handle, AtEnd::Close)?;
    call.return_all(&[iterator, VmValue::NIL, VmValue::NIL, handle.into()])
}

fn type_of(call: &mut Call<'_>) -> NativeResult {
    let value = call.any(1)?;
    match FileHandle::of_argument(call, value) {
        Some(handle) => call.return_string(if handle.is_closed() { "closed file" } else { "file" }),
        None => call.return_one(VmValue::NIL),
    }
}
