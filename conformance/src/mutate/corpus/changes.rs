//! The changes that make a mutant. Each leaves a tree that still prints as a script.

use super::excerpt;
use crate::generate::{Choices, Config, scalar};
use crate::mutate::nearby::FAMILIES;
use crate::syntax::names::is_standard;
use crate::syntax::scope::free_names;
use crate::syntax::visit::{each_block, each_call, each_expr};
use crate::syntax::{BinOp, Block, Call, Expr, Stat};

/// What a change has to work with.
struct MutationContext<'a> {
    donor: &'a Block,
    config: &'a Config,
    choices: &'a mut Choices,
}

type Mutation = fn(&mut Block, &mut MutationContext);

/// Values are changed most often, since that keeps most of a test running.
const CHANGES: &[Mutation] = &[
    change_a_literal,
    change_a_literal,
    change_a_literal,
    change_a_literal,
    change_an_operator,
    change_arguments,
    change_arguments,
    call_a_sibling,
    splice_an_expression,
    change_statements,
];

pub(super) fn make_one(script: &mut Block, donor: &Block, config: &Config, choices: &mut Choices) {
    choices.pick(CHANGES)(script, &mut MutationContext { donor, config, choices });
}

/// Applies `change` to one of the nodes that `each` visits and `suits` accepts.
fn at_one<T>(
    script: &mut Block,
    each: impl Fn(&mut Block, &mut dyn FnMut(&mut T)),
    suits: impl Fn(&T) -> bool,
    means: &mut MutationContext,
    change: impl FnOnce(&mut T, &mut MutationContext),
) {
    let mut count = 0;
    each(script, &mut |node| count += usize::from(suits(node)));
    let (mut to_pass, mut change) = (means.choices.below(count), Some(change));
    each(script, &mut |node| match to_pass {
        _ if !suits(node) => {}
        0 => change.take().map_or((), |change| change(node, means)),
        _ => to_pass -= 1,
    });
}

fn exprs(script: &mut Block, action: &mut dyn FnMut(&mut Expr)) {
    each_expr(script, action);
}

/// The name of a module is no value to play with: without the module, nothing would run.
fn calls(script: &mut Block, action: &mut dyn FnMut(&mut Call)) {
    each_call(script, |call| {
        if call.callee != Expr::name("require") {
            action(call);
        }
    });
}

fn change_a_literal(script: &mut Block, means: &mut MutationContext) {
    let mut modules = Vec::new();
    each_call(script, |call| {
        if call.callee == Expr::name("require") {
            modules.extend(call.args.first().cloned());
        }
    });
    let suits = |expr: &Expr| expr.is_literal() && !modules.contains(expr);
    at_one(script, exprs, suits, means, |literal, MutationContext { choices, config, .. }| {
        *literal = match literal.unspelled() {
            _ if choices.one_in(4) => scalar(choices, config),
            &Expr::Int(n) => match choices.below(8) {
                0 => Expr::Float(n as f64),
                1 => Expr::Int(n.wrapping_neg()),
                2 => Expr::Int(n.wrapping_mul(2)),
                3 => Expr::Int(0),
                _ => Expr::Int(n.wrapping_add(choices.pick(&[1, -1, 2, -2]))),
            },
            &Expr::Float(x) => {
                Expr::Float(choices.pick(&[-x, x.floor(), x / 2.0, x + 0.5, x * 1e15]))
            }
            Expr::Str(text) => Expr::Str(changed_text(text.clone(), choices)),
            other => Expr::Bool(*other != Expr::Bool(true)),
        };
    });
}

/// Many strings are patterns, formats, numerals or code, so the new bytes mean something in those.
fn changed_text(mut text: Vec<u8>, choices: &mut Choices) -> Vec<u8> {
    let at = choices.below(text.len() + 1);
    let end = (at + 1).min(text.len());
    let new = choices.pick(b"%^$.*+-?[]()019aefxzAZ \n\0\xe9\\'<>=");
    match choices.below(6) {
        0 => text.truncate(at),
        1 => drop(text.drain(at..end)),
        2 => text.extend_from_within(at..),
        3 => drop(text.splice(at..end, [new])),
        _ => text.insert(at, new),
    }
    text
}

