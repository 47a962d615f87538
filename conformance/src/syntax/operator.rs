//! Lua's operators: how each is spelled and how tightly it binds.

/// A prefix operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnOp {
    Neg,
    Not,
    Len,
    BitNot,
}

impl UnOp {
    pub(crate) const ALL: [Self; 4] = [Self::Neg, Self::Not, Self::Len, Self::BitNot];

    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Neg => "-",
            Self::Not => "not",
            Self::Len => "#",
            Self::BitNot => "~",
        }
    }
}

/// An infix operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinOp {
    Add,
    Sub,
    Mul,
    Div,
    FloorDiv,
    Mod,
    Pow,
    Concat,
    BitAnd,
    BitOr,
    BitXor,
    Shl,
    Shr,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    And,
    Or,
}

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    Or,
    And,
    Comparison,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Concat,
    Sum,
    Product,
    Unary,
    Power,
    Atom,
}

impl BinOp {
    #[rustfmt::skip]
    pub(crate) const ALL: [Self; 21] = [
        Self::Add, Self::Sub, Self::Mul, Self::Div, Self::FloorDiv, Self::Mod, Self::Pow,
        Self::Concat, Self::BitAnd, Self::BitOr, Self::BitXor, Self::Shl, Self::Shr,
        Self::Eq, Self::Ne, Self::Lt, Self::Le, Self::Gt, Self::Ge, Self::And, Self::Or,
    ];

    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::FloorDiv => "//",
            Self::Mod => "%",
            Self::Pow => "^",
            Self::Concat => "..",
            Self::BitAnd => "&",
            Self::BitOr => "|",
            Self::BitXor => "~",
            Self::Shl => "<<",
            Self::Shr => ">>",
            Self::Eq => "==",
            Self::Ne => "~=",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
            Self::And => "and",
            Self::Or => "or",
        }
    }

    pub(crate) fn precedence(self) -> Precedence {
        match self {
            Self::Or => Precedence::Or,
            Self::And => Precedence::And,
            Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge => {
                Precedence::Comparison
            }
            Self::BitOr => Precedence::BitOr,
            Self::BitXor => Precedence::BitXor,
            Self::BitAnd => Precedence::BitAnd,
            Self::Shl | Self::Shr => Precedence::Shift,
            Self::Concat => Precedence::Concat,
            Self::Add | Self::Sub => Precedence::Sum,
            Self::Mul | Self::Div | Self::FloorDiv | Self::Mod => Precedence::Product,
            Self::Pow => Precedence::Power,
        }
    }

    pub(crate) fn is_right_associative(self) -> bool {
        matches!(self, Self::Concat | Self::Pow)
    }
}
