//! `goto`, labels, and `break`, which is a `goto` to a label that every loop has at its end.
//!
//! A jump back to a visible label is resolved at once. A jump forward waits, and moves out of each
//! block that ends, until its label appears. Both are found by name in constant time. Lua 5.5 has
//! [another way](super::gotos) to join the two.

use foldhash::HashMap;

use super::Parser;
use super::scope::{Block, Level};
use crate::bytecode::{Line, Pc};
use crate::chaos::Choice;
use crate::compile::codegen::JumpList;
use crate::compile::error::{CompileResult, ScopeFault, check_capacity};
use crate::compile::lexer::{Symbol, Token};
use crate::dialect::Change;

/// How many labels can be visible, and how many jumps can wait, in all open functions.
const MAX_ENTRIES: usize = i16::MAX as usize;
const ENTRIES: &str = "labels/gotos";

#[derive(Clone, Copy)]
pub(super) struct Label {
    pub(super) pc: Pc,
    line: Line,
    pub(super) level: Level,
    /// Its position among the visible labels.
    position: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Goto {
    pub(super) label: Symbol,
    pub(super) jumps: JumpList,
    pub(super) line: Line,
    /// The level in the innermost open block that contains it.
    pub(super) level: Level,
    /// Whether it has left a block with locals to close.
    pub(super) needs_close: bool,
}

/// The visible labels and waiting jumps of one function.
#[derive(Default)]
pub(super) struct Labels {
    visible: HashMap<Symbol, Label>,
    /// The names of the visible labels, in order.
    names: Vec<Symbol>,
    /// The forward jumps in order, with `None` for those that are resolved.
    gotos: Vec<Option<Goto>>,
    /// For each name, the positions in `gotos` of the jumps that wait for it.
    waiting: HashMap<Symbol, Vec<usize>>,
    /// These two count the enclosing functions' as well.
    label_count: usize,
    waiting_count: usize,
}

/// Where the labels and jumps of a block start.
#[derive(Clone, Copy)]
pub(super) struct LabelMark {
    names: usize,
    gotos: usize,
}

impl Labels {
    pub(super) fn nested(&self) -> Self {
        Self { label_count: self.label_count, waiting_count: self.waiting_count, ..Self::default() }
    }

    pub(super) fn held_bytes(&self) -> usize {
        self.gotos.capacity() * size_of::<(Goto, usize)>()
            + self.visible.capacity() * size_of::<(Symbol, Label)>()
            + self.waiting.capacity() * size_of::<(Vec<usize>, [usize; 4])>()
    }

    pub(super) fn mark(&self) -> LabelMark {
        LabelMark { names: self.names.len(), gotos: self.gotos.len() }
    }

    /// Hides the labels of `block`, and hands its waiting jumps to the block around it.
    pub(super) fn leave(&mut self, block: &Block) {
        for name in self.names.drain(block.labels.names..) {
            self.visible.remove(&name);
            self.label_count -= 1;
        }
        for goto in self.gotos[block.labels.gotos..].iter_mut().flatten() {
            goto.needs_close |= block.needs_close && goto.level.register > block.level.register;
            goto.level = block.level;
        }
    }

    /// Removes the jumps inside the block with `mark` whose labels are in it too, in their order.
    pub(super) fn take_matched(&mut self, mark: LabelMark) -> Vec<(Goto, Label)> {
        let matched: Vec<_> = (self.gotos[mark.gotos..].iter_mut())
            .filter_map(|goto| {
                let label = self.visible.get(&goto.as_ref()?.label)?;
                goto.take_if(|_| label.position >= mark.names).map(|goto| (goto, *label))
            })
            .collect();
        self.waiting_count -= matched.len();
        matched
    }

    pub(super) fn add_label(
        &mut self,
        name: Symbol,
        pc: Pc,
        line: Line,
        level: Level,
    ) -> CompileResult<()> {
        check_capacity(self.label_count, MAX_ENTRIES, ENTRIES)?;
        self.visible.insert(name, Label { pc, line, level, position: self.names.len() });
        self.names.push(name);
        self.label_count += 1;
        Ok(())
    }

    pub(super) fn add_goto(&mut self, goto: Goto) -> CompileResult<()> {
        check_capacity(self.waiting_count, MAX_ENTRIES, ENTRIES)?;
        self.waiting_count += 1;
        self.gotos.push(Some(goto));
        Ok(())
    }

    /// Removes the jumps to `label` that are inside the block with `mark`.
    fn take_waiting(&mut self, label: Symbol, mark: LabelMark) -> Vec<Goto> {
        let Some(positions) = self.waiting.get_mut(&label) else { return Vec::new() };
        let first = positions.partition_point(|&position| position < mark.gotos);
        self.waiting_count -= positions.len() - first;
        positions.drain(first..).filter_map(|position| self.gotos[position].take()).collect()
    }
}

impl Parser<'_> {
    /// `stat ::= goto Name`
    pub(super) fn goto_statement(&mut self) -> CompileResult<()> {
        if self.has(Change::GotosCloseForThemselves) {
            return self.closing_goto();
        }
        self.advance()?;
        let line = self.line();
        let name = self.name()?;
        let Some(&label) = self.function.labels.visible.get(&name) else {
            let jump = self.code().jump();
            return self.await_label(name, jump, line);
        };
        // A closure further down may yet capture the locals that this jump leaves.
        if self.function.level().register > label.level.register {
            self.close_from(label.level);
        }
        self.code().jump_back(label.pc)
    }

