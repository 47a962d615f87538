//! Passes for a large script whose parts all need each other, such as a module with a loop that calls
//! each of its functions. No deletion works there until the parts are independent.

use std::collections::HashSet;
use std::mem::take;
use std::rc::Rc;

use super::delete::{block_lengths, drop_unreached};
use super::unwrap::print;
use crate::shrink::edit::Editor;
use crate::shrink::search::Search;
use crate::shrink::sites::{self, Site};
use crate::shrink::slice::root;
use crate::shrink::trace::Trace;
use crate::syntax::names::is_standard;
use crate::syntax::scope::{Access, each_variable};
use crate::syntax::visit::{Visitor, walk_expr, walk_stat};
use crate::syntax::{BinOp, Block, Expr, Function, Name, Stat, Varargs};

/// With fewer blocks than this, the other passes get there as soon.
const MANY_BLOCKS: usize = 64;

/// How many of the longest loops are tried.
const MOST_LOOPS: usize = 4;

/// Halves the range of a numeric `for`, and deletes what only the other half ran.
pub(super) fn iterations(search: &mut Search) {
    while let Some((editor, trace)) = large_script(search) {
        let mut loops = ranges(&mut editor.tree(), &trace);
        loops.sort_by_key(|(_, [first, last])| std::cmp::Reverse(last.abs_diff(*first)));
        let mut halves = loops.into_iter().take(MOST_LOOPS).flat_map(|(site, [first, last])| {
            let middle = first.midpoint(last).min(last - 1);
            [(site, [first, middle]), (site, [middle + 1, last])]
        });
        if !halves.any(|(site, range)| narrow(search, &editor, site, range)) {
            return;
        }
    }
}

fn narrow(search: &mut Search, editor: &Editor, site: Site, range: [i64; 2]) -> bool {
    let mut narrowed = editor.tree();
    sites::with_stat(&mut narrowed, site, |block, position| {
        if let Stat::NumericFor(numeric) = &mut block[position] {
            [numeric.start, numeric.limit] = range.map(Expr::Int);
        }
    });
    let Some(trace) = Trace::of(search, narrowed.clone()) else { return false };
    drop_unreached(&mut narrowed, &trace);
    search.attempt(editor.change_tree(|tree| *tree = narrowed))
}

/// The first and the last value of each loop that counts up by one, and more than once.
fn ranges(tree: &mut Block, trace: &Trace) -> Vec<(Site, [i64; 2])> {
    let (mut found, mut next_stat, mut next_expr) = (Vec::new(), Site::default(), Site::default());
    sites::each_node(tree, |node| match node {
        sites::Node::Stat(block, position) => {
            let site = next_stat.advance();
            let Stat::NumericFor(numeric) = &mut block[position] else { return };
            let mut limit_site = next_expr;
            let mut header = vec![Stat::Return(vec![numeric.start.clone()])];
            sites::each_expr(&mut header, |_, _| _ = limit_site.advance());
            let value = |expr: &Expr, site| match trace.values(site).first() {
                Some(Expr::Int(value)) => Some(*value),
                _ => {
                    if let Expr::Int(value) = expr.unspelled() {
                        Some(*value)
                    } else {
                        None
                    }
                }
            };
            if let Some(first) = value(&numeric.start, next_expr)
                && let Some(last) = value(&numeric.limit, limit_site)
                && first < last
                && numeric.step.is_none()
            {
                found.push((site, [first, last]));
            }
        }
        sites::Node::Expr(_) => _ = next_expr.advance(),
        sites::Node::Block(_) => {}
    });
    found
}

/// Replaces the script by half of its functions, each called once with the values that it took from
/// outside written into it.
pub(super) fn functions(search: &mut Search) {
    let Some((editor, trace)) = large_script(search) else { return };
    let mut closer = Closer { trace: &trace, next: Site::default(), own: None, calls: Vec::new() };
    closer.block(&mut editor.tree());
    let halves = closer.calls.chunks(closer.calls.len().div_ceil(2).max(1));
    search
        .attempt(halves.flat_map(|half| editor.change_tree(|tree| *tree = half.into())).collect());
}

fn large_script(search: &mut Search) -> Option<(Editor, Rc<Trace>)> {
    let editor = Editor::new(search);
    // A block takes at least as many bytes as `do end `.
    let is_large = editor.source().len() >= 7 * MANY_BLOCKS
        && block_lengths(&mut editor.tree()).len() >= MANY_BLOCKS;
    Some((editor, is_large.then(|| search.trace())??))
}

/// Makes each outermost function that ran stand alone. It numbers expressions as `sites` does.
struct Closer<'a> {
    trace: &'a Trace,
    next: Site,
    /// The names that the function at hand declares in its body.
    own: Option<HashSet<Name>>,
    calls: Block,
}

impl Closer<'_> {
    fn is_foreign(&self, place: &Expr) -> bool {
        let is_foreign = |own: &HashSet<_>, name: &Name| {
            !own.contains(name) && (name == "self" || !is_standard(name.as_bytes()))
        };
        self.own.as_ref().zip(root(place)).is_some_and(|(own, name)| is_foreign(own, name))
    }
}

impl Visitor for Closer<'_> {
    fn block(&mut self, block: &mut Block) {
        block.iter_mut().rev().for_each(|stat| self.stat(stat));
    }

    /// What a function hands to the rest of the script is printed instead.
    fn stat(&mut self, stat: &mut Stat) {
        let hands_over = match stat {
            Stat::Call(call) => self.is_foreign(&call.callee),
            Stat::Assign { targets, .. } => targets.iter().any(|it| self.is_foreign(it)),
            _ => false,
        };
        walk_stat(self, stat);
        match stat {
            Stat::Call(call) if hands_over => *stat = print(take(&mut call.args)),
            Stat::Assign { values, .. } if hands_over => *stat = print(take(values)),
            _ => {}
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        let value = self.trace.values(self.next.advance()).first().cloned().unwrap_or_default();
        let is_foreign =
            self.is_foreign(if let Expr::Call(call) = expr { &call.callee } else { expr });
        walk_expr(self, expr);
        match expr {
            Expr::Call(call) if is_foreign => {
                let shown = Expr::name("print").call(take(&mut call.args));
                *expr = Expr::binary(BinOp::Or, shown, value);
            }
            _ if is_foreign => *expr = value,
            _ => {}
        }
    }

    fn function(&mut self, function: &mut Function) {
        if self.own.is_some() {
            return self.block(&mut function.body);
        }
        let (first, mut own) = (self.next, HashSet::new());
        each_variable(&mut function.body, |name, _, access| {
            own.extend((access == Access::Declare).then(|| name.clone()));
        });
        self.own = Some(own);
        self.block(&mut function.body);
        self.own = None;
        if (first.0..self.next.0).any(|site| !self.trace.values(Site(site)).is_empty()) {
            let alone = Expr::function(Vec::new(), Varargs::Dots, take(&mut function.body));
            self.calls.push(print(vec![alone.call(Vec::new())]));
        }
    }
}
