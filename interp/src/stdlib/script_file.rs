//! Loading a chunk from a file or from standard input.

use std::fs::File;
use std::io::{self, BufReader};

use super::io::{ReadError, read_to_end};
use super::system::{describe, os_str};
use crate::heap::Value;
use crate::vm::{BINARY_MARK, LoadMode, Result, Vm, printable};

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

impl Vm {
    /// [`Vm::load`] for the file at `path`, or for standard input.
    pub(crate) fn load_file(
        &mut self,
        path: Option<&[u8]>,
        mode: LoadMode<'_>,
        env: Value,
    ) -> Result<std::result::Result<Value, Value>> {
        let path = path.map(printable);
        let name = path.map_or_else(|| b"=stdin".to_vec(), |path| [b"@", path].concat());
        let contents = match path.map(|path| File::open(os_str(path))) {
            Some(Ok(file)) => read_to_end(self, &mut BufReader::new(file)),
            Some(Err(error)) => return self.file_message("open", &name[1..], &error).map(Err),
            None => read_to_end(self, &mut io::stdin().lock()),
        };
        match contents {
            Ok(contents) => self.load(chunk_of_file(&contents), &name, mode, env),
            Err(ReadError::System(error)) => self.file_message("read", &name[1..], &error).map(Err),
            Err(ReadError::Thrown(throw)) => Err(throw),
        }
    }

    fn file_message(&mut self, step: &str, name: &[u8], error: &io::Error) -> Result<Value> {
        let reason = describe(error);
        self.string([b"cannot ", step.as_bytes(), b" ", name, b": ", reason.as_bytes()].concat())
    }
}
