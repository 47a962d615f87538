//! The tokens of each expression, with the parentheses that its place in the tree needs.

use super::Printer;
use crate::syntax::literal::{write_number, write_string};
use crate::syntax::operator::Precedence;
use crate::syntax::{BinOp, Call, Expr, Field, Layout, Spacing, UnOp};

/// Whether the grammar lets `expr` be called or indexed without parentheses.
fn is_prefix(expr: &Expr) -> bool {
    matches!(
        expr,
        Expr::Name(_) | Expr::Field(..) | Expr::Index(..) | Expr::Call(_) | Expr::Paren(_)
    )
}

/// Whether `expr` starts with `(` when it is called, indexed or assigned to.
pub(super) fn starts_with_parenthesis(mut expr: &Expr) -> bool {
    loop {
        expr = match expr {
            Expr::Name(_) => return false,
            Expr::Field(object, _) | Expr::Index(object, _) => object,
            Expr::Call(call) => &call.callee,
            _ => return true,
        };
    }
}

fn precedence(expr: &Expr) -> Precedence {
    match expr {
        Expr::Binary(op, ..) => op.precedence(),
        _ if matches!(expr, Expr::Unary(..)) || has_minus_sign(expr) => Precedence::Unary,
        _ => Precedence::Atom,
    }
}

fn has_minus_sign(number: &Expr) -> bool {
    match *number {
        Expr::Int(value) => value < 0 && value != i64::MIN,
        Expr::Float(value) => value.is_sign_negative(),
        _ => false,
    }
}

impl<L: Layout> Printer<'_, L> {
    pub(super) fn exprs(&mut self, exprs: &[Expr]) {
        self.list(exprs, Self::expr);
    }

    pub(super) fn expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Nil => self.token("nil"),
            Expr::Bool(value) => self.token(if *value { "true" } else { "false" }),
            Expr::Float(value) if value.is_nan() => {
                self.parenthesized(&Expr::binary(BinOp::Div, Expr::Int(0), Expr::Int(0)));
            }
            Expr::Int(_) | Expr::Float(_) => self.number(expr),
            Expr::Str(bytes) => {
                self.begin_token(b"\"");
                write_string(bytes, &mut self.out);
            }
            Expr::Spelled(literal) => self.token(&literal.text),
            Expr::Vararg => self.token("..."),
            Expr::Name(name) => self.token(name.as_str()),
            Expr::Field(object, name) => {
                self.operand(object, !is_prefix(object));
                self.token(".");
                self.token(name.as_str());
            }
            Expr::Index(object, key) => {
                self.operand(object, !is_prefix(object));
                self.bracketed(key);
            }
            Expr::Call(call) => self.call(call),
            Expr::Function(function) => {
                self.token("function");
                self.function(function);
            }
            Expr::Table(fields) => self.table(fields),
            Expr::Unary(op, operand) => self.unary(*op, operand),
            Expr::Binary(op, left, right) => self.binary(*op, left, right),
            Expr::Paren(inner) => self.parenthesized(inner),
        }
    }

    fn number(&mut self, number: &Expr) {
        if has_minus_sign(number) {
            self.token("-");
        }
        self.begin_token(b"0");
        write_number(number, &mut self.out);
    }

    fn operand(&mut self, expr: &Expr, needs_parentheses: bool) {
        if needs_parentheses { self.parenthesized(expr) } else { self.expr(expr) }
    }

    fn parenthesized(&mut self, expr: &Expr) {
        self.token("(");
        self.expr(expr);
        self.token(")");
    }

    fn bracketed(&mut self, key: &Expr) {
        self.token("[");
        self.expr(key);
        self.token("]");
    }

    fn unary(&mut self, op: UnOp, operand: &Expr) {
        self.token(op.symbol());
        if op == UnOp::Not {
            self.space();
        }
        self.operand(operand, precedence(operand) < Precedence::Unary);
    }

    fn binary(&mut self, op: BinOp, left: &Expr, right: &Expr) {
        let own = op.precedence();
        let looser = |side: &Expr, wins_ties: bool| {
            let side = precedence(side);
            side < own || (side == own && !wins_ties)
        };
        self.operand(left, looser(left, !op.is_right_associative()));
        self.spaced(op.symbol());
        // A prefix operator can follow any infix one, as in `2 ^ -1`.
        let is_prefixed = precedence(right) == Precedence::Unary;
        self.operand(right, !is_prefixed && looser(right, op.is_right_associative()));
    }

    pub(super) fn call(&mut self, call: &Call) {
        self.operand(&call.callee, !is_prefix(&call.callee));
        if let Some(method) = &call.method {
            self.token(":");
            self.token(method.as_str());
        }
        match call.args.as_slice() {
            [only] if call.sugar && matches!(only.unspelled(), Expr::Str(_) | Expr::Table(_)) => {
                self.expr(only);
            }
            args => {
                self.cursor.gap = Spacing::Arguments;
                self.token("(");
                self.exprs(args);
                self.token(")");
            }
        }
    }

    fn table(&mut self, fields: &[Field]) {
        self.token("{");
        for (position, field) in fields.iter().enumerate() {
            if position > 0 {
                let symbol = self.layout.field_separator();
                self.separator(symbol);
            }
            self.field(field);
        }
        if !fields.is_empty() && self.layout.trailing_separator() {
            let symbol = self.layout.field_separator();
            self.token([symbol]);
        }
        self.token("}");
    }

    fn field(&mut self, field: &Field) {
        let value = match field {
            Field::Item(value) => return self.expr(value),
            Field::Named(name, value) => {
                self.token(name.as_str());
                value
            }
            Field::Keyed(key, value) => {
                self.bracketed(key);
                value
            }
        };
        self.spaced("=");
        self.expr(value);
    }
}
