//! The state that the dispatch loop keeps in machine registers, and its unchecked accesses.

use std::cell::Cell;

use crate::bytecode::{
    ConstantIndex, ConstantOperand, Instruction, Offset, Register, SlotHint, UpvalueIndex,
};
use crate::heap::{Closure, Frame, Gc, Str, Upvalue, Value, assume};
use crate::vm::Vm;

/// Why the loop ends.
#[derive(Clone, Copy)]
pub(super) enum Stop {
    /// The instruction just fetched has had no effect, and needs the general path.
    Declined,
    /// The instruction is complete, and something is due before the next.
    Paused,
}

pub(super) type Handled = Result<(), Stop>;

#[inline(always)]
pub(super) fn decline<T>() -> Result<T, Stop> {
    std::hint::cold_path();
    Err(Stop::Declined)
}

pub(super) trait OrDecline<T> {
    fn or_decline(self) -> Result<T, Stop>;
}

impl<T> OrDecline<T> for Option<T> {
    #[inline(always)]
    fn or_decline(self) -> Result<T, Stop> {
        match self {
            Some(value) => Ok(value),
            None => decline(),
        }
    }
}

/// `pc`, `constants` and `base` are those of the stack's running frame, which is a Lua function's.
/// The methods are sound for operands of the instruction just fetched, and get no others.
pub(super) struct Machine<'vm> {
    pub(super) vm: &'vm mut Vm,
    pc: *const Cell<Instruction>,
    constants: *const Value,
    pub(super) base: *mut Value,
}

impl<'vm> Machine<'vm> {
    #[inline(always)]
    pub(super) fn new(vm: &'vm mut Vm) -> Self {
        assert!(vm.stack.frame().is_lua());
        let (pc, constants, base) = vm.stack.frame().pointers();
        Self { vm, pc, constants, base }
    }

    #[inline(always)]
    pub(super) fn stop(mut self, stop: Stop) -> Option<Instruction> {
        match stop {
            Stop::Declined => {
                self.save_pc();
                // SAFETY: `pc` is just past the declined instruction.
                Some(unsafe { (*self.pc.sub(1)).get() })
            }
            Stop::Paused => {
                self.save_pc();
                None
            }
        }
    }

    #[inline(always)]
    pub(super) fn save_pc(&mut self) {
        // SAFETY: `pc` belongs to the running frame.
        unsafe { self.vm.stack.frame_mut().save_pc(self.pc) };
    }

    /// Follows the stack to `frame`, which has become the running one.
    #[inline(always)]
    pub(super) fn switch_to(&mut self, frame: Frame) {
        (self.pc, self.constants, self.base) = frame.pointers();
    }

    #[inline(always)]
    pub(super) fn closure(&self) -> Gc<Closure> {
        // SAFETY: the running frame is a Lua function's.
        unsafe { self.vm.stack.frame().closure_unchecked() }
    }

