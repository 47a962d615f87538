//! Scope resolution: whether each name in a script stands for a local or a global.
//!
//! Lua 5.5's `global` declarations are not followed: the names in them are left alone.

use foldhash::HashMap;

use super::visit::{Visitor, walk_block, walk_expr, walk_stat};
use super::{Block, Expr, Function, Name, Stat, Varargs};

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Referent {
    /// A local variable or a parameter.
    Local,
    /// The `self` of a method, which is declared without being written.
    Receiver,
    Global,
}

/// What is done with a variable where its name is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    Declare,
    Read,
    Write,
}

/// Calls `action` at every variable's name. Changing a name does not affect how others resolve.
///
/// Whatever `stats` do not declare themselves is [`Referent::Global`].
pub(crate) fn each_variable(stats: &mut [Stat], action: impl FnMut(&mut Name, Referent, Access)) {
    let mut resolver = Resolver { action, visible: HashMap::default(), active: Vec::new() };
    stats.iter_mut().for_each(|stat| resolver.stat(stat));
}

/// The names that `stats` use without declaring them.
pub(crate) fn free_names(stats: &mut [Stat]) -> Vec<Name> {
    let mut names = Vec::new();
    each_variable(stats, |name, variable, _| {
        if variable == Referent::Global {
            names.push(name.clone());
        }
    });
    names
}

struct Resolver<F> {
    action: F,
    /// The variables in scope under each name, innermost last.
    visible: HashMap<Name, Vec<Referent>>,
    /// The names in scope, in order of declaration.
    active: Vec<Name>,
}

impl<F: FnMut(&mut Name, Referent, Access)> Resolver<F> {
    fn bind(&mut self, name: Name, variable: Referent) {
        self.visible.entry(name.clone()).or_default().push(variable);
        self.active.push(name);
    }

    fn declare(&mut self, name: &mut Name) {
        self.bind(name.clone(), Referent::Local);
        (self.action)(name, Referent::Local, Access::Declare);
    }

    fn mention(&mut self, name: &mut Name, access: Access) {
        let variable = self.visible.get(name).and_then(|shadows| shadows.last().copied());
        (self.action)(name, variable.unwrap_or(Referent::Global), access);
    }

    fn scoped(&mut self, inside: impl FnOnce(&mut Self)) {
        let outer = self.active.len();
        inside(self);
        for name in self.active.drain(outer..) {
            self.visible.get_mut(&name).and_then(Vec::pop);
        }
    }

    fn for_loop<'a>(
        &mut self,
        header: impl IntoIterator<Item = &'a mut Expr>,
        names: &mut [Name],
        body: &mut Block,
    ) {
        header.into_iter().for_each(|expr| self.expr(expr));
        self.scoped(|this| {
            names.iter_mut().for_each(|name| this.declare(name));
            this.block(body);
        });
    }
}

impl<F: FnMut(&mut Name, Referent, Access)> Visitor for Resolver<F> {
    fn block(&mut self, block: &mut Block) {
        self.scoped(|this| walk_block(this, block));
    }

    fn stat(&mut self, stat: &mut Stat) {
        match stat {
            Stat::Local { names, values } => {
                values.iter_mut().for_each(|value| self.expr(value));
                names.iter_mut().for_each(|binding| self.declare(&mut binding.name));
            }
            Stat::LocalFunction { name, function } => {
                self.declare(name);
                self.function(function);
            }
            Stat::Function { path, method, function } => {
                let is_plain = path.len() == 1 && method.is_none();
                self.mention(&mut path[0], if is_plain { Access::Write } else { Access::Read });
                self.scoped(|this| {
                    if method.is_some() {
                        this.bind("self".into(), Referent::Receiver);
                    }
                    this.function(function);
                });
            }
            Stat::Repeat { body, condition } => self.scoped(|this| {
                walk_block(this, body);
                this.expr(condition);
            }),
            Stat::NumericFor(numeric) => {
                let header = [&mut numeric.start, &mut numeric.limit].into_iter();
                let name = std::slice::from_mut(&mut numeric.name);
                self.for_loop(header.chain(&mut numeric.step), name, &mut numeric.body);
            }
            Stat::GenericFor { names, values, body } => self.for_loop(values, names, body),
            other => walk_stat(self, other),
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Name(name) => self.mention(name, Access::Read),
            other => walk_expr(self, other),
        }
    }

    fn target(&mut self, target: &mut Expr) {
        match target {
            Expr::Name(name) => self.mention(name, Access::Write),
            other => walk_expr(self, other),
        }
    }

    fn function(&mut self, function: &mut Function) {
        self.scoped(|this| {
            function.params.iter_mut().for_each(|name| this.declare(name));
            if let Varargs::Named(name) = &mut function.varargs {
                this.declare(name);
            }
            this.block(&mut function.body);
        });
    }
}
