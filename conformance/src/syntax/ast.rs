//! The syntax tree of Lua 5.1 to 5.5, as plain owned data.
//!
//! Any tree prints as source with the tree's meaning: the printer adds the parentheses and
//! semicolons that the grammar needs, so whoever builds a tree never thinks about precedence.

use super::{BinOp, UnOp};

/// An identifier. Cloning never allocates; `smol_str::format_smolstr!` builds one.
pub(crate) type Name = smol_str::SmolStr;

/// A run of statements: a whole script, or the body of a function, branch or loop.
///
/// A `return` that is not last is printed as `do return end`.
pub(crate) type Block = Vec<Stat>;

/// A statement.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Stat {
    /// `local names = values`, without `=` when there are no values.
    Local {
        names: Vec<Binding>,
        values: Vec<Expr>,
    },
    /// `targets = values`; each target is a name, a field or an index.
    Assign {
        targets: Vec<Expr>,
        values: Vec<Expr>,
    },
    Call(Box<Call>),
    Do(Block),
    While {
        condition: Expr,
        body: Block,
    },
    Repeat {
        body: Block,
        condition: Expr,
    },
    /// `if`, then any `elseif`s, as `arms`, which is never empty.
    If {
        arms: Vec<Arm>,
        otherwise: Option<Block>,
    },
    NumericFor(Box<NumericFor>),
    GenericFor {
        names: Vec<Name>,
        values: Vec<Expr>,
        body: Block,
    },
    /// `function a.b.c:method() end`, where `path` is `a`, `b` and `c`.
    Function {
        path: Vec<Name>,
        method: Option<Name>,
        function: Box<Function>,
    },
    LocalFunction {
        name: Name,
        function: Box<Function>,
    },
    Return(Vec<Expr>),
    Break,
    Goto(Name),
    Label(Name),
    /// Lua 5.5's `global names = values`.
    Global {
        names: Vec<Binding>,
        values: Vec<Expr>,
    },
    /// Lua 5.5's `global <attrib> *`.
    GlobalAll(Option<Attrib>),
    /// Lua 5.5's `global function name() end`.
    GlobalFunction {
        name: Name,
        function: Box<Function>,
    },
}

/// A name being declared.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Binding {
    pub(crate) name: Name,
    pub(crate) attrib: Option<Attrib>,
}

/// `<const>` or `<close>`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Attrib {
    Const,
    Close,
}

/// `if condition then body`, or the same after `elseif`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Arm {
    pub(crate) condition: Expr,
    pub(crate) body: Block,
}

/// `for name = start, limit, step do body end`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NumericFor {
    pub(crate) name: Name,
    pub(crate) start: Expr,
    pub(crate) limit: Expr,
    pub(crate) step: Option<Expr>,
    pub(crate) body: Block,
}

/// A function's parameters and body. A method's `self` is not listed.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Function {
    pub(crate) params: Vec<Name>,
    pub(crate) varargs: Varargs,
    pub(crate) body: Block,
}

/// What follows a function's fixed parameters.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Varargs {
    #[default]
    None,
    /// `...`
    Dots,
    /// Lua 5.5's `...name`.
    Named(Name),
}

/// An expression.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Expr {
    #[default]
    Nil,
    Bool(bool),
    /// A negative value prints with a minus sign, and the least as `0x8000000000000000`.
    Int(i64),
    /// An infinity prints as `1e999`, and NaN as `(0/0)`.
    Float(f64),
    Str(Vec<u8>),
    /// A number or string that prints exactly as it was written.
    Spelled(Box<Spelled>),
    /// `...`
    Vararg,
    Name(Name),
    /// `object.name`
    Field(Box<Expr>, Name),
    /// `object[key]`
    Index(Box<Expr>, Box<Expr>),
    Call(Box<Call>),
    Function(Box<Function>),
    Table(Vec<Field>),
    Unary(UnOp, Box<Expr>),
    Binary(BinOp, Box<Expr>, Box<Expr>),
    /// Parentheses that are always printed. They cut a call or `...` to one value.
    Paren(Box<Expr>),
}

/// A literal with its spelling.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Spelled {
    /// An [`Expr::Int`], [`Expr::Float`] or [`Expr::Str`].
    pub(crate) value: Expr,
    /// One token, so without a sign.
    pub(crate) text: Vec<u8>,
}

/// `callee(args)` or `callee:method(args)`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Call {
    pub(crate) callee: Expr,
    pub(crate) method: Option<Name>,
    pub(crate) args: Vec<Expr>,
    /// Written as `f"s"` or `f{}`. Ignored unless the only argument is a string or a constructor.
    pub(crate) sugar: bool,
}

/// An entry of a table constructor.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Field {
    /// `value`
    Item(Expr),
    /// `name = value`
    Named(Name, Expr),
    /// `[key] = value`
    Keyed(Expr, Expr),
}
