//! Turns the bytes of an executable into a path that can be run for as long as this process lives.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use rustix::fs::{Access, access};

use crate::engine::process::Enclosure;

pub(super) struct Installed {
    pub(super) path: PathBuf,
    /// The open file or the folder that the path needs.
    _holder: Box<dyn Send>,
}

impl Installed {
    pub(super) fn new(bytes: &[u8]) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        return Self::preferring_memory(bytes, |flags| {
            rustix::fs::memfd_create("luadiff-lua", flags)
        });
        #[cfg(not(target_os = "linux"))]
        Self::on_disk(bytes)
    }

    /// A file in memory works where temporary files may not be run, but `vm.memfd_noexec` may forbid it.
    #[cfg(target_os = "linux")]
    fn preferring_memory(
        bytes: &[u8],
        create: impl Fn(rustix::fs::MemfdFlags) -> rustix::io::Result<std::os::fd::OwnedFd>,
    ) -> io::Result<Self> {
        use std::os::fd::AsRawFd;

        use rustix::fs::MemfdFlags;

        let in_memory = || {
            let mut file =
                std::fs::File::from(match create(MemfdFlags::CLOEXEC | MemfdFlags::EXEC) {
                    // Linux before 6.3 does not know the flag, and needs none.
                    Err(rustix::io::Errno::INVAL) => create(MemfdFlags::CLOEXEC)?,
                    made => made?,
                });
            file.write_all(bytes)?;
            let path = PathBuf::from(format!("/proc/self/fd/{}", file.as_raw_fd()));
            access(&path, Access::EXEC_OK)?;
            io::Result::Ok(Self { path, _holder: Box::new(file) })
        };
        in_memory().or_else(|_| Self::on_disk(bytes))
    }

    fn on_disk(bytes: &[u8]) -> io::Result<Self> {
        let folder = Enclosure::new()?;
        let path = folder.scratch().join("lua");
        // A file cannot be run while it is open for writing, and a child that another thread is just
        // starting would have ours open. So another process writes it.
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", r#"command -p cat > "$0" && command -p chmod 700 "$0""#]).arg(&path);
        let mut writer = shell.stdin(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let sent = writer.stdin.take().expect("it was started with a pipe").write_all(bytes);
        if writer.wait()?.success() && sent.is_ok() && access(&path, Access::EXEC_OK).is_ok() {
            return Ok(Self { path, _holder: Box::new(folder) });
        }
        Err(io::Error::other(format!(
            "cannot start real Lua from memory or from {}. Set TMPDIR to a folder with room in it, \
             from which programs may be run",
            std::env::temp_dir().display()
        )))
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use rustix::fs::{MemfdFlags, Mode, fchmod, memfd_create};
    use rustix::io::Errno;

    use super::*;
    use crate::engine::Carried;
    use crate::generate::Dialect;

    /// Whether real Lua runs from memory, on a system that makes files there as `create` does.
    fn runs_from_memory(
        create: fn(MemfdFlags) -> rustix::io::Result<std::os::fd::OwnedFd>,
    ) -> bool {
        let lua = Installed::preferring_memory(Carried::oracle(Dialect::Lua54).0, create).unwrap();
        let output = Command::new(&lua.path).args(["-e", "print(6 * 7)"]).output().unwrap();
        assert_eq!(output.stdout, b"42\n");
        lua.path.starts_with("/proc")
    }

    #[test]
    fn a_kernel_that_does_not_know_the_flag_is_asked_without_it() {
        assert!(runs_from_memory(|flags| {
            if flags.contains(MemfdFlags::EXEC) {
                Err(Errno::INVAL)
            } else {
                memfd_create("lua", flags)
            }
        }));
    }

    #[test]
    fn a_temporary_file_serves_where_one_in_memory_is_refused_or_may_not_be_run() {
        assert!(!runs_from_memory(|_| Err(Errno::ACCESS)));
        assert!(!runs_from_memory(|_| {
            let file = memfd_create("lua", MemfdFlags::CLOEXEC)?;
            fchmod(&file, Mode::RUSR | Mode::WUSR).map(|()| file)
        }));
    }
}
