//! Passes that replace a construct by a plainer one that often does as well.

use std::mem::take;

use crate::shrink::edit::{TreeEdit, try_edits, try_exprs, try_stats};
use crate::shrink::search::Search;
use crate::shrink::sites::{self, Children};
use crate::syntax::{BinOp, Binding, Block, Call, Expr, Field, Function, Stat, Varargs};

pub(super) fn statements(search: &mut Search) {
    try_stats(search, |stat| {
        let mut plainer: Vec<Block> =
            operands_alone(stat).into_iter().map(|one| vec![one]).collect();
        plainer.extend(plainer_forms(stat));
        plainer
    });
}

/// Statements that only evaluate, or only print, one operand of `stat`.
fn operands_alone(stat: &mut Stat) -> Vec<Stat> {
    let print = Expr::name("print");
    let is_print = matches!(stat, Stat::Call(call) if call.callee == print);
    let is_declaration = matches!(stat, Stat::Local { .. });
    let mut alone = Vec::new();
    for operand in Children::of_stat(stat).exprs.into_iter().take(4) {
        if let Expr::Call(call) = &operand {
            alone.push(Stat::Call(call.clone()));
        }
        let is_trivial =
            operand.is_literal() || matches!(operand, Expr::Name(_) | Expr::Function(_));
        if !(is_print || is_declaration || is_trivial) {
            alone.push(Stat::call(print.clone(), vec![operand.clone()]));
        }
        if !matches!(operand, Expr::Name(_) | Expr::Call(_)) {
            alone.push(Stat::assign(Expr::name("a"), operand));
        }
    }
    alone
}

fn plainer_forms(stat: &Stat) -> Vec<Block> {
    match stat.clone() {
        Stat::Local { names, values } if names.iter().any(|local| local.attrib.is_some()) => {
            let names = names.into_iter().map(|local| Binding::plain(local.name)).collect();
            vec![vec![Stat::Local { names, values }]]
        }
        Stat::Local { values, .. } if values.is_empty() => vec![Vec::new()],
        Stat::Local { names, values } => {
            let targets = names.into_iter().map(|local| Expr::Name(local.name)).collect();
            vec![vec![Stat::Assign { targets, values }]]
        }
        Stat::LocalFunction { name, function } => {
            vec![vec![Stat::Function { path: vec![name], method: None, function }]]
        }
        Stat::Assign { mut targets, mut values } => match (&mut targets[..], &mut values[..]) {
            ([Expr::Name(name)], [Expr::Function(function)]) => {
                let (path, function) = (vec![take(name)], take(function));
                vec![vec![Stat::Function { path, method: None, function }]]
            }
            // A store often only records that this place was reached, which printing shows as well.
            ([Expr::Index(..) | Expr::Field(..)], [value]) if value.is_literal() => {
                let printed = vec![Stat::call(Expr::name("print"), vec![value.clone()])];
                std::iter::once(printed).chain(plainer_targets(&targets, &values)).collect()
            }
            _ => plainer_targets(&targets, &values),
        },
        Stat::If { arms, otherwise: Some(_) } => vec![vec![Stat::If { arms, otherwise: None }]],
        Stat::NumericFor(mut numeric) if numeric.step.is_some() => {
            numeric.step = None;
            vec![vec![Stat::NumericFor(numeric)]]
        }
        Stat::Call(call) => plainer_calls(&call).map(|call| vec![Stat::Call(call)]).collect(),
        _ => Vec::new(),
    }
}

/// The assignment with one `t[k]` turned into `t.a`, or one `t.a` into `a`.
fn plainer_targets(targets: &[Expr], values: &[Expr]) -> Vec<Block> {
    let with_plainer = |position: usize| {
        let mut targets = targets.to_vec();
        targets[position] = match take(&mut targets[position]) {
            Expr::Index(object, _) => object.field("a"),
            Expr::Field(_, name) => Expr::Name(name),
            _ => return None,
        };
        Some(vec![Stat::Assign { targets, values: values.to_vec() }])
    };
    (0..targets.len()).filter_map(with_plainer).collect()
}

