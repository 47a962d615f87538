//! Faults in assignment, scoping and closures.

use std::mem::take;

use crate::syntax::scope::free_names;
use crate::syntax::visit::{each_block, each_function, each_stat};
use crate::syntax::{Binding, Block, Expr, Name, Stat};

/// Replaces each statement for which `rewrite` gives others.
pub(super) fn expand(script: &mut Block, rewrite: impl Fn(&mut Stat) -> Option<Block>) {
    each_block(script, |block| {
        let expanded = |mut stat| rewrite(&mut stat).unwrap_or_else(|| vec![stat]);
        *block = take(block).into_iter().flat_map(expanded).collect();
    });
}

/// `a, b = b, a` stores each value as soon as it has it.
pub(super) fn sequential_assignment(script: &mut Block) {
    expand(script, |stat| match stat {
        Stat::Assign { targets, values } if targets.len() == values.len() && targets.len() > 1 => {
            Some(
                take(targets)
                    .into_iter()
                    .zip(take(values))
                    .map(|(to, value)| Stat::assign(to, value))
                    .collect(),
            )
        }
        _ => None,
    });
}

/// `a = 1, f()` does not call `f`.
pub(super) fn surplus_values_skipped(script: &mut Block) {
    each_stat(script, |stat| match stat {
        Stat::Assign { targets, values } => values.truncate(targets.len()),
        Stat::Local { names, values } => values.truncate(names.len()),
        _ => {}
    });
}

/// `a, b = 1` leaves `b` as it was.
pub(super) fn missing_values_not_nil(script: &mut Block) {
    each_stat(script, |stat| {
        if let Stat::Assign { targets, values } = stat
            && !values.last().is_some_and(Expr::is_multi)
        {
            targets.truncate(values.len());
        }
    });
}

/// In `local x = x`, the second `x` is already the new one.
pub(super) fn local_sees_itself(script: &mut Block) {
    expand(script, |stat| {
        let (name, value) = single_local(stat).filter(|(name, _)| uses(stat, name))?;
        let declaration =
            Stat::Local { names: vec![Binding::plain(name.clone())], values: Vec::new() };
        Some(vec![declaration, Stat::assign(Expr::Name(name), value)])
    });
}

/// A local in a `do` block takes the register of the one that it should only shadow.
pub(super) fn shadowing_overwrites(script: &mut Block) {
    each_block(script, |block| {
        let mut outer: Vec<Name> = Vec::new();
        for stat in block {
            match stat {
                Stat::Local { names, .. } => {
                    outer.retain(|name| names.iter().all(|local| local.name != *name));
                    let plain = names.iter().filter(|local| local.attrib.is_none());
                    outer.extend(plain.map(|local| local.name.clone()));
                }
                Stat::Do(body) => {
                    let shadows =
                        |stat: &Stat| single_local(stat).filter(|(name, _)| outer.contains(name));
                    let found =
                        body.iter().enumerate().find_map(|(at, stat)| Some((at, shadows(stat)?)));
                    if let Some((position, (name, value))) = found {
                        body[position] = Stat::assign(Expr::Name(name), value);
                    }
                }
                _ => {}
            }
        }
    });
}

fn uses(stat: &mut Stat, name: &Name) -> bool {
    free_names(std::slice::from_mut(stat)).contains(name)
}

fn single_local(stat: &Stat) -> Option<(Name, Expr)> {
    let Stat::Local { names, values } = stat else { return None };
    match (names.as_slice(), values.as_slice()) {
        ([Binding { name, attrib: None }], [value]) if name != "_ENV" => {
            Some((name.clone(), value.clone()))
        }
        _ => None,
    }
}

/// The locals of a `repeat` loop are gone before its condition.
pub(super) fn until_outside_the_body(script: &mut Block) {
    each_stat(script, |stat| {
        if let Stat::Repeat { body, .. } = stat {
            *body = vec![Stat::Do(take(body))];
        }
    });
}

/// All closures made in a numeric `for` share one loop variable.
pub(super) fn shared_loop_variable(script: &mut Block) {
    each_stat(script, |stat| {
        if let Stat::NumericFor(numeric) = stat
            && !uses(&mut Stat::NumericFor(numeric.clone()), &numeric.name)
        {
            let name = std::mem::replace(&mut numeric.name, "planted_counter".into());
            let counter = Expr::Name(numeric.name.clone());
            numeric.body.insert(0, Stat::assign(Expr::Name(name.clone()), counter));
            *stat = Stat::Do(vec![Stat::local(name, Expr::Nil), stat.clone()]);
        }
    });
}

/// Closing an upvalue at a `return` copies it, so closures made earlier no longer share it with
/// those in the `return` itself.
pub(super) fn returned_closure_copies(script: &mut Block) {
    each_function(script, |function| {
        let Some((last @ Stat::Return(_), earlier)) = function.body.split_last_mut() else {
            return;
        };
        if !matches!(last, Stat::Return(values) if matches!(values[..], [Expr::Function(_), ..])) {
            return;
        }
        let locals = earlier.iter().filter_map(single_local).map(|(name, _)| name);
        let captured =
            locals.chain(function.params.iter().cloned()).filter(|name| uses(last, name));
        let copies = captured.map(|name| Stat::local(name.clone(), Expr::Name(name)));
        let mut block: Block = copies.collect();
        block.push(last.clone());
        *last = Stat::Do(block);
    });
}

/// The locals of a `repeat` loop are closed before its condition, so a closure made there does not
/// share them with those made in the body.
pub(super) fn until_closure_copies(script: &mut Block) {
    each_stat(script, |stat| {
        let Stat::Repeat { body, condition } = stat else { return };
        let (mut test, mut captured) = (vec![Stat::Return(vec![condition.clone()])], Vec::new());
        each_function(&mut test, |function| captured.extend(free_names(&mut function.body)));
        let locals = body.iter().filter_map(single_local).map(|(name, _)| name);
        let locals = locals.filter(|name| captured.contains(name));
        let copies: Block =
            locals.map(|name| Stat::local(name.clone(), Expr::Name(name))).collect();
        body.extend(copies);
    });
}

/// For the debug library, the locals of a block are gone at its last instruction, if that stores.
pub(super) fn scope_ends_early(script: &mut Block) {
    each_block(script, |block| {
        let Some((last @ Stat::Assign { .. }, earlier)) = block.split_last_mut() else { return };
        let stores = matches!(last, Stat::Assign { targets, values }
            if matches!((&targets[..], &values[..]), ([Expr::Field(..)], [value]) if value.is_literal()));
        let can_end = |stat: &Stat| single_local(stat).is_some_and(|(name, _)| !uses(last, &name));
        if stores && earlier.last().is_some_and(can_end) {
            let at = block.len() - 2;
            block[at] = Stat::Do(vec![block[at].clone()]);
        }
    });
}
