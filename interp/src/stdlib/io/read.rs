//! Reading by format.

use std::io::{self, BufRead};

use super::handle::FileHandle;
use super::numeral::read_number;
use crate::dialect::Change;
use crate::heap::{OutOfMemory, VmValue};
use crate::vm::{Buffer, Call, NativeResult, Throw, Vm, VmResult};

/// Why a read gave no result: the system refused, which Lua returns, or an error is raised.
pub(in crate::stdlib) enum ReadError {
    System(io::Error),
    Thrown(Throw),
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        Self::System(error)
    }
}

impl From<Throw> for ReadError {
    fn from(throw: Throw) -> Self {
        Self::Thrown(throw)
    }
}

impl From<OutOfMemory> for ReadError {
    fn from(cause: OutOfMemory) -> Self {
        Self::Thrown(cause.into())
    }
}

pub(in crate::stdlib) type ReadResult<T> = std::result::Result<T, ReadError>;

#[derive(Clone, Copy)]
enum Format {
    Number,
    Line { keep_end: bool },
    All,
    Count(usize),
}

impl Format {
    fn of_argument(call: &mut Call<'_>, position: usize) -> VmResult<Self> {
        if call.arg(position).as_number().is_some() {
            // Real Lua sets the whole count aside before it reads, and a negative one is huge.
            let count = call.int(position)?;
            if !(0..i64::MAX).contains(&count) && call.has(Change::HugeStrings) {
                return Err(call.error("resulting string too large"));
            }
            let count = usize::try_from(count).ok().filter(|&count| count < 1 << 47);
            return Ok(Self::Count(count.ok_or(OutOfMemory::System)?));
        }
        let text = call.text(position)?;
        match text.bytes().strip_prefix(b"*").unwrap_or(text.bytes()).first() {
            Some(b'n') => Ok(Self::Number),
            Some(b'l') => Ok(Self::Line { keep_end: false }),
            Some(b'L') => Ok(Self::Line { keep_end: true }),
            Some(b'a') => Ok(Self::All),
            _ => Err(call.arg_error(position, "invalid format")),
        }
    }

    /// Nil at the end of the input, or where there is no number.
    #[inline]
    fn read(self, vm: &mut Vm, input: &mut dyn BufRead) -> ReadResult<VmValue> {
        match self {
            Self::Number => read_number(vm, input).map(VmValue::from),
            Self::Line { keep_end } => read_string(vm, input, |bytes, _| {
                memchr::memchr(b'\n', bytes)
                    .map(|end| Cut { kept: end + usize::from(keep_end), consumed: end + 1 })
            }),
            Self::Count(count) => read_string(vm, input, |bytes, gathered| {
                let missing = count - gathered;
                (missing <= bytes.len()).then_some(Cut { kept: missing, consumed: missing })
            }),
            Self::All => Ok(read_to_end(vm, input)?.finish(vm)?),
        }
    }
}

/// Where a string ends in the buffer.
struct Cut {
    kept: usize,
    consumed: usize,
}

/// Reads until `find_end`, given the buffer and the count of earlier bytes, finds the end.
#[inline]
fn read_string(
    vm: &mut Vm,
    input: &mut dyn BufRead,
    find_end: impl Fn(&[u8], usize) -> Option<Cut>,
) -> ReadResult<VmValue> {
    let mut gathered = Buffer::new(vm);
    loop {
        let bytes = input.fill_buf()?;
        if bytes.is_empty() {
            return Ok(if gathered.is_empty() { VmValue::NIL } else { gathered.finish(vm)? });
        }
        let Some(Cut { kept, consumed }) = find_end(bytes, gathered.len()) else {
            let count = gathered.push(vm, bytes).map(|()| bytes.len())?;
            input.consume(count);
            continue;
        };
        vm.charge_bytes(consumed)?;
        let string = vm.heap.join_strings(gathered.len() + kept, [&*gathered, &bytes[..kept]])?;
        input.consume(consumed);
        return Ok(string.into());
    }
}

/// The rest of the input, as far as fuel and the memory limit allow.
pub(in crate::stdlib) fn read_to_end(vm: &mut Vm, input: &mut dyn BufRead) -> ReadResult<Buffer> {
    let mut gathered = Buffer::new(vm);
    while let bytes @ [_, ..] = input.fill_buf()? {
        let count = gathered.push(vm, bytes).map(|()| bytes.len())?;
        input.consume(count);
    }
    Ok(gathered)
}

/// Pushes a value for each format from position `first` on, up to the first nil.
pub(super) fn push_values(call: &mut Call<'_>, handle: FileHandle, first: usize) -> ReadResult<()> {
    let mut stream = handle.stream();
    call.vm.make_room(call.count + 1, "too many arguments")?;
    let mut result = Ok(());
    for position in first..=call.count.max(first) {
        let format = match call.given(position) {
            Some(_) => Format::of_argument(call, position)?,
            None => Format::Line { keep_end: false },
        };
        let read = stream.read(call.vm, |vm, input| format.read(vm, input));
        let value = match (read.map_err(ReadError::from).flatten(), format) {
            // Reading all never gives nil, so the formats after it are still checked.
            (Err(error @ ReadError::System(_)), Format::All) => {
                result = Err(error);
                continue;
            }
            (read, _) => read?,
        };
        call.stack.push(value);
        if value.is_nil() {
            break;
        }
    }
    result
}

/// `read`, with formats from position `first` on.
pub(super) fn read(call: &mut Call<'_>, handle: FileHandle, first: usize) -> NativeResult {
    let results = call.stack.top();
    match push_values(call, handle, first) {
        Ok(()) => call.return_from(results),
        Err(ReadError::System(error)) => call.return_failure(&error, None),
        Err(ReadError::Thrown(throw)) => Err(throw),
    }
}
