//! Deletes statements while sparing the declarations that the remaining ones need.
//!
//! A candidate that uses a name whose declaration is gone nearly always dies on it, so sparing
//! them is what lets most of a script go in a handful of tests.

use std::collections::HashSet;
use std::ops::Range;
use std::slice;

use crate::syntax::scope::free_names;
use crate::syntax::visit::each_block;
use crate::syntax::{Attrib, Block, Expr, Name, Stat};

/// Deletes the statements in `range`, other than those that declare what the others use.
///
/// When there are several, the first assignment to a global also counts as its declaration.
pub(super) fn delete_unneeded(block: &mut Block, range: Range<usize>) {
    let mut defined = HashSet::new();
    let mut first_definition = |stat: &Stat| {
        let mut names = assigned(stat);
        names.retain(|name| defined.insert(name.clone()));
        names
    };
    let definitions: Vec<_> = block.iter().map(&mut first_definition).collect();
    prune(block, |position, _, used| {
        let is_definition = || definitions[position].iter().any(|name| used.contains(name));
        range.contains(&position) && (range.len() == 1 || !is_definition())
    });
}

/// Deletes every declaration of locals that are not used, unless one is `spared` or `<close>`.
pub(super) fn sweep(script: &mut Block, spared: &HashSet<Name>) {
    delete_declarations(script, |names| !names.iter().any(|name| spared.contains(name)));
}

/// The locals that [`sweep`] would delete.
pub(super) fn unused_locals(mut script: Block) -> HashSet<Name> {
    let mut unused = HashSet::new();
    delete_declarations(&mut script, |names| {
        unused.extend(names.iter().cloned());
        true
    });
    unused
}

fn delete_declarations(script: &mut Block, mut may_go: impl FnMut(&[Name]) -> bool) {
    each_block(script, |block| {
        if block.iter().any(is_plain_declaration) {
            prune(block, |_, stat, _| is_plain_declaration(stat) && may_go(&declared(stat)));
        }
    });
}

fn is_plain_declaration(stat: &Stat) -> bool {
    match stat {
        Stat::Local { names, .. } => {
            names.iter().all(|local| local.attrib != Some(Attrib::Close) && local.name != "_ENV")
        }
        other => matches!(other, Stat::LocalFunction { .. }),
    }
}

/// Deletes the statements that declare nothing still in use and that `may_go`, which is also told
/// the names used by the statements kept after it.
fn prune(block: &mut Block, mut may_go: impl FnMut(usize, &Stat, &HashSet<Name>) -> bool) {
    let mut used = HashSet::new();
    let mut kept = Block::with_capacity(block.len());
    while let Some(mut stat) = block.pop() {
        let names = declared(&stat);
        if !names.iter().any(|name| used.contains(name)) && may_go(block.len(), &stat, &used) {
            continue;
        }
        for name in &names {
            used.remove(name);
        }
        used.extend(free_names(slice::from_mut(&mut stat)));
        kept.push(stat);
    }
    kept.reverse();
    *block = kept;
}

fn declared(stat: &Stat) -> Vec<Name> {
    match stat {
        Stat::Local { names, .. } => names.iter().map(|local| local.name.clone()).collect(),
        Stat::LocalFunction { name, .. } => vec![name.clone()],
        _ => Vec::new(),
    }
}

/// The variables to which `stat` gives a value.
fn assigned(stat: &Stat) -> Vec<Name> {
    let as_name = |target: &Expr| match target {
        Expr::Name(name) => Some(name.clone()),
        _ => None,
    };
    match stat {
        Stat::Assign { targets, .. } => targets.iter().filter_map(as_name).collect(),
        Stat::Function { path, method: None, .. } if path.len() == 1 => path.clone(),
        Stat::Local { values, .. } if values.is_empty() => Vec::new(),
        other => declared(other),
    }
}
