//! The limit on open files, which many jobs can meet: each child costs the harness a few.
//!
//! The harness raises its own limit once it has used half of it. Children keep the user's, since a
//! script may open files until that fails, and a program that calls `select` breaks above 1,024.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::{Child, Command};
use std::sync::{LazyLock, Once, PoisonError, RwLock};

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

/// A job that shrinks beside a baseline, in a dialect with four later ones, has about twenty children.
const FOR_A_JOB: u64 = 96;
/// What a job may open before it next counts. All jobs may do so at once.
const FOR_A_START: u64 = 10;
/// For reports, the executables of real Lua, and the engines that no job owns.
const FOR_THE_REST: u64 = 64;
/// macOS refuses more than this, even where the hard limit is "unlimited".
const CEILING: u64 = if cfg!(target_vendor = "apple") { 10_240 } else { 1 << 20 };

/// The soft limit that the user has set.
static ORIGINAL: LazyLock<u64> =
    LazyLock::new(|| getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX));
/// Whether ours is higher. That does not change while a child is being started.
static IS_RAISED: RwLock<bool> = RwLock::new(false);

fn highest_limit() -> u64 {
    getrlimit(Resource::Nofile).maximum.unwrap_or(u64::MAX).min(CEILING).max(*ORIGINAL)
}

/// How many jobs to run: those `asked` for or one for each core, but no more than have files enough.
pub(crate) fn fitting_jobs(asked: Option<NonZeroUsize>) -> NonZeroUsize {
    static TOLD: Once = Once::new();
    let asked = asked.or_else(|| std::thread::available_parallelism().ok());
    let (asked, limit) = (asked.unwrap_or(NonZeroUsize::MIN), highest_limit());
    let room = NonZeroUsize::new((limit.saturating_sub(FOR_THE_REST) / FOR_A_JOB) as usize);
    let jobs = asked.min(room.unwrap_or(NonZeroUsize::MIN));
    make_room(jobs.get() as u64 * FOR_A_START);
    if jobs < asked {
        TOLD.call_once(|| {
            let _ = writeln!(
                io::stderr(),
                "luadiff: running {jobs} of {asked} jobs, since a process may have only {limit} \
                 files open. `ulimit -Hn` shows that limit."
            );
        });
    }
    jobs
}

/// Raises the limit if this many `files` are over half of it.
pub(super) fn make_room(files: u64) {
    static TRIED: Once = Once::new();
    if files > *ORIGINAL / 2 && highest_limit() > *ORIGINAL {
        TRIED.call_once(|| {
            let mut is_raised = IS_RAISED.write().unwrap_or_else(PoisonError::into_inner);
            let limit = Rlimit { current: Some(highest_limit()), ..getrlimit(Resource::Nofile) };
            *is_raised = setrlimit(Resource::Nofile, limit).is_ok();
        });
    }
}

/// Has `start` start the program of `command` under the user's limit.
pub(super) fn under_original_limit(
    command: &mut Command,
    start: impl FnOnce(&mut Command) -> io::Result<Child>,
) -> io::Result<Child> {
    let is_raised = IS_RAISED.read().unwrap_or_else(PoisonError::into_inner);
    if *is_raised { start(&mut behind_ulimit(command)) } else { start(command) }
}

/// A shell costs less than `pre_exec`, which would copy the harness's whole address space.
fn behind_ulimit(command: &Command) -> Command {
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", &format!(r#"ulimit -Sn {}; exec "$0" "$@""#, *ORIGINAL)]);
    match Path::new(command.get_program()).strip_prefix("/proc/self") {
        Ok(own) => shell.arg(Path::new("/proc").join(std::process::id().to_string()).join(own)),
        Err(_) => shell.arg(command.get_program()),
    };
    shell.args(command.get_args());
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => shell.env(name, value),
            None => shell.env_remove(name),
        };
    }
    if let Some(folder) = command.get_current_dir() {
        shell.current_dir(folder);
    }
    shell
}
