//! Passes that put a definition in the place of its name.

use std::collections::HashSet;

use super::SHORT_SCRIPT;
use super::callee::{Inner, written_function};
use crate::shrink::edit::{TreeEdit, try_edits, try_exprs, try_stats};
use crate::shrink::search::Search;
use crate::shrink::sites;
use crate::syntax::scope::{Access, Referent, each_variable};
use crate::syntax::visit::{each_expr, each_stat};
use crate::syntax::{Block, Call, Expr, Function, Name, Stat};

/// Stands for a variable while it is being replaced. No script can have this name.
const HOLE: Name = Name::new_static("?");

/// Replaces every call of a function by `print`: most helpers only show their arguments.
pub(super) fn helpers_by_print(search: &mut Search) {
    if search.best().source.len() > SHORT_SCRIPT {
        return;
    }
    try_edits(search, |_, mut tree| {
        let helpers = called_for_effect(&mut tree);
        let mut edits = Vec::new();
        sites::each_stat(&mut tree, |site, block, position| {
            if let [(name, Expr::Function(_))] = definitions(&block[position]).as_slice()
                && helpers.contains(name)
            {
                edits.push(TreeEdit::block(site, |block, position| {
                    inline(block, position, 0, Some(Expr::name("print")));
                }));
            }
        });
        edits
    });
}

/// The names that are called as a statement.
fn called_for_effect(script: &mut Block) -> HashSet<Name> {
    let mut names = HashSet::new();
    each_stat(script, |stat| {
        if let Stat::Call(call) = stat
            && let Expr::Name(name) = &call.callee
        {
            names.insert(name.clone());
        }
    });
    names
}

/// Replaces a variable that is set once, or a named function, by its value.
pub(super) fn variables(search: &mut Search) {
    try_edits(search, |_, mut tree| {
        let mut edits = Vec::new();
        sites::each_stat(&mut tree, |site, block, position| {
            for which in 0..definitions(&block[position]).len() {
                edits.push(TreeEdit::block(site, move |block, position| {
                    inline(block, position, which, None);
                }));
            }
        });
        edits
    });
}

/// Replaces a call of `function(a) return e end` by `e`, and `load(text)` by its function.
pub(super) fn calls(search: &mut Search) {
    try_exprs(search, |expr| {
        let Expr::Call(call) = &*expr else { return Vec::new() };
        let unloaded = written_function(expr).map(|function| Expr::Function(Box::new(function)));
        results_of(call).into_iter().flatten().take(1).chain(unloaded).collect()
    });
}

/// The same for all the results of a call that ends a list of values.
pub(super) fn result_lists(search: &mut Search) {
    try_stats(search, |stat| {
        let mut stat = stat.clone();
        let values = match &mut stat {
            Stat::Local { values, .. } | Stat::Assign { values, .. } => values,
            Stat::GenericFor { values, .. } | Stat::Return(values) => values,
            Stat::Call(call) => &mut call.args,
            _ => return Vec::new(),
        };
        let Some(Expr::Call(last)) = values.pop() else { return Vec::new() };
        let Some(results) = results_of(&last).filter(|all| all.len() > 1) else {
            return Vec::new();
        };
        values.extend(results);
        vec![vec![stat]]
    });
}

fn results_of(call: &Call) -> Option<Vec<Expr>> {
    let mut inner = Inner { function: written_function(&call.callee)?, args: call.args.clone() };
    inner.spread_varargs();
    let Function { params, mut body, .. } = inner.function;
    for (position, param) in params.iter().enumerate() {
        substitute(&mut body, param, call.args.get(position).unwrap_or(&Expr::Nil));
    }
    let [Stat::Return(values)] = body.as_slice() else { return None };
    Some(values.clone())
}

/// The variables that a statement sets, each with its value.
fn definitions(stat: &Stat) -> Vec<(Name, Expr)> {
    let with_values = |names: Vec<Name>, values: &[Expr]| {
        let padding =
            std::iter::repeat_n(Expr::Nil, if values.is_empty() { names.len() } else { 0 });
        names.into_iter().zip(values.iter().cloned().chain(padding)).collect()
    };
    match stat {
        Stat::Local { names, values } => {
            with_values(names.iter().map(|local| local.name.clone()).collect(), values)
        }
        Stat::Assign { targets, values } => match targets.as_slice() {
            [Expr::Name(name)] => with_values(vec![name.clone()], values),
            _ => Vec::new(),
        },
        Stat::LocalFunction { name, function } => {
            vec![(name.clone(), Expr::Function(function.clone()))]
        }
        Stat::Function { path, method: None, function } if path.len() == 1 => {
            vec![(path[0].clone(), Expr::Function(function.clone()))]
        }
        _ => Vec::new(),
    }
}

/// Removes one of the definitions at `position`, and puts `value`, or else its own, in its uses.
fn inline(block: &mut Block, position: usize, which: usize, value: Option<Expr>) {
    let (name, own_value) = definitions(&block[position]).swap_remove(which);
    let mut scope = block[position + 1..].to_vec();
    if !substitute(&mut scope, &name, &value.unwrap_or(own_value)) {
        return;
    }
    block.truncate(position + 1);
    match &mut block[position] {
        Stat::Local { names, values } if names.len() > 1 => {
            names.remove(which);
            values.drain(which.min(values.len())..values.len().min(which + 1));
        }
        _ => block.truncate(position),
    }
    block.extend(scope);
}

/// Puts `value` wherever `scope` reads `name`. Returns whether that replaced every use of it, and
/// there was one.
fn substitute(scope: &mut Block, name: &Name, value: &Expr) -> bool {
    let (mut uses, mut replaced) = (0, 0);
    each_variable(scope, |used, variable, access| {
        if variable == Referent::Global && used == name {
            uses += 1;
            if access == Access::Read {
                *used = HOLE;
            }
        }
    });
    each_expr(scope, |expr| {
        if *expr == Expr::Name(HOLE) {
            *expr = value.clone();
            replaced += 1;
        }
    });
    uses > 0 && replaced == uses
}
