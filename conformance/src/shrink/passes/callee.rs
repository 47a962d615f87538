//! Finds the function behind a call, and writes out what calling it does.

use crate::syntax::scope::free_names;
use crate::syntax::visit::{Visitor, walk_call, walk_expr, walk_stat};
use crate::syntax::{Binding, Block, Call, Expr, Field, Function, Name, Stat, Varargs, parse};

/// A function, with the arguments that it seems to be called with.
pub(super) struct Inner {
    pub(super) function: Function,
    pub(super) args: Vec<Expr>,
}

impl Inner {
    /// What the call does, as statements that can stand in its place.
    pub(super) fn into_code(mut self) -> Block {
        self.spread_varargs();
        self.args.truncate(self.function.params.len());
        bind(self.function.params, self.args, self.function.body)
    }

    /// Puts the extra arguments in the place of each `...`.
    pub(super) fn spread_varargs(&mut self) {
        let extra = self.args.get(self.function.params.len()..).unwrap_or_default();
        Spreader(extra).block(&mut self.function.body);
    }
}

struct Spreader<'a>(&'a [Expr]);

impl Spreader<'_> {
    /// Visits a node by `walk`, having set aside any `...` that ends its `list`.
    fn spread<N>(
        &mut self,
        node: &mut N,
        list: fn(&mut N) -> Option<&mut Vec<Expr>>,
        walk: fn(&mut Self, &mut N),
    ) {
        let is_open =
            list(node).and_then(|list| list.pop_if(|last| *last == Expr::Vararg)).is_some();
        walk(self, node);
        if let Some(list) = list(node).filter(|_| is_open) {
            list.extend_from_slice(self.0);
            list.extend(list.is_empty().then_some(Expr::Nil));
        }
    }
}

impl Visitor for Spreader<'_> {
    fn function(&mut self, _: &mut Function) {}

    fn stat(&mut self, stat: &mut Stat) {
        fn values(stat: &mut Stat) -> Option<&mut Vec<Expr>> {
            match stat {
                Stat::Local { values, .. } | Stat::Assign { values, .. } | Stat::Return(values) => {
                    Some(values)
                }
                _ => None,
            }
        }
        self.spread(stat, values, walk_stat);
    }

    fn call(&mut self, call: &mut Call) {
        self.spread(call, |call| Some(&mut call.args), walk_call);
    }

    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Vararg => *expr = self.0.first().cloned().unwrap_or_default(),
            Expr::Table(fields) if matches!(fields[..], [Field::Item(Expr::Vararg)]) => {
                *fields = self.0.iter().cloned().map(Field::Item).collect();
            }
            other => walk_expr(self, other),
        }
    }
}

/// `body` after a declaration of those of `names` that it uses.
pub(super) fn bind(mut names: Vec<Name>, mut values: Vec<Expr>, mut body: Block) -> Block {
    let used = free_names(&mut body);
    if names.len() <= values.len() {
        (names, values) =
            names.into_iter().zip(values).filter(|(name, _)| used.contains(name)).unzip();
    }
    if names.iter().any(|name| used.contains(name)) {
        let names = names.into_iter().map(Binding::plain).collect();
        body.insert(0, Stat::Local { names, values });
    }
    body
}

/// The function that `call` runs, if it is written in place: as the callee, as the argument of
/// something like `pcall`, or as a string for `load`.
pub(super) fn called_function(call: &Call) -> Option<Inner> {
    if let Some(function) = written_function(&call.callee) {
        return Some(Inner { function, args: call.args.clone() });
    }
    let mut args = call.args.iter();
    let function = args.find_map(written_function)?;
    Some(Inner { function, args: args.cloned().collect() })
}

/// The function that `expr` spells out, perhaps as `assert(load(text))` or in a coroutine.
pub(super) fn written_function(expr: &Expr) -> Option<Function> {
    match expr {
        Expr::Function(function) => Some((**function).clone()),
        Expr::Paren(inner) => written_function(inner),
        Expr::Call(call) => match (&call.callee, call.args.first()?.unspelled()) {
            (Expr::Name(name), Expr::Str(text)) if name == "load" || name == "loadstring" => {
                Some(Function {
                    params: Vec::new(),
                    varargs: Varargs::Dots,
                    body: parse(text).ok()?,
                })
            }
            (Expr::Name(name), inner) if name == "assert" => written_function(inner),
            (Expr::Field(_, name), inner) if name == "wrap" || name == "create" => {
                written_function(inner)
            }
            _ => None,
        },
        _ => None,
    }
}
