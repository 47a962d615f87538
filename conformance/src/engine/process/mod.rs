//! A child process under guard: a scratch folder, captured output, limits, and a certain end.
//!
//! The child joins the process group of a *keeper*, a shell that waits on a pipe from the harness.
//! When the pipe closes, however the harness ended, the keeper removes the scratch folder and kills
//! the group. Being in their own group also hides Ctrl-C from children, so it never looks like a crash.

pub(super) mod breakdown;
mod capture;
pub(super) mod entry;
mod serve;
mod usage;
pub(super) mod watch;
mod wire;
pub(super) mod worker;

use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use std::{fs, io};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process_group};
use tempfile::TempDir;

use crate::engine::Limit;
use capture::Capture;
use watch::Watch;

/// How often a busy child is held to its limits.
const TICK: Duration = Duration::from_millis(20);

const KEEPER: &str = r#"read -r _; trap '' TERM; kill -s TERM 0; rm -rf -- "$0"; kill -s KILL 0"#;

/// The standard input of a child.
#[derive(Clone, Copy)]
pub(super) enum Input {
    /// The other end of [`Process::socket`].
    Socket,
    Empty,
}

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

    /// Starts `command` in here.
    pub(super) fn spawn(self, command: &mut Command, input: Input) -> io::Result<Process> {
        let (socket, childs_end) = UnixStream::pair()?;
        let (stdout, stderr) = (Capture::new()?, Capture::new()?);
        command.process_group(self.group().as_raw_nonzero().get());
        command.stdin(match input {
            Input::Socket => OwnedFd::from(childs_end).into(),
            Input::Empty => Stdio::null(),
        });
        command.stdout(stdout.writer()?).stderr(stderr.writer()?);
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

/// Removes what a script has left in a scratch folder, which is all but the files named in `kept`.
pub(super) fn empty_folder(folder: &Path, kept: &[&str]) {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    for entry in entries.filter(|entry| kept.iter().all(|&name| entry.file_name() != name)) {
        // What cannot be removed goes with the whole folder.
        let _ = fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path()));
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

/// How a child ended: by itself, or at a limit.
pub(super) type End = Result<ExitStatus, Limit>;

impl Process {
    /// Repeats `attempt` until it gives something, unless the child comes to an end first. An attempt
    /// may wait for up to a tick. One that does not is followed by a pause that grows.
    pub(super) fn wait_until<T>(
        &mut self,
        watch: &mut Watch,
        mut attempt: impl FnMut(&mut Self) -> io::Result<Option<T>>,
    ) -> io::Result<Result<T, End>> {
        const SHORTEST_PAUSE: Duration = Duration::from_micros(100);
        let began = Instant::now();
        let mut looked = began;
        loop {
            let tried = Instant::now();
            if let Some(result) = attempt(self)? {
                return Ok(Ok(result));
            }
            if looked.elapsed() >= TICK {
                looked = Instant::now();
                if let Some(end) = self.look(watch)? {
                    return Ok(Err(end));
                }
            }
            let pause = (began.elapsed() / 4).clamp(SHORTEST_PAUSE, TICK);
            std::thread::sleep(pause.saturating_sub(tried.elapsed()));
        }
    }

    /// Waits until the socket has data or is closed, unless the child comes to an end first.
    pub(super) fn wait_for_socket(&mut self, watch: &mut Watch) -> io::Result<Option<End>> {
        Ok(self.wait_until(watch, |process| Ok(is_ready(&process.socket)?.then_some(())))?.err())
    }

    /// Waits for the child's end.
    pub(super) fn wait(&mut self, watch: &mut Watch) -> io::Result<End> {
        if let Some(status) = self.child.try_wait()? {
            return Ok(Ok(status));
        }
        let exit = exit_signal(&self.child);
        let ended = self.wait_until(watch, |process| {
            exit.as_ref().map(is_ready).transpose()?;
            process.child.try_wait()
        });
        ended.map(|ended| ended.map_or_else(|end| end, Ok))
    }

    /// How the child has ended, if it has.
    fn look(&mut self, watch: &mut Watch) -> io::Result<Option<End>> {
        Ok(match self.child.try_wait()? {
            Some(status) => Some(Ok(status)),
            None => watch.exceeded(self.child.id(), &self.stdout, &self.stderr)?.map(Err),
        })
    }

    /// Kills the child and all that it started. What they wrote stays readable.
    pub(super) fn kill(&mut self) {
        self.enclosure.kill_all();
        // A wrapper such as `timeout` moves to a group of its own. The number is ours only until
        // the child has been waited for.
        if matches!(self.child.try_wait(), Ok(None)) {
            let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
            let _ = self.child.kill();
        }
        let _ = self.child.wait();
    }
}

/// Waits a tick for `file` to have data or to be closed.
fn is_ready(file: &impl AsFd) -> io::Result<bool> {
    let tick = Timespec { tv_sec: 0, tv_nsec: TICK.subsec_nanos().into() };
    match poll(&mut [PollFd::new(file, PollFlags::IN)], Some(&tick)) {
        Ok(0) | Err(rustix::io::Errno::INTR) => Ok(false),
        Ok(_) => Ok(true),
        Err(error) => Err(error.into()),
    }
}

/// A file that is ready when `child` has ended, where the system has such a thing.
#[cfg(target_os = "linux")]
fn exit_signal(child: &Child) -> Option<OwnedFd> {
    rustix::process::pidfd_open(Pid::from_child(child), rustix::process::PidfdFlags::empty()).ok()
}

#[cfg(not(target_os = "linux"))]
fn exit_signal(_: &Child) -> Option<OwnedFd> {
    None
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}
