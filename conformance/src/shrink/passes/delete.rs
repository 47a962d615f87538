//! Passes that delete statements.

use std::ops::Range;

use super::lists;
use crate::shrink::bisect::{at_each_site, bisect};
use crate::shrink::edit::Editor;
use crate::shrink::prune::delete_unneeded;
use crate::shrink::search::Search;
use crate::shrink::sites::{self, Node, Site};
use crate::shrink::trace::Trace;
use crate::syntax::visit::each_block;
use crate::syntax::{Block, Stat};

/// A run this long is also tried without sparing its declarations, which may form one long chain.
const LONG_RUN: usize = 64;

pub(super) fn top_level_statements(search: &mut Search) {
    delete_in_block(search, Site::default());
}

/// Cuts the longest block or list, for as long as there is a long one and that works. The bulk of a
/// large script may be anywhere, and until it is gone every other test is slow.
pub(super) fn bulk(search: &mut Search) {
    let longest =
        |lengths: Vec<usize>| lengths.into_iter().zip((0..).map(Site)).max().unwrap_or_default();
    while !search.is_over() {
        let (before, mut tree) = (search.best(), Editor::new(search).tree());
        match (longest(block_lengths(&mut tree)), longest(lists::lengths(&mut tree))) {
            ((statements, site), (items, _)) if statements >= items.max(LONG_RUN) => {
                delete_in_block(search, site)
            }
            (_, (LONG_RUN.., site)) => lists::cut_list(search, site),
            _ => {}
        }
        if search.best().size == before.size {
            return;
        }
    }
}

pub(super) fn statements(search: &mut Search) {
    delete_in_blocks(search, |_, _| true);
}

pub(super) fn outside_named_functions(search: &mut Search) {
    delete_in_blocks(search, |editor, site| {
        let (mut next, mut inside) = (Site::default(), 0..0);
        sites::each_node(&mut editor.tree(), |node| match node {
            Node::Block(_) => drop(next.advance()),
            Node::Stat(block, position) if next <= site && !inside.contains(&next.0) => {
                if let stat @ (Stat::LocalFunction { .. } | Stat::Function { .. }) =
                    &block[position]
                {
                    let mut blocks = 0;
                    each_block(&mut vec![stat.clone()], |_| blocks += 1);
                    inside = next.0..next.0 + blocks - 1;
                }
            }
            _ => {}
        });
        !inside.contains(&site.0)
    });
}

fn delete_in_blocks(search: &mut Search, is_wanted: impl Fn(&Editor, Site) -> bool) {
    at_each_site(search, block_length, |search, site| {
        if is_wanted(&Editor::new(search), site) {
            delete_in_block(search, site);
        }
    });
}

/// Deletes in one go all that real Lua never reaches.
pub(super) fn statements_that_never_run(search: &mut Search) {
    let editor = Editor::new(search);
    let Some(trace) = Trace::of(search, editor.tree()) else { return };
    let is_live = |site, stat: &Stat| trace.ran(site) || matches!(stat, Stat::Label(_));
    let candidates = editor.change_tree(|tree| sites::retain_stats(tree, is_live));
    search.attempt(candidates);
}

fn delete_in_block(search: &mut Search, site: Site) {
    let delete = |editor: &Editor, run: Range<usize>| {
        let spare = |block: &mut _| delete_unneeded(block, run.clone());
        let mut candidates = editor.change_tree(|tree| sites::with_block(tree, site, spare));
        if run.len() >= LONG_RUN {
            let cut = |block: &mut Block| drop(block.drain(run));
            candidates.extend(editor.change_tree(|tree| sites::with_block(tree, site, cut)));
        }
        candidates
    };
    bisect(search, |editor| block_length(editor, site).unwrap_or(0), delete);
}

fn block_length(editor: &Editor, site: Site) -> Option<usize> {
    block_lengths(&mut editor.tree()).get(site.0).copied()
}

fn block_lengths(script: &mut Block) -> Vec<usize> {
    let mut lengths = Vec::new();
    sites::each_block(script, |_, block| lengths.push(block.len()));
    lengths
}
