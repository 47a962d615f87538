//! Short ways to build trees, and the questions most often asked of them.

use super::{BinOp, Binding, Block, Call, Expr, Field, Function, Name, Stat, UnOp, Varargs};

impl Expr {
    pub(crate) fn name(name: impl Into<Name>) -> Self {
        Self::Name(name.into())
    }

    pub(crate) fn string(bytes: impl Into<Vec<u8>>) -> Self {
        Self::Str(bytes.into())
    }

    /// `function(params) body end`
    pub(crate) fn function(params: Vec<Name>, varargs: Varargs, body: Block) -> Self {
        Self::Function(Box::new(Function { params, varargs, body }))
    }

    pub(crate) fn unary(op: UnOp, operand: Self) -> Self {
        Self::Unary(op, Box::new(operand))
    }

    pub(crate) fn binary(op: BinOp, left: Self, right: Self) -> Self {
        Self::Binary(op, Box::new(left), Box::new(right))
    }

    /// `self.name`
    pub(crate) fn field(self, name: impl Into<Name>) -> Self {
        Self::Field(Box::new(self), name.into())
    }

    /// `self[key]`
    pub(crate) fn index(self, key: Self) -> Self {
        Self::Index(Box::new(self), Box::new(key))
    }

    /// `self(args)`
    pub(crate) fn call(self, args: Vec<Self>) -> Self {
        Self::Call(Box::new(Call::new(self, args)))
    }

    /// `self:name(args)`
    pub(crate) fn method(self, name: impl Into<Name>, args: Vec<Self>) -> Self {
        Self::Call(Box::new(Call { method: Some(name.into()), ..Call::new(self, args) }))
    }

    /// `(self)`
    pub(crate) fn paren(self) -> Self {
        Self::Paren(Box::new(self))
    }

    /// This expression, cut to one value even when it is last in a list.
    pub(crate) fn single(self) -> Self {
        if self.is_multi() { self.paren() } else { self }
    }

    /// Whether this gives all its values when it is last in a list.
    pub(crate) fn is_multi(&self) -> bool {
        matches!(self, Self::Call(_) | Self::Vararg)
    }

    /// Whether this is `nil`, a boolean, a number or a string.
    pub(crate) fn is_literal(&self) -> bool {
        matches!(
            self.unspelled(),
            Self::Nil | Self::Bool(_) | Self::Int(_) | Self::Float(_) | Self::Str(_)
        )
    }

    /// The expression, with a literal's spelling set aside.
    pub(crate) fn unspelled(&self) -> &Self {
        match self {
            Self::Spelled(literal) => &literal.value,
            other => other,
        }
    }

    /// Gives a literal its plain spelling.
    pub(crate) fn unspell(&mut self) {
        if let Self::Spelled(literal) = self {
            *self = std::mem::take(&mut literal.value);
        }
    }
}

impl Call {
    /// `callee(args)`
    pub(crate) fn new(callee: Expr, args: Vec<Expr>) -> Self {
        Self { callee, method: None, args, sugar: false }
    }
}

impl Field {
    pub(crate) fn value_mut(&mut self) -> &mut Expr {
        match self {
            Self::Item(value) | Self::Named(_, value) | Self::Keyed(_, value) => value,
        }
    }
}

impl Stat {
    /// `local name = value`
    pub(crate) fn local(name: impl Into<Name>, value: Expr) -> Self {
        Self::Local { names: vec![Binding::plain(name)], values: vec![value] }
    }

    pub(crate) fn is_loop(&self) -> bool {
        matches!(
            self,
            Self::While { .. }
                | Self::Repeat { .. }
                | Self::NumericFor(_)
                | Self::GenericFor { .. }
        )
    }

    /// `target = value`
    pub(crate) fn assign(target: Expr, value: Expr) -> Self {
        Self::Assign { targets: vec![target], values: vec![value] }
    }

    /// `callee(args)`
    pub(crate) fn call(callee: Expr, args: Vec<Expr>) -> Self {
        Self::Call(Box::new(Call::new(callee, args)))
    }
}

impl Binding {
    /// A name without an attribute.
    pub(crate) fn plain(name: impl Into<Name>) -> Self {
        Self { name: name.into(), attrib: None }
    }
}
