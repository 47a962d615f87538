//! The choices of chaos mode that are made while compiling.
//!
//! Usually a variable that is an operand, a table or a key is read only when the operation runs,
//! after any call to its right, and a multiple assignment stores from right to left.

use super::Parser;
use crate::bytecode::Register;
use crate::chaos::Choice;
use crate::compile::codegen::{Expr, Place};
use crate::compile::error::CompileResult;

impl Parser<'_> {
    pub(super) fn deviates(&mut self, choice: Choice) -> bool {
        let line = self.function.code.line();
        self.chaos.as_mut().is_some_and(|chaos| chaos.deviates(choice, || Some(line)))
    }

    /// `expr`, or a copy of it if it is a variable and chaos reads it now.
    #[inline]
    pub(super) fn maybe_read_now(&mut self, expr: Expr) -> CompileResult<Expr> {
        if self.chaos.is_some()
            && let Some(variable) = self.code().bare_variable(expr)
            && self.deviates(Choice::OperandTiming)
        {
            return self.code().copy(variable).map(Expr::from);
        }
        Ok(expr)
    }

    /// `place`, with copies for its table and key if chaos reads them now.
    #[inline]
    pub(super) fn maybe_pin(&mut self, place: Place) -> CompileResult<Place> {
        if self.chaos.is_some()
            && self.code().has_variable_operand(place)
            && self.deviates(Choice::OperandTiming)
        {
            return self.code().pin(place);
        }
        Ok(place)
    }

    /// Stores the registers from `first` in `targets`, of which none may affect a later one.
    pub(super) fn store_left_to_right(
        &mut self,
        mut targets: Vec<Place>,
        first: Register,
    ) -> CompileResult<()> {
        let code = self.code();
        for target in &mut targets {
            *target = code.pin(*target)?;
        }
        for (position, target) in targets.into_iter().enumerate() {
            code.store(target, first.plus(position as u8));
        }
        Ok(())
    }
}
