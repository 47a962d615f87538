//! The four loops. Each is a block that `break` leaves, around a block for one iteration.

use super::Parser;
use super::locals::Attribute;
use super::scope::Level;
use crate::bytecode::{Line, LoopForm, Pc, Register};
use crate::compile::codegen::{Expr, JumpList, Literal, LoopKind};
use crate::compile::error::{CompileResult, SyntaxFault};
use crate::compile::lexer::{Symbol, Token};
use crate::dialect::Change;

/// Start, limit and step.
const NUMERIC_STATE: usize = 3;
/// Iterator, state, control and closing value.
const GENERIC_STATE: usize = 4;
/// A copy of the first three, for the call.
const ITERATOR_CALL: usize = 3;

impl Parser<'_> {
    /// `stat ::= while exp do block end`
    pub(super) fn while_statement(&mut self) -> CompileResult<()> {
        let line = self.line();
        self.advance()?;
        let start = self.code().label();
        let exits = self.condition()?;
        self.enter_loop();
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
        self.enter_loop();
        self.enter_block();
        self.advance()?;
        self.statements()?;
        self.expect_closing(Token::Until, Token::Repeat, line)?;
        let again = self.condition()?;
        let iteration = *self.function.block();
        let closes_last = self.has(Change::GotosCloseForThemselves);
        if !closes_last {
            self.leave_block()?;
        }
        if iteration.needs_close {
            self.close_and_repeat(again, iteration.level, start)?;
        } else {
            self.code().patch(again, start)?;
        }
        if closes_last {
            self.leave_block()?;
        }
        self.leave_loop()
    }

    /// Leaving the block closes its locals on the way out, but not on the way round.
    fn close_and_repeat(&mut self, again: JumpList, level: Level, start: Pc) -> CompileResult<()> {
        let exit = self.code().jump();
        self.code().patch_here(again)?;
        self.close_from(level);
        self.code().jump_back(start)?;
        self.code().patch_here(exit)
    }

    /// Returns the jumps that are taken when the condition is false.
    pub(super) fn condition(&mut self) -> CompileResult<JumpList> {
        let condition = self.expression()?;
        self.code().jump_if(false, condition.nil_as_false())
    }

    /// `stat ::= for Name '=' ... end | for namelist in ... end`
    pub(super) fn for_statement(&mut self) -> CompileResult<()> {
        let line = self.line();
        self.enter_loop();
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
        self.activate(self.hidden_locals(NUMERIC_STATE))?;
        self.for_body(LoopKind::Numeric, base, line)
    }

    /// `{',' Name} in explist do block`
    fn generic_for(&mut self, first_name: Symbol) -> CompileResult<()> {
        let base = self.declare_loop(GENERIC_STATE, first_name)?;
        let mut variables = 1_u8;
        while self.accept(Token::Comma)? {
            self.declare_name()?;
            variables = variables.saturating_add(1);
        }
        self.expect(Token::In)?;
        let line = self.line();
        let values = self.expressions()?;
        self.code().adjust(values, GENERIC_STATE)?;
        let hidden = self.hidden_locals(GENERIC_STATE);
        self.activate(hidden)?;
        self.mark_to_be_closed();
        self.code().make_room(hidden + ITERATOR_CALL - GENERIC_STATE)?;
        self.for_body(LoopKind::Generic { variables }, base, line)
    }

    fn loop_form(&self) -> LoopForm {
        if self.has(Change::ReadOnlyLoopVariable) { LoopForm::InPlace } else { LoopForm::Copying }
    }

    /// How many of the `state` registers that a loop starts with are not its first variable.
    fn hidden_locals(&self, state: usize) -> usize {
        state - usize::from(self.loop_form() == LoopForm::InPlace)
    }

    /// Declares locals for the loop's `state` and then `name`. Returns the first register.
    fn declare_loop(&mut self, state: usize, name: Symbol) -> CompileResult<Register> {
        for _ in 0..self.hidden_locals(state) {
            self.declare(Symbol::FOR_STATE)?;
        }
        self.declare(name)?;
        if self.has(Change::ReadOnlyLoopVariable) {
            self.last_declared().attribute = Attribute::Const;
        }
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
        self.code().release_temporaries();
        self.enter_block();
        self.activate(variables)?;
        self.code().reserve(variables)?;
        self.block()?;
        self.leave_block()?;
        let form = self.loop_form();
        self.code().end_for(start, (kind, form), base, line)
    }
}
