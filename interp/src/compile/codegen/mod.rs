//! The code generator for one function.
//!
//! The registers in use are the active locals, then temporaries, which are taken and given back as
//! a stack. Operands are chosen as real Lua chooses them, although ours could often be wider: the
//! choice decides how many registers a program needs, and so whether it compiles at all.

mod access;
mod arith;
mod call;
mod chaos;
mod compare;
mod constants;
mod discharge;
mod expr;
mod finish;
mod jumps;
mod loops;
mod operator;
mod table;
mod varargs;

use std::mem;

pub(super) use call::ExprList;
use constants::Pool;
pub(super) use expr::{Expr, Literal, Place, Variable};
pub(super) use jumps::JumpList;
pub(super) use loops::LoopKind;
pub(super) use operator::{BinaryOp, ComparisonOp, UnaryOp};
pub(super) use table::Constructor;
use table::LiteralTable;

use super::error::{CompileResult, SyntaxFault};
use crate::bytecode::{Instruction, Landmarks, Line, Pc, Register};
use crate::dialect::{Change, Dialect};

const MIN_FRAME_SIZE: u8 = 2;
/// Most functions have fewer instructions than this.
const INITIAL_CAPACITY: usize = 64;

pub(super) struct Emitter {
    dialect: Dialect,
    /// The line of `function`; `None` for the main chunk.
    defined_on: Option<Line>,
    max_registers: u8,
    code: Vec<Instruction>,
    lines: Vec<Line>,
    /// Where each instruction would start in real Lua's code, whose size limits a jump's reach.
    addresses: Vec<u32>,
    next_address: u32,
    /// The line that new instructions get.
    line: Line,
    /// The latest instruction that a jump may land on. Nothing is merged across it.
    last_target: Pc,
    /// How many registers hold active locals.
    local_registers: u8,
    /// How many registers are in use, which is also the first free one.
    used_registers: u8,
    frame_size: u8,
    /// Whether any local is captured or to be closed.
    returns_close: bool,
    constants: Pool,
    templates: Vec<LiteralTable>,
    /// What the templates take now and when they are finished.
    template_bytes: usize,
    /// The instructions that no script may notice. Each takes the line of the one after it.
    unseen: Vec<Pc>,
    landmarks: Option<Box<Landmarks>>,
}

impl Emitter {
    pub(super) fn new(dialect: Dialect, defined_on: Option<Line>) -> Self {
        Self {
            dialect,
            defined_on,
            max_registers: if dialect.has(Change::RegisterLimits) { 255 } else { 254 },
            code: Vec::with_capacity(INITIAL_CAPACITY),
            lines: Vec::with_capacity(INITIAL_CAPACITY),
            addresses: Vec::with_capacity(INITIAL_CAPACITY),
            next_address: 0,
            line: Line(1),
            last_target: Pc(0),
            local_registers: 0,
            used_registers: 0,
            frame_size: MIN_FRAME_SIZE,
            returns_close: false,
            constants: Pool::new(dialect),
            templates: Vec::new(),
            template_bytes: 0,
            unseen: Vec::new(),
            landmarks: None,
        }
    }

    /// Takes over from the emitter of an enclosing or nested function.
    pub(super) fn take_over(&mut self, other: &mut Self) {
        self.line = other.line;
        mem::swap(&mut self.constants.latest, &mut other.constants.latest);
    }

    /// About how much memory it holds.
    pub(super) fn held_bytes(&self) -> usize {
        let instruction = size_of::<Instruction>() + size_of::<Line>() + size_of::<u32>();
        self.code.capacity() * instruction + self.constants.held_bytes() + self.template_bytes
    }

    pub(super) fn line(&self) -> Line {
        self.line
    }

    pub(super) fn set_line(&mut self, line: Line) {
        self.line = line;
    }

    /// The position of the next instruction.
    pub(super) fn pc(&self) -> Pc {
        Pc(self.code.len() as u32)
    }

