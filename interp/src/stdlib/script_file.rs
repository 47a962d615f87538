//! Loading a chunk from a file or from standard input.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;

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

/// The system's words for an error, without the number that Rust adds.
pub(super) fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}

/// The contents, or the step that failed and why.
fn read(path: Option<&[u8]>) -> std::result::Result<Vec<u8>, (&'static str, io::Error)> {
    let mut contents = Vec::new();
    let read = match path {
        Some(path) => File::open(OsStr::from_bytes(path))
            .map_err(|error| ("open", error))?
            .read_to_end(&mut contents),
        None => io::stdin().read_to_end(&mut contents),
    };
    read.map(|_| contents).map_err(|error| ("read", error))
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
        match read(path) {
            Ok(contents) => self.load(chunk_of_file(&contents), &name, mode, env),
            Err((step, error)) => {
                let message = [
                    b"cannot ",
                    step.as_bytes(),
                    b" ",
                    &name[1..],
                    b": ",
                    describe(&error).as_bytes(),
                ]
                .concat();
                self.string(message).map(Err)
            }
        }
    }
}
