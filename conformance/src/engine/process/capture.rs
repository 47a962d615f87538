//! A nameless file that a child writes to. Unlike a pipe it never blocks the child or wakes us.

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::FileExt;

pub(in crate::engine) struct Capture(File);

impl Capture {
    pub(in crate::engine) fn new() -> io::Result<Self> {
        // In memory where possible: a full disk must not cut output short and fake a difference.
        #[cfg(target_os = "linux")]
        let file = rustix::fs::memfd_create("luadiff", rustix::fs::MemfdFlags::CLOEXEC)
            .map_or_else(|_| tempfile::tempfile(), |file| Ok(File::from(file)))?;
        #[cfg(not(target_os = "linux"))]
        let file = tempfile::tempfile()?;
        // A file gets the lowest free number, so that many are open.
        super::open_files::make_room(file.as_raw_fd() as u64);
        rustix::fs::fcntl_setfl(&file, rustix::fs::OFlags::APPEND)?;
        Ok(Self(file))
    }

    /// The end that the child writes to.
    pub(in crate::engine) fn writer(&self) -> io::Result<File> {
        self.0.try_clone()
    }

    pub(in crate::engine) fn len(&self) -> io::Result<u64> {
        Ok(self.0.metadata()?.len())
    }

    pub(in crate::engine) fn read(&self, start: u64, end: u64) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; end.saturating_sub(start) as usize];
        self.0.read_exact_at(&mut bytes, start)?;
        Ok(bytes)
    }

    /// All that was written, cut to `at_most` bytes.
    pub(in crate::engine) fn contents(&self, at_most: u64) -> io::Result<Vec<u8>> {
        self.read(0, self.len()?.min(at_most))
    }

    pub(in crate::engine) fn clear(&self) -> io::Result<()> {
        self.0.set_len(0)
    }
}
