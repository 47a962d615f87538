//! One private copy of a project, with a home folder and a folder for temporary files beside it.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::inventory::{Inventory, ProjectEntry, Stamp};
use crate::engine::process::{Enclosure, empty_folder};

const PARENT: &str = "project";

pub(super) struct Copy {
    /// Removes the copy, even if the harness is killed.
    _enclosure: Enclosure,
    /// A canonical path.
    pub(super) scratch: PathBuf,
    /// It has the name of the project's own root.
    pub(super) root: PathBuf,
}

impl Copy {
    pub(super) fn empty(original: &Path) -> io::Result<Self> {
        let enclosure = Enclosure::new()?;
        let scratch = enclosure.scratch().to_owned();
        let root = scratch.join(PARENT).join(original.file_name().unwrap_or(PARENT.as_ref()));
        Ok(Self { _enclosure: enclosure, scratch, root })
    }

    pub(super) fn home(&self) -> PathBuf {
        self.scratch.join("home")
    }

    pub(super) fn temporary(&self) -> PathBuf {
        self.scratch.join("tmp")
    }

    /// Where the built-in oracle is a command, under each of its names.
    pub(super) fn commands(&self) -> PathBuf {
        self.scratch.join("bin")
    }

    /// Removes what is new or changed, and copies what is missing.
    pub(super) fn restore(&self, inventory: &Inventory) -> io::Result<()> {
        empty_folder(&self.scratch, &[PARENT]);
        for folder in [self.home(), self.temporary(), self.commands()] {
            fs::create_dir(folder)?;
        }
        fs::create_dir_all(&self.root)?;
        for beside in fs::read_dir(self.scratch.join(PARENT))? {
            let path = beside?.path();
            if path != self.root {
                remove(&path)?;
            }
        }
        let mut intact = HashSet::new();
        self.weed(Path::new(""), inventory, &mut intact)?;
        let mut missing = inventory.0.iter().filter(|(name, _)| !intact.contains(*name));
        missing.try_for_each(|(name, entry)| self.add(name, entry))
    }

    fn weed(
        &self,
        folder: &Path,
        inventory: &Inventory,
        intact: &mut HashSet<PathBuf>,
    ) -> io::Result<()> {
        for found in fs::read_dir(self.root.join(folder))? {
            let found = found?;
            let (name, file) = (folder.join(found.file_name()), found.metadata()?);
            match inventory.0.get(&name) {
                Some(ProjectEntry::Folder) if file.is_dir() => {
                    self.weed(&name, inventory, intact)?
                }
                Some(ProjectEntry::File { stamp, .. }) if *stamp == Stamp::of(&file) => {}
                Some(ProjectEntry::Link(to))
                    if fs::read_link(found.path()).is_ok_and(|it| it == self.root.join(to)) => {}
                _ => {
                    remove(&found.path())?;
                    continue;
                }
            }
            intact.insert(name);
        }
        Ok(())
    }

    fn add(&self, name: &Path, entry: &ProjectEntry) -> io::Result<()> {
        let path = self.root.join(name);
        match entry {
            ProjectEntry::Folder => fs::create_dir(path),
            ProjectEntry::Link(to) => std::os::unix::fs::symlink(self.root.join(to), path),
            ProjectEntry::File { original, stamp } => match fs::copy(original, &path) {
                Ok(_) => stamp.modified.map_or(Ok(()), |time| File::open(path)?.set_modified(time)),
                // An editor's own files come and go.
                Err(_) if !original.exists() => Ok(()),
                Err(error) => Err(error),
            },
        }
    }
}

fn remove(path: &Path) -> io::Result<()> {
    fs::remove_file(path).or_else(|_| fs::remove_dir_all(path))
}
