//! Objects, and the operations that their metamethods take over.

use std::rc::Rc;

use super::literal;
use crate::generate::Dialect;
use crate::generate::state::{Class, Event, Generator, Kind};
use crate::syntax::{BinOp, Expr, Field, UnOp};

impl Event {
    /// Every event but `__le`, which always comes with `__lt`: builds of Lua differ on whether
    /// one stands in for the other.
    pub(crate) const ALL: [(Self, &str); 21] = [
        (Self::Index, "__index"),
        (Self::NewIndex, "__newindex"),
        (Self::Call, "__call"),
        (Self::Binary(BinOp::Add), "__add"),
        (Self::Binary(BinOp::Sub), "__sub"),
        (Self::Binary(BinOp::Mul), "__mul"),
        (Self::Binary(BinOp::Div), "__div"),
        (Self::Binary(BinOp::FloorDiv), "__idiv"),
        (Self::Binary(BinOp::Mod), "__mod"),
        (Self::Binary(BinOp::Pow), "__pow"),
        (Self::Binary(BinOp::Concat), "__concat"),
        (Self::Binary(BinOp::BitAnd), "__band"),
        (Self::Binary(BinOp::BitOr), "__bor"),
        (Self::Binary(BinOp::BitXor), "__bxor"),
        (Self::Binary(BinOp::Shl), "__shl"),
        (Self::Binary(BinOp::Shr), "__shr"),
        (Self::Binary(BinOp::Eq), "__eq"),
        (Self::Binary(BinOp::Lt), "__lt"),
        (Self::Unary(UnOp::Neg), "__unm"),
        (Self::Unary(UnOp::Len), "__len"),
        (Self::Unary(UnOp::BitNot), "__bnot"),
    ];

    /// The kind of the operation's value, or none for an assignment.
    fn gives(self, class: &Class) -> Option<&Kind> {
        match self {
            Self::NewIndex => None,
            Self::Binary(BinOp::Eq | BinOp::Lt) => Some(&Kind::Bool),
            _ => Some(&class.result),
        }
    }
}

pub(super) fn instance(g: &mut Generator, class: &Class) -> Expr {
    let table = Expr::Table(vec![Field::Named("id".into(), Expr::Int(g.choices.integer(1..=9)))]);
    Expr::name("setmetatable").call(vec![table, Expr::Name(class.metatable.clone())])
}

/// An operation on an object that gives the wanted kind.
pub(crate) fn operation(g: &mut Generator) -> Option<Expr> {
    let wanted = g.context.wanted.clone();
    let suits = |event: Event, class: &Class| event.gives(class).is_some_and(|k| k.fits(&wanted));
    let (object, class) = usable(g, |class| class.events.iter().any(|&event| suits(event, class)))?;
    let events = class.events.iter().copied().filter(|&event| suits(event, &class)).collect();
    let event = g.choices.take(events)?;
    Some(apply(g, event, object, &class))
}

/// An object of an accepted class, one of whose metamethods is paid for and may run here.
pub(crate) fn usable(
    g: &mut Generator,
    accepts: impl Fn(&Class) -> bool,
) -> Option<(Expr, Rc<Class>)> {
    let (permits, most) = (g.context.permits, g.fuel / g.context.repeats);
    let place = g.place(|kind| match kind {
        Kind::Object(class) => {
            class.cost <= most && permits.covers(class.permits) && accepts(class)
        }
        _ => false,
    })?;
    let Kind::Object(class) = place.kind else { return None };
    g.spend(class.cost);
    Some((place.expr, class))
}

/// The operation that raises `event`. For an assignment, its target.
pub(crate) fn apply(g: &mut Generator, event: Event, object: Expr, class: &Rc<Class>) -> Expr {
    match event {
        Event::Index | Event::NewIndex => {
            let key = literal::key(g);
            g.field(object, key)
        }
        Event::Call => {
            let args = g.any_values();
            g.call_with(object, None, args)
        }
        Event::Unary(op) => Expr::unary(op, object),
        Event::Binary(op) => {
            let other = other_operand(g, op, class);
            let op = match op {
                BinOp::Eq => g.choices.pick(&[BinOp::Eq, BinOp::Ne]),
                BinOp::Lt => g.choices.pick(&[BinOp::Lt, BinOp::Le, BinOp::Gt, BinOp::Ge]),
                _ => op,
            };
            // Lua 5.2.4 may crash if the lesser operand lacks a `__le` that yields or catches an error.
            let is_right = match (g.choices.one_in(2), g.config.dialect, op) {
                (_, Dialect::Lua52, BinOp::Le | BinOp::Ge) => op == BinOp::Ge,
                (is_right, ..) => is_right,
            };
            let (left, right) = if is_right { (other, object) } else { (object, other) };
            Expr::binary(op, left, right)
        }
    }
}

fn other_operand(g: &mut Generator, op: BinOp, class: &Rc<Class>) -> Expr {
    let needs_peer = op == BinOp::Eq || (op == BinOp::Lt && !g.since(Dialect::Lua52));
    // A string's own arithmetic metamethods call ours from a library function, which cannot yield.
    let strings = op == BinOp::Concat || !class.permits.suspend;
    match g.choices.below(6) {
        _ if needs_peer => g.expr(&Kind::Object(class.clone())),
        0..=2 => g.expr(&Kind::Number),
        3 if strings => g.expr(&Kind::Str),
        4 => g.expr(&Kind::Bool),
        _ => g.expr(&Kind::Object(class.clone())),
    }
}
