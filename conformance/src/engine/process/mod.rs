//! A child process under guard: a scratch folder, captured output, limits, and a certain end.

pub(super) mod breakdown;
mod capture;
pub(super) mod enclosure;
pub(super) mod entry;
pub(super) mod open_files;
mod serve;
mod usage;
pub(super) mod watch;
mod wire;
pub(super) mod worker;

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process_group};

use crate::engine::Limit;
use capture::Capture;
pub(super) use enclosure::{Enclosure, empty_folder};
use watch::Watch;

/// How often a busy child is held to its limits.
const TICK: Duration = Duration::from_millis(20);

impl Enclosure {
    /// Starts `command` in here.
    pub(super) fn spawn(self, command: &mut Command, input: Stdio) -> io::Result<Process> {
        let (stdout, stderr) = (Capture::new()?, Capture::new()?);
        let child = open_files::under_original_limit(command, |command| {
            command.process_group(self.group().as_raw_nonzero().get());
            let child =
                command.stdin(input).stdout(stdout.writer()?).stderr(stderr.writer()?).spawn();
            // The command holds the child's end of a socket, which would keep that from closing.
            command.stdin(Stdio::null());
            child
        })?;
        Ok(Process { child, stdout, stderr, enclosure: self })
    }
}

/// A running child. Dropping it kills the child and everything that the child started.
pub(super) struct Process {
    child: Child,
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

    /// Waits until `socket` has data or is closed, unless the child comes to an end first.
    pub(super) fn wait_for(
        &mut self,
        socket: &impl AsFd,
        watch: &mut Watch,
    ) -> io::Result<Option<End>> {
        Ok(self.wait_until(watch, |_| Ok(is_ready(socket)?.then_some(())))?.err())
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
