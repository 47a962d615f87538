//! Finds the few statements that one line of a script's output comes from.
//!
//! Real Lua runs the script as far as that line. The statements that were under way then, or had begun
//! since the line before, are needed. So is whatever gave values to their variables, and so on. That is
//! only a guess, as it does not follow a table that goes by two names.

use std::collections::{HashMap, HashSet};

use super::search::Search;
use super::trace::{note, run_instrumented};
use crate::syntax::visit::{Visitor, walk_call, walk_expr, walk_stat};
use crate::syntax::{Block, Call, Expr, Function, Name, Stat};

const RUNNER: &str = include_str!("slice.lua");

/// A statement's place in the source, from 1.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Number(usize);

/// Stands for the script, as what holds its outermost statements and its globals.
const SCRIPT: Number = Number(0);

/// What a run showed, and what the statements of its script have to do with each other.
pub(super) struct Slicer {
    statements: Vec<Statement>,
    /// The statements that change each variable, or a table in it.
    writers: HashMap<Variable, Vec<Number>>,
    /// The statements that were at work on the line.
    seeds: HashSet<Number>,
}

#[derive(Default)]
struct Statement {
    parent: Number,
    is_branch: bool,
    /// The variables in its own expressions.
    variables: Vec<Variable>,
    /// The `return`s of its own functions, or what jumps in its loop.
    exits: Vec<Number>,
    /// The statements that were under way when it began. There are none if it never ran.
    callers: Vec<Number>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Variable {
    name: Name,
    declaration: Number,
    /// The statement whose block it lives in.
    home: Number,
}

impl Slicer {
    /// Runs `tree` until it has printed `line`, which counts from 1, or has failed.
    pub(super) fn at_line(search: &mut Search, mut tree: Block, line: usize) -> Option<Self> {
        let mut survey = Survey { statements: vec![Statement::default()], ..Survey::default() };
        survey.block(&mut tree);
        let Survey { mut statements, writers, .. } = survey;
        let runner = format!("local wanted = {line}\n{RUNNER}");
        let mut seeds = HashSet::new();
        for call in run_instrumented(search, tree, runner.as_bytes())? {
            let is_known = |number: &i64| (0..statements.len() as i64).contains(number);
            match call.args[..] {
                [Expr::Int(seed)] if is_known(&seed) => drop(seeds.insert(Number(seed as usize))),
                [Expr::Int(own), Expr::Int(caller)] if is_known(&own) && is_known(&caller) => {
                    statements[own as usize].callers.push(Number(caller as usize));
                }
                _ => return None,
            }
        }
        Some(Self { statements, writers, seeds })
    }

    /// Keeps only what the line comes from.
    pub(super) fn narrowly(&self, tree: &mut Block) {
        retain(tree, &self.needed(self.seeds.iter().copied().collect()));
    }

    /// Also keeps the branches that real Lua did not take there, since the target may.
    pub(super) fn with_branches(&self, tree: &mut Block) {
        let mut untaken = HashSet::new();
        for (number, Statement { parent, .. }) in (0..).map(Number).zip(&self.statements) {
            let is_in_branch = self.seeds.contains(parent) && self.statements[parent.0].is_branch;
            if !self.ran(number) && (is_in_branch || untaken.contains(parent)) {
                untaken.insert(number);
            }
        }
        retain(tree, &self.needed(self.seeds.union(&untaken).copied().collect()));
    }

    /// Only cuts the outermost statements that come after the line.
    pub(super) fn up_to_line(&self, tree: &mut Block) {
        let is_reached = |it: &&Statement| it.parent == SCRIPT && !it.callers.is_empty();
        let labels = tree.iter().filter(|stat| matches!(stat, Stat::Label(_))).count();
        tree.truncate(self.statements.iter().filter(is_reached).count() + labels);
    }

    fn ran(&self, number: Number) -> bool {
        !self.statements[number.0].callers.is_empty()
    }

    fn needed(&self, mut waiting: Vec<Number>) -> HashSet<Number> {
        let (mut needed, mut read) = (HashSet::new(), HashSet::new());
        while let Some(number) = waiting.pop() {
            if !needed.insert(number) {
                continue;
            }
            let Statement { parent, variables, exits, .. } = &self.statements[number.0];
            waiting.push(*parent);
            waiting.extend(exits.iter().filter(|&&exit| self.ran(exit)));
            for variable in variables.iter().filter(|&variable| read.insert(variable)) {
                waiting.push(variable.declaration);
                waiting.extend(self.changing(variable));
            }
        }
        needed
    }

    /// The statements that changed `variable`, and those by way of which they came to run.
    fn changing(&self, variable: &Variable) -> HashSet<Number> {
        let mut waiting = self.writers.get(variable).cloned().unwrap_or_default();
        let mut found = HashSet::new();
        while let Some(number) = waiting.pop() {
            let Statement { parent, callers, .. } = &self.statements[number.0];
            if self.ran(number) && found.insert(number) && *parent != variable.home {
                waiting.extend(callers);
            }
        }
        found
    }
}

/// Deletes the statements that are not `needed`, other than labels.
fn retain(tree: &mut Block, needed: &HashSet<Number>) {
    struct Filter<'a>(&'a HashSet<Number>, usize);

