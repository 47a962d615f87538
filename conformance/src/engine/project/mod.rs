//! A user's project, and the private copies of it in which scripts run.
//!
//! The user's files are only ever read. A run borrows a copy, which is first put back to what the
//! project holds, so no run sees what another has written.

mod copy;
mod inventory;
mod invocation;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use copy::Copy;
use inventory::Inventory;
pub(crate) use inventory::{ProjectError, is_cache};
pub(crate) use invocation::{IN_PROJECT, Invocation};
pub(super) use invocation::{RunCopy, words_of_this_worker};

/// The files below a root folder, as they were when it was read.
pub(crate) struct Project {
    root: PathBuf,
    inventory: Inventory,
    idle: Mutex<Vec<Copy>>,
}

impl Project {
    /// Lists what is below `root`, which is a canonical path, except what `is_left_out`.
    pub(crate) fn read(
        root: &Path,
        is_left_out: &dyn Fn(&Path) -> bool,
    ) -> Result<Arc<Self>, ProjectError> {
        let inventory = Inventory::of(root, is_left_out)?;
        Ok(Arc::new(Self { root: root.to_owned(), inventory, idle: Mutex::default() }))
    }

    pub(crate) fn root(&self) -> &Path {
        &self.root
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.inventory.0.is_empty()
    }

    /// A copy that holds just what the project does.
    fn lend(&self) -> io::Result<Copy> {
        let used = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        // A script may have left something that cannot be removed.
        if let Some(copy) = used.filter(|copy| copy.restore(&self.inventory).is_ok()) {
            return Ok(copy);
        }
        let copy = Copy::empty(&self.root)?;
        copy.restore(&self.inventory)?;
        Ok(copy)
    }

    fn take_back(&self, copy: Copy) {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).push(copy);
    }
}

impl std::fmt::Debug for Project {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Project").field(&self.root).finish()
    }
}
