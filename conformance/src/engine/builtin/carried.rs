//! The executables of real Lua that `build.rs` has made, and that the library carries as bytes.

use std::ffi::OsStr;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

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
pub(crate) struct Carried(&'static [u8]);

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
    pub(in crate::engine) fn release(self) -> String {
        const MARK: &str = "@release: ";
        let start = memchr::memmem::find(self.0, MARK.as_bytes()).expect("oracle.c has the mark");
        let release = self.0[start + MARK.len()..].iter().take_while(|&&byte| byte != 0);
        release.map(|&byte| char::from(byte)).collect()
    }

    /// Runs it with this process's own folder, input and output.
    pub(crate) fn run_here(self, arguments: &[&OsStr]) -> io::Result<ExitStatus> {
        let scratch = crate::engine::scratch_folder()?;
        self.command(scratch.path())?.arg0("lua").args(arguments).status()
    }

    /// Makes it a command at `path`, which other processes can start too.
    pub(in crate::engine) fn install_at(self, path: &Path) -> io::Result<()> {
        let installed = self.installed(path.parent().unwrap_or(path))?;
        let installed = match installed.strip_prefix("/proc/self") {
            Ok(file) => Path::new("/proc").join(std::process::id().to_string()).join(file),
            Err(_) => installed,
        };
        std::os::unix::fs::symlink(installed, path)
    }

    /// The command that starts it. Where it must be a file, that is put in `scratch`.
    pub(in crate::engine) fn command(self, scratch: &Path) -> io::Result<Command> {
        self.installed(scratch).map(Command::new)
    }

    /// A file in memory, which works where temporary files may not be run.
    #[cfg(target_os = "linux")]
    fn installed(self, _: &Path) -> io::Result<PathBuf> {
        use std::collections::btree_map::{BTreeMap, Entry};
        use std::fs::File;
        use std::io::Write;
        use std::os::fd::AsRawFd;
        use std::sync::{Mutex, PoisonError};

        use rustix::fs::{MemfdFlags, memfd_create};

        static FILES: Mutex<BTreeMap<usize, File>> = Mutex::new(BTreeMap::new());
        let mut files = FILES.lock().unwrap_or_else(PoisonError::into_inner);
        let key = self.0.as_ptr().addr();
        if let Entry::Vacant(entry) = files.entry(key) {
            let mut file = File::from(memfd_create("luadiff-lua", MemfdFlags::CLOEXEC)?);
            file.write_all(self.0)?;
            entry.insert(file);
        }
        Ok(format!("/proc/self/fd/{}", files[&key].as_raw_fd()).into())
    }

    #[cfg(not(target_os = "linux"))]
    fn installed(self, scratch: &Path) -> io::Result<PathBuf> {
        use std::os::unix::fs::PermissionsExt;

        let path = scratch.join("real-lua");
        std::fs::write(&path, self.0)?;
        std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o700))?;
        Ok(path)
    }
}
