//! A file or pipe with a buffer in each direction. At most one of the two holds bytes.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};

use rustix::io::Errno;

use crate::stdlib::system::os_str;

pub(super) const BUFFER_SIZE: usize = 8 << 10;
const MAX_POSITION: u64 = i64::MAX.cast_unsigned();

/// The letter that a mode starts with.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Read,
    Write,
    Append,
}

/// A mode of `io.open`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Mode {
    purpose: Purpose,
    /// With `+`: both directions are open.
    update: bool,
}

impl Mode {
    pub(super) const READ: Self = Self { purpose: Purpose::Read, update: false };
    pub(super) const WRITE: Self = Self { purpose: Purpose::Write, update: false };
    pub(super) const UPDATE: Self = Self { purpose: Purpose::Write, update: true };

    /// `[rwa]+?b*`
    pub(super) fn parse(text: &[u8]) -> Option<Self> {
        let (purpose, rest) = match text.split_first()? {
            (b'r', rest) => (Purpose::Read, rest),
            (b'w', rest) => (Purpose::Write, rest),
            (b'a', rest) => (Purpose::Append, rest),
            _ => return None,
        };
        let update = rest.starts_with(b"+");
        let is_valid = rest[update.into()..].iter().all(|&letter| letter == b'b');
        is_valid.then_some(Self { purpose, update })
    }

    fn reads(self) -> bool {
        self.update || self.purpose == Purpose::Read
    }

    fn writes(self) -> bool {
        self.update || self.purpose != Purpose::Read
    }
}

pub(super) struct Buffered {
    reader: BufReader<File>,
    unwritten: Vec<u8>,
    mode: Mode,
}

impl Buffered {
    pub(super) fn new(file: File, mode: Mode) -> Self {
        let capacity = if mode.reads() { BUFFER_SIZE } else { 0 };
        Self { reader: BufReader::with_capacity(capacity, file), unwritten: Vec::new(), mode }
    }

    pub(super) fn open(path: &[u8], mode: Mode) -> io::Result<Self> {
        let mut file = OpenOptions::new()
            .read(mode.reads())
            .write(mode.writes())
            .create(mode.purpose != Purpose::Read)
            .truncate(mode.purpose == Purpose::Write)
            .append(mode.purpose == Purpose::Append)
            .open(os_str(path))?;
        if !mode.reads() && mode.purpose == Purpose::Append {
            // This only sets the position that `seek` reports; a pipe or terminal has none.
            let _ = file.seek(SeekFrom::End(0));
        }
        Ok(Self::new(file, mode))
    }

    #[inline]
    pub(super) fn reader(&mut self) -> io::Result<&mut impl BufRead> {
        self.flush()?;
        if self.mode.reads() { Ok(&mut self.reader) } else { Err(Errno::BADF.into()) }
    }

    pub(super) fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.flush()?;
        let offset = match target {
            SeekFrom::Current(offset) => offset,
            // A target nearby may be in the buffer. A rewind always reads the file afresh.
            SeekFrom::Start(target @ 1..=MAX_POSITION) if !self.reader.buffer().is_empty() => {
                let position = self.reader.stream_position()?;
                self.reader.seek_relative(target.cast_signed() - position.cast_signed())?;
                return Ok(target);
            }
            _ => return self.reader.seek(target),
        };
        self.reader.seek_relative(offset).and_then(|()| self.reader.stream_position())
    }

    /// A write that the buffer is not ready for.
    #[cold]
    fn write_slowly(&mut self, bytes: &[u8]) -> io::Result<()> {
        if !self.mode.writes() && !bytes.is_empty() {
            return Err(Errno::BADF.into());
        }
        if self.mode.reads() && self.unwritten.is_empty() {
            // Gives back what was read ahead, and forgets what was read, which a later seek must
            // not return to. A terminal or pipe cannot, and need not.
            let _ =
                self.reader.stream_position().and_then(|at| self.reader.seek(SeekFrom::Start(at)));
        }
        self.flush()?;
        if bytes.len() >= BUFFER_SIZE {
            return self.reader.get_mut().write_all(bytes);
        }
        self.unwritten.reserve_exact(BUFFER_SIZE);
        self.unwritten.extend_from_slice(bytes);
        Ok(())
    }
}

impl Write for Buffered {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.unwritten.is_empty() || self.unwritten.len() + bytes.len() > BUFFER_SIZE {
            return self.write_slowly(bytes);
        }
        self.unwritten.extend_from_slice(bytes);
        Ok(())
    }

    /// As in C, bytes that could not be written are dropped, so the failure is reported once.
    #[inline]
    fn flush(&mut self) -> io::Result<()> {
        let outcome = self.reader.get_mut().write_all(&self.unwritten);
        self.unwritten.clear();
        outcome
    }
}

impl Drop for Buffered {
    fn drop(&mut self) {
        // Nobody is left to tell of a failure.
        let _ = self.flush();
    }
}