    #[inline]
    pub(super) fn emit(&mut self, instruction: Instruction) -> Pc {
        self.emit_on(self.line, instruction)
    }

    #[inline]
    fn emit_on(&mut self, line: Line, instruction: Instruction) -> Pc {
        let pc = self.pc();
        self.code.push(instruction);
        self.lines.push(line);
        self.addresses.push(self.next_address);
        self.next_address += 1;
        pc
    }

    /// Notes that real Lua needs one more instruction for what was just emitted.
    fn count_extra_word(&mut self) {
        self.next_address += 1;
    }

    /// Attributes the last instruction to another line.
    pub(super) fn move_last_to(&mut self, line: Line) {
        if let Some(last) = self.lines.last_mut() {
            *last = line;
        }
    }

    fn truncate(&mut self, end: Pc) {
        self.code.truncate(end.index());
        self.lines.truncate(end.index());
        self.addresses.truncate(end.index());
        self.last_target = self.last_target.min(end);
    }

    /// The last instruction, if the next one can only be reached through it.
    fn mergeable(&mut self) -> Option<&mut Instruction> {
        if self.pc() > self.last_target { self.code.last_mut() } else { None }
    }

    pub(super) fn first_free(&self) -> Register {
        Register::new(self.used_registers)
    }

    /// The register after those of the active locals.
    pub(super) fn first_temporary(&self) -> Register {
        Register::new(self.local_registers)
    }

    /// Fails if the function, which has `used` of `what`, cannot have another.
    pub(super) fn check_limit(
        &self,
        used: usize,
        limit: usize,
        what: &'static str,
    ) -> CompileResult<()> {
        if used < limit {
            return Ok(());
        }
        Err(SyntaxFault::TooMany { what, limit, function: self.defined_on }.into())
    }

    /// Grows the frame so that `count` registers are free.
    pub(super) fn make_room(&mut self, count: usize) -> CompileResult<()> {
        let needed = usize::from(self.used_registers) + count;
        if needed > self.max_registers.into() {
            if self.dialect.has(Change::RegisterLimits) {
                return self.check_limit(needed, self.max_registers.into(), "registers");
            }
            return Err(SyntaxFault::TooManyRegisters.into());
        }
        self.frame_size = self.frame_size.max(needed as u8);
        Ok(())
    }

    /// Takes the next `count` registers and returns the first.
    pub(super) fn reserve(&mut self, count: usize) -> CompileResult<Register> {
        self.make_room(count)?;
        let first = self.first_free();
        self.used_registers += count as u8;
        Ok(first)
    }

    fn is_local(&self, register: Register) -> bool {
        register < self.first_temporary()
    }

    /// Gives `register` back, unless it is a local's.
    fn release(&mut self, register: Register) {
        if !self.is_local(register) {
            self.used_registers -= 1;
            debug_assert_eq!(register, self.first_free(), "temporaries are a stack");
        }
    }

    fn release_both(&mut self, a: Register, b: Register) {
        self.release(a.max(b));
        self.release(a.min(b));
    }

    /// Gives back `first` and every register above it.
    pub(super) fn release_from(&mut self, first: Register) {
        self.used_registers = first.index() as u8;
    }

    pub(super) fn release_temporaries(&mut self) {
        self.used_registers = self.local_registers;
    }

    /// Turns the lowest temporary, which may be yet to be reserved, into a local.
    pub(super) fn add_local(&mut self, register: Register) {
        debug_assert_eq!(register, self.first_temporary());
        self.local_registers += 1;
    }

    /// Frees the locals from `first` on.
    pub(super) fn remove_locals(&mut self, first: Register) {
        self.local_registers = first.index() as u8;
        self.release_temporaries();
    }

    /// Notes that leaving the function has to close locals.
    pub(super) fn close_on_return(&mut self) {
        self.returns_close = true;
    }
}
