//! The ingredients that only a repro's tree shows.

use std::collections::HashSet;

use super::Ingredient::{self, Detail, Language};
use super::Ingredients;
use crate::syntax::names::is_standard;
use crate::syntax::scope::{Variable, each_variable, free_names};
use crate::syntax::visit::{Visitor, each_function, walk_call, walk_expr, walk_stat};
use crate::syntax::{BinOp, Block, Call, Expr, Field, Kind, Stat, UnOp, parse, print, tokens};

/// A constructor with this many fields is probably that long for a reason.
const LONG: usize = 40;

/// So many different literals are there to push another past what one byte can number.
const MANY_CONSTANTS: usize = 200;

/// A way of getting values to their place, which a compiler can get wrong whatever the values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Form {
    SeveralTargets,
    SurplusValue,
    /// Parentheses around a call or `...`.
    OneValue,
    ManyConstants,
    /// The shrinker has tried a literal there, so it matters that the value is computed in place.
    Nested(Computation, Place),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Computation {
    Call,
    /// `and` or `or`.
    Choice,
    Operation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Place {
    Key,
    Constructor,
    Operand,
}

impl Ingredients {
    pub(super) fn read_tree(&mut self, script: &mut Block) {
        let has_many_constants =
            count_constants(script) >= MANY_CONSTANTS || writes_many_constants(script);
        if has_many_constants {
            self.needed.insert(Ingredient::Form(Form::ManyConstants));
        }
        if has_upvalue(script) {
            self.add(Language, "upvalue");
        }
        Reader { found: self, has_many_constants, loops: 0 }.block(script);
    }
}

struct Reader<'a> {
    found: &'a mut Ingredients,
    /// Then the kinds of literals and the lengths of lists say nothing.
    has_many_constants: bool,
    /// How many loops are around the current node.
    loops: usize,
}

impl Reader<'_> {
    fn form(&mut self, form: Form) {
        self.found.needed.insert(Ingredient::Form(form));
    }

    fn nested(&mut self, inner: &Expr, place: Place) {
        let Some(computation) = Computation::of(inner) else { return };
        // An operand is also how most wrong values come to light.
        if place == Place::Operand && computation != Computation::Choice {
            return;
        }
        // No literal can stand for a value that changes from pass to pass.
        let names = || free_names(&mut [Stat::Return(vec![inner.clone()])]);
        let varies = self.loops > 0 && !names().iter().all(|name| is_standard(name.as_bytes()));
        let set = if varies { &mut self.found.incidental } else { &mut self.found.needed };
        set.insert(Ingredient::Form(Form::Nested(computation, place)));
    }

    fn fields(&mut self, fields: &mut [Field]) {
        if fields.len() >= LONG && !self.has_many_constants {
            self.found.add(Language, "long constructor");
        }
        for field in fields {
            if let Field::Keyed(key, _) = field {
                self.nested(key, Place::Constructor);
            }
            self.nested(field.value_mut(), Place::Constructor);
        }
    }
}

