//! Constructors whose keys are known and distinct.

use super::literal;
use super::place::as_name;
use crate::generate::Feature;
use crate::generate::state::{Generator, Kind, TableShape};
use crate::generate::template::{Template, lua_expr};
use crate::syntax::{Expr, Field};

/// Expressions that have the value of the literal `$value`.
const SAME_VALUE: &[&str] = &[
    "($value)",
    "true and $value",
    "nil or $value",
    "$truthy and $value",
    "show($label, $value)",
    "({$value})[1]",
];

pub(super) fn shape(g: &mut Generator, depth: usize) -> TableShape {
    let items = g.choices.below(4);
    let keyed = g.choices.count(usize::from(items == 0)..=3);
    let keys = (1..=items as i64).map(Expr::Int).chain(literal::distinct_keys(g, keyed));
    TableShape { items, fields: keys.map(|key| (key, g.kind_within(depth))).collect() }
}

pub(super) fn list(g: &mut Generator) -> Expr {
    let items = (0..g.choices.below(5)).map(|_| g.expr(&Kind::Int)).collect::<Vec<_>>();
    closed(items.into_iter().map(Field::Item).collect())
}

pub(super) fn record(g: &mut Generator, shape: &TableShape) -> Expr {
    let listed = if g.choices.one_in(5) { g.choices.count(0..=shape.items) } else { shape.items };
    let constant = g.choices.one_in(4);
    let (mut items, mut keyed) = (Vec::new(), Vec::new());
    for (position, (key, kind)) in shape.fields.iter().enumerate() {
        let value = if constant { g.new_value(kind) } else { g.expr(kind) };
        if position < listed {
            items.push(value);
        } else {
            keyed.push(g.keyed_field(key.clone(), value));
        }
    }
    closed(g.interleave(items, keyed))
}

/// A constructor whose last item gives one value.
fn closed(mut fields: Vec<Field>) -> Expr {
    if let Some(Field::Item(last)) = fields.last_mut() {
        *last = std::mem::take(last).single();
    }
    Expr::Table(fields)
}

impl Generator {
    /// An expression that is the same key as the literal `key`.
    pub(crate) fn equal_key(&mut self, key: Expr) -> Expr {
        if !self.choices.one_in(5) {
            return key;
        }
        match key {
            Expr::Int(index) if self.sometimes(Feature::Floats, 2) => Expr::Float(index as f64),
            Expr::Bool(holds) if self.has(Feature::Comparison) => {
                let comparison = if holds { "$digit < 10" } else { "$digit == 10" };
                lua_expr!(self, comparison).unwrap_or(key)
            }
            _ => self
                .pick_enabled(SAME_VALUE, |source| Template::expression(source).needs)
                .and_then(|source| lua_expr!(self, source, value = key.clone()))
                .unwrap_or(key),
        }
    }

    /// `name = value` or `[key] = value`, for a literal key.
    pub(crate) fn keyed_field(&mut self, key: Expr, value: Expr) -> Field {
        match as_name(&key) {
            Some(name) if !self.choices.one_in(4) => Field::Named(name, value),
            _ => Field::Keyed(self.equal_key(key), value),
        }
    }

    /// The items in their order, with the keyed fields anywhere among them.
    pub(crate) fn interleave(&mut self, items: Vec<Expr>, keyed: Vec<Field>) -> Vec<Field> {
        let mut fields: Vec<Field> = items.into_iter().map(Field::Item).collect();
        for field in keyed {
            fields.insert(self.choices.count(0..=fields.len()), field);
        }
        fields
    }
}
