//! Statements that start with an expression: calls and assignments.
//!
//! An assignment evaluates the tables and keys of its targets, then its values, and only then
//! stores, from right to left.

use super::Parser;
use crate::bytecode::Arity;
use crate::compile::codegen::{Expr, Place, Variable};
use crate::compile::error::{Result, ScopeFault, SyntaxFault};
use crate::compile::lexer::Token;

impl Parser<'_> {
    /// `stat ::= functioncall | varlist '=' explist`
    pub(super) fn call_or_assignment(&mut self) -> Result<()> {
        let first = self.suffixed_expression()?;
        match first {
            _ if matches!(self.token(), Token::Assign | Token::Comma) => self.assignment(first)?,
            Expr::Call { .. } => self.code().expand(first, Arity::exactly(0))?,
            _ => return Err(SyntaxFault::NotAStatement.into()),
        }
        self.code().release_temporaries();
        Ok(())
    }

    /// `{',' var} '=' explist`
    fn assignment(&mut self, first: Expr) -> Result<()> {
        let depth = self.depth;
        let (mut earlier, mut last) = (Vec::new(), self.assignable(first)?);
        while self.accept(Token::Comma)? {
            earlier.push(last);
            let target = self.suffixed_expression()?;
            if let Expr::Variable(Variable::Mutable(place) | Variable::ReadOnly(place, _)) = target
            {
                self.code().protect_targets(&mut earlier, place)?;
            }
            // Real Lua recurses for each target, which limits their number.
            self.descend()?;
            last = self.assignable(target)?;
        }
        self.expect(Token::Assign)?;
        let values = self.expressions()?;
        self.depth = depth;

        let (code, count) = (self.code(), earlier.len() + 1);
        match values.last {
            Some(value) if values.len == count => code.write(last, value)?,
            _ => {
                code.adjust(values, count as u8)?;
                code.write(last, values.first.plus(earlier.len() as u8).into())?;
            }
        }
        for (position, &place) in earlier.iter().enumerate().rev() {
            code.write(place, values.first.plus(position as u8).into())?;
        }
        Ok(())
    }

    pub(super) fn assignable(&self, target: Expr) -> Result<Place> {
        match target {
            Expr::Variable(Variable::Mutable(place)) => Ok(place),
            Expr::Variable(Variable::ReadOnly(_, name) | Variable::Constant(_, name)) => {
                Err(ScopeFault::AssignToConst(self.spell(name)).into())
            }
            _ => Err(SyntaxFault::NotAStatement.into()),
        }
    }
}
