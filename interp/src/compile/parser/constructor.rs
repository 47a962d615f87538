//! Table constructors.

use super::Parser;
use crate::compile::codegen::{Constructor, Expr, Literal};
use crate::compile::error::CompileResult;
use crate::compile::lexer::Token;

impl Parser<'_> {
    /// `tableconstructor ::= '{' [field {fieldsep field} [fieldsep]] '}'`
    pub(super) fn constructor(&mut self) -> CompileResult<Expr> {
        let line = self.line();
        let mut constructor = self.code().begin_table()?;
        self.advance()?;
        while self.token() != Token::CloseBrace {
            self.code().next_item(&mut constructor)?;
            self.constructor_item(&mut constructor)?;
            if !(self.accept(Token::Comma)? || self.accept(Token::Semicolon)?) {
                break;
            }
        }
        self.expect_closing(Token::CloseBrace, Token::OpenBrace, line)?;
        self.code().end_table(constructor)
    }

    /// `field ::= '[' exp ']' '=' exp | Name '=' exp | exp`
    fn constructor_item(&mut self, constructor: &mut Constructor) -> CompileResult<()> {
        let key = match self.token() {
            Token::OpenBracket => self.watch(constructor, Self::bracketed_key)?,
            Token::Name(_) if self.lexer.look_ahead()? == Token::Assign => {
                Literal::Str(self.name()?).into()
            }
            _ => {
                let item = self.watch(constructor, Self::expression)?;
                constructor.add_item(item);
                return Ok(());
            }
        };
        self.expect(Token::Assign)?;
        let place = self.code().field_place(constructor, key)?;
        let place = self.maybe_pin(place)?;
        let value = self.watch(constructor, Self::expression)?;
        self.code().store_field(constructor, place, (key, value))?;
        if self.chaos.is_some() {
            self.code().mark_keyed_item(constructor);
        }
        Ok(())
    }

    /// Parses part of an item, and tells `constructor` if that emits code.
    fn watch(
        &mut self,
        constructor: &mut Constructor,
        parse: fn(&mut Self) -> CompileResult<Expr>,
    ) -> CompileResult<Expr> {
        let start = self.code().pc();
        let expr = parse(self)?;
        if self.code().pc() != start {
            constructor.rule_out_template();
        }
        Ok(expr)
    }
}
