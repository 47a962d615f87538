//! The variables that generated code may name, innermost last.
//!
//! A global is scoped like a local, from the statement that first sets it to the end of that
//! block, so that it is never read before it has a value of its kind.

use super::Kind;
use crate::syntax::Name;

pub(crate) struct Variable {
    pub(crate) name: Name,
    pub(crate) kind: Kind,
    pub(crate) storage: Storage,
    /// Set since it was last printed.
    pub(crate) unobserved: bool,
    /// The position of the later variable that has taken its name.
    shadowed_by: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Storage {
    Local,
    Global,
    /// A local that is neither assigned nor shadowed: a constant, or what controls a loop.
    Fixed,
}

#[derive(Default)]
pub(crate) struct Scope {
    variables: Vec<Variable>,
}

impl Scope {
    pub(crate) fn len(&self) -> usize {
        self.variables.len()
    }

    pub(crate) fn declare(&mut self, name: Name, kind: Kind, storage: Storage) {
        let position = self.len();
        for earlier in self.variables.iter_mut().filter(|earlier| earlier.name == name) {
            earlier.shadowed_by.get_or_insert(position);
        }
        self.variables.push(Variable { name, kind, storage, unobserved: true, shadowed_by: None });
    }

    /// Notes that the last `count` variables have been printed.
    pub(crate) fn mark_observed(&mut self, count: usize) {
        self.variables.iter_mut().rev().take(count).for_each(|it| it.unobserved = false);
    }

    /// Notes that every variable is due to be printed.
    pub(crate) fn mark_unobserved(&mut self) {
        self.variables.iter_mut().for_each(|it| it.unobserved = true);
    }

    /// Forgets every variable from position `len` on.
    pub(crate) fn truncate(&mut self, len: usize) {
        self.variables.truncate(len);
        for variable in &mut self.variables {
            variable.shadowed_by.take_if(|position| *position >= len);
        }
    }

    /// The variables from position `first` on that their names still stand for.
    pub(crate) fn visible(&self, first: usize) -> impl Iterator<Item = (usize, &Variable)> {
        let variables = self.variables.iter().enumerate().skip(first);
        variables.filter(|(_, variable)| variable.shadowed_by.is_none())
    }
}

impl std::ops::Index<usize> for Scope {
    type Output = Variable;

    fn index(&self, position: usize) -> &Variable {
        &self.variables[position]
    }
}

impl std::ops::IndexMut<usize> for Scope {
    fn index_mut(&mut self, position: usize) -> &mut Variable {
        &mut self.variables[position]
    }
}
