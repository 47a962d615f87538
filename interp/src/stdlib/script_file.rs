//! Loading a chunk from a file or from standard input.

use std::fs::File;
use std::io::{self, BufReader, Read};

use super::io::{ReadError, ReadResult, read_to_end};
use super::system::{describe, os_str};
use crate::dialect::Change;
use crate::heap::VmValue;
use crate::text::until_zero;
use crate::vm::{BINARY_MARK, LoadMode, Vm, VmResult};

/// A file's chunk: without a byte-order mark, and with a first line that starts with `#` left empty.
pub(crate) fn chunk_of_file(contents: &[u8]) -> &[u8] {
    let contents = contents.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(contents);
    if !contents.starts_with(b"#") {
        return contents;
    }
    match &contents[memchr::memchr(b'\n', contents).unwrap_or(contents.len())..] {
        [b'\n', binary @ ..] if binary.first() == Some(&BINARY_MARK) => binary,
        text => text,
    }
}

/// Reads whole blocks, and nothing after a short one: a terminal would wait for more.
struct Blocks<R> {
    input: R,
    has_ended: bool,
}

impl<R: Read> Blocks<R> {
    const SIZE: usize = 8 << 10;

    /// False if there is nothing more.
    fn append_next(&mut self, vm: &mut Vm, chunk: &mut Vec<u8>) -> ReadResult<bool> {
        if self.has_ended {
            return Ok(false);
        }
        let count = self.input.by_ref().take(Self::SIZE as u64).read_to_end(chunk)?;
        vm.charge(count)?;
        self.has_ended = count < Self::SIZE;
        Ok(count > 0)
    }
}

impl Vm {
    /// [`Vm::load`] for the file at `path`, or for standard input.
    pub(crate) fn load_file(
        &mut self,
        path: Option<&[u8]>,
        mode: LoadMode<'_>,
        env: VmValue,
    ) -> VmResult<std::result::Result<VmValue, VmValue>> {
        let path = path.map(until_zero);
        let name = path.map_or_else(|| b"=stdin".to_vec(), |path| [b"@", path].concat());
        let chunk = match path.map(|path| File::open(os_str(path))) {
            Some(Ok(file)) if file.metadata().is_ok_and(|metadata| metadata.is_file()) => {
                read_to_end(self, &mut BufReader::new(file)).map(|all| chunk_of_file(&all).into())
            }
            Some(Ok(device)) => self.gather_from_stream(device, mode),
            Some(Err(error)) => return self.file_message("open", &name[1..], &error).map(Err),
            None => self.gather_from_stream(io::stdin(), mode),
        };
        match chunk {
            Ok(chunk) => self.load(&chunk, &name, mode, env),
            Err(ReadError::System(_)) if self.has(Change::BareReadError) => {
                self.string([b"cannot read ", &name[1..]].concat()).map(Err)
            }
            Err(ReadError::System(error)) => self.file_message("read", &name[1..], &error).map(Err),
            Err(ReadError::Thrown(throw)) => Err(throw),
        }
    }

    /// A pipe or device may never end, so it is read only as far as its first syntax error.
    fn gather_from_stream(&mut self, input: impl Read, mode: LoadMode<'_>) -> ReadResult<Vec<u8>> {
        let mut blocks = Blocks { input, has_ended: false };
        self.gather_chunk(mode, |vm, chunk| {
            if !chunk.is_empty() {
                return blocks.append_next(vm, chunk);
            }
            // The byte after a `#` line tells a binary chunk from text.
            while blocks.append_next(vm, chunk)? && chunk_of_file(chunk).len() < 2 {}
            *chunk = chunk_of_file(chunk).into();
            Ok(!chunk.is_empty())
        })
    }

    fn file_message(&mut self, step: &str, name: &[u8], error: &io::Error) -> VmResult<VmValue> {
        let reason = describe(error);
        self.string([b"cannot ", step.as_bytes(), b" ", name, b": ", reason.as_bytes()].concat())
    }
}
