//! A scratch folder and a process group for a child, neither of which outlives the harness.
//!
//! The *keeper* is one shell that hears of every folder and group through a pipe. When the pipe
//! closes, however the harness ended, it kills the groups and removes the folders. Being in a group
//! of their own also hides Ctrl-C from children, so it never looks like a crash.
//!
//! Making a folder and a group costs more than a short script, so each serves one child after another.

use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::{env, fs};

use rustix::process::{Pid, Signal, kill_process_group};
use tempfile::TempDir;

const KEEPER: &str = r#"while read -r group name; do groups="$groups -$group" names="$names $name"; done
kill -s TERM -- $groups; cd "$0" && rm -rf -- $names; kill -s KILL -- $groups; cd "$0" && rm -rf -- $names"#;

/// A scratch folder and a process group. Both are emptied when this is dropped.
pub(in crate::engine) struct Enclosure {
    site: Option<Site>,
    keeper: Arc<Keeper>,
}

impl Enclosure {
    pub(in crate::engine) fn new() -> io::Result<Self> {
        let keeper = Keeper::shared()?;
        let idle = locked(&keeper.idle).pop();
        Ok(Self { site: Some(idle.map_or_else(|| keeper.new_site(), Ok)?), keeper })
    }

    /// A canonical path.
    pub(in crate::engine) fn scratch(&self) -> &Path {
        self.site().folder.path()
    }

    pub(super) fn group(&self) -> Pid {
        Pid::from_child(&self.site().founder)
    }

    pub(super) fn kill_all(&self) {
        // There may be nobody to kill.
        let _ = kill_process_group(self.group(), Signal::KILL);
    }

    fn site(&self) -> &Site {
        self.site.as_ref().expect("it is given back only on drop")
    }
}

impl Drop for Enclosure {
    fn drop(&mut self) {
        let is_clean = empty_folder(self.scratch(), &[]);
        locked(if is_clean { &self.keeper.idle } else { &self.keeper.spoiled })
            .extend(self.site.take());
    }
}

struct Site {
    /// It ends at once. Until it is waited for, its group can be joined and the number stays ours.
    founder: Child,
    folder: TempDir,
}

impl Drop for Site {
    fn drop(&mut self) {
        let _ = self.founder.wait();
    }
}

/// It stays for as long as anything holds it, and so do the folders that are not in use.
pub(in crate::engine) struct Keeper {
    shell: Child,
    parent: PathBuf,
    idle: Mutex<Vec<Site>>,
    /// Those whose folders could not be emptied. The shell still knows their groups.
    spoiled: Mutex<Vec<Site>>,
}

impl Keeper {
    pub(in crate::engine) fn shared() -> io::Result<Arc<Self>> {
        static SHARED: Mutex<Weak<Keeper>> = Mutex::new(Weak::new());
        let mut shared = locked(&SHARED);
        if let Some(keeper) = shared.upgrade() {
            return Ok(keeper);
        }
        let parent = env::temp_dir().canonicalize().map_err(no_scratch)?;
        let shell = shell(KEEPER).arg(&parent).stdin(Stdio::piped()).spawn()?;
        let keeper =
            Arc::new(Self { shell, parent, idle: Mutex::default(), spoiled: Mutex::default() });
        *shared = Arc::downgrade(&keeper);
        Ok(keeper)
    }

    fn new_site(&self) -> io::Result<Site> {
        let folder = scratch_folder_in(&self.parent)?;
        let site = Site { founder: shell("").spawn()?, folder };
        let name = site.folder.path().file_name().unwrap_or_default().display();
        let mut pipe = self.shell.stdin.as_ref().expect("it was started with a pipe");
        // A short line goes into a pipe in one piece.
        pipe.write_all(format!("{} {name}\n", site.founder.id()).as_bytes())?;
        Ok(site)
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        let _ = self.shell.kill();
        let _ = self.shell.wait();
    }
}

impl std::fmt::Debug for Keeper {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Keeper").field(&self.parent).finish()
    }
}

/// A silent shell in a new process group.
fn shell(script: &str) -> Command {
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", script]).process_group(0);
    shell.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    shell
}

fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A new folder for temporary files. The error says what to do.
pub(crate) fn scratch_folder() -> io::Result<TempDir> {
    scratch_folder_in(&env::temp_dir())
}

fn scratch_folder_in(parent: &Path) -> io::Result<TempDir> {
    let made = tempfile::Builder::new().prefix("luadiff-").tempdir_in(parent);
    made.map_err(|cause| no_scratch(cause.kind().into()))
}

fn no_scratch(cause: io::Error) -> io::Error {
    let text = format!(
        "cannot make a scratch folder in {}: {cause}. Set TMPDIR to a folder that can be written to",
        env::temp_dir().display()
    );
    io::Error::new(cause.kind(), text)
}

/// Removes what a script has left in a scratch folder, which is all but the files named in `kept`.
/// Returns whether all of it has gone.
pub(in crate::engine) fn empty_folder(folder: &Path, kept: &[&str]) -> bool {
    let Ok(entries) = fs::read_dir(folder) else { return false };
    let left = entries.flatten().filter(|entry| kept.iter().all(|&name| entry.file_name() != name));
    let stays = |entry: &fs::DirEntry| {
        fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path())).is_err()
    };
    left.filter(stays).count() == 0
}
