//! Spots the usual ways in which a cut leaves a script that cannot compile.

use crate::syntax::visit::{Visitor, walk_block, walk_expr, walk_stat};
use crate::syntax::{Block, Expr, Function, Name, Stat, Varargs};

/// Whether each `break` has a loop, each `goto` a label and each `...` a vararg function.
pub(super) fn is_valid(script: &mut Block) -> bool {
    let mut checker = ValidityCheck::inside(true);
    checker.block(script);
    checker.is_valid
}

/// Checks one function.
struct ValidityCheck {
    is_valid: bool,
    has_varargs: bool,
    loops: usize,
    labels: Vec<Name>,
}

impl ValidityCheck {
    fn inside(has_varargs: bool) -> Self {
        Self { is_valid: true, has_varargs, loops: 0, labels: Vec::new() }
    }
}

impl Visitor for ValidityCheck {
    fn block(&mut self, block: &mut Block) {
        let outer = self.labels.len();
        self.labels.extend(block.iter().filter_map(|stat| match stat {
            Stat::Label(label) => Some(label.clone()),
            _ => None,
        }));
        walk_block(self, block);
        self.labels.truncate(outer);
    }

    fn stat(&mut self, stat: &mut Stat) {
        self.is_valid &= match stat {
            Stat::Break => self.loops > 0,
            Stat::Goto(label) => self.labels.contains(label),
            _ => true,
        };
        let entered = usize::from(stat.is_loop());
        self.loops += entered;
        walk_stat(self, stat);
        self.loops -= entered;
    }

    fn expr(&mut self, expr: &mut Expr) {
        self.is_valid &= self.has_varargs || *expr != Expr::Vararg;
        walk_expr(self, expr);
    }

    fn function(&mut self, function: &mut Function) {
        let mut inner = Self::inside(function.varargs != Varargs::None);
        inner.block(&mut function.body);
        self.is_valid &= inner.is_valid;
    }
}
