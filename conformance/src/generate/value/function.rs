//! Signatures, the functions that keep to them, and calls.

use std::rc::Rc;

use super::place::Place;
use crate::generate::Feature;
use crate::generate::state::{Generator, Kind, Permits, Signature, Storage};
use crate::syntax::{Block, Call, Expr, Function, Name, Stat, Varargs};

/// The cost of a function whose signature is fixed before any body is written.
const CALLBACK_COST: usize = 5;

/// The most that the body of a defined function may spend.
const DEFINITION_FUEL: usize = 24;

/// The signature of a function that is stored or passed around.
pub(super) fn callback_signature(g: &mut Generator, depth: usize) -> Signature {
    let kinds = |g: &mut Generator, most| -> Vec<Kind> {
        (0..g.choices.count(0..=most)).map(|_| g.kind_within(depth)).collect()
    };
    let params = kinds(g, 3);
    let results = kinds(g, if g.has(Feature::MultipleResults) { 3 } else { 1 });
    let varargs = g.sometimes(Feature::Varargs, 3);
    Signature { params, varargs, results, cost: CALLBACK_COST, permits: Permits::default() }
}

/// A new function that may be called here, and its signature. `open` starts its body.
pub(crate) fn define(
    g: &mut Generator,
    open: impl FnOnce(&mut Generator),
) -> (Box<Function>, Rc<Signature>) {
    let mut signature = callback_signature(g, 1);
    signature.permits = g.context.permits;
    if g.choices.one_in(2) {
        signature.permits.write = false;
    }
    let fuel = DEFINITION_FUEL.min(g.fuel / g.context.repeats);
    let (function, cost) = g.in_definition(signature.permits, fuel, |g| {
        open(g);
        parameters_and_body(g, &Rc::new(signature.clone()), Generator::body)
    });
    (Box::new(function), Rc::new(Signature { cost, ..signature }))
}

/// A function expression that keeps to `signature`.
pub(super) fn conforming(g: &mut Generator, signature: &Rc<Signature>) -> Expr {
    let (function, _) = g.in_definition(signature.permits, signature.cost - 1, |g| {
        parameters_and_body(g, signature, Generator::aside)
    });
    Expr::Function(Box::new(function))
}

fn parameters_and_body(
    g: &mut Generator,
    signature: &Rc<Signature>,
    statements: fn(&mut Generator) -> Block,
) -> Function {
    let kinds = signature.params.iter().cloned();
    let params = kinds.map(|kind| g.declare("p", kind, Storage::Local)).collect();
    g.context.function.varargs = signature.varargs;
    g.context.function.returns = Some(signature.clone());
    let mut body = g.observe_varargs();
    body.extend(statements(g));
    let values = g.values_of(&signature.results, true);
    if !matches!(body.last(), Some(Stat::Return(_))) && (!values.is_empty() || g.choices.one_in(2))
    {
        body.push(g.returning(values));
    }
    Function {
        params,
        varargs: if signature.varargs { Varargs::Dots } else { Varargs::None },
        body,
    }
}

/// A call, as an operand, of a function that gives the wanted kind.
pub(crate) fn call(g: &mut Generator) -> Option<Expr> {
    let wanted = [g.context.wanted.clone()];
    g.call_giving(&wanted, false)
}

/// A call, in a list, of a function that gives any values.
pub(crate) fn call_for_values(g: &mut Generator) -> Option<Expr> {
    g.call_giving(&[], false)
}

impl Generator {
    /// A call whose first values are of the `wanted` kinds. It may assign to what is around it
    /// only if it stands `alone`, with no other operand in its statement.
    pub(crate) fn call_giving(&mut self, wanted: &[Kind], alone: bool) -> Option<Expr> {
        let permits = self.context.permits;
        let permits = if alone { permits } else { permits.without_write() };
        let most = self.fuel / self.context.repeats;
        let callee = self.place(|kind| match kind {
            Kind::Function(own) => {
                own.cost <= most && permits.covers(own.permits) && own.gives(wanted)
            }
            _ => false,
        })?;
        let Kind::Function(signature) = callee.kind.clone() else { return None };
        Some(self.call_place(callee, &signature))
    }

    fn call_place(&mut self, callee: Place, signature: &Signature) -> Expr {
        self.spend(signature.cost);
        // A global is no method of `_ENV`, whose contents differ from host to host.
        let takes_self = callee.key.is_some() && matches!(signature.params[..], [Kind::Any, ..]);
        match callee.expr {
            Expr::Field(object, name) if takes_self && self.sometimes(Feature::Methods, 1) => {
                let args = self.values_of(&signature.params[1..], false);
                self.call_with(*object, Some(name), args)
            }
            direct => {
                let callee = if self.choices.one_in(5) { self.expr(&callee.kind) } else { direct };
                let args = self.values_of(&signature.params, false);
                self.call_with(callee, None, args)
            }
        }
    }

    /// A call, without parentheses now and then if its argument allows.
    pub(crate) fn call_with(
        &mut self,
        callee: Expr,
        method: Option<Name>,
        args: Vec<Expr>,
    ) -> Expr {
        let sugar = matches!(args[..], [Expr::Str(_) | Expr::Table(_)])
            && self.sometimes(Feature::CallSugar, 2);
        Expr::Call(Box::new(Call { callee, method, args, sugar }))
    }
}
