//! The instructions at both ends of a `for` loop.

use std::ops::RangeInclusive;

use super::Emitter;
use crate::bytecode::{Instruction, Line, Offset, Pc, Register};
use crate::compile::error::CompileResult;

/// How far the end of a loop reaches in real Lua's code.
const REACH: RangeInclusive<i64> = -(1 << 17) + 1..=0;

#[derive(Clone, Copy)]
pub(in crate::compile) enum LoopKind {
    Numeric,
    Generic { variables: u8 },
}

impl Emitter {
    /// Holds the place of the loop's first instruction, which jumps to its end.
    pub(in crate::compile) fn begin_for(&mut self) -> Pc {
        self.emit(Instruction::Jump { offset: Offset(0) })
    }

    /// `base` is the first of the loop's hidden locals.
    pub(in crate::compile) fn end_for(
        &mut self,
        start: Pc,
        kind: LoopKind,
        base: Register,
        line: Line,
    ) -> CompileResult<()> {
        let end_of_body = self.label();
        if let LoopKind::Generic { variables } = kind {
            self.emit_on(line, Instruction::IterateCall { results: variables, base });
        }
        let body = self.offset_within(self.pc(), start.next(), REACH)?;
        let (first, last) = match kind {
            LoopKind::Numeric => (
                Instruction::ForPrepare { base, exit: Offset::between(start, end_of_body.next()) },
                Instruction::ForLoop { base, body },
            ),
            LoopKind::Generic { .. } => (
                Instruction::IteratePrepare { base, call: Offset::between(start, end_of_body) },
                Instruction::IterateLoop { base, body },
            ),
        };
        self.code[start.index()] = first;
        self.emit_on(line, last);
        Ok(())
    }
}
