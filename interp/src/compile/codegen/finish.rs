//! The last pass over a function's code, for what depends on all of it.

use super::{Emitter, INITIAL_CAPACITY};
use crate::bytecode::{DebugInfo, Instruction, Pc, Proto};
use crate::compile::error::CompileResult;
use crate::compile::lexer::Symbols;

/// How many jumps in a row are followed. A chain may be a cycle.
const MAX_HOPS: usize = 100;

impl Emitter {
    /// The parts of the function that the code generator knows.
    pub(in crate::compile) fn finish(&mut self, symbols: &Symbols) -> CompileResult<Proto> {
        for pc in (0..self.pc().0).map(Pc) {
            match &mut self.code[pc.index()] {
                Instruction::Jump { .. } => self.aim(pc, self.final_target(pc))?,
                Instruction::Return { close, .. } | Instruction::TailCall { close, .. }
                    if self.returns_close =>
                {
                    *close = true;
                }
                instruction => *instruction = shorten_return(*instruction),
            }
        }
        self.finish_varargs();
        self.constants.uncover_enclosing();
        for pc in self.unseen.iter().rev() {
            self.lines[pc.index()] = self.lines[pc.next().index()];
        }
        Ok(Proto {
            code: exact(&mut self.code),
            constants: self.constants.finish(symbols),
            templates: self.templates.drain(..).map(|table| table.finish(symbols)).collect(),
            landmarks: self.landmarks.take(),
            frame_size: self.frame_size,
            debug: DebugInfo { lines: exact(&mut self.lines), ..DebugInfo::default() },
            ..Proto::default()
        })
    }

    /// Where a jump to a jump ends up.
    fn final_target(&self, mut pc: Pc) -> Pc {
        for _ in 0..MAX_HOPS {
            let Instruction::Jump { offset } = self.code[pc.index()] else { break };
            pc = offset.target(pc);
        }
        pc
    }
}

/// Takes the items without any spare capacity. A short list is quicker to copy than to shrink.
fn exact<T: Copy>(items: &mut Vec<T>) -> Box<[T]> {
    if items.capacity() <= INITIAL_CAPACITY {
        items[..].into()
    } else {
        std::mem::take(items).into()
    }
}

fn shorten_return(instruction: Instruction) -> Instruction {
    let Instruction::Return { first, count, .. } = instruction else { return instruction };
    match count.fixed() {
        Some(0) => Instruction::ReturnNone,
        Some(1) => Instruction::ReturnOne { src: first },
        _ => instruction,
    }
}
