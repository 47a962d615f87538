//! What a handler works with, and its unchecked accesses.
//!
//! # Safety
//! Every unsafe method of [`Machine`], here and in the modules beside this one, has one condition:
//! it is called for an op of the kind that it is meant for, with that op's own operands, before
//! control has left the op. The verifier has then proved all that it takes for granted.

use std::cell::Cell;
use std::ptr;

use super::handled::{Handled, decline};
use super::tables::Field;
use super::threading;
use crate::bytecode::{ConstantOperand, Instruction, Register, UpvalueIndex};
use crate::heap::{Closure, Frame, Gc, Heap, Op, Str, Tag, Upvalue, VmValue, assume};
use crate::vm::Vm;

/// The execution of one op.
pub(super) struct Machine<'vm> {
    pub(super) vm: &'vm mut Vm,
    op: &'vm Op,
    /// Where execution goes on.
    pub(super) next: *const Op,
    /// The base of the frame that `next` belongs to.
    pub(super) base: *mut VmValue,
}

impl<'vm> Machine<'vm> {
    /// # Safety
    /// `op` is in the code of the running frame, whose base is `base`.
    #[inline(always)]
    pub(super) unsafe fn new(vm: &'vm mut Vm, op: *const Op, base: *mut VmValue) -> Self {
        // SAFETY: the frame keeps its code alive.
        Self { vm, op: unsafe { &*op }, next: op.wrapping_add(1), base }
    }

    #[inline(always)]
    pub(super) fn heap(&self) -> &Heap {
        &self.vm.heap
    }

    #[inline(always)]
    pub(super) fn heap_mut(&mut self) -> &mut Heap {
        &mut self.vm.heap
    }

