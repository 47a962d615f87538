//! The table of a function's extra arguments.
//!
//! It is made only if the function does more with it than read its items. That is known at the
//! function's end, so the code is emitted for arguments on the stack, and changed if need be.

use super::Emitter;
use super::discharge::UNDECIDED;
use super::expr::Source;
use crate::bytecode::{Instruction, Register};
use crate::compile::error::CompileResult;

impl Emitter {
    /// Starts a function whose next register is for the table.
    pub(in crate::compile) fn begin_vararg_table(&mut self) -> CompileResult<()> {
        let dst = self.reserve(1)?;
        self.unseen.push(self.pc());
        self.emit(Instruction::VarargTable { is_packed: false, dst });
        Ok(())
    }

    /// Notes that the table has to exist.
    pub(in crate::compile) fn pack_varargs(&mut self) {
        if let Some(Instruction::VarargTable { is_packed, .. }) = self.code.first_mut() {
            *is_packed = true;
        }
    }

    pub(super) fn read_vararg(&mut self, table: Register, key: Register) -> Source {
        self.release(key);
        Source::Result(self.emit(Instruction::GetVararg { dst: UNDECIDED, table, key }))
    }

    /// Makes all uses of the extra arguments go to their table, if there is one.
    pub(super) fn finish_varargs(&mut self) {
        let Some(&Instruction::VarargTable { is_packed: true, dst: table }) = self.code.first()
        else {
            return;
        };
        for instruction in &mut self.code {
            *instruction = match *instruction {
                Instruction::GetVararg { dst, key, .. } => {
                    Instruction::GetIndex { dst, table, key }
                }
                Instruction::Vararg { dst, count } => {
                    Instruction::UnpackVarargs { count, dst, table }
                }
                other => other,
            };
        }
    }
}
