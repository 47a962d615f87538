//! Passes that call one function, `site`, with other arguments in each case.

use super::{CASES, LoopBody};
use crate::generate::Feature;
use crate::generate::library::{self, exercises};
use crate::generate::productions::Sort;
use crate::generate::state::{Generator, Kind, Storage};
use crate::generate::statement::{operations, variables};
use crate::generate::template::{Template, lua, lua_expr};
use crate::generate::value::literal;
use crate::syntax::{Block, Expr, Field, Stat, Varargs};

/// A kind, and often one whose values need not all have one type.
pub(super) fn changeable_kind(g: &mut Generator) -> Kind {
    match g.choices.below(6) {
        0 | 1 => Kind::Number,
        2 => Kind::Any,
        _ => g.new_kind(),
    }
}

/// Any statements.
pub(super) fn fragment(g: &mut Generator) -> Option<LoopBody> {
    let kinds: Vec<_> = (0..g.choices.count(1..=3)).map(|_| changeable_kind(g)).collect();
    let cases = (0..CASES).map(|_| kinds.iter().map(|kind| g.new_value(kind)).collect()).collect();
    let outer = g.scope.len();
    let params = kinds.into_iter().map(|kind| g.declare("p", kind, Storage::Local)).collect();
    g.scope.mark_observed(g.scope.len() - outer);
    // Most statements make values of their own, so one that uses the parameters comes first.
    let first: [fn(&mut Generator) -> Option<Block>; 3] =
        [variables::observe, variables::assign, variables::declare_locals];
    let mut body = g.choices.pick(&first)(g).unwrap_or_default();
    body.extend(g.statements(1..=2));
    let site = Expr::function(params, Varargs::None, body);
    g.scope.truncate(outer);
    // The statements may change a table, so each pass needs a new one.
    calling(g, site, cases, Expr::is_literal)
}

pub(super) fn library_call(g: &mut Generator) -> Option<LoopBody> {
    let (mut callee, mut cases) = (Expr::Nil, Vec::new());
    for call in g.produce_alike(Sort::Call, CASES)? {
        let Expr::Call(mut call) = call else { return None };
        library::vary(g, &mut call.args);
        g.context.label = library::label_of(&call);
        callee = call.callee;
        cases.push(call.args);
    }
    let site = match g.choices.below(3) {
        0 => callee,
        1 => lua_expr!(g, "function(...) return $callee(...) end", callee)?,
        _ => {
            let names: Vec<_> = cases[0].iter().map(|_| g.fresh("p")).collect();
            let call = callee.call(names.iter().cloned().map(Expr::Name).collect());
            // A later case with fewer arguments would leave a nil where it must not.
            cases.iter().all(|args| args.len() == names.len()).then_some(())?;
            Expr::function(names, Varargs::None, vec![Stat::Return(vec![call.paren()])])
        }
    };
    calling(g, site, cases, |_| true)
}

pub(super) fn operation(g: &mut Generator) -> Option<LoopBody> {
    g.sometimes(Feature::RuntimeErrors, 1).then_some(())?;
    let (body, cases) = operations::with_operands(g, CASES)?;
    let site = Expr::function(vec!["a".into(), "b".into()], Varargs::None, body);
    calling(g, site, cases, |_| true)
}

/// What maths libraries round in different ways, but each always in the same.
pub(super) fn inexact(g: &mut Generator) -> Option<LoopBody> {
    let source = match g.choices.below(4) {
        0 => "$x ^ b",
        1 => "$x ^ $exponent",
        _ => g.pick_enabled(exercises::INEXACT, |source| Template::expression(source).needs)?,
    };
    let operand = |g: &mut Generator| match g.choices.below(3) {
        0 => Expr::Int(g.choices.integer(-70..=70)),
        1 => Expr::Float(g.choices.integer(1..=99) as f64 / 10.0),
        _ => literal::number(g),
    };
    let value = lua_expr!(g, source, x = Expr::name("a"), exponent = operand(g))?;
    let cases = (0..CASES).map(|_| vec![operand(g), operand(g)]).collect();
    let site = lua_expr!(g, "function(a, b) return $value end", value)?;
    Some(LoopBody { is_exact: false, ..calling(g, site, cases, |_| true)? })
}

/// A compiler sees an argument either as a constant or, if it `can_wait` in a table, as unknown.
fn calling(
    g: &mut Generator,
    site: Expr,
    cases: Vec<Vec<Expr>>,
    can_wait: fn(&Expr) -> bool,
) -> Option<LoopBody> {
    let (mut inputs, mut run) = (Vec::new(), Block::new());
    for (case, mut args) in (1..).zip(cases) {
        for arg in args.iter_mut().filter(|arg| can_wait(arg)) {
            if !arg.is_literal() || !g.choices.one_in(3) {
                let key = Expr::Int(inputs.len() as i64 + 1);
                let value = std::mem::replace(arg, Expr::name("inputs").index(key.clone()));
                inputs.push(Field::Keyed(key, value));
            }
        }
        let source = "if case == $case then show($label, caught(pcall(site, $args))) end";
        run.extend(lua!(g, source, case = Expr::Int(case), args)?);
    }
    let setup = lua!(g, "local site, inputs = $site, $inputs", site, inputs = Expr::Table(inputs))?;
    Some(LoopBody { setup, enter: Block::new(), run, is_exact: true })
}
