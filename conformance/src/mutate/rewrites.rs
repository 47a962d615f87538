//! The rewrites. Each takes an implementation down another path to the same result.
//!
//! A rewrite applies wherever it can and makes no choices, so it still applies as a script shrinks.

use std::mem::take;

use smol_str::format_smolstr;

use crate::generate::Feature;
use crate::syntax::visit::{Visitor, each_expr, each_function, walk_expr};
use crate::syntax::{Arm, Binding, Block, Expr, Field, Function, Name, Stat, Varargs, parse};

/// How every name that a rewrite adds begins.
pub(super) const FRESH: &str = "meta_";

/// How many locals a rewrite adds to a function, of the 200 that Lua allows.
const ADDED_LOCALS: usize = 60;

/// Enough constants to push a function's own beyond an operand of eight bits.
const ADDED_CONSTANTS: u32 = 260;

pub(crate) struct Rewrite {
    pub(super) name: &'static str,
    pub(super) needs: &'static [Feature],
    /// A script with one of these names could tell that it has been rewritten.
    pub(super) seen_by: &'static [&'static str],
    pub(super) apply: fn(&mut Block),
}

pub(crate) const REWRITES: &[Rewrite] = &[
    Rewrite {
        name: "literals in variables",
        needs: &[],
        seen_by: &[],
        apply: literals_to_variables,
    },
    Rewrite {
        name: "locals as upvalues",
        needs: &[Feature::Closures],
        seen_by: &[],
        apply: locals_to_upvalues,
    },
    Rewrite {
        name: "padded with constants",
        needs: &[Feature::If, Feature::Tables, Feature::ManyConstants, Feature::LongLists],
        seen_by: &[],
        apply: pad_with_constants,
    },
    Rewrite {
        name: "padded with locals",
        needs: &[Feature::ManyLocals],
        seen_by: &[],
        apply: pad_with_locals,
    },
    Rewrite {
        name: "inside a function",
        needs: &[Feature::Closures, Feature::Varargs, Feature::TailCalls],
        seen_by: &[],
        apply: wrap_in_function,
    },
    Rewrite {
        name: "inside a coroutine",
        needs: &[
            Feature::Varargs,
            Feature::If,
            Feature::Pcall,
            Feature::Error,
            Feature::CoroutineWrap,
        ],
        seen_by: &["yield", "running", "isyieldable"],
        apply: wrap_in_coroutine,
    },
];

/// Applies `change` to the body of every function, the main one included.
fn each_body(script: &mut Block, change: impl Fn(&mut Block)) {
    each_function(script, |function| change(&mut function.body));
    change(script);
}

fn fresh(number: usize) -> Name {
    format_smolstr!("{FRESH}{number}")
}

/// Each function starts by putting its literals in locals, so that nothing can be folded.
fn literals_to_variables(script: &mut Block) {
    struct Lifter(Vec<Expr>);

    impl Visitor for Lifter {
        fn function(&mut self, _: &mut Function) {}

        fn expr(&mut self, expr: &mut Expr) {
            if !expr.is_literal() {
                return walk_expr(self, expr);
            }
            let number = self.0.iter().position(|lifted| lifted == expr).unwrap_or(self.0.len());
            if number < ADDED_LOCALS {
                let literal = std::mem::replace(expr, Expr::Name(fresh(number)));
                self.0.extend((number == self.0.len()).then_some(literal));
            }
        }
    }

    each_body(script, |body| {
        let mut lifter = Lifter(Vec::new());
        lifter.block(body);
        let lifted = lifter.0.into_iter().enumerate();
        body.splice(..0, lifted.map(|(number, literal)| Stat::local(fresh(number), literal)));
    });
}

/// Each operation on variables and literals moves into a function of its own.
fn locals_to_upvalues(script: &mut Block) {
    let is_leaf = |operand: &Expr| operand.is_literal() || matches!(operand, Expr::Name(_));
    each_expr(script, |expr| {
        let moves = match expr {
            Expr::Field(operand, _) | Expr::Unary(_, operand) => matches!(**operand, Expr::Name(_)),
            Expr::Index(left, right) | Expr::Binary(_, left, right) => {
                is_leaf(left) && is_leaf(right)
            }
            _ => false,
        };
        if moves {
            let body = vec![Stat::Return(vec![take(expr)])];
            *expr = Expr::function(Vec::new(), Varargs::None, body).call(Vec::new()).paren();
        }
    });
}

/// Each function starts with a branch that is never taken and is full of constants.
fn pad_with_constants(script: &mut Block) {
    let constant = |number| Field::Item(Expr::string(format!("{FRESH}{number}")));
    let table = Expr::Table((0..ADDED_CONSTANTS).map(constant).collect());
    let unset = Expr::Name(fresh(0));
    let arm = Arm { condition: unset.clone(), body: vec![Stat::assign(unset, table)] };
    let padding = [Stat::local(fresh(0), Expr::Nil), Stat::If { arms: vec![arm], otherwise: None }];
    each_body(script, |body| drop(body.splice(..0, padding.clone())));
}

/// Each function starts with unused locals, which move its own to higher registers.
fn pad_with_locals(script: &mut Block) {
    let names = (0..ADDED_LOCALS).map(|number| Binding::plain(fresh(number))).collect();
    let padding = Stat::Local { names, values: Vec::new() };
    each_body(script, |body| body.insert(0, padding.clone()));
}

/// A tail call, so that the script's caller is still the one that `error` blames at level 2.
fn wrap_in_function(script: &mut Block) {
    let function = Expr::function(Vec::new(), Varargs::Dots, take(script));
    *script = vec![Stat::Return(vec![function.call(vec![Expr::Vararg])])];
}

/// The `pcall` closes pending variables, and keeps `wrap` from adding to an error's message.
fn wrap_in_coroutine(script: &mut Block) {
    const RUN: &[u8] = b"local error = error
        local ok, problem = coroutine.wrap(function(...) return pcall(meta_0, ...) end)(...)
        if not ok then error(problem, 0) end";
    let function = Expr::function(Vec::new(), Varargs::Dots, take(script));
    script.push(Stat::local(fresh(0), function));
    script.extend(parse(RUN).expect("the template is Lua"));
}
