//! Passes that drop items from lists: arguments, fields, names, values, branches and parameters.

use std::ops::Range;

use crate::shrink::bisect::{at_each_site, bisect};
use crate::shrink::edit::{Editor, TreeEdit, try_edits};
use crate::shrink::search::Search;
use crate::shrink::sites::{self, Node, Site};
use crate::syntax::scope::free_names;
use crate::syntax::visit::each_call;
use crate::syntax::{Block, Expr, Function, Name, Stat};

trait List {
    fn length(&self) -> usize;

    /// Drops the items in `run`, unless the grammar needs them.
    fn cut(&mut self, run: Range<usize>);
}

impl<T> List for Vec<T> {
    fn length(&self) -> usize {
        self.len()
    }

    fn cut(&mut self, run: Range<usize>) {
        self.drain(run.start.min(self.len())..run.end.min(self.len()));
    }
}

struct NonEmpty<'a, T>(&'a mut Vec<T>);

impl<T> List for NonEmpty<'_, T> {
    fn length(&self) -> usize {
        self.0.len()
    }

    fn cut(&mut self, run: Range<usize>) {
        if run.len() < self.0.len() {
            self.0.cut(run);
        }
    }
}

/// The two sides of `a, b = x, y`, which lose the same positions.
struct Paired<'a, T> {
    names: &'a mut Vec<T>,
    values: &'a mut Vec<Expr>,
}

impl<T> List for Paired<'_, T> {
    fn length(&self) -> usize {
        self.names.len()
    }

    fn cut(&mut self, run: Range<usize>) {
        if run.len() < self.names.len() {
            self.names.cut(run.clone());
            NonEmpty(self.values).cut(run);
        }
    }
}

pub(super) fn items(search: &mut Search) {
    at_each_site(search, lengths, cut_list);
}

pub(super) fn cut_list(search: &mut Search, site: Site) {
    let cut = |editor: &Editor, run: Range<usize>| {
        editor.change_tree(|tree| with_list(tree, site, |list| list.cut(run.clone())))
    };
    bisect(search, |editor| length_at(editor, site).unwrap_or(0), cut);
}

/// The length of every list, by site.
pub(super) fn lengths(script: &mut Block) -> Vec<usize> {
    let mut lengths = Vec::new();
    each_list(script, |list| lengths.push(list.length()));
    lengths
}

fn length_at(editor: &Editor, site: Site) -> Option<usize> {
    lengths(&mut editor.tree()).get(site.0).copied()
}

fn with_list(script: &mut Block, site: Site, mut action: impl FnMut(&mut dyn List)) {
    let mut next = Site::default();
    each_list(script, |list| {
        if next.advance() == site {
            action(list);
        }
    });
}

fn each_list(script: &mut Block, mut visit: impl FnMut(&mut dyn List)) {
    sites::each_node(script, |node| match node {
        Node::Stat(block, position) => lists_of(&mut block[position], &mut visit),
        Node::Expr(Expr::Call(call)) => visit(&mut call.args),
        Node::Expr(Expr::Table(fields)) => visit(fields),
        Node::Expr(_) | Node::Block(_) => {}
    });
}

fn lists_of(stat: &mut Stat, visit: &mut impl FnMut(&mut dyn List)) {
    match stat {
        Stat::Local { names, values } | Stat::Global { names, values } => {
            visit(&mut Paired { names, values });
            visit(values);
        }
        Stat::Assign { targets, values } => {
            visit(&mut Paired { names: targets, values });
            visit(&mut NonEmpty(values));
        }
        Stat::GenericFor { names, values, .. } => {
            visit(&mut NonEmpty(names));
            visit(&mut NonEmpty(values));
        }
        Stat::If { arms, .. } => visit(&mut NonEmpty(arms)),
        Stat::Call(call) => visit(&mut call.args),
        Stat::Return(values) => visit(values),
        _ => {}
    }
}

/// Drops a parameter that is not used, with its argument in every call of the function by name.
pub(super) fn parameters(search: &mut Search) {
    try_edits(search, |_, mut tree| {
        let mut edits = Vec::new();
        sites::each_stat(&mut tree, |site, block, position| {
            let Some((_, function)) = named_function(&mut block[position]) else { return };
            let used = free_names(&mut function.body);
            let unused =
                (0..function.params.len()).filter(|&at| !used.contains(&function.params[at]));
            edits.extend(unused.rev().map(|which| TreeEdit::block(site, drop_parameter(which))));
        });
        edits
    });
}

fn drop_parameter(which: usize) -> impl FnOnce(&mut Block, usize) {
    move |block, position| {
        let Some((name, function)) = named_function(&mut block[position]) else { return };
        function.params.remove(which);
        each_call(block, |call| {
            let callee = match (&call.method, &call.callee) {
                (Some(callee), _) | (None, Expr::Name(callee) | Expr::Field(_, callee)) => callee,
                _ => return,
            };
            if *callee == name {
                call.args.cut(which..which + 1);
            }
        });
    }
}

fn named_function(stat: &mut Stat) -> Option<(Name, &mut Function)> {
    match stat {
        Stat::LocalFunction { name, function } => Some((name.clone(), function)),
        Stat::Function { path, method, function } => {
            Some((method.as_ref().or(path.last())?.clone(), function))
        }
        Stat::Local { names, values } => match values.first_mut()? {
            Expr::Function(function) => Some((names[0].name.clone(), function)),
            _ => None,
        },
        _ => None,
    }
}
