//! The file that holds the repro. It is replaced in one step, so it is whole after any kill.

use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use crate::cli::JobError;
use crate::files::FileError;

pub(super) struct ReproFile {
    path: PathBuf,
    /// A device or a pipe cannot be replaced, so it gets only the final repro.
    is_stream: bool,
}

impl ReproFile {
    /// The file that the user asked for, or else a new one beside the `input`.
    pub(super) fn choose(input: &Path, asked: Option<&Path>) -> Result<Self, JobError> {
        let Some(path) = asked else {
            return Ok(Self { path: unused_name(input, "min"), is_stream: false });
        };
        let (shown, existing) = (path.display(), fs::metadata(path).ok());
        let identity = |file: &fs::Metadata| (file.dev(), file.ino());
        match &existing {
            Some(file) if file.is_dir() => {
                Err(format!("{shown} is a folder; give -o the name of a file").into())
            }
            Some(file) if identity(file) == identity(&fs::metadata(input)?) => Err(format!(
                "{shown} is the input, which is never overwritten; give -o another name"
            )
            .into()),
            _ => Ok(Self {
                path: path.into(),
                is_stream: existing.is_some_and(|file| !file.is_file()),
            }),
        }
    }

    /// A new file beside this one, for another bug.
    pub(super) fn sibling(&self, input: &Path) -> Self {
        let beside = if self.is_stream { input } else { &self.path };
        Self { path: unused_name(beside, "other"), is_stream: false }
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// Saves a repro that may yet be improved. If there is no room, a smaller one may still fit.
    pub(super) fn update(&self, repro: &[u8]) -> Result<(), JobError> {
        let written = if self.is_stream { Ok(()) } else { self.write(repro) };
        written.or_else(
            |error| if error.is_for_want_of_room() { Ok(()) } else { Err(advised(&error)) },
        )
    }

    pub(super) fn finish(&self, repro: &[u8]) -> Result<(), JobError> {
        self.write(repro).map_err(|error| advised(&error))
    }

    fn write(&self, repro: &[u8]) -> Result<(), FileError> {
        let written =
            if self.is_stream { fs::write(&self.path, repro) } else { self.replace(repro) };
        written.map_err(FileError::writing(&self.path))
    }

    fn replace(&self, contents: &[u8]) -> io::Result<()> {
        // Writing through a link keeps the link.
        let path = self.path.canonicalize().or_else(|_| std::path::absolute(&self.path))?;
        let mut builder = tempfile::Builder::new();
        builder.prefix(".luadiff-").permissions(fs::Permissions::from_mode(0o666));
        let mut staged =
            builder.tempfile_in(path.parent().unwrap_or(&path)).map_err(|error| error.kind())?;
        staged.as_file_mut().write_all(contents)?;
        staged.persist(&path).map(drop).map_err(io::Error::from)
    }
}

fn advised(error: &FileError) -> JobError {
    format!("{error}; choose another place with -o").into()
}

/// `NAME.tag.lua`, or the first of `NAME.tag2.lua`, `NAME.tag3.lua` and so on that is free.
fn unused_name(beside: &Path, tag: &str) -> PathBuf {
    let mut path = beside.with_extension(format!("{tag}.lua"));
    for number in 2.. {
        if path.symlink_metadata().is_err() {
            break;
        }
        path = beside.with_extension(format!("{tag}{number}.lua"));
    }
    path
}
