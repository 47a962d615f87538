//! The four loops. Each is a block that `break` leaves, around a block for one iteration.

use super::Parser;
use crate::bytecode::{Line, Register};
use crate::compile::codegen::{Expr, JumpList, Literal, LoopKind};
use crate::compile::error::{CompileResult, SyntaxFault};
use crate::compile::lexer::{Symbol, Token};

/// Start, limit and step.
const NUMERIC_STATE: u8 = 3;
/// Iterator, state, control and closing value.
const GENERIC_STATE: u8 = 4;
/// A copy of the first three, for the call.
const ITERATOR_CALL: usize = 3;

impl Parser<'_> {
    /// `stat ::= while exp do block end`
    pub(super) fn while_statement(&mut self) -> CompileResult<()> {
        let line = self.line();
        self.advance()?;
        let start = self.code().label();
        let exits = self.loop_condition()?;
        self.enter_block();
        self.expect(Token::Do)?;
        self.block()?;
        self.code().jump_back(start)?;
        self.expect_closing(Token::End, Token::While, line)?;
        self.leave_loop()?;
        self.code().patch_here(exits)
    }

    /// `stat ::= repeat block until exp`
    pub(super) fn repeat_statement(&mut self) -> CompileResult<()> {
        let line = self.line();
        let start = self.code().label();
        self.enter_block();
        self.enter_block();
        self.advance()?;
        self.statements()?;
        self.expect_closing(Token::Until, Token::Repeat, line)?;
        let again = self.loop_condition()?;
        let iteration = self.leave_block();
        if iteration.needs_close {
            // Leaving the block closed its locals on the way out, but not on the way round.
            let exit = self.code().jump();
            self.code().patch_here(again)?;
            self.close_from(iteration.level);
            self.code().jump_back(start)?;
            self.code().patch_here(exit)?;
        } else {
            self.code().patch(again, start)?;
        }
        self.leave_loop()
    }

    /// Returns the jumps that are taken when the condition is false.
    fn loop_condition(&mut self) -> CompileResult<JumpList> {
        let condition = self.expression()?;
        self.code().jump_if(false, condition.nil_as_false())
    }

    /// `stat ::= for Name '=' ... end | for namelist in ... end`
    pub(super) fn for_statement(&mut self) -> CompileResult<()> {
        let line = self.line();
        self.enter_block();
        self.advance()?;
        let name = self.name()?;
        match self.token() {
            Token::Assign => self.numeric_for(name, line)?,
            Token::Comma | Token::In => self.generic_for(name)?,
            _ => return Err(SyntaxFault::Expected("'=' or 'in'").into()),
        }
        self.expect_closing(Token::End, Token::For, line)?;
        self.leave_loop()
    }

    /// `'=' exp ',' exp [',' exp] do block`
    fn numeric_for(&mut self, name: Symbol, line: Line) -> CompileResult<()> {
        let base = self.declare_loop(NUMERIC_STATE, name)?;
        for separator in [Token::Assign, Token::Comma] {
            self.expect(separator)?;
            let bound = self.expression()?;
            self.code().push(bound)?;
        }
        let step = if self.accept(Token::Comma)? {
            self.expression()?
        } else {
            Expr::from(Literal::Int(1))
        };
        self.code().push(step)?;
        self.activate(NUMERIC_STATE.into())?;
        self.for_body(LoopKind::Numeric, base, line)
    }

    /// `{',' Name} in explist do block`
    fn generic_for(&mut self, first_name: Symbol) -> CompileResult<()> {
        let base = self.declare_loop(GENERIC_STATE, first_name)?;
        let mut variables = 1;
        while self.accept(Token::Comma)? {
            self.declare_name()?;
            variables += 1;
        }
        self.expect(Token::In)?;
        let line = self.line();
        let values = self.expressions()?;
        self.code().adjust(values, GENERIC_STATE)?;
        self.activate(GENERIC_STATE.into())?;
        self.mark_to_be_closed();
        self.code().make_room(ITERATOR_CALL)?;
        self.for_body(LoopKind::Generic { variables }, base, line)
    }

    /// Declares `hidden` locals for the loop's state and then `name`. Returns the first register.
    fn declare_loop(&mut self, hidden: u8, name: Symbol) -> CompileResult<Register> {
        for _ in 0..hidden {
            self.declare(Symbol::FOR_STATE)?;
        }
        self.declare(name)?;
        Ok(self.code().first_free())
    }

    /// `do block`, with fresh loop variables for each iteration
    fn for_body(&mut self, kind: LoopKind, base: Register, line: Line) -> CompileResult<()> {
        let variables = match kind {
            LoopKind::Numeric => 1,
            LoopKind::Generic { variables } => variables.into(),
        };
        self.expect(Token::Do)?;
        let start = self.code().begin_for();
        self.enter_block();
        self.activate(variables)?;
        self.code().reserve(variables)?;
        self.block()?;
        self.leave_block();
        self.code().end_for(start, kind, base, line)
    }
}
