//! Jumps whose targets are not known yet, and branching on a value.
//!
//! Such jumps form a linked list: each holds the position of the next in place of its offset. A
//! list knows its last jump too, so a chain of `or` or `elseif` compiles in linear time.

use std::ops::RangeInclusive;

use super::discharge::UNDECIDED;
use super::expr::{SingleValue, Source};
use super::{Emitter, Expr, Literal};
use crate::bytecode::{Instruction, Offset, Pc, Register};
use crate::compile::error::{CompileResult, SyntaxFault};

/// How far a jump reaches in real Lua's code.
const REACH: RangeInclusive<i64> = -(1 << 24) + 1..=1 << 24;

/// Jumps that will all get the same target: the first and the last.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub(in crate::compile) struct JumpList(Option<(Pc, Pc)>);

impl JumpList {
    pub(in crate::compile) const EMPTY: Self = Self(None);

    fn of(jump: Pc) -> Self {
        Self(Some((jump, jump)))
    }

    pub(super) fn after_test(test: Pc) -> Self {
        Self::of(test.next())
    }

    pub(super) fn is_empty(self) -> bool {
        self.0.is_none()
    }
}

/// The jumps out of an expression, by whether they bring its value along.
pub(super) struct Routes {
    pub(super) with_value: JumpList,
    /// These only know whether the value is true or false.
    pub(super) bare: JumpList,
}

impl Emitter {
    pub(in crate::compile) fn jump(&mut self) -> JumpList {
        JumpList::of(self.emit(Instruction::Jump { offset: Offset(0) }))
    }

    pub(in crate::compile) fn jump_back(&mut self, target: Pc) -> CompileResult<()> {
        let jump = self.jump();
        self.patch(jump, target)
    }

    /// A jump, and after it an instruction that only holds a place for [`Self::close_and_jump`].
    pub(in crate::compile) fn jump_with_room_to_close(&mut self) -> JumpList {
        let jump = self.jump();
        self.emit(Instruction::Close { from: self.first_temporary() });
        jump
    }

    /// Sends such a jump to `target`, after closing the locals from `first_closed` on.
    pub(in crate::compile) fn close_and_jump(
        &mut self,
        mut jumps: JumpList,
        first_closed: Option<Register>,
        target: Pc,
    ) -> CompileResult<()> {
        let Some(jump) = self.pop_jump(&mut jumps) else { return Ok(()) };
        let Some(from) = first_closed else { return self.aim(jump, target) };
        self.code[jump.index()] = Instruction::Close { from };
        self.aim(jump.next(), target)
    }

    /// Emits a test and its jump, and returns the position of the test.
    pub(super) fn emit_test(&mut self, test: Instruction) -> Pc {
        let pc = self.emit(test);
        self.emit(Instruction::Jump { offset: Offset(0) });
        pc
    }

    /// The position of the next instruction, as a target for jumps.
    pub(in crate::compile) fn label(&mut self) -> Pc {
        self.last_target = self.pc();
        self.last_target
    }

    pub(in crate::compile) fn join(&mut self, front: JumpList, back: JumpList) -> JumpList {
        let (Some((first, link)), Some((next, last))) = (front.0, back.0) else {
            return JumpList(front.0.or(back.0));
        };
        self.code[link.index()] = Instruction::Jump { offset: Offset(next.0.cast_signed()) };
        JumpList(Some((first, last)))
    }

    fn pop_jump(&self, list: &mut JumpList) -> Option<Pc> {
        let (first, last) = list.0?;
        list.0 = match self.code[first.index()] {
            Instruction::Jump { offset } if first != last => {
                Some((Pc(offset.0.cast_unsigned()), last))
            }
            _ => None,
        };
        Some(first)
    }

    /// Sends the jumps to `target`, where no value is wanted.
    pub(in crate::compile) fn patch(&mut self, jumps: JumpList, target: Pc) -> CompileResult<()> {
        self.drop_values(jumps);
        self.aim_all(jumps, target)
    }

    pub(in crate::compile) fn patch_here(&mut self, jumps: JumpList) -> CompileResult<()> {
        let here = self.label();
        self.patch(jumps, here)
    }

    pub(super) fn patch_here_with_values(&mut self, jumps: JumpList) -> CompileResult<()> {
        let here = self.label();
        self.aim_all(jumps, here)
    }

