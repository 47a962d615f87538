//! Lists of expressions, in which calls and `...` give no value, one or many.

use crate::generate::Feature;
use crate::generate::productions::Sort;
use crate::generate::state::{Generator, Kind};
use crate::syntax::Expr;

/// No list nests further expressions than this.
const DEEPEST: usize = 3;

impl Generator {
    /// A list whose first values, once it is adjusted, are of the given kinds. If the list is
    /// `alone` in its statement, it may be a single call that assigns to what is around it.
    pub(crate) fn values_of(&mut self, kinds: &[Kind], alone: bool) -> Vec<Expr> {
        self.depth += 1;
        let mut values = Vec::new();
        let tail = self.fill(kinds, alone, &mut values);
        self.depth -= 1;
        values.extend(tail);
        values
    }

    /// Adds one expression for each kind, until a call, or nothing, can stand for all the rest.
    fn fill(&mut self, kinds: &[Kind], alone: bool, values: &mut Vec<Expr>) -> Option<Expr> {
        let several = self.has(Feature::MultipleResults) && self.depth <= DEEPEST;
        for (position, kind) in kinds.iter().enumerate() {
            let rest = &kinds[position..];
            if several && self.choices.one_in(4) {
                if let Some(call) = self.call_giving(rest, alone && position == 0) {
                    return Some(call);
                }
                if rest.iter().all(|kind| matches!(kind, Kind::Any)) {
                    return self.many();
                }
            }
            if rest.iter().all(|kind| Kind::Nil.fits(kind)) && self.choices.one_in(4) {
                return values.pop().map(Expr::single);
            }
            values.push(self.list_item(kind));
        }
        (several && self.choices.one_in(6)).then(|| self.many().unwrap_or(Expr::Nil))
    }

    /// An expression as deep as it would be outside a list.
    fn list_item(&mut self, kind: &Kind) -> Expr {
        self.depth -= 1;
        let item = self.expr(kind);
        self.depth += 1;
        item
    }

    /// A list of any length and kinds.
    pub(crate) fn any_values(&mut self) -> Vec<Expr> {
        let count = self.choices.below(4);
        let item = |g: &mut Self| {
            let many = if g.sometimes(Feature::MultipleResults, 3) { g.many() } else { None };
            many.unwrap_or_else(|| g.expr(&Kind::Any))
        };
        (0..count).map(|_| item(self)).collect()
    }

    /// A call or `...` that gives any number of values.
    pub(crate) fn many(&mut self) -> Option<Expr> {
        if self.context.function.varargs && self.choices.one_in(2) {
            return Some(Expr::Vararg);
        }
        self.depth += 1;
        let many = if self.depth <= DEEPEST { self.produce_expr(Sort::Many) } else { None };
        self.depth -= 1;
        many
    }
}
