//! Constructors of every mix, printed whole. Their keys are known, and all different.

use super::carrier::{Carrier, NestedFunction};
use crate::generate::state::{Generator, Kind};
use crate::generate::template::lua;
use crate::generate::value::literal;
use crate::syntax::{Block, Expr, Field};

pub(crate) fn mixed(g: &mut Generator) -> Option<Block> {
    if g.choices.one_in(2) { staged(g) } else { in_scope(g) }
}

/// Over the variables in scope, with calls and `...` in any place.
fn in_scope(g: &mut Generator) -> Option<Block> {
    let items = g.any_values();
    let count = g.choices.below(4);
    let keyed = literal::distinct_keys(g, count).into_iter().map(|key| {
        let value = g.expr(&Kind::Any);
        g.keyed_field(key, value)
    });
    let keyed = keyed.collect();
    let table = Expr::Table(g.interleave(items, keyed));
    Some(vec![g.observe_any(table)])
}

/// With each key and value in a carrier of its own, built twice to show that the tables are two.
fn staged(g: &mut Generator) -> Option<Block> {
    let mut stage = NestedFunction::default();
    let mut carried = |g: &mut Generator, value| {
        let carrier = Carrier::draw(g);
        stage.carry_as(g, carrier, value)
    };
    let (mut items, mut keyed) = (Vec::new(), Vec::new());
    for _ in 0..g.choices.below(4) {
        let item = literal::scalar(g);
        items.push(carried(g, item)?);
    }
    let count = g.choices.count(1..=3);
    for key in literal::distinct_keys(g, count) {
        let value = literal::scalar(g);
        keyed.push(Field::Keyed(carried(g, key)?, carried(g, value)?));
    }
    let table = Expr::Table(g.interleave(items, keyed));
    let source = g.pick_statements(&[
        "return $table",
        "local before, t, after = 1, $table, 3 return before, t, after",
        "local t = {0} t = {$table, t} return t[1], t[2]",
        "local made = {} for i = 1, 2 do made[i] = $table made[1][$key] = i end
            return made[1], made[2]",
    ])?;
    let action = lua!(g, source, table)?;
    stage.run(g, action, false)
}
