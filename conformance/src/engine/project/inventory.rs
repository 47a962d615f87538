//! The list of what a copy of a project must hold.

use std::collections::BTreeMap;
use std::fs::{self, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

const MOST_MEGABYTES: u64 = 200;
const MOST_ENTRIES: usize = 20_000;

/// Why a project cannot be copied.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ProjectError {
    #[error("cannot read the project's root {}: {cause}", root.display())]
    Unreadable { root: PathBuf, cause: io::Error },
    #[error(
        "{} is too large to copy for each side: it has over {MOST_MEGABYTES} MB or {MOST_ENTRIES} \
         files, and the limit was reached in `{}`. Name a smaller folder with --root, or leave out \
         what the scripts do not need with --no-copy",
        root.display(), within.display()
    )]
    TooLarge { root: PathBuf, within: PathBuf },
}

#[derive(Debug)]
pub(super) enum ProjectEntry {
    Folder,
    File {
        original: PathBuf,
        stamp: Stamp,
    },
    /// A link to this place in the project.
    Link(PathBuf),
}

/// What any change to a file changes. A copy gets its original's time, which is in the past.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stamp {
    size: u64,
    mode: u32,
    pub(super) modified: Option<SystemTime>,
}

impl Stamp {
    pub(super) fn of(file: &Metadata) -> Self {
        Self { size: file.len(), mode: file.mode(), modified: file.modified().ok() }
    }
}

/// By their paths from the root, so a folder comes before what it holds.
pub(super) struct Inventory(pub(super) BTreeMap<PathBuf, ProjectEntry>);

/// Whether a folder holds what tools keep for themselves: version control, packages or builds.
pub(crate) fn is_cache(folder: &Path) -> bool {
    let is_called = |name: &&str| folder.ends_with(name);
    [".git", ".hg", ".svn", "node_modules"].iter().any(is_called)
        || folder.join("CACHEDIR.TAG").exists()
}

impl Inventory {
    /// What a link leads to outside the project is copied, since a write would go through the link.
    /// Whatever cannot be read is left out, and a script that needs it says so.
    pub(super) fn of(
        root: &Path,
        is_left_out: &dyn Fn(&Path) -> bool,
    ) -> Result<Self, ProjectError> {
        fs::read_dir(root)
            .map_err(|cause| ProjectError::Unreadable { root: root.to_owned(), cause })?;
        let (mut entries, mut bytes, mut pending) = (BTreeMap::new(), 0, vec![PathBuf::new()]);
        while let Some(folder) = pending.pop() {
            for found in fs::read_dir(root.join(&folder)).into_iter().flatten().flatten() {
                let (path, name) = (found.path(), folder.join(found.file_name()));
                let entry = (!is_left_out(&path)).then(|| ProjectEntry::at(path, root)).flatten();
                match &entry {
                    Some(ProjectEntry::Folder) => pending.push(name.clone()),
                    Some(ProjectEntry::File { stamp, .. }) => bytes += stamp.size,
                    _ => {}
                }
                if bytes > MOST_MEGABYTES << 20 || entries.len() >= MOST_ENTRIES {
                    return Err(ProjectError::TooLarge {
                        root: root.to_owned(),
                        within: name.iter().take(1).collect(),
                    });
                }
                entries.extend(entry.map(|entry| (name, entry)));
            }
        }
        Ok(Self(entries))
    }
}

impl ProjectEntry {
    fn at(path: PathBuf, root: &Path) -> Option<Self> {
        if path.is_symlink() {
            let target = path.canonicalize().ok()?;
            if let Ok(inner) = target.strip_prefix(root) {
                return Some(Self::Link(inner.to_owned()));
            }
            // A link to a folder above itself would have no end.
            if path.parent()?.canonicalize().ok()?.starts_with(&target) {
                return None;
            }
        }
        let file = fs::metadata(&path).ok()?;
        if file.is_dir() {
            return Some(Self::Folder);
        }
        let is_readable = file.is_file() && fs::File::open(&path).is_ok();
        is_readable.then(|| Self::File { original: path, stamp: Stamp::of(&file) })
    }
}