    fn aim_all(&mut self, mut jumps: JumpList, target: Pc) -> CompileResult<()> {
        while let Some(jump) = self.pop_jump(&mut jumps) {
            self.aim(jump, target)?;
        }
        Ok(())
    }

    pub(super) fn aim(&mut self, jump: Pc, target: Pc) -> CompileResult<()> {
        let offset = self.offset_within(jump, target, REACH)?;
        self.code[jump.index()] = Instruction::Jump { offset };
        Ok(())
    }

    /// The offset of a jump, provided that in real Lua's code it would be within `reach`.
    pub(super) fn offset_within(
        &self,
        jump: Pc,
        target: Pc,
        reach: RangeInclusive<i64>,
    ) -> CompileResult<Offset> {
        let address = |pc: Pc| *self.addresses.get(pc.index()).unwrap_or(&self.next_address);
        if !reach.contains(&(i64::from(address(target)) - i64::from(address(jump)) - 1)) {
            return Err(SyntaxFault::JumpTooLong.into());
        }
        Ok(Offset::between(jump, target))
    }

    /// Makes the jumps that can bring a value along put it in `dst`.
    pub(super) fn route_values(&mut self, mut jumps: JumpList, dst: Register) -> Routes {
        let mut routes = Routes { with_value: JumpList::EMPTY, bare: JumpList::EMPTY };
        while let Some(jump) = self.pop_jump(&mut jumps) {
            let has_value = self.direct_value(jump, Some(dst));
            let route = if has_value { &mut routes.with_value } else { &mut routes.bare };
            *route = self.join(*route, JumpList::of(jump));
        }
        routes
    }

    fn drop_values(&mut self, mut jumps: JumpList) {
        while let Some(jump) = self.pop_jump(&mut jumps) {
            self.direct_value(jump, None);
        }
    }

    /// Says where the value that `jump` brings along should go. False if it has none.
    fn direct_value(&mut self, jump: Pc, dst: Option<Register>) -> bool {
        let Some(test) = self.code[..jump.index()].last_mut() else { return false };
        let Instruction::TestMove { expect, src, .. } = *test else { return false };
        *test = match dst {
            Some(dst) if dst != src => Instruction::TestMove { expect, dst, src },
            _ => Instruction::Test { expect, src },
        };
        true
    }

    /// Returns the jumps that are taken when the truth of `expr` is `wanted`. Otherwise control
    /// goes on to the next instruction.
    pub(in crate::compile) fn jump_if(
        &mut self,
        wanted: bool,
        expr: Expr,
    ) -> CompileResult<JumpList> {
        let SingleValue { source, when_true, when_false } = self.value(expr);
        let (taken, not_taken) =
            if wanted { (when_true, when_false) } else { (when_false, when_true) };
        let last = self.test_source(wanted, source)?.map_or(JumpList::EMPTY, JumpList::after_test);
        self.patch_here(not_taken)?;
        Ok(self.join(taken, last))
    }

    /// The test that jumps when the truth of `source` is `expect`, unless it never can be.
    fn test_source(&mut self, expect: bool, source: Source) -> CompileResult<Option<Pc>> {
        Ok(Some(match source {
            Source::Literal(literal) if literal.is_truthy() != expect => return Ok(None),
            Source::Test(test) if expect => test,
            Source::Test(test) => self.invert(test),
            Source::Result(pc) if let Instruction::Not { src, .. } = self.code[pc.index()] => {
                self.truncate(pc);
                self.next_address -= 1;
                self.emit_test(Instruction::Test { expect: !expect, src })
            }
            _ => {
                let src = self.scratch_register(source)?;
                self.emit_test(Instruction::TestMove { expect, dst: UNDECIDED, src })
            }
        }))
    }

    fn invert(&mut self, test: Pc) -> Pc {
        let expect = self.code[test.index()].expect_mut().expect("the instruction is a test");
        *expect = !*expect;
        test
    }

    pub(super) fn not(&mut self, value: SingleValue) -> CompileResult<SingleValue> {
        let source = match value.source {
            Source::Literal(literal) => Source::Literal(Literal::Bool(!literal.is_truthy())),
            Source::Test(test) => Source::Test(self.invert(test)),
            source => {
                let src = self.scratch_register(source)?;
                Source::Result(self.emit(Instruction::Not { dst: UNDECIDED, src }))
            }
        };
        self.drop_values(value.when_true);
        self.drop_values(value.when_false);
        Ok(SingleValue { source, when_true: value.when_false, when_false: value.when_true })
    }
}
