//! Declarations and assignments.

use crate::generate::Feature;
use crate::generate::state::{Generator, Kind, Storage};
use crate::generate::value::place::Place;
use crate::syntax::{Attrib, Binding, Block, Expr, Stat};

/// Prints new expressions.
pub(crate) fn observe(g: &mut Generator) -> Option<Block> {
    let mut values = Vec::new();
    for _ in 0..g.choices.count(1..=3) {
        let kind = g.new_kind();
        values.push((g.expr(&kind), kind));
    }
    if g.sometimes(Feature::MultipleResults, 3) {
        values.extend(g.many().map(|many| (many, Kind::Any)));
    }
    Some(vec![g.observe(values)])
}

pub(crate) fn declare_locals(g: &mut Generator) -> Option<Block> {
    let count =
        if g.sometimes(Feature::MultipleAssignment, 2) { g.choices.count(2..=4) } else { 1 };
    let names = (0..count).map(|_| Binding::plain(g.fresh("v"))).collect();
    Some(vec![declaration(g, names)])
}

/// Declares a name again, often with the old variable in its own initial value.
pub(crate) fn shadow(g: &mut Generator) -> Option<Block> {
    let old = g.variable(|_, variable| variable.storage != Storage::Fixed)?;
    let name = g.scope[old.root].name.clone();
    // It will be printed when it comes back into sight.
    g.scope[old.root].unobserved = true;
    if g.choices.one_in(3) {
        let mut names = vec![Binding::plain(name)];
        if g.sometimes(Feature::MultipleAssignment, 3) {
            names.push(names[0].clone());
        }
        return Some(vec![declaration(g, names)]);
    }
    let value = if g.choices.one_in(3) { old.expr } else { g.expr(&old.kind) };
    g.scope.declare(name.clone(), old.kind, Storage::Local);
    Some(vec![Stat::local(name, value)])
}

pub(crate) fn declare_constant(g: &mut Generator) -> Option<Block> {
    let name = g.fresh("c");
    let mut names = vec![Binding { name, attrib: Some(Attrib::Const) }];
    if g.choices.one_in(2) {
        // With a literal value, real Lua gives the name no register.
        let kind = g.new_kind();
        let values = vec![g.new_value(&kind)];
        g.scope.declare(names[0].name.clone(), kind, Storage::Fixed);
        return Some(vec![Stat::Local { names, values }]);
    }
    if g.sometimes(Feature::MultipleAssignment, 2) {
        names.insert(g.choices.below(2), Binding::plain(g.fresh("v")));
    }
    Some(vec![declaration(g, names)])
}

fn declaration(g: &mut Generator, names: Vec<Binding>) -> Stat {
    let kinds: Vec<Kind> = names.iter().map(|_| g.new_kind()).collect();
    let values = g.values_of(&kinds, true);
    for (binding, kind) in names.iter().zip(kinds) {
        let storage = if binding.attrib.is_some() { Storage::Fixed } else { Storage::Local };
        g.scope.declare(binding.name.clone(), kind, storage);
    }
    Stat::Local { names, values }
}

pub(crate) fn declare_global(g: &mut Generator) -> Option<Block> {
    let kind = g.new_kind();
    let value = g.expr(&kind);
    let name = g.declare("g", kind, Storage::Global);
    Some(vec![Stat::assign(Expr::Name(name), value)])
}

pub(crate) fn assign(g: &mut Generator) -> Option<Block> {
    let target = g.writable_place()?;
    let value = g.expr(&target.kind);
    g.scope[target.root].unobserved = true;
    Some(vec![Stat::assign(target.expr, value)])
}

/// Assigns to different places at once, often from those same places.
pub(crate) fn assign_several(g: &mut Generator) -> Option<Block> {
    let mut targets: Vec<Place> = Vec::new();
    for _ in 0..g.choices.count(2..=4) {
        let target = g.writable_place()?;
        if !targets.iter().any(|other| other.may_be(&target)) {
            targets.push(target);
        }
    }
    let kinds: Vec<Kind> = targets.iter().map(|target| target.kind.clone()).collect();
    let mut values = if g.choices.one_in(2) {
        kinds.iter().map(|kind| one_of_or_new(g, &targets, kind)).collect()
    } else {
        g.values_of(&kinds, false)
    };
    if values.is_empty() {
        values.push(Expr::Nil);
    }
    targets.iter().for_each(|target| g.scope[target.root].unobserved = true);
    let targets = targets.into_iter().map(|target| target.expr).collect();
    Some(vec![Stat::Assign { targets, values }])
}

fn one_of_or_new(g: &mut Generator, places: &[Place], kind: &Kind) -> Expr {
    match g.choices.take(places.iter().filter(|place| place.kind.fits(kind)).collect()) {
        Some(place) if !g.choices.one_in(4) => place.expr.clone(),
        _ => g.expr(kind),
    }
}