    impl Visitor for Filter<'_> {
        fn block(&mut self, block: &mut Block) {
            block.retain_mut(|stat| {
                self.1 += 1;
                let is_kept = self.0.contains(&Number(self.1)) || matches!(stat, Stat::Label(_));
                walk_stat(self, stat);
                is_kept
            });
        }
    }

    Filter(needed, 0).block(tree);
}

/// Reads a script, and has each statement tell the runner when it begins and ends.
#[derive(Default)]
struct Survey {
    statements: Vec<Statement>,
    writers: HashMap<Variable, Vec<Number>>,
    /// The locals in scope, innermost last.
    scope: Vec<Variable>,
    /// The innermost statement, and those that hold the innermost function and loop.
    current: Number,
    function: Number,
    looping: Number,
}

impl Survey {
    fn declare(&mut self, name: &Name, home: Number) {
        self.scope.push(Variable { name: name.clone(), declaration: self.current, home });
    }

    fn mention(&mut self, name: &Name) -> Variable {
        let global = || Variable { name: name.clone(), declaration: SCRIPT, home: SCRIPT };
        let variable = self.scope.iter().rfind(|it| it.name == *name).cloned();
        let variable = variable.unwrap_or_else(global);
        self.statements[self.current.0].variables.push(variable.clone());
        variable
    }

    fn change(&mut self, place: &Expr) {
        if let Some(name) = root(place) {
            let variable = self.mention(name);
            self.writers.entry(variable).or_default().push(self.current);
        }
    }

    fn instrument(&mut self, block: &mut Block) {
        for mut stat in std::mem::take(block) {
            let number = self.statements.len() as i64;
            self.stat(&mut stat);
            // Nothing may follow a jump in Lua 5.1, nor a label that has to end its block.
            let is_label = matches!(stat, Stat::Label(_));
            let ends = !is_label && !matches!(stat, Stat::Return(_) | Stat::Break | Stat::Goto(_));
            block.extend((!is_label).then(|| note(number)));
            block.push(stat);
            block.extend(ends.then(|| note(-number)));
        }
    }
}

impl Visitor for Survey {
    fn block(&mut self, block: &mut Block) {
        let outer = self.scope.len();
        self.instrument(block);
        self.scope.truncate(outer);
    }

    fn stat(&mut self, stat: &mut Stat) {
        let (own, parent, looping) = (Number(self.statements.len()), self.current, self.looping);
        let is_branch = matches!(stat, Stat::If { .. });
        self.statements.push(Statement { parent, is_branch, ..Statement::default() });
        (self.current, self.looping) = (own, if stat.is_loop() { own } else { looping });
        if let Stat::LocalFunction { name, .. } = stat {
            self.declare(name, parent);
        }
        let outer = self.scope.len();
        match stat {
            Stat::NumericFor(numeric) => self.declare(&numeric.name, own),
            Stat::GenericFor { names, .. } => names.iter().for_each(|name| self.declare(name, own)),
            Stat::Function { path, .. } => self.change(&Expr::Name(path[0].clone())),
            Stat::Return(_) => self.statements[self.function.0].exits.push(own),
            Stat::Break | Stat::Goto(_) if looping != SCRIPT => {
                self.statements[looping.0].exits.push(own);
            }
            _ => {}
        }
        if let Stat::Repeat { body, condition } = stat {
            self.instrument(body);
            self.expr(condition);
        } else {
            walk_stat(self, stat);
        }
        self.scope.truncate(outer);
        if let Stat::Local { names, .. } = stat {
            names.iter().for_each(|local| self.declare(&local.name, parent));
        }
        (self.current, self.looping) = (parent, looping);
    }

    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Name(name) => drop(self.mention(name)),
            other => walk_expr(self, other),
        }
    }

    fn target(&mut self, target: &mut Expr) {
        self.change(target);
        walk_expr(self, target);
    }

    fn call(&mut self, call: &mut Call) {
        if let Some(changed) = changed_by(call) {
            self.change(changed);
        }
        walk_call(self, call);
    }

    fn function(&mut self, function: &mut Function) {
        let (outer, holder) =
            (self.scope.len(), std::mem::replace(&mut self.function, self.current));
        function.params.iter().for_each(|name| self.declare(name, self.current));
        self.block(&mut function.body);
        self.scope.truncate(outer);
        self.function = holder;
    }
}

/// The variable that `a`, `a.b` or `a[b].c` begins with.
pub(super) fn root(place: &Expr) -> Option<&Name> {
    match place {
        Expr::Name(name) => Some(name),
        Expr::Field(inner, _) | Expr::Index(inner, _) | Expr::Paren(inner) => root(inner),
        _ => None,
    }
}

/// The object that a method, or a function of the libraries, may change.
fn changed_by(call: &Call) -> Option<&Expr> {
    if call.method.is_some() {
        return Some(&call.callee);
    }
    let changers = ["coroutine", "debug", "io", "rawset", "setfenv", "setmetatable", "table"];
    let is_changer = root(&call.callee).is_some_and(|name| changers.contains(&name.as_str()));
    call.args.first().filter(|_| is_changer)
}