    #[inline(always)]
    pub(super) unsafe fn instruction(&self) -> &'vm Instruction {
        // SAFETY: handlers copy out the operands before they write the hint.
        unsafe { &*self.op.instruction.as_ptr() }
    }

    /// Declines, having given the op the handler for operands with this `tag` if `is_surprise`.
    #[inline(always)]
    pub(super) unsafe fn learn<T>(&self, is_surprise: bool, tag: Tag) -> Handled<T> {
        if is_surprise {
            threading::revise(self.closure().prototype, self.op, tag);
        }
        decline()
    }

    /// [`Self::learn`] for an operation that has expected integers.
    #[inline(always)]
    pub(super) unsafe fn learn_floats<T>(&self, lhs: VmValue, rhs: VmValue) -> Handled<T> {
        self.learn(lhs.tag() == Tag::Float || rhs.tag() == Tag::Float, Tag::Float)
    }

    /// The key and the hint of a field access.
    #[inline(always)]
    pub(super) unsafe fn field(&self) -> Field<'vm> {
        // SAFETY: each instruction with a hint has it first, so it is the byte after the opcode.
        // The instruction is in a cell, and any byte is a valid hint.
        let hint = unsafe { &*self.op.instruction.as_ptr().byte_add(1).cast() };
        Field { key: self.field_key(), hint }
    }

    #[inline(always)]
    pub(super) unsafe fn save_pc(&mut self) {
        // SAFETY: `next` belongs to the running frame.
        unsafe { self.vm.stack.frame_mut().save_pc(self.next) };
    }

    /// Follows the stack to `frame`, which has become the running one.
    #[inline(always)]
    pub(super) unsafe fn switch_to(&mut self, frame: &Frame) {
        (self.next, self.base) = frame.pointers();
    }

    #[inline(always)]
    pub(super) unsafe fn closure(&self) -> Gc<Closure> {
        // SAFETY: the running frame is a Lua function's.
        unsafe { self.vm.stack.frame().closure_unchecked() }
    }

    #[inline(always)]
    pub(super) unsafe fn jump(&mut self) -> Handled {
        self.next = ptr::with_exposed_provenance(self.op.extra.get() as usize);
        Ok(())
    }

    #[inline(always)]
    pub(super) unsafe fn jump_if(&mut self, taken: bool) -> Handled {
        if taken { self.jump() } else { Ok(()) }
    }

    /// Takes or skips the jump that follows a test or an iterator's call.
    #[inline(always)]
    pub(super) unsafe fn branch(&mut self, taken: bool) -> Handled {
        if taken {
            // SAFETY: the verifier has checked that the jump is there. The volatile read keeps this
            // a branch: as a conditional move it would make each later op wait for the condition.
            let target = unsafe { (*self.next).extra.as_ptr().read_volatile() };
            self.next = ptr::with_exposed_provenance(target as usize);
        } else {
            self.next = self.next.wrapping_add(1);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) unsafe fn test_move(
        &mut self,
        expect: bool,
        dst: Register,
        value: VmValue,
    ) -> Handled {
        if value.is_truthy() != expect {
            return self.branch(false);
        }
        self.put(dst, value)?;
        self.branch(true)
    }

    /// The address of the `count` registers from `first`.
    #[inline(always)]
    pub(super) unsafe fn span(&self, first: Register, count: usize) -> *mut VmValue {
        assume!(
            first.index() + count <= self.closure().prototype.frame_size(),
            "a register outside the frame"
        );
        assume!(self.base == self.vm.stack.frame().pointers().1, "a stale base");
        // SAFETY: the frame lies inside the stack, and the registers inside the frame.
        unsafe { self.base.byte_add(first.byte_offset()) }
    }

    /// The address where a list starts, which may be the end of the frame if it is empty.
    #[inline(always)]
    pub(super) unsafe fn address(&self, register: Register) -> *mut VmValue {
        self.span(register, 0)
    }

    /// The `N` registers from `first`.
    #[inline(always)]
    pub(super) unsafe fn registers<const N: usize>(&self, first: Register) -> &[Cell<VmValue>; N] {
        // SAFETY: the verifier has checked the whole range that an instruction touches.
        unsafe { &*self.span(first, N).cast() }
    }

    /// A register in place. No register may be written while it is borrowed.
    #[inline(always)]
    pub(super) unsafe fn at(&self, register: Register) -> &VmValue {
        // SAFETY: the register is inside the frame.
        unsafe { &*self.span(register, 1) }
    }

    #[inline(always)]
    pub(super) unsafe fn get(&self, register: Register) -> VmValue {
        self.registers::<1>(register)[0].get()
    }

    #[inline(always)]
    pub(super) unsafe fn put(&self, register: Register, value: VmValue) -> Handled {
        self.registers::<1>(register)[0].set(value);
        Ok(())
    }

    #[inline(always)]
    pub(super) unsafe fn load_nil(&self, first: Register, count: u8) -> Handled {
        // SAFETY: the registers are inside the frame.
        unsafe { fill_nil(self.span(first, count.into()), count.into()) };
        Ok(())
    }

    #[inline(always)]
    pub(super) unsafe fn constant(&self, constant: ConstantOperand) -> &'vm VmValue {
        let constants = &self.closure().prototype.constants;
        assume!(constant.index() < constants.len(), "a constant beyond the table");
        // SAFETY: the verifier has checked the index, and the running function stays alive.
        unsafe { &*constants.as_ptr().byte_add(constant.byte_offset()) }
    }

    /// The constant whose address is the extra word.
    #[inline(always)]
    pub(super) unsafe fn addressed_constant(&self) -> &'vm VmValue {
        let address = ptr::with_exposed_provenance(self.op.extra.get() as usize);
        assume!(
            self.closure().prototype.constants.as_ptr_range().contains(&address),
            "not a constant's address"
        );
        // SAFETY: the op is of a kind that is given one.
        unsafe { &*address }
    }

    #[inline(always)]
    pub(super) fn inlined_int(&self) -> VmValue {
        (self.op.extra.get() as i64).into()
    }

    #[inline(always)]
    pub(super) fn inlined_float(&self) -> VmValue {
        f64::from_bits(self.op.extra.get()).into()
    }

    /// The `T` whose address is the extra word.
    #[inline(always)]
    pub(super) unsafe fn inlined_object<T>(&self) -> Gc<T> {
        // SAFETY: as the caller promises; the running function keeps the object alive.
        unsafe { Gc::from_address(self.op.extra.get() as usize) }
    }

    #[inline(always)]
    pub(super) unsafe fn field_key(&self) -> Gc<Str> {
        // SAFETY: the extra word is the op's constant, known to be a short string.
        unsafe { self.inlined_object() }
    }

    #[inline(always)]
    pub(super) unsafe fn upvalue(&self, index: UpvalueIndex) -> Gc<Upvalue> {
        // SAFETY: the index is an operand of this closure's code.
        unsafe { self.closure().upvalue_unchecked(index) }
    }

    #[inline(always)]
    pub(super) unsafe fn set_upvalue(&mut self, index: UpvalueIndex, value: VmValue) -> Handled {
        self.upvalue(index).set(&mut self.vm.heap, value);
        Ok(())
    }
}

/// The counts are small, and the volatile writes keep the loop from being unrolled for large ones.
///
/// # Safety
/// The `count` slots from `first` are inside the stack.
#[inline(always)]
pub(super) unsafe fn fill_nil(first: *mut VmValue, count: usize) {
    for index in 0..count {
        // SAFETY: as the caller promises.
        unsafe { first.add(index).write_volatile(VmValue::NIL) };
    }
}

/// Copies first to last, so the target may overlap the source from below.
///
/// # Safety
/// The `count` slots from each are inside the stack.
#[inline(always)]
pub(super) unsafe fn copy_values(source: *const VmValue, target: *mut VmValue, count: usize) {
    for index in 0..count {
        // SAFETY: as the caller promises.
        unsafe { target.add(index).write(source.add(index).read()) };
    }
}
