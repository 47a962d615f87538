//! A child process under guard: a scratch folder, captured output, limits, and a certain end.
//!
//! The child joins the process group of a *keeper*, a shell that waits on a pipe from the harness.
//! When the pipe closes, however the harness ended, the keeper removes the scratch folder and kills
//! the group. Being in their own group also hides Ctrl-C from children, so it never looks like a crash.

use std::fs::File;
use std::io::{self, Seek};
use std::os::fd::OwnedFd;
use std::os::unix::fs::FileExt;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process_group};
use tempfile::TempDir;

use super::usage::Meter;
use super::{Limit, Limits};

/// How often a busy child is held to its limits.
const TICK: Timespec = Timespec { tv_sec: 0, tv_nsec: 20_000_000 };

const KEEPER: &str = r#"read -r _; trap '' TERM; kill -s TERM 0; rm -rf -- "$0"; kill -s KILL 0"#;

/// A scratch folder and a process group, both gone when this is dropped or the harness dies.
pub(super) struct Enclosure {
    keeper: Child,
    scratch: TempDir,
}

impl Enclosure {
    pub(super) fn new() -> io::Result<Self> {
        let scratch = tempfile::Builder::new().prefix("luadiff-").tempdir()?;
        let mut keeper = Command::new("/bin/sh");
        keeper.args(["-c", KEEPER]).arg(scratch.path()).process_group(0);
        keeper.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        Ok(Self { keeper: keeper.spawn()?, scratch })
    }

    pub(super) fn scratch(&self) -> &Path {
        self.scratch.path()
    }

    /// Starts `command` in here. Its standard input is the other end of [`Process::socket`].
    pub(super) fn spawn(self, command: &mut Command) -> io::Result<Process> {
        let (socket, childs_end) = UnixStream::pair()?;
        let (stdout, stderr) = (Capture::new()?, Capture::new()?);
        command.process_group(self.group().as_raw_nonzero().get());
        command.stdin(OwnedFd::from(childs_end));
        command.stdout(stdout.0.try_clone()?).stderr(stderr.0.try_clone()?);
        let child = command.spawn();
        // The command holds the child's end of the socket, which would keep it from closing.
        command.stdin(Stdio::null());
        Ok(Process { child: child?, socket, stdout, stderr, enclosure: self })
    }

    fn group(&self) -> Pid {
        Pid::from_child(&self.keeper)
    }

    fn kill_all(&self) {
        // The keeper has not been waited for, so the group is still ours. It may be empty.
        let _ = kill_process_group(self.group(), Signal::KILL);
    }
}

impl Drop for Enclosure {
    fn drop(&mut self) {
        self.kill_all();
        let _ = self.keeper.wait();
    }
}

/// A running child. Dropping it kills the child and everything that the child started.
pub(super) struct Process {
    child: Child,
    pub(super) socket: UnixStream,
    pub(super) stdout: Capture,
    pub(super) stderr: Capture,
    enclosure: Enclosure,
}

/// What ended a wait for a child.
pub(super) enum Event {
    /// The socket has data, or the child has closed it.
    Readable,
    Exited(ExitStatus),
    Exceeded(Limit),
}

impl Process {
    /// Waits for word from the child. Output before offset `output_start` is not held against it.
    pub(super) fn wait_for_socket(
        &mut self,
        limits: &Limits,
        output_start: u64,
    ) -> io::Result<Event> {
        let mut meter = Meter::start(self.child.id());
        loop {
            match poll(&mut [PollFd::new(&self.socket, PollFlags::IN)], Some(&TICK)) {
                Ok(0) | Err(rustix::io::Errno::INTR) => {}
                Ok(_) => return Ok(Event::Readable),
                Err(error) => return Err(error.into()),
            }
            if let Some(status) = self.child.try_wait()? {
                return Ok(Event::Exited(status));
            }
            if let Some(limit) = self.exceeded(&mut meter, limits, output_start)? {
                return Ok(Event::Exceeded(limit));
            }
        }
    }

    /// Waits for a child that has closed its socket, which nearly always means that it is exiting.
    pub(super) fn wait_for_exit(
        &mut self,
        limits: &Limits,
        output_start: u64,
    ) -> io::Result<Result<ExitStatus, Limit>> {
        const LONGEST_PAUSE: Duration = Duration::from_millis(20);
        let mut meter = Meter::start(self.child.id());
        let mut pause = Duration::from_micros(50);
        loop {
            if let Some(status) = self.child.try_wait()? {
                return Ok(Ok(status));
            }
            if pause == LONGEST_PAUSE
                && let Some(limit) = self.exceeded(&mut meter, limits, output_start)?
            {
                return Ok(Err(limit));
            }
            std::thread::sleep(pause);
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }

    fn exceeded(
        &self,
        meter: &mut Meter,
        limits: &Limits,
        output_start: u64,
    ) -> io::Result<Option<Limit>> {
        meter.read();
        let written = self.stdout.len()?.saturating_sub(output_start).max(self.stderr.len()?);
        let checks = [
            (written > limits.output, Limit::Output),
            (meter.memory > limits.memory, Limit::Memory),
            (meter.time > limits.time, Limit::Time),
        ];
        Ok(checks.into_iter().find_map(|(over, limit)| over.then_some(limit)))
    }

    /// Kills the child and all that it started. What they wrote stays readable.
    pub(super) fn kill(&mut self) {
        self.enclosure.kill_all();
        // The child may have left the group.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}

/// A nameless file that a child writes to. Unlike a pipe it never blocks the child or wakes us.
pub(super) struct Capture(File);

impl Capture {
    fn new() -> io::Result<Self> {
        // In memory where possible: a full disk must not cut output short and fake a difference.
        #[cfg(target_os = "linux")]
        let file =
            File::from(rustix::fs::memfd_create("luadiff", rustix::fs::MemfdFlags::CLOEXEC)?);
        #[cfg(not(target_os = "linux"))]
        let file = tempfile::tempfile()?;
        rustix::fs::fcntl_setfl(&file, rustix::fs::OFlags::APPEND)?;
        Ok(Self(file))
    }

    pub(super) fn len(&self) -> io::Result<u64> {
        Ok(self.0.metadata()?.len())
    }

    pub(super) fn read(&self, start: u64, end: u64) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; end.saturating_sub(start) as usize];
        self.0.read_exact_at(&mut bytes, start)?;
        Ok(bytes)
    }

    /// What was written from offset `start` on, cut to `at_most` bytes.
    pub(super) fn read_from(&self, start: u64, at_most: u64) -> io::Result<Vec<u8>> {
        self.read(start, self.len()?.min(start.saturating_add(at_most)))
    }

    pub(super) fn clear(&mut self) -> io::Result<()> {
        self.0.set_len(0)?;
        self.0.rewind()
    }
}
