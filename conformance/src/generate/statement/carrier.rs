//! The ways in which a known value can reach the place where it is used.
//!
//! A compiler has separate code for a constant, a register, an upvalue and a pending jump as an
//! operand, so each carrier takes the same value down a different path.

use crate::generate::Feature;
use crate::generate::state::Generator;
use crate::generate::template::{lua, lua_expr};
use crate::generate::value::literal;
use crate::syntax::visit::{Visitor, walk_expr};
use crate::syntax::{Block, Expr, Name, Stat, Varargs};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Carrier {
    Literal,
    Local,
    Upvalue,
    Parameter,
    Constant,
    OuterConstant,
    Global,
    Field,
    OuterField,
    Element,
    Call,
    Vararg,
    Parenthesised,
    And,
    Or,
    Conditional,
}

use Carrier::*;

impl Carrier {
    #[rustfmt::skip]
    pub(super) const ALL: [Self; 16] = [
        Literal, Local, Upvalue, Parameter, Constant, OuterConstant, Global, Field, OuterField,
        Element, Call, Vararg, Parenthesised, And, Or, Conditional,
    ];

    /// Those that can be assigned to.
    pub(super) const VARIABLES: [Self; 5] = [Local, Local, Upvalue, Parameter, Global];

    /// Any carrier, and most often a literal or a local.
    pub(super) fn draw(g: &mut Generator) -> Self {
        let common = g.choices.one_in(3);
        g.choices.pick(if common { &[Literal, Local] } else { &Self::ALL })
    }

    fn feature(self) -> Option<Feature> {
        match self {
            Constant | OuterConstant => Some(Feature::Const),
            Global => Some(Feature::Globals),
            Field | OuterField | Element => Some(Feature::Tables),
            Vararg => Some(Feature::Varargs),
            And | Or | Conditional => Some(Feature::Logic),
            Literal | Local | Upvalue | Parameter | Call | Parenthesised => None,
        }
    }
}

/// A function within a function, with the declarations that carriers need in each.
#[derive(Default)]
pub(super) struct NestedFunction {
    outer: Block,
    pub(super) inner: Block,
    params: Vec<Name>,
    args: Vec<Expr>,
    vararg: Option<Expr>,
    has_env: bool,
}

impl NestedFunction {
    /// A name for a variable. One local may be called `_ENV`, if the errors that follow are allowed.
    /// That matters most to one that `has_fields`, since those can then be written as bare names.
    pub(super) fn name(&mut self, g: &mut Generator, may_fail: bool, has_fields: bool) -> Name {
        let odds = if has_fields { 2 } else { 20 };
        let is_env = may_fail && !self.has_env && g.sometimes(Feature::Env, odds);
        self.has_env |= is_env;
        if is_env { "_ENV".into() } else { g.fresh("a") }
    }

    /// An expression for the inner function that has the value of the literal `value`.
    pub(super) fn carry(
        &mut self,
        g: &mut Generator,
        carrier: Carrier,
        name: Name,
        value: Expr,
    ) -> Option<Expr> {
        let usable = carrier.feature().is_none_or(|feature| g.sometimes(feature, 1));
        let (declaration, expression) = match if usable { carrier } else { Local } {
            Literal => return Some(value),
            Parenthesised => return Some(value.paren()),
            Vararg if self.vararg.is_none() => {
                self.vararg = Some(value.single());
                return Some(Expr::Vararg);
            }
            Parameter | Vararg => {
                self.params.push(name.clone());
                self.args.push(value.single());
                return Some(Expr::Name(name));
            }
            Global => {
                let name = g.fresh("g");
                self.inner.push(Stat::assign(Expr::Name(name.clone()), value));
                return Some(Expr::Name(name));
            }
            And => return lua_expr!(g, "$digit and $value", value),
            Or if is_true(&value) => return lua_expr!(g, "$value or $digit", value),
            Or => return lua_expr!(g, "false or $value", value),
            Local | Upvalue => ("local $name = $value", "$name"),
            Constant | OuterConstant => ("local $name <const> = $value", "$name"),
            Field | OuterField => ("local $name = {$field = $value}", "$name.$field"),
            Element => ("local $name, $field = {[300] = $value}, 300", "$name[$field]"),
            Call => ("local function $name() return $value, 0 end", "$name()"),
            Conditional if is_true(&value) => ("local $name = 1", "$name < 2 and $value or $name"),
            Conditional => ("local $name = 1", "$name > 2 or $value"),
        };
        let field = if carrier == Element { g.fresh("k") } else { literal::field_name(g) };
        let mut pieces = [("name", name.into()), ("field", field.into()), ("value", value.into())];
        let declaration = g.statements_from(declaration, &mut pieces)?;
        let is_outer = matches!(carrier, Upvalue | OuterConstant | OuterField);
        if is_outer { &mut self.outer } else { &mut self.inner }.extend(declaration);
        g.expression_from(expression, &mut pieces)
    }

    /// The same under a fresh name.
    pub(super) fn carry_as(&mut self, g: &mut Generator, by: Carrier, value: Expr) -> Option<Expr> {
        let name = g.fresh("a");
        self.carry(g, by, name, value)
    }

    /// Runs `action` in the inner function, and prints what it returns or, if it `may_fail`, raises.
    pub(super) fn run(
        mut self,
        g: &mut Generator,
        mut action: Block,
        may_fail: bool,
    ) -> Option<Block> {
        if self.has_env && !g.choices.one_in(4) {
            BareNames.block(&mut action);
        }
        let mut body = self.inner;
        body.extend(action);
        if !(self.outer.is_empty() && self.params.is_empty() && self.vararg.is_none()) {
            let varargs = if self.vararg.is_some() { Varargs::Dots } else { Varargs::None };
            self.args.extend(self.vararg);
            let call = Expr::function(self.params, varargs, body).call(self.args);
            body = self.outer;
            body.push(Stat::Return(vec![call]));
        }
        match may_fail {
            true => g.observe_attempt(body, g.label()),
            false => lua!(g, "show($label, (function() @body end)())", body),
        }
    }
}

/// Writes `_ENV.name` as `name`.
struct BareNames;

impl Visitor for BareNames {
    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Field(object, name) if **object == Expr::name("_ENV") && name != "_ENV" => {
                *expr = Expr::Name(name.clone())
            }
            _ => walk_expr(self, expr),
        }
    }

    fn target(&mut self, target: &mut Expr) {
        self.expr(target);
    }
}

fn is_true(literal: &Expr) -> bool {
    !matches!(literal, Expr::Nil | Expr::Bool(false))
}
