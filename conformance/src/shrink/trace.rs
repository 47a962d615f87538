//! Finds out what a script does in real Lua: which statements run, and what values arise.
//!
//! These facts only suggest candidates, so it does no harm if instrumenting changes them.

use std::collections::{HashMap, HashSet};

use memchr::memmem;

use super::search::Search;
use super::sites::Site;
use crate::syntax::visit::{Visitor, walk_expr, walk_stat};
use crate::syntax::{Block, Call, Expr, Name, Stat, Varargs, parse, print, visit};

const RUNNER: &[u8] = include_bytes!("trace.lua");
const MARK: &[u8] = b"@@luadiff-trace@@";
const NOTE: &str = "luadiff_note";

/// What one run of a script showed.
#[derive(Default)]
pub(super) struct Trace {
    ran: HashSet<Site>,
    values: HashMap<Site, Vec<Expr>>,
}

impl Trace {
    /// Runs `tree`, if there is a real Lua to run it and it gets to the end.
    pub(super) fn of(search: &mut Search, mut tree: Block) -> Option<Self> {
        if tree.is_empty() {
            return None;
        }
        Instrumenter::default().block(&mut tree);
        let mut trace = Self::default();
        run_instrumented(search, tree, RUNNER)?.iter().for_each(|call| trace.read(call));
        Some(trace)
    }

    fn read(&mut self, call: &Call) {
        match call.args.as_slice() {
            [Expr::Int(site)] => drop(self.ran.insert(Site(*site as usize))),
            [Expr::Int(site), values @ ..] => {
                let mut values = values.to_vec();
                values.dedup();
                self.values.insert(Site(*site as usize), values);
            }
            _ => {}
        }
    }

    pub(super) fn ran(&self, stat: Site) -> bool {
        self.ran.contains(&stat)
    }

    /// The first and the last value of an expression, with any table as `{}` and any function as
    /// an empty one. There are none if it was never evaluated.
    pub(super) fn values(&self, expr: Site) -> &[Expr] {
        self.values.get(&expr).map_or(&[], Vec::as_slice)
    }
}

/// Has real Lua run `runner` with `tree` as its function `script`, and gives the calls that it prints.
pub(super) fn run_instrumented(
    search: &mut Search,
    tree: Block,
    runner: &[u8],
) -> Option<Vec<Call>> {
    let script = Expr::function(vec![Name::new(NOTE)], Varargs::Dots, tree);
    let mut program = print(&vec![Stat::local("script", script)]);
    program.extend_from_slice(runner);
    let output = search.observe(&program)?;
    let mut report = parse(&output[memmem::rfind(&output, MARK)? + MARK.len()..]).ok()?;
    visit::each_expr(&mut report, Expr::unspell);
    let call = |stat| if let Stat::Call(call) = stat { Some(*call) } else { None };
    report.into_iter().map(call).collect()
}

/// The statement that tells a runner's `note` this number.
pub(super) fn note(number: i64) -> Stat {
    Stat::call(Expr::name(NOTE), vec![Expr::Int(number)])
}

/// Numbers nodes as `sites` does, and has each report to the runner's `note`.
#[derive(Default)]
struct Instrumenter {
    next_stat: Site,
    next_expr: Site,
}

impl Visitor for Instrumenter {
    fn block(&mut self, block: &mut Block) {
        let mut backwards = Block::with_capacity(2 * block.len());
        while let Some(mut stat) = block.pop() {
            let id = -1 - self.next_stat.advance().0 as i64;
            walk_stat(self, &mut stat);
            // A statement between two labels would keep the first from ending its block.
            let is_label = matches!(stat, Stat::Label(_));
            backwards.push(stat);
            backwards.extend((!is_label).then(|| note(id)));
        }
        block.extend(backwards.into_iter().rev());
    }

    fn expr(&mut self, expr: &mut Expr) {
        let id = Expr::Int(self.next_expr.advance().0 as i64);
        walk_expr(self, expr);
        if !expr.is_literal() {
            let is_multi = expr.is_multi();
            let noted = Expr::name(NOTE).call(vec![id, std::mem::take(expr)]);
            *expr = if is_multi { noted } else { noted.paren() };
        }
    }
}
