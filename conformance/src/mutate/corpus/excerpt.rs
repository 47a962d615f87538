//! A few statements of a long test, with those before them that they seem to need.

use std::collections::HashSet;

use crate::generate::Choices;
use crate::syntax::scope::{Access, Referent, each_variable, free_names};
use crate::syntax::{Block, Expr, Function, Name, Stat};

/// How many statements in a row are taken.
const LENGTHS: [usize; 4] = [4, 8, 16, 32];
/// One excerpt in this many is the whole test, which may register cases and run them at its end.
const WHOLE_ODDS: usize = 16;

pub(super) fn of(test: &Block, choices: &mut Choices) -> Block {
    if choices.one_in(WHOLE_ODDS) { test.clone() } else { part_of(test, choices) }
}

/// Most tests keep their statements in functions that a framework calls. An excerpt has no such
/// framework, so it takes the statements out of them.
pub(super) fn part_of(test: &Block, choices: &mut Choices) -> Block {
    let length = choices.pick(&LENGTHS).min(test.len());
    let mut start = choices.below(test.len() - length + 1);
    let mut taken = test[start..start + length].to_vec();
    let cases: Block = taken.iter().flat_map(case_in).flatten().cloned().collect();
    if choices.below(cases.len() + length) >= length {
        (taken, start) = (part_of(&cases, choices), start + length);
    }
    let mut needed: HashSet<_> = free_names(&mut taken).into_iter().collect();
    let mut before = Block::new();
    for mut stat in test[..start].iter().rev().cloned() {
        let (declared, changed) = (declared(&stat), changed(&mut stat));
        if declared.iter().chain(&changed).any(|name| needed.contains(name)) {
            needed.retain(|name| !declared.contains(name));
            needed.extend(free_names(std::slice::from_mut(&mut stat)));
            before.push(stat);
        }
    }
    before.into_iter().rev().chain(taken).collect()
}

/// The body of a function without parameters that a statement stores in a field, defines or hands over.
fn case_in(stat: &Stat) -> Option<&Block> {
    let function = match stat {
        Stat::Function { function, .. } => function,
        Stat::Assign { values, .. } => literal_function(values)?,
        Stat::Call(call) => literal_function(&call.args)?,
        _ => return None,
    };
    let returns = matches!(function.body.last(), Some(Stat::Return(_)));
    (function.params.is_empty() && !returns).then_some(&function.body)
}

fn literal_function(values: &[Expr]) -> Option<&Function> {
    values.iter().find_map(|value| match value {
        Expr::Function(function) => Some(&**function),
        _ => None,
    })
}

fn declared(stat: &Stat) -> Vec<Name> {
    match stat {
        Stat::Local { names, .. } => names.iter().map(|binding| binding.name.clone()).collect(),
        Stat::LocalFunction { name, .. } => vec![name.clone()],
        _ => Vec::new(),
    }
}

/// The variables that a statement assigns to, or to whose fields.
fn changed(stat: &mut Stat) -> Vec<Name> {
    let mut names = match stat {
        Stat::Assign { targets, .. } => targets.iter().filter_map(root).cloned().collect(),
        Stat::Function { path, .. } => return vec![path[0].clone()],
        Stat::Do(_) | Stat::If { .. } => Vec::new(),
        _ => return Vec::new(),
    };
    each_variable(std::slice::from_mut(stat), |name, variable, access| {
        if (variable, access) == (Referent::Global, Access::Write) {
            names.push(name.clone());
        }
    });
    names
}

/// The variable that a path of fields starts from.
pub(super) fn root(path: &Expr) -> Option<&Name> {
    match path {
        Expr::Name(name) => Some(name),
        Expr::Field(object, _) | Expr::Index(object, _) => root(object),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{parse, print};

    #[test]
    fn an_excerpt_keeps_what_it_needs_and_drops_the_rest() {
        let filler = "print(0) ".repeat(40);
        let test = format!("local a = {{}} local b = 1 a.k = 2 local c = a {filler} print(c.k)");
        let test = parse(test.as_bytes()).unwrap();
        let texts = (0..200).map(|seed| print(&part_of(&test, &mut Choices::from_seed(seed, 0))));
        let texts: Vec<_> = texts.map(|text| String::from_utf8(text).unwrap()).collect();
        let users: Vec<_> = texts.iter().filter(|text| text.contains("print(c.k)")).collect();
        assert!(!users.is_empty());
        for text in users {
            assert!(text.starts_with("local a = {}\na.k = 2\nlocal c = a\n"), "{text}");
        }
    }

    #[test]
    fn an_excerpt_runs_the_cases_that_a_framework_would_call() {
        let test =
            b"local m = f() describe('a', function() it('b', function() m.one() m.two() end) end)";
        let test = parse(test).unwrap();
        let mut texts =
            (0..50).map(|seed| print(&part_of(&test, &mut Choices::from_seed(seed, 0))));
        assert!(texts.any(|text| text == b"local m = f()\nm.one()\nm.two()\n"));
    }
}
