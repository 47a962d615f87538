//! Statements that start with an expression: calls and assignments.
//!
//! An assignment evaluates the tables and keys of its targets, then its values, and only then
//! stores, from right to left.

use super::Parser;
use crate::bytecode::Arity;
use crate::chaos::Choice;
use crate::compile::codegen::{Expr, ExprList, Place, Variable};
use crate::compile::error::{CompileResult, ScopeFault, SyntaxFault};
use crate::compile::lexer::Token;

impl Parser<'_> {
    /// `stat ::= functioncall | varlist '=' explist`
    pub(super) fn call_or_assignment(&mut self) -> CompileResult<()> {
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
    fn assignment(&mut self, first: Expr) -> CompileResult<()> {
        let depth = self.lexer.depth;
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
        for target in earlier.iter_mut().chain([&mut last]) {
            *target = self.maybe_pin(*target)?;
        }
        self.expect(Token::Assign)?;
        let values = self.expressions()?;
        self.lexer.depth = depth;
        self.store_all(earlier, last, values)
    }

    fn store_all(
        &mut self,
        mut targets: Vec<Place>,
        last: Place,
        values: ExprList,
    ) -> CompileResult<()> {
        let count = targets.len() + 1;
        if count > 1 && self.deviates(Choice::AssignmentOrder) {
            targets.push(last);
            self.code().adjust(values, count)?;
            return self.store_left_to_right(targets, values.first);
        }
        let code = self.code();
        match values.last {
            Some(value) if values.len == count => code.write(last, value)?,
            _ => {
                code.adjust(values, count)?;
                code.store(last, values.first.plus(targets.len() as u8));
            }
        }
        for (position, &target) in targets.iter().enumerate().rev() {
            code.store(target, values.first.plus(position as u8));
        }
        Ok(())
    }

    pub(super) fn assignable(&mut self, target: Expr) -> CompileResult<Place> {
        match target {
            Expr::Variable(Variable::Mutable(place)) => Ok(place),
            Expr::Variable(Variable::VarargItem { table, key }) => {
                self.code().pack_varargs();
                Ok(Place::Index { table, key })
            }
            Expr::Variable(
                Variable::ReadOnly(_, name)
                | Variable::Constant(_, name)
                | Variable::VarargTable(_, name),
            ) => Err(ScopeFault::AssignToConst(self.spell(name)).into()),
            _ => Err(SyntaxFault::NotAStatement.into()),
        }
    }
}
