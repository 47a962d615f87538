//! Sequences of statements, `if`, `return` and function declarations.

use super::Parser;
use super::function::SelfParameter;
use crate::bytecode::{Line, Register};
use crate::compile::codegen::{JumpList, Place};
use crate::compile::error::CompileResult;
use crate::compile::lexer::{Symbol, Token};
use crate::dialect::Change;

impl Parser<'_> {
    /// `block ::= {stat} [retstat]`
    pub(super) fn statements(&mut self) -> CompileResult<()> {
        while !self.at_end_of_block() {
            let is_last = self.token() == Token::Return;
            self.statement()?;
            if is_last {
                break;
            }
        }
        Ok(())
    }

    fn at_end_of_block(&self) -> bool {
        self.at_end_of_scope() || self.token() == Token::Until
    }

    /// `until` is left out, because its condition still sees the locals of the block.
    pub(super) fn at_end_of_scope(&self) -> bool {
        matches!(self.token(), Token::End | Token::Else | Token::ElseIf | Token::EndOfSource)
    }

    pub(super) fn statement(&mut self) -> CompileResult<()> {
        self.descend()?;
        if self.chaos.is_some() {
            self.code().mark_statement();
        }
        match self.token() {
            Token::Semicolon => self.advance(),
            Token::Do => self.do_statement(),
            Token::If => self.if_statement(),
            Token::While => self.while_statement(),
            Token::Repeat => self.repeat_statement(),
            Token::For => self.for_statement(),
            Token::Function => self.function_statement(),
            Token::Local => self.local_declaration(),
            Token::Return => self.return_statement(),
            Token::Break => self.break_statement(),
            Token::Goto => self.goto_statement(),
            Token::DoubleColon => self.label_statement(),
            Token::Name(Symbol::GLOBAL) if self.at_global_declaration()? => self.global_statement(),
            _ => self.call_or_assignment(),
        }?;
        self.ascend();
        let code = self.code();
        assert_eq!(code.first_free(), code.first_temporary(), "a statement leaves no temporary");
        Ok(())
    }

    /// `stat ::= do block end`
    fn do_statement(&mut self) -> CompileResult<()> {
        let line = self.line();
        self.advance()?;
        self.block()?;
        self.expect_closing(Token::End, Token::Do, line)
    }

    /// `stat ::= local function ... | local ...`
    fn local_declaration(&mut self) -> CompileResult<()> {
        self.advance()?;
        if self.accept(Token::Function)? { self.local_function() } else { self.local_statement() }
    }

    /// `stat ::= if exp then block {elseif exp then block} [else block] end`
    fn if_statement(&mut self) -> CompileResult<()> {
        let line = self.line();
        let mut to_end = self.branch()?;
        while self.token() == Token::ElseIf {
            let exit = self.branch()?;
            to_end = self.code().join(to_end, exit);
        }
        if self.accept(Token::Else)? {
            self.block()?;
        }
        self.expect_closing(Token::End, Token::If, line)?;
        self.code().patch_here(to_end)
    }

    /// `(if | elseif) exp then block`. Returns the jump over the later branches.
    fn branch(&mut self) -> CompileResult<JumpList> {
        self.advance()?;
        if self.has(Change::GotosCloseForThemselves) {
            let skip = self.condition()?;
            self.expect(Token::Then)?;
            return self.branch_body(skip);
        }
        let condition = self.expression()?;
        self.expect(Token::Then)?;
        let skip = if self.token() == Token::Break {
            // The test jumps straight out of the loop.
            let (line, breaks) = (self.line(), self.code().jump_if(true, condition)?);
            self.advance()?;
            self.await_label(Symbol::BREAK, breaks, line)?;
            while self.accept(Token::Semicolon)? {}
            if self.at_end_of_scope() {
                return Ok(JumpList::EMPTY);
            }
            self.code().jump()
        } else {
            self.code().jump_if(false, condition)?
        };
        self.branch_body(skip)
    }

    /// `block`, which `skip` jumps over. Returns the jump over the later branches.
    fn branch_body(&mut self, skip: JumpList) -> CompileResult<JumpList> {
        self.block()?;
        let has_more = matches!(self.token(), Token::Else | Token::ElseIf);
        let exit = if has_more { self.code().jump() } else { JumpList::EMPTY };
        self.code().patch_here(skip)?;
        Ok(exit)
    }

    /// `stat ::= function Name {'.' Name} [':' Name] funcbody`
    fn function_statement(&mut self) -> CompileResult<()> {
        let line = self.line();
        self.advance()?;
        let mut target = self.named_variable()?;
        while self.token() == Token::Dot {
            target = self.field(target)?;
        }
        let mut receiver = SelfParameter::None;
        if self.token() == Token::Colon {
            (target, receiver) = (self.field(target)?, SelfParameter::Implicit);
        }
        if self.has(Change::ScopeMessages) {
            self.assignable(target)?;
        }
        let closure = self.function_body(receiver, line)?;
        let place = self.assignable(target)?;
        self.store_function(place, closure, line)
    }

    /// Ends a function statement that starts on `line`.
    pub(super) fn store_function(
        &mut self,
        place: Place,
        closure: Register,
        line: Line,
    ) -> CompileResult<()> {
        let code = self.code();
        code.write(place, closure.into())?;
        code.move_last_to(line);
        code.release_temporaries();
        Ok(())
    }

    /// `retstat ::= return [explist] [';']`
    fn return_statement(&mut self) -> CompileResult<()> {
        self.advance()?;
        let is_bare = self.at_end_of_block() || self.token() == Token::Semicolon;
        let values = if is_bare { self.code().empty_list() } else { self.expressions()? };
        let may_tail_call = !self.function.block().has_pending_close;
        self.code().return_list(values, may_tail_call)?;
        self.accept(Token::Semicolon).map(drop)
    }
}
