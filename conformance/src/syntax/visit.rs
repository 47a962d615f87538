//! Walks over a tree, in source order, that may change it.
//!
//! A [`Visitor`] overrides the nodes it cares about and calls the `walk_` function to go deeper.
//! The `each_` functions cover the common case of one closure for one kind of node.

use super::{Block, Call, Expr, Field, Function, Stat};

/// What to do at each kind of node. Every default only goes deeper.
pub(crate) trait Visitor: Sized {
    fn block(&mut self, block: &mut Block) {
        walk_block(self, block);
    }

    fn stat(&mut self, stat: &mut Stat) {
        walk_stat(self, stat);
    }

    /// An expression whose value is used.
    fn expr(&mut self, expr: &mut Expr) {
        walk_expr(self, expr);
    }

    /// A name, field or index on the left of an assignment.
    fn target(&mut self, target: &mut Expr) {
        walk_expr(self, target);
    }

    /// A call, as a statement or as an expression.
    fn call(&mut self, call: &mut Call) {
        walk_call(self, call);
    }

    fn function(&mut self, function: &mut Function) {
        self.block(&mut function.body);
    }
}

pub(crate) fn walk_block(visitor: &mut impl Visitor, block: &mut Block) {
    block.iter_mut().for_each(|stat| visitor.stat(stat));
}

fn walk_list(visitor: &mut impl Visitor, exprs: &mut [Expr]) {
    exprs.iter_mut().for_each(|expr| visitor.expr(expr));
}

pub(crate) fn walk_stat(visitor: &mut impl Visitor, stat: &mut Stat) {
    match stat {
        Stat::Local { values, .. } | Stat::Global { values, .. } | Stat::Return(values) => {
            walk_list(visitor, values);
        }
        Stat::Assign { targets, values } => {
            targets.iter_mut().for_each(|target| visitor.target(target));
            walk_list(visitor, values);
        }
        Stat::Call(call) => visitor.call(call),
        Stat::Do(body) => visitor.block(body),
        Stat::While { condition, body } => {
            visitor.expr(condition);
            visitor.block(body);
        }
        Stat::Repeat { body, condition } => {
            visitor.block(body);
            visitor.expr(condition);
        }
        Stat::If { arms, otherwise } => {
            for arm in arms {
                visitor.expr(&mut arm.condition);
                visitor.block(&mut arm.body);
            }
            otherwise.iter_mut().for_each(|block| visitor.block(block));
        }
        Stat::NumericFor(numeric) => {
            visitor.expr(&mut numeric.start);
            visitor.expr(&mut numeric.limit);
            walk_list(visitor, numeric.step.as_mut_slice());
            visitor.block(&mut numeric.body);
        }
        Stat::GenericFor { values, body, .. } => {
            walk_list(visitor, values);
            visitor.block(body);
        }
        Stat::Function { function, .. }
        | Stat::LocalFunction { function, .. }
        | Stat::GlobalFunction { function, .. } => visitor.function(function),
        Stat::Break | Stat::Goto(_) | Stat::Label(_) | Stat::GlobalAll(_) => {}
    }
}

pub(crate) fn walk_expr(visitor: &mut impl Visitor, expr: &mut Expr) {
    match expr {
        Expr::Field(inner, _) | Expr::Unary(_, inner) | Expr::Paren(inner) => visitor.expr(inner),
        Expr::Index(left, right) | Expr::Binary(_, left, right) => {
            visitor.expr(left);
            visitor.expr(right);
        }
        Expr::Call(call) => visitor.call(call),
        Expr::Function(function) => visitor.function(function),
        Expr::Table(fields) => {
            for field in fields {
                if let Field::Keyed(key, _) = field {
                    visitor.expr(key);
                }
                visitor.expr(field.value_mut());
            }
        }
        Expr::Nil
        | Expr::Bool(_)
        | Expr::Int(_)
        | Expr::Float(_)
        | Expr::Str(_)
        | Expr::Spelled(_)
        | Expr::Vararg
        | Expr::Name(_) => {}
    }
}

pub(crate) fn walk_call(visitor: &mut impl Visitor, call: &mut Call) {
    visitor.expr(&mut call.callee);
    walk_list(visitor, &mut call.args);
}

/// Defines a function that applies a closure to every node of one kind, innermost first, so that
/// nothing that the closure builds is visited again.
macro_rules! each {
    ($(#[$doc:meta])* $name:ident, $method:ident, $node:ty, $walk:expr) => {
        $(#[$doc])*
        pub(crate) fn $name(script: &mut Block, action: impl FnMut(&mut $node)) {
            struct Each<F>(F);

            impl<F: FnMut(&mut $node)> Visitor for Each<F> {
                fn $method(&mut self, node: &mut $node) {
                    $walk(self, node);
                    (self.0)(node);
                }
            }

            Each(action).block(script);
        }
    };
}

each! {
    /// Applies `action` to every block, the script itself last.
    each_block, block, Block, walk_block
}

each! {
    /// Applies `action` to every statement.
    each_stat, stat, Stat, walk_stat
}

each! {
    /// Applies `action` to every expression whose value is used.
    each_expr, expr, Expr, walk_expr
}

each! {
    /// Applies `action` to every call.
    each_call, call, Call, walk_call
}

each! {
    /// Applies `action` to every function.
    each_function, function, Function,
    |each: &mut Self, function: &mut Function| each.block(&mut function.body)
}
