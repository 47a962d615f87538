//! What a file handle stands for: a standard stream, a file or a process.
//!
//! Standard output is the VM's, shared with `print`; standard input is read through the buffer of
//! the process, shared with whoever else reads it.

use std::io::{self, BufRead, IsTerminal, SeekFrom, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::process::{Child, ExitStatus, Stdio};
use std::{fs, mem};

use rustix::io::Errno;

use super::buffered::{Buffered, Mode};
use crate::stdlib::system::shell;
use crate::vm::Vm;

/// When written bytes leave the buffer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Buffering {
    None,
    Line,
    Full,
}

enum Device {
    Stdin { is_terminal: bool },
    Stdout,
    Stderr,
    File(Buffered),
    Process(Buffered, Child),
    Closed,
}

pub(super) struct Stream {
    device: Device,
    buffering: Buffering,
}

/// What came of closing a stream.
pub(super) enum Closing {
    /// A standard stream stays open.
    Refused,
    File(io::Result<()>),
    Process(io::Result<ExitStatus>),
}

impl From<Buffered> for Stream {
    fn from(file: Buffered) -> Self {
        Self::new(Device::File(file))
    }
}

impl Stream {
    fn new(device: Device) -> Self {
        Self { device, buffering: Buffering::Full }
    }

    pub(super) fn stdin() -> Self {
        Self::new(Device::Stdin { is_terminal: io::stdin().is_terminal() })
    }

    pub(super) fn stdout() -> Self {
        let buffering = if io::stdout().is_terminal() { Buffering::Line } else { Buffering::Full };
        Self { device: Device::Stdout, buffering }
    }

    pub(super) fn stderr() -> Self {
        Self::new(Device::Stderr)
    }

    /// Starts a shell command, to read its output or to write its input.
    pub(super) fn spawn(command: &[u8], mode: Mode) -> io::Result<Self> {
        let mut shell = shell(command);
        if mode == Mode::READ {
            shell.stdout(Stdio::piped());
        } else {
            shell.stdin(Stdio::piped());
        }
        let mut child = shell.spawn()?;
        let pipe = child.stdout.take().map(OwnedFd::from).or(child.stdin.take().map(OwnedFd::from));
        let pipe = fs::File::from(pipe.expect("one end is piped"));
        Ok(Self::new(Device::Process(Buffered::new(pipe, mode), child)))
    }

    #[inline]
    pub(super) fn is_closed(&self) -> bool {
        matches!(self.device, Device::Closed)
    }

    /// Lends the reading side, unless there is none.
    #[inline]
    pub(super) fn read<T>(
        &mut self,
        vm: &mut Vm,
        read: impl FnOnce(&mut Vm, &mut dyn BufRead) -> T,
    ) -> io::Result<T> {
        match &mut self.device {
            Device::File(file) | Device::Process(file, _) => Ok(read(vm, file.reader()?)),
            Device::Stdin { is_terminal } => {
                if *is_terminal {
                    // Shows a prompt that has no line end. Its failure is not the read's.
                    let _ = vm.output.flush();
                }
                Ok(read(vm, &mut io::stdin().lock()))
            }
            Device::Stdout | Device::Stderr | Device::Closed => Err(Errno::BADF.into()),
        }
    }

    #[inline]
    pub(super) fn write(&mut self, vm: &mut Vm, bytes: &[u8]) -> io::Result<()> {
        let urgent = match self.buffering {
            Buffering::Full => return self.append(vm, bytes),
            Buffering::Line => memchr::memrchr(b'\n', bytes).map_or(0, |last| last + 1),
            Buffering::None => bytes.len(),
        };
        if urgent > 0 {
            self.append(vm, &bytes[..urgent])?;
            self.flush(vm)?;
        }
        self.append(vm, &bytes[urgent..])
    }

    #[inline]
    fn append(&mut self, vm: &mut Vm, bytes: &[u8]) -> io::Result<()> {
        match &mut self.device {
            Device::File(file) | Device::Process(file, _) => file.write_all(bytes),
            Device::Stdout => vm.output.write_all(bytes),
            Device::Stderr => io::stderr().write_all(bytes),
            Device::Stdin { .. } | Device::Closed if bytes.is_empty() => Ok(()),
            Device::Stdin { .. } | Device::Closed => Err(Errno::BADF.into()),
        }
    }

    pub(super) fn flush(&mut self, vm: &mut Vm) -> io::Result<()> {
        match &mut self.device {
            Device::File(file) | Device::Process(file, _) => file.flush(),
            Device::Stdout => vm.output.flush(),
            Device::Stdin { .. } | Device::Stderr | Device::Closed => Ok(()),
        }
    }

    pub(super) fn set_buffering(&mut self, vm: &mut Vm, buffering: Buffering) -> io::Result<()> {
        self.buffering = buffering;
        if buffering == Buffering::None { self.flush(vm) } else { Ok(()) }
    }

    pub(super) fn seek(&mut self, vm: &mut Vm, target: SeekFrom) -> io::Result<u64> {
        match &mut self.device {
            Device::File(file) | Device::Process(file, _) => file.seek(target),
            Device::Stdin { .. } => seek_stdin(target),
            Device::Stdout => {
                vm.output.flush().and_then(|()| seek_unbuffered(io::stdout(), target))
            }
            Device::Stderr => seek_unbuffered(io::stderr(), target),
            Device::Closed => Err(Errno::BADF.into()),
        }
    }

    pub(super) fn close(&mut self) -> Closing {
        match mem::replace(&mut self.device, Device::Closed) {
            Device::File(mut file) => Closing::File(file.flush()),
            Device::Process(mut pipe, mut child) => {
                let flushed = pipe.flush();
                drop(pipe);
                // A command that failed says more than the broken pipe that it left.
                Closing::Process(child.wait().and_then(|status| {
                    if status.success() { flushed.map(|()| status) } else { Ok(status) }
                }))
            }
            standard => {
                self.device = standard;
                Closing::Refused
            }
        }
    }
}

fn seek_unbuffered(descriptor: impl AsFd, target: SeekFrom) -> io::Result<u64> {
    let target = match target {
        SeekFrom::Start(offset) => rustix::fs::SeekFrom::Start(offset),
        SeekFrom::Current(offset) => rustix::fs::SeekFrom::Current(offset),
        SeekFrom::End(offset) => rustix::fs::SeekFrom::End(offset),
    };
    Ok(rustix::fs::seek(descriptor, target)?)
}

/// The buffer of standard input can only be measured by filling it, which would block on a pipe,
/// so the first seek finds out whether it is one.
fn seek_stdin(target: SeekFrom) -> io::Result<u64> {
    let mut stdin = io::stdin().lock();
    seek_unbuffered(&stdin, SeekFrom::Current(0))?;
    let ahead = stdin.fill_buf()?.len();
    stdin.consume(ahead);
    seek_unbuffered(&stdin, SeekFrom::Current(-(ahead as i64)))?;
    seek_unbuffered(&stdin, target)
}
