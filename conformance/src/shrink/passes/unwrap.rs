//! Passes that take code out of the block, branch, loop or function around it.

use std::collections::{BTreeMap, BTreeSet};

use super::SHORT_SCRIPT;
use super::callee::{Inner, bind, called_function};
use crate::shrink::edit::{Editor, TreeEdit, try_edits, try_stats};
use crate::shrink::search::Search;
use crate::shrink::sites::{self, Children, Site};
use crate::shrink::trace::Trace;
use crate::syntax::names::is_standard;
use crate::syntax::scope::free_names;
use crate::syntax::visit::{Visitor, each_function, walk_call, walk_expr, walk_stat};
use crate::syntax::{Block, Call, Expr, Function, Stat, UnOp};

/// Replaces a statement by code that is inside it.
pub(super) fn statements(search: &mut Search) {
    try_stats(search, |stat| {
        let mut contents = blocks_of(stat);
        contents
            .extend(functions_in(stat).into_iter().map(|inner| without_return(inner.into_code())));
        contents.retain(|block| !block.is_empty());
        contents
    });
}

/// Moves the body of a function that is called in place to before the statement that calls it.
pub(super) fn hoist(search: &mut Search) {
    try_stats(search, |stat| through_call(stat).into_iter().collect());
}

/// Replaces the whole script by one that prints the result of one of its operations or
/// spelled literals, whose wrong value may have taken a long way to the output.
pub(super) fn sole_operation(search: &mut Search) {
    try_edits(search, |_, mut tree| {
        let mut edits = Vec::new();
        sites::each_expr(&mut tree, |site, expr| {
            let mut script = vec![print(vec![expr.clone()])];
            if (is_operation(expr) || matches!(expr, Expr::Spelled(..)))
                && free_names(&mut script).iter().all(|name| is_standard(name.as_bytes()))
            {
                edits.push(TreeEdit::script(site, |whole| *whole = script));
            }
        });
        edits
    });
}

/// The same for the outermost operations that can stand alone, given the values that their variables
/// had. Most bugs are in one operation, and this gets there without taking the rest apart.
pub(super) fn outermost_operation(search: &mut Search) {
    let editor = Editor::new(search);
    if editor.source().len() > SHORT_SCRIPT {
        return;
    }
    let Some(trace) = search.trace() else { return };
    let (mut scripts, mut taken) = (Vec::new(), Site::default()..Site::default());
    sites::each_expr(&mut editor.tree(), |site, expr| {
        if !taken.contains(&site)
            && let Some((script, end)) = standing_alone(expr, site, &trace)
        {
            scripts.push(script);
            taken = site..end;
        }
    });
    let candidates = scripts.into_iter().flat_map(|it| editor.change_tree(|whole| *whole = it));
    search.first(candidates.map(|candidate| ((), candidate)));
}

/// A script that prints the operation at `site`, and the site that comes after all its parts.
fn standing_alone(expr: &Expr, site: Site, trace: &Trace) -> Option<(Block, Site)> {
    let plain_value = |site| trace.values(site).first().filter(|value| !is_object(value));
    let is_signed_number = matches!(expr, Expr::Unary(UnOp::Neg, inner) if inner.is_literal());
    plain_value(site).filter(|_| is_operation(expr) && !is_signed_number)?;
    let (mut values, mut end) = (BTreeMap::new(), site);
    sites::each_expr(&mut vec![Stat::Return(vec![expr.clone()])], |_, part| {
        if let (Some(value), Expr::Name(name)) = (plain_value(end.advance()), part) {
            values.entry(name.clone()).or_insert(value);
        }
    });
    let mut script = vec![print(vec![expr.clone()])];
    let free = BTreeSet::from_iter(free_names(&mut script));
    let own = free.into_iter().filter(|name| !is_standard(name.as_bytes()));
    let bound: Option<Vec<_>> =
        own.map(|name| Some(Stat::local(name.clone(), (*values.get(&name)?).clone()))).collect();
    Some(([bound?, script].concat(), end))
}

fn is_operation(expr: &Expr) -> bool {
    matches!(expr, Expr::Binary(..) | Expr::Unary(..) | Expr::Call(_) | Expr::Index(..))
}

fn is_object(value: &Expr) -> bool {
    matches!(value, Expr::Table(_) | Expr::Function(_))
}

/// Replaces the whole script by the body of one of its functions, however that comes to be called.
pub(super) fn sole_body(search: &mut Search) {
    let editor = Editor::new(search);
    let mut bodies = Vec::new();
    each_function(&mut editor.tree(), |function| {
        bodies.push(Inner { function: function.clone(), args: Vec::new() });
    });
    let candidates = bodies
        .into_iter()
        .take(search.patience())
        .flat_map(|inner| editor.change_tree(|whole| *whole = without_return(inner.into_code())));
    search.first(candidates.map(|candidate| ((), candidate)));
}

/// For `f((function() S return e end)())`, and likewise through `pcall`, gives `S f(e)`.
fn through_call(stat: &Stat) -> Option<Block> {
    #[derive(Default)]
    struct Hoister(Option<Block>);

    impl Visitor for Hoister {
        fn block(&mut self, _: &mut Block) {}

        fn expr(&mut self, expr: &mut Expr) {
            if let (Expr::Call(call), None) = (&*expr, &self.0)
                && let Some(mut code) = called_function(call).map(Inner::into_code)
                && let Some(Stat::Return(mut values)) = code.pop()
                && let Some(value) = values.pop()
            {
                self.0 = Some(code);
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

/// `body`, printing what it would return at its end.
fn without_return(mut body: Block) -> Block {
    if let Some(Stat::Return(values)) = body.pop_if(|last| matches!(last, Stat::Return(_))) {
        body.extend((!values.is_empty()).then(|| print(values)));
    }
    body
}

pub(super) fn print(values: Vec<Expr>) -> Stat {
    Stat::call(Expr::name("print"), values)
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
