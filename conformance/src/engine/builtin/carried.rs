//! The executables of real Lua that `build.rs` has made, and that the library carries as bytes.

use std::collections::btree_map::{BTreeMap, Entry};
use std::ffi::OsStr;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::sync::{Mutex, PoisonError};

use super::install::Installed;
use crate::generate::Dialect;

/// The executable of a kind for a dialect.
macro_rules! built {
    ($kind:literal, $dialect:expr) => {
        built!($kind, $dialect, "5.1" "5.2" "5.3" "5.4" "5.5")
    };
    ($kind:literal, $dialect:expr, $($version:literal)*) => {{
        static ALL: &[Carried] =
            &[$(Carried(include_bytes!(concat!(env!("OUT_DIR"), "/", $kind, "-", $version, "/lua")))),*];
        ALL[$dialect as usize]
    }};
}

#[derive(Clone, Copy)]
pub(crate) struct Carried(pub(super) &'static [u8]);

impl std::fmt::Debug for Carried {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Carried({} bytes)", self.0.len())
    }
}

impl Carried {
    /// Its program is `oracles/tracer.c`.
    pub(super) fn tracer(dialect: Dialect) -> Self {
        built!("tracer", dialect)
    }

    /// Its program is `oracles/oracle.c`.
    pub(crate) fn oracle(dialect: Dialect) -> Self {
        built!("oracle", dialect)
    }

    /// An oracle's release, such as `Lua 5.1.5`.
    pub(crate) fn release(self) -> String {
        const MARK: &str = "@release: ";
        let start = memchr::memmem::find(self.0, MARK.as_bytes()).expect("oracle.c has the mark");
        let release = self.0[start + MARK.len()..].iter().take_while(|&&byte| byte != 0);
        release.map(|&byte| char::from(byte)).collect()
    }

    /// Runs it with this process's own folder, input and output.
    pub(crate) fn run_here(self, arguments: &[&OsStr]) -> io::Result<ExitStatus> {
        let installed = Installed::new(self.0)?;
        Command::new(&installed.path).arg0("lua").args(arguments).status()
    }

    /// Makes it a command at `path`, which other processes can start too.
    pub(in crate::engine) fn install_at(self, path: &Path) -> io::Result<()> {
        let installed = self.path()?;
        let installed = match installed.strip_prefix("/proc/self") {
            Ok(file) => Path::new("/proc").join(std::process::id().to_string()).join(file),
            Err(_) => installed,
        };
        std::os::unix::fs::symlink(installed, path)
    }

    /// The command that starts it.
    pub(in crate::engine) fn command(self) -> io::Result<Command> {
        self.path().map(Command::new)
    }

    fn path(self) -> io::Result<PathBuf> {
        static ALL: Mutex<BTreeMap<usize, Installed>> = Mutex::new(BTreeMap::new());
        let mut all = ALL.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(match all.entry(self.0.as_ptr().addr()) {
            Entry::Occupied(entry) => entry.get().path.clone(),
            Entry::Vacant(entry) => entry.insert(Installed::new(self.0)?).path.clone(),
        })
    }
}
