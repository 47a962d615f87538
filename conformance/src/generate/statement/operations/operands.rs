//! Values for an operation: ones that suit it, and now and then a stray that does not.

use super::table::Operation;
use crate::generate::needs::metamethod_feature;
use crate::generate::state::Generator;
use crate::generate::template::lua_expr;
use crate::generate::value::literal;
use crate::generate::{Dialect, Feature};
use crate::syntax::{Expr, Name};

/// What suits an operation.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operands {
    Numbers,
    Quotient,
    /// Small enough that the power is exact; maths libraries round other powers differently.
    Power,
    Integers,
    Shift,
    Texts,
    Ordered,
    /// Often equal.
    Alike,
    Anything,
    Sized,
    Indexing,
    Calling,
    Closing,
    Bounds,
}

impl Operands {
    /// Whether the operation can fail on values that suit it.
    pub(super) fn may_fail(self) -> bool {
        matches!(self, Self::Indexing | Self::Closing | Self::Bounds)
    }
}

pub(super) fn draw(g: &mut Generator, operation: Operation, may_fail: bool) -> Option<[Expr; 2]> {
    let mut values = suitable(g, operation.operands, may_fail)?;
    let would_overflow = operation.operands == Operands::Shift && !g.wraps();
    if may_fail && !would_overflow {
        for value in &mut values {
            if g.choices.one_in(5) {
                *value = stray(g, operation)?;
            }
        }
    }
    Some(values)
}

fn suitable(g: &mut Generator, operands: Operands, may_fail: bool) -> Option<[Expr; 2]> {
    let both = |g: &mut Generator, draw: fn(&mut Generator) -> Expr| [draw(g), draw(g)];
    Some(match operands {
        Operands::Numbers => both(g, number),
        Operands::Quotient => match both(g, number) {
            [left, Expr::Int(0)] if !may_fail => [left, Expr::Int(-1)],
            [left, _] if may_fail && g.choices.one_in(5) => [left, Expr::Int(0)],
            values => values,
        },
        Operands::Power => [exact(g, &[2, 0, 1, -1, -2, 4, 16]), exact(g, &[2, 0, 1, -1, -2, 3])],
        Operands::Shift if !g.wraps() => [(); 2].map(|()| Expr::Int(g.choices.integer(0..=12))),
        Operands::Integers | Operands::Shift if may_fail && g.choices.one_in(4) => both(g, number),
        Operands::Integers | Operands::Shift => both(g, literal::integer),
        Operands::Texts => both(g, |g| match g.choices.one_in(3) {
            true => literal::number(g),
            false => literal::string(g),
        }),
        Operands::Ordered | Operands::Alike if g.choices.one_in(8) => both(g, literal::string),
        Operands::Ordered | Operands::Alike if g.choices.one_in(5) => literal::related_strings(g),
        Operands::Ordered | Operands::Alike if g.choices.one_in(2) => literal::neighbours(g),
        Operands::Ordered => both(g, number),
        Operands::Alike | Operands::Anything => both(g, literal::scalar),
        Operands::Sized if g.choices.one_in(2) => both(g, literal::string),
        Operands::Bounds => both(g, literal::number),
        Operands::Sized | Operands::Indexing => {
            let table = lua_expr!(g, "{1, 2, x = function(...) return 3, ... end, key = 4}")?;
            [table, if g.choices.one_in(2) { number(g) } else { literal::scalar(g) }]
        }
        Operands::Calling => [lua_expr!(g, "function(a) return 1, a end")?, literal::scalar(g)],
        Operands::Closing => [lua_expr!(g, "closer($digit)")?, literal::scalar(g)],
    })
}

fn number(g: &mut Generator) -> Expr {
    let is_nan = g.has(Feature::Floats) && g.sometimes(Feature::BoundaryNumbers, 16);
    if is_nan { Expr::Float(f64::NAN) } else { literal::number(g) }
}

fn exact(g: &mut Generator, options: &[i64]) -> Expr {
    let value = g.choices.pick(options);
    if g.sometimes(Feature::Floats, 3) { Expr::Float(value as f64) } else { Expr::Int(value) }
}

fn stray(g: &mut Generator, operation: Operation) -> Option<Expr> {
    let has_event = metamethod_feature(operation.event).is_some_and(|feature| g.has(feature));
    match g.choices.below(12) {
        0..=3 if has_event => object(g, operation),
        4 | 5 if g.sometimes(Feature::StringCoercion, 1) => {
            let float = g.choices.one_in(3);
            Some(if float {
                Expr::string(g.choices.pick(&["1.5", "2.0", "1e1"]))
            } else {
                literal::digits(g)
            })
        }
        6 => lua_expr!(g, "{}"),
        7 => lua_expr!(g, "function() end"),
        8 if g.has(Feature::MetaName) => lua_expr!(g, "setmetatable({}, {__name = 'Named'})"),
        _ => Some(literal::scalar(g)),
    }
}

/// A value whose metamethod for the operation yields, and then gives a type's name or false.
pub(super) fn yielding(g: &mut Generator, operation: Operation) -> Option<Expr> {
    g.has(metamethod_feature(operation.event)?).then_some(())?;
    let source =
        "setmetatable({}, {$event = function(a) return coroutine.yield() and type(a) end})";
    lua_expr!(g, source, event = Name::from(operation.event))
}

/// Which operand has that metamethod. When a `__le` resumes, Lua 5.2.4 looks for it in the lesser
/// operand alone, and may crash if that is a constant.
pub(super) fn yielding_side(g: &mut Generator, operation: Operation) -> usize {
    let side = g.choices.below(2);
    let is_at_fault = operation.event == "__le" && !g.since(Dialect::Lua53);
    if is_at_fault { usize::from(operation.source.contains(">=")) } else { side }
}

/// A value whose metamethod for the operation reports its operands and returns them all.
fn object(g: &mut Generator, operation: Operation) -> Option<Expr> {
    // The second operand that a unary metamethod gets is an accident of real Lua.
    let source = match operation.event {
        "__unm" | "__bnot" | "__len" => {
            "setmetatable({id = $digit}, {$event = function(a) return show('handled', a), 2 end})"
        }
        _ => {
            "setmetatable({id = $digit}, {$event = function(a, b)
                return show('handled', b, a) end})"
        }
    };
    lua_expr!(g, source, event = Name::from(operation.event))
}
