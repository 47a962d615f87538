//! Faults in operators, metamethods and literals.

use std::mem::take;

use super::{is_simple, runtime};
use crate::syntax::visit::each_expr;
use crate::syntax::{BinOp, Block, Expr, UnOp};

/// Replaces each use of `op` for which `rewrite`, given the operands, has something else.
fn each_operation(script: &mut Block, op: BinOp, rewrite: impl Fn(Expr, Expr) -> Option<Expr>) {
    each_expr(script, |expr| {
        if let Expr::Binary(found, left, right) = expr
            && *found == op
            && let Some(rewritten) = rewrite((**left).clone(), (**right).clone())
        {
            *expr = rewritten;
        }
    });
}

/// Spoils the result of `op` on variables and constants, as a faulty fast path would.
fn spoil(script: &mut Block, op: BinOp, function: &str) {
    each_operation(script, op, |left, right| {
        let operands = [&left, &right].map(|operand| operand.unspelled().clone());
        let args = [Expr::binary(op, left, right)].into_iter().chain(operands.clone()).collect();
        operands.iter().all(is_simple).then(|| runtime(function, args).paren())
    });
}

/// `-1 % 3` is -1, as in C.
pub(super) fn modulo_truncates(script: &mut Block) {
    spoil(script, BinOp::Mod, "modulo");
}

/// `-1 // 3` is 0, as in C.
pub(super) fn division_truncates(script: &mut Block) {
    spoil(script, BinOp::FloorDiv, "quotient");
}

/// `2 ^ 2` is an integer.
pub(super) fn integer_power(script: &mut Block) {
    spoil(script, BinOp::Pow, "power");
}

/// `>>` copies the sign bit.
pub(super) fn arithmetic_shift(script: &mut Block) {
    spoil(script, BinOp::Shr, "shift");
}

/// An integer is rounded to a float before it is compared with one.
pub(super) fn equality_through_floats(script: &mut Block) {
    spoil(script, BinOp::Eq, "equal");
}

/// `__eq` counts only for tables.
pub(super) fn userdata_ignores_eq(script: &mut Block) {
    spoil(script, BinOp::Eq, "equal_userdata");
}

/// `a >= b` is `not (a < b)`, which is wrong for NaN and for metamethods.
pub(super) fn ge_is_not_lt(script: &mut Block) {
    each_operation(script, BinOp::Ge, |left, right| {
        let comparison = Expr::binary(BinOp::Ge, left.clone(), right.clone());
        let operands = vec![left.unspelled().clone(), right.unspelled().clone()];
        let is_special = runtime("has_no_order", operands);
        let negated = Expr::unary(UnOp::Not, Expr::binary(BinOp::Lt, left.clone(), right.clone()));
        (is_simple(&left) && is_simple(&right)).then(|| choose(is_special, negated, comparison))
    });
}

/// `~=` does not call `__eq`.
pub(super) fn ne_ignores_metamethod(script: &mut Block) {
    each_operation(script, BinOp::Ne, |left, right| {
        Some(Expr::unary(UnOp::Not, runtime("rawequal", vec![left, right.paren()])))
    });
}

/// `#` on a variable does not call `__len`.
pub(super) fn len_ignores_metamethod(script: &mut Block) {
    each_expr(script, |expr| {
        if let Expr::Unary(UnOp::Len, operand) = expr
            && matches!(**operand, Expr::Name(_))
        {
            let [has_len, raw] =
                ["has_len", "rawlen"].map(|name| runtime(name, vec![(**operand).clone()]));
            *expr = choose(has_len, raw, take(expr));
        }
    });
}

/// `if condition then yes else no`, for values that may be false.
fn choose(condition: Expr, yes: Expr, no: Expr) -> Expr {
    let boxed = |value: Expr| runtime("boxed", vec![value]);
    let chosen =
        Expr::binary(BinOp::Or, Expr::binary(BinOp::And, condition, boxed(yes)), boxed(no));
    runtime("unboxed", vec![chosen]).paren()
}

/// `nil and x` is false.
pub(super) fn and_gives_false(script: &mut Block) {
    each_operation(script, BinOp::And, |left, right| {
        let left = Expr::binary(BinOp::Or, left, Expr::Bool(false));
        Some(Expr::binary(BinOp::And, left, right))
    });
}

/// The constant `-0.0` is merged with `0.0`.
pub(super) fn negative_zero_lost(script: &mut Block) {
    each_expr(script, |expr| {
        if matches!(expr, Expr::Unary(UnOp::Neg, zero) if *zero.unspelled() == Expr::Float(0.0)) {
            *expr = Expr::Float(0.0);
        }
    });
}

/// A string literal ends at its first zero byte.
pub(super) fn string_ends_at_nul(script: &mut Block) {
    each_expr(script, |expr| {
        if let Expr::Str(bytes) = expr.unspelled()
            && let Some(end) = bytes.iter().position(|&byte| byte == 0)
        {
            *expr = Expr::string(&bytes[..end]);
        }
    });
}

/// A long string keeps the line break that follows its opening bracket.
pub(super) fn long_string_keeps_newline(script: &mut Block) {
    each_expr(script, |expr| {
        if let Expr::Spelled(literal) = expr
            && let (Expr::Str(bytes), [b'[', rest @ ..]) = (&literal.value, &literal.text[..])
            && matches!(rest.iter().skip_while(|&&byte| byte == b'=').nth(1), Some(b'\n' | b'\r'))
        {
            *expr = Expr::Str([b"\n", &bytes[..]].concat());
        }
    });
}
