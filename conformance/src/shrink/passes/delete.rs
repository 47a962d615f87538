//! Passes that delete statements.

use std::ops::Range;

use super::lists;
use crate::shrink::bisect::{at_each_site, bisect};
use crate::shrink::edit::Editor;
use crate::shrink::prune::delete_unneeded;
use crate::shrink::search::Search;
use crate::shrink::sites::{self, Node, Site};
use crate::shrink::slice::Slicer;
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
    at_each_site(search, block_lengths, delete_in_block);
}

pub(super) fn outside_named_functions(search: &mut Search) {
    let lengths = |tree: &mut Block| {
        let (mut lengths, mut inside) = (Vec::new(), 0);
        sites::each_node(tree, |node| match node {
            Node::Block(block) => {
                lengths.push(if inside == 0 { block.len() } else { 0 });
                inside -= usize::from(inside > 0);
            }
            Node::Stat(block, position) if inside == 0 => {
                if let Stat::LocalFunction { function, .. } | Stat::Function { function, .. } =
                    &mut block[position]
                {
                    each_block(&mut function.body, |_| inside += 1);
                }
            }
            _ => {}
        });
        lengths
    };
    at_each_site(search, lengths, delete_in_block);
}

/// Deletes in one go all that the line which shows the failure does not come from.
pub(super) fn all_but_the_telling_line(search: &mut Search) {
    let editor = Editor::new(search);
    let Some(line) = search.telling_line() else { return };
    let Some(slicer) = Slicer::at_line(search, editor.tree(), line) else { return };
    let cuts = [Slicer::narrowly, Slicer::with_branches, Slicer::up_to_line].into_iter();
    let candidates = cuts.flat_map(|cut| editor.change_tree(|tree| cut(&slicer, tree)));
    search.first(candidates.map(|candidate| ((), candidate)));
}

/// Deletes in one go all that real Lua never reaches.
pub(super) fn statements_that_never_run(search: &mut Search) {
    let Some(trace) = search.trace() else { return };
    search.attempt(Editor::new(search).change_tree(|tree| drop_unreached(tree, &trace)));
}

pub(super) fn drop_unreached(tree: &mut Block, trace: &Trace) {
    sites::retain_stats(tree, |site, stat| trace.ran(site) || matches!(stat, Stat::Label(_)));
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

pub(super) fn block_lengths(script: &mut Block) -> Vec<usize> {
    let mut lengths = Vec::new();
    sites::each_block(script, |_, block| lengths.push(block.len()));
    lengths
}
