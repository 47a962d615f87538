//! Stored files: written whole or not at all, and marked with the version of their format.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The version of the JSON files. A release reads its own and all earlier ones.
const FORMAT: u64 = 1;

#[derive(Debug, thiserror::Error)]
pub(crate) enum FileError {
    #[error("cannot read {path}: {cause}")]
    Read { path: PathBuf, cause: io::Error },
    #[error("cannot write {path}: {cause}")]
    Write { path: PathBuf, cause: io::Error },
    #[error("{path} is damaged or was not written by luadiff: {cause}")]
    Damaged { path: PathBuf, cause: serde_json::Error },
    #[error("{path} has format {found}, which this luadiff is too old to read; upgrade luadiff")]
    FutureFormat { path: PathBuf, found: u64 },
}

impl FileError {
    pub(crate) fn reading(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Read { path: path.to_owned(), cause }
    }

    pub(crate) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Write { path: path.to_owned(), cause }
    }

    /// Whether it would have worked with more room on the disk.
    pub(crate) fn is_for_want_of_room(&self) -> bool {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        matches!(self, Self::Write { cause, .. } if matches!(cause.kind(), StorageFull | QuotaExceeded | FileTooLarge))
    }
}

/// Gives `path` these contents. A reader, or the next run after a crash, sees the old or the new.
pub(crate) fn replace(path: &Path, contents: &[u8]) -> Result<(), FileError> {
    // Whatever a killed run left under this name is overwritten by the next.
    let name = path.file_name().unwrap_or_default().display();
    let staged = path.with_file_name(format!(".{name}.staging"));
    let write = || -> io::Result<()> {
        let mut file = File::create(&staged)?;
        file.write_all(contents)?;
        file.sync_data()?;
        fs::rename(&staged, path)
    };
    write().map_err(FileError::writing(path)).inspect_err(|_| drop(fs::remove_file(&staged)))
}

/// Whether two paths lead to one file or folder that exists.
pub(crate) fn is_same(one: &Path, other: &Path) -> bool {
    one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}

/// `value` as a JSON object with a `format` key in front.
pub(crate) fn to_json(value: &impl Serialize) -> Vec<u8> {
    #[derive(Serialize)]
    struct Versioned<T> {
        format: u64,
        #[serde(flatten)]
        value: T,
    }
    let mut json = serde_json::to_vec_pretty(&Versioned { format: FORMAT, value })
        .expect("stored types have only string keys");
    json.push(b'\n');
    json
}

/// Reads what [`to_json`] wrote in this or an earlier release.
pub(crate) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T, FileError> {
    let bytes = fs::read(path).map_err(FileError::reading(path))?;
    let json = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    let damaged = |cause| FileError::Damaged { path: path.to_owned(), cause };
    serde_json::from_slice::<Header>(json).map_err(damaged)?.check(path, FORMAT)?;
    serde_json::from_slice(json).map_err(damaged)
}

/// The one key that all formats of a file share. It is read first, so that a file from a later
/// release is not mistaken for a damaged one.
#[derive(Deserialize)]
pub(crate) struct Header {
    format: u64,
}

impl Header {
    pub(crate) fn check(&self, path: &Path, latest: u64) -> Result<(), FileError> {
        match self.format {
            found if found <= latest => Ok(()),
            found => Err(FileError::FutureFormat { path: path.to_owned(), found }),
        }
    }
}

/// The entries of `folder` in order of name, without hidden ones. A missing folder has none.
pub(crate) fn entries(folder: &Path) -> Result<Vec<PathBuf>, FileError> {
    let list = || -> io::Result<Vec<PathBuf>> {
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
    };
    let mut paths = match list() {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Vec::new(),
        listed => listed.map_err(FileError::reading(folder))?,
    };
    paths.retain(|path| path.file_name().is_some_and(|name| name.as_encoded_bytes()[0] != b'.'));
    paths.sort();
    Ok(paths)
}
