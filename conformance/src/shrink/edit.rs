//! Changes to the tree, and the loop that tries them one site after another.

use std::rc::Rc;

use super::script::Script;
use super::search::{Effort, Search};
use super::sites::{self, Site};
use super::style::Style;
use crate::syntax::{Block, Expr, Stat, parse};

/// Turns changes to one script into candidates.
pub(super) struct Editor {
    script: Rc<Script>,
    style: Style,
    effort: Effort,
    spares_helpers: bool,
}

impl Editor {
    pub(super) fn new(search: &Search) -> Self {
        Self {
            script: search.best(),
            style: search.style,
            effort: search.effort(),
            spares_helpers: search.spares_helpers,
        }
    }

    pub(super) fn source(&self) -> &[u8] {
        &self.script.source
    }

    pub(super) fn is_thorough(&self) -> bool {
        self.effort == Effort::Thorough
    }

    /// A copy of the tree, which is empty if only the text may be changed.
    pub(super) fn tree(&self) -> Block {
        self.script.tree.as_ref().filter(|_| self.style != Style::Raw).cloned().unwrap_or_default()
    }

    /// The tree after `change`, without the declarations that this leaves unused; in a thorough
    /// round, then also with them.
    pub(super) fn change_tree(&self, change: impl FnOnce(&mut Block)) -> Vec<Vec<u8>> {
        let mut tree = self.tree();
        change(&mut tree);
        if Some(&tree) == self.script.tree.as_ref()
            || (self.spares_helpers && self.script.has_other_helpers_than(&tree))
            || !self.script.allows(&mut tree)
        {
            return Vec::new();
        }
        let unswept = self.is_thorough().then(|| self.style.write(&tree, self.source()));
        self.script.sweep(&mut tree);
        let mut candidates = vec![self.style.write(&tree, self.source())];
        candidates.extend(unswept);
        candidates.dedup();
        candidates
    }

    /// The candidates for a changed text. Where layout does not matter, it has to parse.
    pub(super) fn change_text(&self, text: Vec<u8>) -> Vec<Vec<u8>> {
        if self.style != Style::Neat {
            return vec![text];
        }
        parse(&text).map(|parsed| self.change_tree(|tree| *tree = parsed)).unwrap_or_default()
    }
}

/// One way to change the tree at one site.
pub(super) struct TreeEdit {
    site: Site,
    apply: Box<dyn FnOnce(&mut Block)>,
}

impl TreeEdit {
    /// Any change to the script, ordered among the others as if it were at `site`.
    pub(super) fn script(site: Site, apply: impl FnOnce(&mut Block) + 'static) -> Self {
        Self { site, apply: Box::new(apply) }
    }

    /// Changes the block of the statement at `site`, given the statement's position in it.
    pub(super) fn block(site: Site, apply: impl FnOnce(&mut Block, usize) + 'static) -> Self {
        Self::script(site, move |script| sites::with_stat(script, site, apply))
    }

    /// Replaces the statement at `site`.
    pub(super) fn stat(site: Site, replacement: Block) -> Self {
        Self::block(site, |block, position| drop(block.splice(position..=position, replacement)))
    }

    /// Replaces the expression at `site`.
    pub(super) fn expr(site: Site, replacement: Expr) -> Self {
        Self::script(site, move |script| sites::with_expr(script, site, |expr| *expr = replacement))
    }
}

/// Tries the edits that `propose` lists in order of site. After a success it asks for a new list,
/// and goes on from the same site.
pub(super) fn try_edits(
    search: &mut Search,
    mut propose: impl FnMut(&mut Search, Block) -> Vec<TreeEdit>,
) {
    let mut cursor = Site::default();
    while !search.is_over() {
        let editor = Editor::new(search);
        let edits = propose(search, editor.tree());
        let edits = edits.into_iter().filter(|edit| edit.site >= cursor).take(search.patience());
        let candidates = edits.flat_map(|TreeEdit { site, apply }| {
            editor.change_tree(apply).into_iter().map(move |candidate| (site, candidate))
        });
        let Some(site) = search.first(candidates) else { return };
        cursor = site;
    }
}

/// Tries replacing each statement by each of its `replacements`.
pub(super) fn try_stats(search: &mut Search, replacements: impl Fn(&mut Stat) -> Vec<Block>) {
    try_edits(search, |_, mut tree| {
        let mut edits = Vec::new();
        sites::each_stat(&mut tree, |site, block, position| {
            let found = replacements(&mut block[position]);
            edits.extend(found.into_iter().map(|replacement| TreeEdit::stat(site, replacement)));
        });
        edits
    });
}

/// Tries replacing each expression by each of its `replacements`.
pub(super) fn try_exprs(search: &mut Search, replacements: impl Fn(&mut Expr) -> Vec<Expr>) {
    try_edits(search, |_, mut tree| expr_edits(&mut tree, |_, expr| replacements(expr)));
}

/// The edits that replace each expression by each of its `replacements`.
pub(super) fn expr_edits(
    tree: &mut Block,
    mut replacements: impl FnMut(Site, &mut Expr) -> Vec<Expr>,
) -> Vec<TreeEdit> {
    let mut edits = Vec::new();
    sites::each_expr(tree, |site, expr| {
        let found = replacements(site, expr);
        edits.extend(found.into_iter().map(|replacement| TreeEdit::expr(site, replacement)));
    });
    edits
}