/// `pcall(f, x)` as `f(x)`, and `xpcall(f, h, x)` as `pcall(f, x)`.
fn plainer_calls(call: &Call) -> impl Iterator<Item = Box<Call>> + use<> {
    let plainer = match (&call.callee, call.args.as_slice()) {
        (Expr::Name(name), [callee, args @ ..]) if name == "pcall" => {
            Some(Call::new(callee.clone(), args.to_vec()))
        }
        (Expr::Name(name), [callee, _, args @ ..]) if name == "xpcall" => {
            Some(Call::new(Expr::name("pcall"), [std::slice::from_ref(callee), args].concat()))
        }
        _ => None,
    };
    plainer.map(Box::new).into_iter()
}

pub(super) fn expressions(search: &mut Search) {
    try_exprs(search, |expr| match expr.clone() {
        Expr::Call(call) => plainer_calls(&call).map(Expr::Call).collect(),
        Expr::Binary(op, left, right) => {
            let plainer = plainer_operators(op).iter();
            plainer.map(|&op| Expr::Binary(op, left.clone(), right.clone())).collect()
        }
        Expr::Function(function) => plainer_functions(*function),
        Expr::Table(fields) => plainer_tables(&fields),
        _ => Vec::new(),
    });
}

/// A bug in a whole family of operators should always be shown with the same one.
fn plainer_operators(op: BinOp) -> &'static [BinOp] {
    match op {
        BinOp::Add | BinOp::Eq | BinOp::And | BinOp::Or => &[],
        BinOp::BitOr | BinOp::BitXor | BinOp::Shl | BinOp::Shr => &[BinOp::Add, BinOp::BitAnd],
        BinOp::Le | BinOp::Gt | BinOp::Ge => &[BinOp::Lt],
        BinOp::Ne => &[BinOp::Eq],
        _ => &[BinOp::Add],
    }
}

fn plainer_functions(function: Function) -> Vec<Expr> {
    let fixed = Function { varargs: Varargs::None, ..function.clone() };
    let bare = Function { params: Vec::new(), ..fixed.clone() };
    let functions = [bare, fixed].map(|function| Expr::Function(Box::new(function)));
    // As a handler or a metamethod, `print` shows both that it was called and with what.
    std::iter::once(Expr::name("print")).chain(functions).collect()
}

/// A short constructor with one key left out.
fn plainer_tables(fields: &[Field]) -> Vec<Expr> {
    let without_key = |position: usize| {
        let mut fields = fields.to_vec();
        fields[position] = Field::Item(take(fields[position].value_mut()));
        Expr::Table(fields)
    };
    let keyed = (0..fields.len().min(4)).filter(|&at| matches!(fields[at], Field::Keyed(..)));
    keyed.map(without_key).collect()
}

/// Joins a statement with the next, where that one fills in the variable or table it made.
pub(super) fn merge_neighbours(search: &mut Search) {
    try_edits(search, |_, mut tree| {
        let mut edits = Vec::new();
        sites::each_stat(&mut tree, |site, block, position| {
            if let [first, second, ..] = &block[position..]
                && let Some(merged) = merge(first, second)
            {
                edits.push(TreeEdit::block(site, |block, position| {
                    block.splice(position..position + 2, [merged]);
                }));
            }
        });
        edits
    });
}

fn merge(first: &Stat, second: &Stat) -> Option<Stat> {
    let mut merged = first.clone();
    let (variable, values) = match &mut merged {
        Stat::Local { names, values } if names.len() == 1 => {
            (Expr::Name(names[0].name.clone()), values)
        }
        Stat::Assign { targets, values } if targets.len() == 1 => (targets[0].clone(), values),
        _ => return None,
    };
    match (as_assignment(second)?, values.as_mut_slice()) {
        ((target, value), _) if target == variable => *values = vec![value],
        ((Expr::Field(table, name), value), [Expr::Table(fields)]) if *table == variable => {
            fields.push(Field::Named(name, value));
        }
        ((Expr::Index(table, key), value), [Expr::Table(fields)]) if *table == variable => {
            fields.push(Field::Keyed(*key, value));
        }
        _ => return None,
    }
    Some(merged)
}

/// The target and the value of a statement that sets one thing.
fn as_assignment(stat: &Stat) -> Option<(Expr, Expr)> {
    match stat {
        Stat::Assign { targets, values } if targets.len() == 1 => {
            Some((targets[0].clone(), values[0].clone()))
        }
        Stat::Function { path, method, function } => {
            let keys = path[1..].iter().chain(method).cloned();
            let mut function = function.clone();
            function.params.splice(..0, method.iter().map(|_| "self".into()));
            Some((keys.fold(Expr::Name(path[0].clone()), Expr::field), Expr::Function(function)))
        }
        _ => None,
    }
}
