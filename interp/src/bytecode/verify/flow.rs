//! The rules that relate an instruction to others: where control goes, and what comes in pairs.

use super::{Check, Flaw, ensure};
use crate::bytecode::{Arity, Capture, Instruction, Offset, Pc, Proto, Register};

pub(super) struct Flow<'p> {
    code: &'p [Instruction],
    /// Whether a local is captured or to be closed anywhere in the function.
    must_close: bool,
}

impl<'p> Flow<'p> {
    pub(super) fn new(proto: &'p Proto) -> Self {
        let mut captures = proto.children.iter().flat_map(|child| &child.captures);
        let marks_close = |instruction: &Instruction| {
            matches!(
                instruction,
                Instruction::MarkClose { .. }
                    | Instruction::IteratePrepare { .. }
                    | Instruction::WalkPrepare { .. }
            )
        };
        let must_close = captures.any(|capture| matches!(capture, Capture::Local(_)))
            || proto.code.iter().any(marks_close);
        Self { code: &proto.code, must_close }
    }

    pub(super) fn check(&self, pc: Pc, instruction: Instruction) -> Check {
        self.check_successors(pc, instruction)?;
        ensure(self.has_partner(pc, instruction), Flaw::Unpaired)?;
        ensure(!(self.must_close && leaves_locals_open(instruction)), Flaw::Unclosed)?;
        let produced = self.before(pc).and_then(open_output);
        match (produced, open_input(instruction)) {
            (None, None) => Ok(()),
            (Some(produced), Some(consumed)) => ensure(consumed <= produced, Flaw::OpenValues),
            _ => Err(Flaw::OpenValues),
        }
    }

    fn check_successors(&self, pc: Pc, instruction: Instruction) -> Check {
        use Instruction::*;
        const SKIP: Offset = Offset(1);
        let (falls_through, jump) = match instruction {
            Return { .. } | ReturnNone | ReturnOne { .. } => (false, None),
            Jump { offset } => (false, Some(offset)),
            ForPrepare { exit: offset, .. }
            | ForLoop { body: offset, .. }
            | IteratePrepare { call: offset, .. }
            | IterateLoop { body: offset, .. }
            | CountPrepare { exit: offset, .. }
            | CountLoop { body: offset, .. }
            | WalkPrepare { call: offset, .. }
            | WalkLoop { body: offset, .. } => (true, Some(offset)),
            LoadFalseSkip { .. } => (true, Some(SKIP)),
            _ => (true, instruction.is_test().then_some(SKIP)),
        };
        ensure(!falls_through || self.at(pc.next()).is_some(), Flaw::Escape)?;
        let Some(jump) = jump else { return Ok(()) };
        let target = self.at(jump.target(pc)).ok_or(Flaw::Escape)?;
        ensure(open_input(target).is_none(), Flaw::OpenValues)
    }

    fn has_partner(&self, pc: Pc, instruction: Instruction) -> bool {
        use Instruction::*;
        match instruction {
            ForPrepare { base, exit } => {
                matches!(self.before(exit.target(pc)), Some(ForLoop { base: b, .. }) if b == base)
            }
            ForLoop { base, body } => {
                matches!(self.before(body.target(pc)), Some(ForPrepare { base: b, .. }) if b == base)
            }
            IteratePrepare { base, call } => {
                matches!(self.at(call.target(pc)), Some(IterateCall { base: b, .. }) if b == base)
            }
            IterateCall { base, .. } => {
                matches!(self.at(pc.next()), Some(IterateLoop { base: b, .. }) if b == base)
            }
            IterateLoop { base, body } => matches!(
                (self.before(body.target(pc)), self.before(pc)),
                (Some(IteratePrepare { base: a, .. }), Some(IterateCall { base: b, .. }))
                    if a == base && b == base
            ),
            CountPrepare { base, exit } => {
                matches!(self.before(exit.target(pc)), Some(CountLoop { base: b, .. }) if b == base)
            }
            CountLoop { base, body } => {
                matches!(self.before(body.target(pc)), Some(CountPrepare { base: b, .. }) if b == base)
            }
            WalkPrepare { base, call } => {
                matches!(self.at(call.target(pc)), Some(WalkCall { base: b, .. }) if b == base)
            }
            WalkCall { base, .. } => {
                matches!(self.at(pc.next()), Some(WalkLoop { base: b, .. }) if b == base)
            }
            WalkLoop { base, body } => matches!(
                (self.before(body.target(pc)), self.before(pc)),
                (Some(WalkPrepare { base: a, .. }), Some(WalkCall { base: b, .. }))
                    if a == base && b == base
            ),
            TailCall { func, .. } => {
                matches!(self.at(pc.next()), Some(Return { first, .. }) if first == func)
            }
            _ => !instruction.is_test() || matches!(self.at(pc.next()), Some(Jump { .. })),
        }
    }

    fn at(&self, pc: Pc) -> Option<Instruction> {
        self.code.get(pc.index()).copied()
    }

    fn before(&self, pc: Pc) -> Option<Instruction> {
        self.at(Pc(pc.0.checked_sub(1)?))
    }
}

fn leaves_locals_open(instruction: Instruction) -> bool {
    use Instruction::*;
    matches!(
        instruction,
        ReturnNone | ReturnOne { .. } | Return { close: false, .. } | TailCall { close: false, .. }
    )
}

/// The first register of the open list of values that an instruction produces.
fn open_output(instruction: Instruction) -> Option<Register> {
    match instruction {
        Instruction::Call { func: first, results: Arity::OPEN, .. }
        | Instruction::TailCall { func: first, .. }
        | Instruction::Vararg { dst: first, count: Arity::OPEN }
        | Instruction::UnpackVarargs { dst: first, count: Arity::OPEN, .. } => Some(first),
        _ => None,
    }
}

/// The first register of the open list of values that an instruction consumes.
fn open_input(instruction: Instruction) -> Option<Register> {
    match instruction {
        Instruction::Call { func: below, args: Arity::OPEN, .. }
        | Instruction::TailCall { func: below, args: Arity::OPEN, .. }
        | Instruction::SetListOpen { table: below, .. } => Some(below.plus(1)),
        Instruction::Return { first, count: Arity::OPEN, .. } => Some(first),
        _ => None,
    }
}
