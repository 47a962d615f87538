//! Passes that take code out of the block, branch, loop or function around it.

use crate::shrink::edit::try_stats;
use crate::shrink::search::Search;
use crate::shrink::sites::Children;
use crate::syntax::scope::free_names;
use crate::syntax::visit::{Visitor, walk_call, walk_expr, walk_stat};
use crate::syntax::{Binding, Block, Call, Expr, Function, Name, Stat, Varargs, parse};

/// Replaces a statement by code that is inside it.
pub(super) fn statements(search: &mut Search) {
    try_stats(search, |stat| {
        let mut contents = blocks_of(stat);
        for Inner { function, args } in functions_in(stat) {
            let body = bind(function.params, args, function.body);
            contents.push(without_return(body));
        }
        contents.retain(|block| !block.is_empty());
        contents
    });
}

/// Moves the body of a function that is called in place to before the statement that calls it.
pub(super) fn hoist(search: &mut Search) {
    try_stats(search, |stat| through_call(stat).into_iter().collect());
}

/// For `f((function() S return e end)())`, and likewise through `pcall`, gives `S f(e)`.
fn through_call(stat: &Stat) -> Option<Block> {
    #[derive(Default)]
    struct Hoister(Option<Block>);

    impl Visitor for Hoister {
        fn block(&mut self, _: &mut Block) {}

        fn expr(&mut self, expr: &mut Expr) {
            if let (Expr::Call(call), None) = (&*expr, &self.0)
                && let Some(Inner { mut function, args }) = called_function(call)
                && let Some(Stat::Return(values)) = function.body.pop()
                && let Some(value) = values.into_iter().next_back()
            {
                self.0 = Some(bind(function.params, args, function.body));
                *expr = value;
            }
            walk_expr(self, expr);
        }
    }

    let (mut stat, mut hoister) = (stat.clone(), Hoister::default());
    walk_stat(&mut hoister, &mut stat);
    Some([hoister.0?, vec![stat]].concat())
}

/// Each block of a statement, with any loop variables set as for one iteration.
fn blocks_of(stat: &mut Stat) -> Vec<Block> {
    match stat {
        Stat::NumericFor(numeric) => [&numeric.start, &numeric.limit]
            .map(|value| {
                bind(vec![numeric.name.clone()], vec![value.clone()], numeric.body.clone())
            })
            .into(),
        Stat::GenericFor { names, values, body } => {
            vec![bind(names.clone(), first_iteration(values), body.clone())]
        }
        Stat::While { condition, body } | Stat::Repeat { body, condition } => {
            let mut once = body.clone();
            once.pop_if(|last| *last == Stat::Break);
            let tested = [once.clone(), vec![print(vec![condition.clone()])]].concat();
            vec![once, tested]
        }
        Stat::Do(_) | Stat::If { .. } => Children::of_stat(stat).blocks,
        _ => Vec::new(),
    }
}

/// The values that a generic `for` over `values` starts with.
fn first_iteration(values: &[Expr]) -> Vec<Expr> {
    let Some((iterator, rest)) = values.split_first() else { return Vec::new() };
    if let Expr::Call(call) = iterator
        && let (Expr::Name(callee), [table]) = (&call.callee, call.args.as_slice())
    {
        match callee.as_str() {
            "ipairs" => return vec![Expr::Int(1), first_item(table)],
            "pairs" => return vec![Expr::name("next").call(vec![table.clone()])],
            _ => {}
        }
    }
    vec![iterator.clone().call(rest.iter().take(2).cloned().collect())]
}

fn first_item(table: &Expr) -> Expr {
    match table {
        Expr::Table(fields) if !fields.is_empty() => fields[0].clone().value_mut().clone(),
        other => other.clone().index(Expr::Int(1)),
    }
}

/// `body` after a declaration of those of `names` that it uses.
fn bind(mut names: Vec<Name>, mut values: Vec<Expr>, mut body: Block) -> Block {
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

/// `body`, printing what it would return at its end.
fn without_return(mut body: Block) -> Block {
    if let Some(Stat::Return(values)) = body.pop_if(|last| matches!(last, Stat::Return(_))) {
        body.extend((!values.is_empty()).then(|| print(values)));
    }
    body
}

fn print(values: Vec<Expr>) -> Stat {
    Stat::call(Expr::name("print"), values)
}

/// A function, with the arguments that it seems to be called with.
pub(super) struct Inner {
    pub(super) function: Function,
    pub(super) args: Vec<Expr>,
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

/// The functions in a statement's own expressions.
fn functions_in(stat: &mut Stat) -> Vec<Inner> {
    struct Finder(Vec<Inner>);

    impl Visitor for Finder {
        fn block(&mut self, _: &mut Block) {}

        fn call(&mut self, call: &mut Call) {
            self.0.extend(called_function(call));
            walk_call(self, call);
        }

        fn function(&mut self, function: &mut Function) {
            if self.0.iter().all(|found| found.function != *function) {
                self.0.push(Inner { function: function.clone(), args: Vec::new() });
            }
        }
    }

    let mut finder = Finder(Vec::new());
    walk_stat(&mut finder, stat);
    finder.0
}
