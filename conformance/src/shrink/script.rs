//! The best script so far, with what the passes need to know about it.

use std::cell::OnceCell;
use std::collections::HashSet;
use std::rc::Rc;

use super::prune::{sweep, unused_locals};
use super::size::Size;
use super::trace::Trace;
use super::validity::is_valid;
use crate::syntax::{Block, Name, Stat, parse};

pub(super) struct Script {
    pub(super) source: Vec<u8>,
    pub(super) size: Size,
    pub(super) tree: Option<Block>,
    pub(super) trace: OnceCell<Option<Rc<Trace>>>,
    /// Locals that are unused and yet still here, so the failure may need them.
    unused: HashSet<Name>,
    is_valid: bool,
}

impl Script {
    pub(super) fn new(source: Vec<u8>) -> Self {
        let mut tree = parse(&source).ok();
        let unused = tree.clone().map(unused_locals).unwrap_or_default();
        let is_valid = tree.as_mut().is_some_and(is_valid);
        Self { size: Size::of(&source), source, tree, trace: OnceCell::new(), unused, is_valid }
    }

    /// Removes from `changed` the declarations whose last use the change took away.
    pub(super) fn sweep(&self, changed: &mut Block) {
        sweep(changed, &self.unused);
    }

    /// Whether one of the outermost local functions is still in `changed`, but not as it was.
    pub(super) fn has_other_helpers_than(&self, changed: &Block) -> bool {
        let own = self.tree.as_deref().unwrap_or_default();
        let declares = |stat: &Stat, wanted: &Name| matches!(stat, Stat::LocalFunction { name, .. } if name == wanted);
        changed.iter().any(|stat| match stat {
            Stat::LocalFunction { name, .. } => {
                !own.contains(stat) && own.iter().any(|it| declares(it, name))
            }
            _ => false,
        })
    }

    /// Whether `changed` is worth a test: it is not if it can no longer compile.
    pub(super) fn allows(&self, changed: &mut Block) -> bool {
        !self.is_valid || is_valid(changed)
    }
}
