//! Multiple assignments whose targets are also the tables, keys and values of other targets.
//!
//! Every variable's value is known, so the targets are known to be different places.

use super::carrier::{Carrier, NestedFunction};
use crate::generate::Feature;
use crate::generate::state::Generator;
use crate::generate::template::{lua, lua_expr};
use crate::syntax::{Block, Expr, Stat};

/// A place that an expression stands for.
#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Variable(usize),
    Entry { table: usize, key: Key },
}

#[derive(Clone, Copy, PartialEq)]
enum Key {
    First,
    Second,
    Link,
}

impl Key {
    fn literal(self) -> Expr {
        match self {
            Self::First => Expr::Int(1),
            Self::Second => Expr::Int(2),
            Self::Link => Expr::string("link"),
        }
    }
}

/// Two variables that hold tables, then two that hold keys, then one that holds a number.
struct Variables {
    names: Vec<Expr>,
    tables: [usize; 2],
    keys: [Key; 2],
}

impl Variables {
    fn place(&self, g: &mut Generator) -> (Slot, Expr) {
        if g.choices.one_in(2) {
            let position = g.choices.below(self.names.len());
            return (Slot::Variable(position), self.names[position].clone());
        }
        let (holder, by) = (g.choices.below(2), g.choices.below(2));
        let (object, table) = (self.names[holder].clone(), self.tables[holder]);
        match g.choices.below(4) {
            0 | 1 => {
                let key = self.names[2 + by].clone();
                (Slot::Entry { table, key: self.keys[by] }, object.index(key))
            }
            2 => {
                let key = g.choices.pick(&[Key::Link, Key::First]);
                (Slot::Entry { table, key }, g.field(object, key.literal()))
            }
            _ => (
                Slot::Entry { table: 1 - table, key: Key::Second },
                object.field("link").index(Expr::Int(2)),
            ),
        }
    }
}

pub(crate) fn assignment(g: &mut Generator) -> Option<Block> {
    // A key may be any expression, and ends up in the stage's function, which has no `...`.
    let body = g.in_function(staged)?;
    lua!(g, "do local t, u = {11, 12}, {21, 22} t.link = u u.link = t @body end", body)
}

fn staged(g: &mut Generator) -> Option<Block> {
    let mut stage = NestedFunction::default();
    let variables = declare(g, &mut stage)?;
    let (mut slots, mut targets) = (Vec::new(), Vec::new());
    for _ in 0..g.choices.count(2..=5) {
        let (slot, target) = variables.place(g);
        if !slots.contains(&slot) {
            slots.push(slot);
            targets.push(target);
        }
    }
    let count = targets.len() + g.choices.pick(&[1, 1, 1, 1, 0, 2]);
    let values =
        (1..count.max(2)).map(|_| value(g, &variables, &targets)).collect::<Option<_>>()?;
    let assignment = vec![Stat::Assign { targets, values }];
    let source = "@assignment show($label, $names) return t, u, t[1], t[2], u[1], u[2]";
    let action = lua!(g, source, assignment, names = variables.names)?;
    stage.run(g, action, false)
}

fn declare(g: &mut Generator, stage: &mut NestedFunction) -> Option<Variables> {
    let tables = [0, usize::from(!g.choices.one_in(4))];
    let keys = [(); 2].map(|()| g.choices.pick(&[Key::First, Key::Second, Key::Link]));
    let values = tables.map(|table| Expr::name(["t", "u"][table])).into_iter();
    let mut names = Vec::new();
    for value in values.chain(keys.map(Key::literal)).chain([Expr::Int(7)]) {
        let carrier = g.choices.pick(&Carrier::VARIABLES);
        names.push(stage.carry_as(g, carrier, value)?);
    }
    Some(Variables { names, tables, keys })
}

fn value(g: &mut Generator, variables: &Variables, targets: &[Expr]) -> Option<Expr> {
    let read = match g.choices.one_in(2) {
        true => variables.place(g).1,
        false => targets[g.choices.below(targets.len())].clone(),
    };
    match g.choices.below(10) {
        6 => Some(Expr::Int(g.choices.integer(30..=39))),
        7 => lua_expr!(g, "$number + 1", number = variables.names.last()?.clone()),
        8 if g.has(Feature::Logic) => lua_expr!(g, "$read or 0", read),
        9 if g.has(Feature::MultipleResults) => {
            lua_expr!(g, "(function(v) return v, 40 end)($read)", read)
        }
        _ => Some(read),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::{Choices, Config};

    #[test]
    fn an_assignment_does_not_use_the_varargs_around_it() {
        let lua = reflua::Lua::new();
        for index in 0..2000 {
            let mut g = Generator::new(Choices::from_seed(0, index), &Config::default());
            (g.context.function.varargs, g.fuel) = (true, 100);
            let source = crate::syntax::print(&assignment(&mut g).unwrap_or_default());
            let compiled = lua.load(&source[..]).into_function();
            assert!(compiled.is_ok(), "{}", String::from_utf8_lossy(&source));
        }
    }
}