    #[inline(always)]
    pub(super) fn fetch(&mut self) -> &'vm Instruction {
        let instruction = self.peek();
        self.pc = self.pc.wrapping_add(1);
        instruction
    }

    /// The next instruction.
    #[inline(always)]
    pub(super) fn peek(&self) -> &'vm Instruction {
        assume!(
            self.closure().prototype.code.as_ptr_range().contains(&self.pc),
            "pc outside the code"
        );
        // SAFETY: verified code neither jumps outside itself nor runs off its end. Its fields are
        // copied out before `remember` writes to it.
        unsafe { &*self.pc.cast() }
    }

    /// Updates the hint of the field access just fetched.
    #[inline(always)]
    pub(super) fn hint_cell(&self) -> &'vm Cell<SlotHint> {
        // SAFETY: each instruction with a hint has it first, so it is the byte after the opcode.
        // The code is in cells, and any byte is a valid hint.
        unsafe { &*self.pc.sub(1).byte_add(1).cast() }
    }

    #[inline(always)]
    pub(super) fn skip(&mut self) {
        self.pc = self.pc.wrapping_add(1);
    }

    #[inline(always)]
    pub(super) fn jump(&mut self, offset: Offset) -> Handled {
        self.pc = self.pc.wrapping_offset(offset.0 as isize);
        self.tick()
    }

    /// Spends the fuel for a jump or a call that is complete.
    #[inline(always)]
    pub(super) fn tick(&mut self) -> Handled {
        self.vm.fuel.ticks -= 1;
        if self.vm.fuel.ticks < 0 {
            std::hint::cold_path();
            return Err(Stop::Paused);
        }
        Ok(())
    }

    /// The address of the `count` registers from `first`.
    #[inline(always)]
    pub(super) fn span(&self, first: Register, count: usize) -> *mut Value {
        assume!(
            first.index() + count <= self.closure().prototype.frame_size(),
            "a register outside the frame"
        );
        assume!(self.base == self.vm.stack.frame().pointers().2, "a stale base");
        // SAFETY: the frame lies inside the stack, and the registers inside the frame.
        unsafe { self.base.byte_add(first.byte_offset()) }
    }

    /// The address where a list starts, which may be the end of the frame if it is empty.
    #[inline(always)]
    pub(super) fn address(&self, register: Register) -> *mut Value {
        self.span(register, 0)
    }

    /// The `N` registers from `first`.
    #[inline(always)]
    pub(super) fn registers<const N: usize>(&self, first: Register) -> &'vm [Cell<Value>; N] {
        // SAFETY: the verifier has checked the whole range that an instruction touches.
        unsafe { &*self.span(first, N).cast() }
    }

    /// A register in place, for a handler that reads it before it writes anything.
    #[inline(always)]
    pub(super) fn at(&self, register: Register) -> *const Value {
        self.span(register, 1)
    }

    #[inline(always)]
    pub(super) fn get(&self, register: Register) -> Value {
        self.registers::<1>(register)[0].get()
    }

    #[inline(always)]
    pub(super) fn put(&mut self, register: Register, value: Value) -> Handled {
        self.registers::<1>(register)[0].set(value);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn load_nil(&mut self, first: Register, count: u8) -> Handled {
        // SAFETY: the registers are inside the frame.
        unsafe { fill_nil(self.span(first, count.into()), count.into()) };
        Ok(())
    }

    #[inline(always)]
    pub(super) fn constant_at(&self, constant: ConstantOperand) -> *const Value {
        assume!(
            constant.index() < self.closure().prototype.constants.len(),
            "a constant beyond the table"
        );
        // SAFETY: the verifier has checked the index.
        unsafe { self.constants.byte_add(constant.byte_offset()) }
    }

    #[inline(always)]
    pub(super) fn constant(&self, constant: ConstantOperand) -> Value {
        // SAFETY: the address is that of a constant.
        unsafe { *self.constant_at(constant) }
    }

    #[inline(always)]
    pub(super) fn any_constant(&self, constant: ConstantIndex) -> Value {
        assume!(
            constant.index() < self.closure().prototype.constants.len(),
            "a constant beyond the table"
        );
        // SAFETY: the verifier has checked the index.
        unsafe { *self.constants.add(constant.index()) }
    }

    #[inline(always)]
    pub(super) fn field_key(&self, key: ConstantOperand) -> Gc<Str> {
        assume!(self.constant(key).as_short_str().is_some(), "a field key is a short string");
        // SAFETY: the verifier has checked that the constant is a short string.
        unsafe { self.constant(key).pointer() }
    }

    #[inline(always)]
    pub(super) fn upvalue(&self, index: UpvalueIndex) -> Gc<Upvalue> {
        // SAFETY: the index is an operand of this closure's code.
        unsafe { self.closure().upvalue_unchecked(index) }
    }

    #[inline(always)]
    pub(super) fn set_upvalue(&mut self, index: UpvalueIndex, value: Value) -> Handled {
        self.upvalue(index).set(&mut self.vm.heap, value);
        Ok(())
    }
}

/// The counts are small, and the volatile writes keep the loop from being unrolled for large ones.
///
/// # Safety
/// The `count` slots from `first` are inside the stack.
#[inline(always)]
pub(super) unsafe fn fill_nil(first: *mut Value, count: usize) {
    for index in 0..count {
        // SAFETY: as the caller promises.
        unsafe { first.add(index).write_volatile(Value::NIL) };
    }
}

/// Copies first to last, so the target may overlap the source from below.
///
/// # Safety
/// The `count` slots from each are inside the stack.
#[inline(always)]
pub(super) unsafe fn copy_values(source: *const Value, target: *mut Value, count: usize) {
    for index in 0..count {
        // SAFETY: as the caller promises.
        unsafe { target.add(index).write(source.add(index).read()) };
    }
}