fn change_an_operator(script: &mut Block, means: &mut MutationContext) {
    use BinOp::*;
    // Maths libraries round powers differently, so no operator becomes one.
    const KINDS: &[&[BinOp]] = &[
        &[Add, Sub, Mul, Div, FloorDiv, Mod],
        &[BitAnd, BitOr, BitXor, Shl, Shr],
        &[Eq, Ne, Lt, Le, Gt, Ge],
        &[And, Or],
    ];
    at_one(
        script,
        exprs,
        |expr| matches!(expr, Expr::Binary(..)),
        means,
        |expr, means| {
            let Expr::Binary(op, left, right) = expr else { return };
            match KINDS.iter().find(|kind| kind.contains(op)) {
                Some(kind) if !means.choices.one_in(4) => *op = means.choices.pick(kind),
                _ => std::mem::swap(left, right),
            }
        },
    );
}

fn change_arguments(script: &mut Block, means: &mut MutationContext) {
    at_one(
        script,
        calls,
        |_| true,
        means,
        |Call { args, .. }, MutationContext { choices, config, .. }| {
            let (one, other) = (choices.below(args.len()), choices.below(args.len()));
            match choices.below(6) {
                0 => args.truncate(one),
                1 if !args.is_empty() => args.swap(one, other),
                2 if !args.is_empty() => args[one] = scalar(choices, config),
                3 => args.push(scalar(choices, config)),
                _ => args.push(Expr::Int(choices.integer(-3..=4))),
            }
        },
    );
}

/// Calls another function of the same library, such as `match` for `find`.
fn call_a_sibling(script: &mut Block, means: &mut MutationContext) {
    at_one(
        script,
        calls,
        |_| true,
        means,
        |call, means| {
            let ((Some(name), _) | (None, Expr::Field(_, name) | Expr::Name(name))) =
                (&mut call.method, &mut call.callee)
            else {
                return;
            };
            if let Some(family) =
                FAMILIES.iter().find(|all| all.split(' ').any(|word| word == name))
            {
                *name = means.choices.take(family.split(' ').collect()).unwrap_or_default().into();
            }
        },
    );
}

/// Gives a call an argument from elsewhere in the script, or one of the donor's that needs nothing.
fn splice_an_expression(script: &mut Block, means: &mut MutationContext) {
    let is_foreign = means.choices.one_in(2);
    let mut from =
        if is_foreign { excerpt::part_of(means.donor, means.choices) } else { script.clone() };
    let mut arguments = Vec::new();
    calls(&mut from, &mut |call| arguments.append(&mut call.args.clone()));
    let Some(argument) = means.choices.take(arguments) else { return };
    let mut holder = [Stat::Return(vec![argument.clone()])];
    let stands_alone = free_names(&mut holder).iter().all(|name| is_standard(name.as_bytes()));
    if argument != Expr::Vararg && (stands_alone || !is_foreign) {
        at_one(
            script,
            calls,
            |call| !call.args.is_empty(),
            means,
            |call, means| {
                let place = means.choices.below(call.args.len());
                call.args[place] = argument;
            },
        );
    }
}

/// Drops a statement, repeats one, or brings in some of the donor's.
fn change_statements(script: &mut Block, means: &mut MutationContext) {
    let blocks =
        |script: &mut Block, action: &mut dyn FnMut(&mut Block)| each_block(script, action);
    at_one(
        script,
        blocks,
        |block| !block.is_empty(),
        means,
        |block, MutationContext { choices, donor, .. }| {
            let at = choices.below(block.len());
            let declares = matches!(
                block[at],
                Stat::Local { .. } | Stat::LocalFunction { .. } | Stat::Label(_)
            );
            match choices.below(3) {
                0 if !declares => drop(block.remove(at)),
                1 if !declares => block.insert(at, block[at].clone()),
                _ => block.insert(at, Stat::Do(excerpt::part_of(donor, choices))),
            }
        },
    );
}
