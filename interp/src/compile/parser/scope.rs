//! Blocks. Leaving one removes its locals and labels, and closes the locals that need it.

use super::Parser;
use super::function::OpenFunction;
use super::labels::LabelMark;
use crate::bytecode::{Instruction, Register};
use crate::compile::error::CompileResult;
use crate::compile::lexer::Symbol;
use crate::dialect::Change;

/// How many locals are active at some point of a function.
#[derive(Clone, Copy)]
pub(super) struct Level {
    /// With the constants.
    pub(super) locals: usize,
    /// The first register above them.
    pub(super) register: Register,
}

#[derive(Clone, Copy)]
pub(super) struct Block {
    /// The level outside the block.
    pub(super) level: Level,
    pub(super) labels: LabelMark,
    /// Whether one of its locals is captured or to be closed.
    pub(super) needs_close: bool,
    /// Whether a to-be-closed variable is active, here or further out, which rules out tail calls.
    pub(super) has_pending_close: bool,
    /// Whether it is a loop, or inside one of the same function.
    pub(super) is_in_loop: bool,
}

impl OpenFunction {
    pub(super) fn level(&self) -> Level {
        Level { locals: self.active_locals, register: self.code.first_temporary() }
    }

    pub(super) fn block(&mut self) -> &mut Block {
        self.blocks.last_mut().expect("a function's body is a block")
    }

    /// The local at `position` now outlives its block, so its value must move off the stack there.
    pub(super) fn mark_captured(&mut self, position: usize) {
        if let Some(block) = self.blocks.iter_mut().rfind(|block| block.level.locals <= position) {
            block.needs_close = true;
        }
        self.code.close_on_return();
    }
}

impl Parser<'_> {
    /// `block ::= {stat} [retstat]`, in a scope of its own
    pub(super) fn block(&mut self) -> CompileResult<()> {
        self.enter_block();
        self.statements()?;
        self.leave_block()
    }

    pub(super) fn enter_block(&mut self) {
        let function = &mut self.function;
        let outer = function.blocks.last();
        let has_pending_close = outer.is_some_and(|outer| outer.has_pending_close);
        let is_in_loop = outer.is_some_and(|outer| outer.is_in_loop);
        let (level, labels) = (function.level(), function.labels.mark());
        function.blocks.push(Block {
            level,
            labels,
            needs_close: false,
            has_pending_close,
            is_in_loop,
        });
    }

    /// Enters the block around a whole loop.
    pub(super) fn enter_loop(&mut self) {
        self.enter_block();
        self.function.block().is_in_loop = true;
    }

    pub(super) fn leave_block(&mut self) -> CompileResult<()> {
        let block = *self.function.block();
        if self.has(Change::GotosCloseForThemselves) {
            self.close_block(&block);
            self.match_gotos(&block)?;
            self.remove_locals(block.level.locals);
        } else {
            self.remove_locals(block.level.locals);
            self.close_block(&block);
        }
        self.pop_block(&block);
        Ok(())
    }

    /// Leaves the block around a whole loop, at whose end each `break` in it arrives.
    pub(super) fn leave_loop(&mut self) -> CompileResult<()> {
        let block = *self.function.block();
        if self.has(Change::GotosCloseForThemselves) {
            self.close_block(&block);
            let (end, line) = (self.code().label(), self.line());
            self.function.labels.add_label(Symbol::BREAK, end, line, block.level)?;
            self.match_gotos(&block)?;
            self.remove_locals(block.level.locals);
        } else {
            self.remove_locals(block.level.locals);
            if self.land_breaks()? || block.needs_close {
                self.close_from(block.level);
            }
        }
        self.pop_block(&block);
        Ok(())
    }

    fn close_block(&mut self, block: &Block) {
        // The function's returns close what its outermost block leaves open.
        if block.needs_close && self.function.blocks.len() > 1 {
            self.close_from(block.level);
        }
    }

    fn pop_block(&mut self, block: &Block) {
        self.function.blocks.pop();
        self.function.labels.leave(block);
    }

    /// Emits the closing of the locals above `level`.
    pub(super) fn close_from(&mut self, level: Level) {
        self.code().emit(Instruction::Close { from: level.register });
    }

    /// From here on, every way out of the block has a `__close` to call.
    pub(super) fn mark_to_be_closed(&mut self) {
        let block = self.function.block();
        (block.needs_close, block.has_pending_close) = (true, true);
        self.code().close_on_return();
    }
}
