//! The instructions at both ends of a `for` loop.

use std::ops::RangeInclusive;

use super::Emitter;
use crate::bytecode::Instruction::*;
use crate::bytecode::{Line, LoopForm, Offset, Pc, Register};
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
        self.emit(Jump { offset: Offset(0) })
    }

    /// `base` is the first of the loop's hidden locals.
    pub(in crate::compile) fn end_for(
        &mut self,
        start: Pc,
        (kind, form): (LoopKind, LoopForm),
        base: Register,
        line: Line,
    ) -> CompileResult<()> {
        let end_of_body = self.label();
        if let LoopKind::Generic { variables: results } = kind {
            let call = match form {
                LoopForm::Copying => IterateCall { results, base },
                LoopForm::InPlace => WalkCall { results, base },
            };
            self.emit_on(line, call);
        }
        let body = self.offset_within(self.pc(), start.next(), REACH)?;
        let (call, exit) =
            (Offset::between(start, end_of_body), Offset::between(start, end_of_body.next()));
        let (first, last) = match (kind, form) {
            (LoopKind::Numeric, LoopForm::Copying) => {
                (ForPrepare { base, exit }, ForLoop { base, body })
            }
            (LoopKind::Numeric, LoopForm::InPlace) => {
                (CountPrepare { base, exit }, CountLoop { base, body })
            }
            (_, LoopForm::Copying) => (IteratePrepare { base, call }, IterateLoop { base, body }),
            (_, LoopForm::InPlace) => (WalkPrepare { base, call }, WalkLoop { base, body }),
        };
        self.code[start.index()] = first;
        self.emit_on(line, last);
        Ok(())
    }
}
