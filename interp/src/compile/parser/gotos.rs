//! `goto` and `break` as Lua 5.5 has them.
//!
//! Each leaves room for a `Close` before its jump. It meets its label when the label's block ends,
//! as only then is it known whether a local that it leaves is captured.

use super::Parser;
use super::labels::Goto;
use super::scope::Block;
use crate::bytecode::Line;
use crate::compile::error::{CompileResult, ScopeFault, SyntaxFault};
use crate::compile::lexer::Symbol;

impl Parser<'_> {
    /// `stat ::= goto Name`
    pub(super) fn closing_goto(&mut self) -> CompileResult<()> {
        let line = self.line();
        self.advance()?;
        let label = self.name()?;
        self.jump_to(label, line)
    }

    /// `stat ::= break`
    pub(super) fn closing_break(&mut self) -> CompileResult<()> {
        let line = self.line();
        if !self.function.block().is_in_loop {
            return Err(SyntaxFault::StrayBreak.into());
        }
        self.advance()?;
        self.jump_to(Symbol::BREAK, line)
    }

    fn jump_to(&mut self, label: Symbol, line: Line) -> CompileResult<()> {
        let (level, jumps) = (self.function.level(), self.code().jump_with_room_to_close());
        self.function.labels.add_goto(Goto { label, jumps, line, level, needs_close: false })
    }

    /// Sends the jumps inside `block` to its labels. Its locals must still be there.
    pub(super) fn match_gotos(&mut self, block: &Block) -> CompileResult<()> {
        for (goto, label) in self.function.labels.take_matched(block.labels) {
            if goto.level.locals < label.level.locals {
                let skipped = self.locals[self.function.first_local + goto.level.locals].name;
                let (label, name) = (self.spell(goto.label), self.spell(skipped));
                return Err(ScopeFault::JumpPastDeclaration { label, line: goto.line, name }.into());
            }
            let leaves_locals = label.level.locals < goto.level.locals;
            let closes = goto.needs_close || (leaves_locals && block.needs_close);
            let first_closed = closes.then_some(label.level.register);
            self.code().close_and_jump(goto.jumps, first_closed, label.pc)?;
        }
        Ok(())
    }
}
