//! Single files: written whole or not at all, and marked with the version of their format.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::campaign::Error;

/// The version of the JSON files. A release reads its own and all earlier ones.
const FORMAT: u64 = 1;

/// Where a file or folder is prepared before it takes its name. The campaign's lock makes one
/// name enough, and whatever a killed run left there is overwritten by the next.
pub(super) fn staging_path(folder: &Path) -> PathBuf {
    folder.join(".staging")
}

/// Gives `path` these contents. A reader, or the next run after a crash, sees the old or the new.
pub(super) fn replace(path: &Path, contents: &[u8]) -> Result<(), Error> {
    let staged = staging_path(path.parent().unwrap_or(path));
    let write = || -> io::Result<()> {
        let mut file = File::create(&staged)?;
        file.write_all(contents)?;
        file.sync_data()?;
        fs::rename(&staged, path)
    };
    write().map_err(Error::writing(path)).inspect_err(|_| drop(fs::remove_file(&staged)))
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
pub(crate) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T, Error> {
    let bytes = fs::read(path).map_err(Error::reading(path))?;
    let json = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    let damaged = |cause| Error::Damaged { path: path.to_owned(), cause };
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
    pub(crate) fn check(&self, path: &Path, latest: u64) -> Result<(), Error> {
        match self.format {
            found if found <= latest => Ok(()),
            found => Err(Error::FutureFormat { path: path.to_owned(), found }),
        }
    }
}

/// The entries of `folder` in order of name, without hidden ones. A missing folder has none.
pub(super) fn entries(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let list = || -> io::Result<Vec<PathBuf>> {
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
    };
    let mut paths = match list() {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Vec::new(),
        listed => listed.map_err(Error::reading(folder))?,
    };
    paths.retain(|path| path.file_name().is_some_and(|name| name.as_encoded_bytes()[0] != b'.'));
    paths.sort();
    Ok(paths)
}
