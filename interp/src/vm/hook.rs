//! Debug hooks. While a thread has one, its code runs through [`Vm::step`] alone, unless the
//! hook only counts, and seldom.

use std::mem;
use std::ops::Range;

use super::dispatch::{self, Exit};
use super::{Vm, VmResult};
use crate::bytecode::{Instruction, Offset, Pc};
use crate::dialect::Change;
use crate::heap::{HookEvents, Link, Slot, VmValue};

/// From this count on, a hook is a timer, for which a handler may count as one instruction.
const LEAST_COUNT_OF_A_TIMER: i32 = 1000;

/// The arguments or results of the frame that a call or return hook is about.
pub(super) struct Transfer {
    frame: usize,
    /// Their positions as locals, from 1.
    locals: Range<usize>,
}

impl Vm {
    #[inline(always)]
    pub(super) fn is_traced(&self) -> bool {
        self.stack.hook.is_some() && !self.stack.hooks_suspended
    }

    /// The locals that the running hook is told about, if it is about the frame at `index`.
    pub(crate) fn transferred_locals(&self, index: usize) -> Option<Range<usize>> {
        self.transfer
            .as_ref()
            .filter(|transfer| transfer.frame == index)
            .map(|transfer| transfer.locals.clone())
    }

    fn hooked_events(&self) -> HookEvents {
        self.stack
            .hook
            .as_ref()
            .filter(|_| !self.stack.hooks_suspended)
            .map(|hook| hook.events)
            .unwrap_or_default()
    }

    /// Executes one instruction, after the hooks that are due.
    #[inline(never)]
    pub(super) fn step_traced(&mut self) -> VmResult<()> {
        let instruction = match self.time_left().map(|left| self.run_timed(left)) {
            None => self.stack.fetch(),
            Some(Exit::Declined) => self.stack.instruction(),
            Some(Exit::Paused) => return self.charge(0),
            Some(Exit::Native) => return self.run_entered_native(),
        };
        self.call_due_hooks()?;
        self.step(instruction)
    }

    /// How many handlers may run before the hook is due, if it is a timer and any may.
    #[inline]
    fn time_left(&self) -> Option<i32> {
        let hook = self.stack.hook.as_ref()?;
        let count = hook.events.count;
        let is_timer = count >= LEAST_COUNT_OF_A_TIMER
            && hook.events == HookEvents { count, ..HookEvents::default() };
        (is_timer && hook.counted < count - 1).then(|| count - 1 - hook.counted)
    }

    /// [`dispatch::run`], whose handlers count towards the hook.
    fn run_timed(&mut self, most: i32) -> Exit {
        let before = self.fuel.ticks;
        let exit = dispatch::run(self, most.into());
        if let Some(hook) = &mut self.stack.hook {
            hook.counted += (before - self.fuel.ticks) as i32;
        }
        exit
    }

    /// For an instruction that has just been fetched.
    pub(super) fn call_due_hooks(&mut self) -> VmResult<()> {
        if self.is_ending_tail_call() {
            // In real Lua the tail call itself returns, so that is where a return hook finds it.
            self.stack.jump(Offset(-1));
            return Ok(());
        }
        if self.count_instruction() {
            self.call_hook("count", VmValue::NIL, 0..0)?;
        }
        if self.hooked_events().lines {
            self.hook_line()?;
        }
        Ok(())
    }

    /// Whether the instruction is the `Return` that passes on a tail-called native's results.
    fn is_ending_tail_call(&self) -> bool {
        let previous = self.stack.frame().pc().and_then(|pc| pc.index().checked_sub(1));
        previous.is_some_and(|pc| {
            matches!(self.closure().prototype.proto.code[pc], Instruction::TailCall { .. })
        })
    }

    fn count_instruction(&mut self) -> bool {
        let Some(hook) = self.stack.hook.as_mut().filter(|hook| hook.events.count > 0) else {
            return false;
        };
        hook.counted = (hook.counted + 1) % hook.events.count;
        hook.counted == 0
    }

    /// A line event comes on entering a function or a new line, and on any jump back.
    fn hook_line(&mut self) -> VmResult<()> {
        let frame = self.stack.frame();
        let Some((closure, pc)) = frame.closure().zip(frame.pc()) else { return Ok(()) };
        let line_at = |pc| closure.prototype.proto.line_at(pc);
        let last = self.stack.hook.as_ref().and_then(|hook| hook.last_pc);
        // In real Lua a generic `for` makes its first call as a part of its preparation.
        let prepared = |last: Pc| {
            let instruction = closure.prototype.proto.code.get(last.0 as usize);
            matches!(
                instruction,
                Some(Instruction::IteratePrepare { .. } | Instruction::WalkPrepare { .. })
            )
        };
        if last.is_none_or(|last| pc <= last || (line_at(last) != line_at(pc) && !prepared(last))) {
            self.call_hook("line", line_at(pc).map(|line| i64::from(line.0)).into(), 0..0)?;
        }
        self.note_last_pc(Some(pc));
        Ok(())
    }

    fn note_last_pc(&mut self, pc: Option<Pc>) {
        if let Some(hook) = &mut self.stack.hook {
            hook.last_pc = pc;
        }
    }

    /// For a frame that has just been pushed.
    #[inline(never)]
    pub(super) fn hook_call(&mut self) -> VmResult<()> {
        let frame = *self.stack.frame();
        // In real Lua the vararg table is there before any hook hears of the function.
        let first = frame.closure().map(|closure| closure.prototype.proto.code[0]);
        if let Some(Instruction::VarargTable { .. }) = first {
            let instruction = self.stack.fetch();
            self.step(instruction)?;
        }
        if self.hooked_events().calls {
            let parameters = frame.closure().map(|closure| closure.prototype.parameters.into());
            let count = parameters.unwrap_or_else(|| self.stack.top() - self.stack.base());
            self.call_hook(
                if frame.is_tail_call() { "tail call" } else { "call" },
                VmValue::NIL,
                1..1 + count,
            )?;
        }
        self.note_last_pc(None);
        Ok(())
    }

    /// For a frame that is about to return the values from `first` up.
    #[inline(never)]
    pub(super) fn hook_return(&mut self, first: Slot) -> VmResult<()> {
        if self.hooked_events().returns {
            let base = self.stack.base();
            self.call_hook("return", VmValue::NIL, first + 1 - base..self.stack.top() + 1 - base)?;
        }
        self.note_last_pc(self.stack.frames()[self.stack.depth() - 2].pc());
        Ok(())
    }

    fn call_hook(&mut self, event: &str, line: VmValue, transferred: Range<usize>) -> VmResult<()> {
        let Some(function) = self.stack.hook.as_ref().and_then(|hook| hook.function.non_nil())
        else {
            return Ok(());
        };
        let (top, event) = (self.stack.top(), self.string(event)?);
        let transfer = Transfer { frame: self.stack.depth() - 1, locals: transferred };
        let is_told = !transfer.locals.is_empty() || self.has(Change::EmptyTransfer);
        let outer = mem::replace(&mut self.transfer, is_told.then_some(transfer));
        self.cover_registers();
        self.stack.hooks_suspended = true;
        let outcome = self.call_linked(function, &[event, line], Link::Hook);
        self.stack.hooks_suspended = false;
        self.transfer = outer;
        outcome.map(|_| self.stack.set_top(top))
    }
}