impl Visitor for Reader<'_> {
    fn stat(&mut self, stat: &mut Stat) {
        match stat {
            Stat::Assign { targets, .. } if targets.len() > 1 => self.form(Form::SeveralTargets),
            Stat::Assign { values, .. } if values.len() > 1 => self.form(Form::SurplusValue),
            Stat::Local { names, values } if names.len().max(values.len()) > 1 => {
                self.found.add(Detail, "local list")
            }
            Stat::NumericFor(numeric) => {
                self.found.add(Language, "for");
                numeric.step.iter().for_each(|_| self.found.add(Language, "step"));
            }
            _ => {}
        }
        let own_loops = usize::from(stat.is_loop());
        self.loops += own_loops;
        walk_stat(self, stat);
        self.loops -= own_loops;
    }

    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Table(fields) => self.fields(fields),
            Expr::Index(_, key) => self.nested(key, Place::Key),
            Expr::Binary(BinOp::And | BinOp::Or, ..) => {}
            Expr::Binary(_, left, right) => {
                [left, right].into_iter().for_each(|side| self.nested(side, Place::Operand))
            }
            Expr::Paren(inner) if inner.is_multi() => self.form(Form::OneValue),
            _ if matches!(expr.unspelled(), Expr::Float(_)) && !self.has_many_constants => {
                self.found.add(Detail, "float")
            }
            _ => {}
        }
        walk_expr(self, expr);
    }

    fn target(&mut self, target: &mut Expr) {
        self.expr(target);
    }

    fn call(&mut self, call: &mut Call) {
        if let (Expr::Name(name), Some(Expr::Str(chunk))) =
            (&call.callee, call.args.first().map(Expr::unspelled))
            && name == "load"
        {
            self.found.read_words(chunk);
            parse(chunk).iter_mut().for_each(|script| self.found.read_tree(script));
        }
        walk_call(self, call);
    }
}

impl Computation {
    fn of(expr: &Expr) -> Option<Self> {
        match expr {
            Expr::Paren(inner) => Self::of(inner),
            Expr::Call(_) | Expr::Vararg => Some(Self::Call),
            Expr::Binary(BinOp::And | BinOp::Or, ..) => Some(Self::Choice),
            _ if spells_a_number(expr) => None,
            Expr::Binary(..) | Expr::Unary(..) | Expr::Index(..) | Expr::Field(..) => {
                Some(Self::Operation)
            }
            _ => None,
        }
    }
}

/// Whether `expr` is like `-1`, `0 / 0`, `2 ^ 63` or `math.huge`, for which no literal is shorter.
fn spells_a_number(expr: &Expr) -> bool {
    match expr.unspelled() {
        Expr::Int(_) | Expr::Float(_) => true,
        Expr::Field(library, _) => **library == Expr::name("math"),
        Expr::Unary(UnOp::Neg, operand) => spells_a_number(operand),
        Expr::Binary(BinOp::Div | BinOp::Pow, left, right) => {
            spells_a_number(left) && spells_a_number(right)
        }
        _ => false,
    }
}

fn count_constants(script: &Block) -> usize {
    let source = print(script);
    let literals = tokens(&source).filter(|it| matches!(it.kind, Kind::Number | Kind::String));
    literals.map(|literal| literal.text).collect::<HashSet<_>>().len()
}

/// Whether a loop writes that many into a chunk, which is how the shrinker folds them.
fn writes_many_constants(script: &mut Block) -> bool {
    let is_many = |limit: &Expr| matches!(limit.unspelled(), Expr::Int(count) if *count >= MANY_CONSTANTS as i64);
    let counts_far =
        |stat: &Stat| matches!(stat, Stat::NumericFor(numeric) if is_many(&numeric.limit));
    script.iter().any(counts_far) && free_names(script).iter().any(|name| name == "load")
}

/// Whether a function uses a local from around it, which may be an `_ENV` that holds its globals.
fn has_upvalue(script: &Block) -> bool {
    const NO_LOCAL: &str = "?";
    let mut script = script.clone();
    for stand_in in ["_ENV", NO_LOCAL] {
        each_variable(&mut script, |name, variable, _| {
            if variable != Variable::Local {
                *name = stand_in.into();
            }
        });
    }
    let mut found = false;
    each_function(&mut script, |function| {
        let alone = Stat::Return(vec![Expr::Function(Box::new(function.clone()))]);
        found |= free_names(&mut [alone]).iter().any(|name| name != NO_LOCAL);
    });
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_upvalue_is_known_by_its_scope_and_not_by_its_name() {
        let captures = |source: &str| has_upvalue(&parse(source.as_bytes()).unwrap());
        assert!(captures("do local a f = function() return a end end a = 0"));
        assert!(captures("local _ENV function f() g() end"));
        assert!(!captures("do local a end function t:f(b) return a, b, self end"));
    }
}