    /// `stat ::= break`
    pub(super) fn break_statement(&mut self) -> CompileResult<()> {
        if self.has(Change::GotosCloseForThemselves) {
            return self.closing_break();
        }
        let line = self.line();
        self.advance()?;
        let jump = self.code().jump();
        self.await_label(Symbol::BREAK, jump, line)
    }

    pub(super) fn await_label(
        &mut self,
        label: Symbol,
        jumps: JumpList,
        line: Line,
    ) -> CompileResult<()> {
        let level = self.function.level();
        let labels = &mut self.function.labels;
        labels.waiting.entry(label).or_default().push(labels.gotos.len());
        labels.add_goto(Goto { label, jumps, line, level, needs_close: false })
    }

    /// `label ::= '::' Name '::'`
    pub(super) fn label_statement(&mut self) -> CompileResult<()> {
        let line = self.line();
        self.advance()?;
        let name = self.name()?;
        self.expect(Token::DoubleColon)?;
        while matches!(self.token(), Token::Semicolon | Token::DoubleColon) {
            self.statement()?;
        }
        if let Some(&Label { line, .. }) = self.function.labels.visible.get(&name) {
            return Err(ScopeFault::RepeatedLabel { label: self.spell(name), line }.into());
        }
        // Nothing after this label can use the block's locals, so a jump may skip their declarations.
        let here = self.function.level();
        let level = if self.at_end_of_scope() { self.function.block().level } else { here };
        if self.has(Change::GotosCloseForThemselves) {
            let pc = self.code().label();
            return self.function.labels.add_label(name, pc, line, level);
        }
        let gotos = self.take_jumps(name, level)?;
        let gotos = self.close_inner_locals(gotos, here)?;
        let pc = self.code().label();
        if self.land(gotos)? {
            self.close_from(here);
        }
        self.function.labels.add_label(name, pc, line, level)
    }

    /// Lands the `break`s of the current loop here. True if they leave locals to close.
    pub(super) fn land_breaks(&mut self) -> CompileResult<bool> {
        let breaks = self.take_jumps(Symbol::BREAK, self.function.level())?;
        self.land(breaks)
    }

    /// The jumps that wait for a label at `level`.
    fn take_jumps(&mut self, name: Symbol, level: Level) -> CompileResult<Vec<Goto>> {
        check_capacity(self.function.labels.label_count, MAX_ENTRIES, ENTRIES)?;
        let mark = self.function.block().labels;
        let gotos = self.function.labels.take_waiting(name, mark);
        let Some(goto) = gotos.iter().find(|goto| goto.level.locals < level.locals) else {
            return Ok(gotos);
        };
        let local = self.locals[self.function.first_local + goto.level.locals].name;
        let (label, local) = (self.spell(name), self.spell(local));
        Err(ScopeFault::JumpIntoScope { label, line: goto.line, local }.into())
    }

    /// A jump may have left locals whose registers later ones have taken by `here`. Such jumps land on
    /// a closing of their own, which other code steps over. Gives the jumps that have yet to land.
    fn close_inner_locals(&mut self, gotos: Vec<Goto>, here: Level) -> CompileResult<Vec<Goto>> {
        let is_hidden = |goto: &Goto| goto.needs_close && goto.level.register < here.register;
        let lowest = gotos.iter().copied().filter(is_hidden).min_by_key(|goto| goto.level.register);
        let Some(lowest) = lowest.filter(|_| !self.deviates(Choice::ClosingByGoto)) else {
            return Ok(gotos);
        };
        let (hidden, mut others): (Vec<_>, Vec<_>) = gotos.into_iter().partition(is_hidden);
        others.push(Goto { jumps: self.code().jump(), needs_close: false, ..lowest });
        self.land(hidden)?;
        self.close_from(lowest.level);
        Ok(others)
    }

    /// Lands the jumps here. True if they leave locals to close.
    fn land(&mut self, gotos: Vec<Goto>) -> CompileResult<bool> {
        let here = self.code().label();
        gotos.iter().try_for_each(|goto| self.code().patch(goto.jumps, here))?;
        Ok(gotos.iter().any(|goto| goto.needs_close))
    }

    pub(super) fn check_gotos_resolved(&self) -> CompileResult<()> {
        match self.function.labels.gotos.iter().flatten().next() {
            None => Ok(()),
            Some(&Goto { label: Symbol::BREAK, line, .. }) => {
                Err(ScopeFault::StrayBreak(line).into())
            }
            Some(&Goto { label, line, .. }) => {
                Err(ScopeFault::MissingLabel { label: self.spell(label), line }.into())
            }
        }
    }
}
