//! What a handler works with, and its unchecked accesses.
//!
//! # Safety
//! Every unsafe method of [`Machine`], here and in the modules beside this one, has one condition:
//! it is called for an op of the kind that it is meant for, with that op's own operands, before
//! control has left the op. The verifier has then proved all that it takes for granted.

use std::cell::Cell;
use std::ptr;

use super::chain::{Course, Sequel, sequel};
use super::fields::Field;
use super::handled::Handled;
use super::threading;
use crate::bytecode::{Arity, ConstantOperand, Instruction, Register, UpvalueIndex};
use crate::heap::{
    Closure, Frame, Gc, Guess, Heap, Op, Str, Terms, Upvalue, VmValue, assume, short_loop,
};
use crate::vm::Vm;

/// The execution of one op.
pub(super) struct Machine<'vm> {
    pub(super) vm: &'vm mut Vm,
    pub(super) op: &'vm Op,
    /// Where execution goes on.
    pub(super) next: *const Op,
    /// The base of the frame that `next` belongs to.
    pub(super) base: *mut VmValue,
    pub(super) course: Course,
    /// The register that the op has put its result in.
    pub(super) written: Option<Register>,
}

/// Values in a row on the stack. The list of a call has the arguments, and the function is below it.
#[derive(Clone, Copy)]
pub(super) struct List {
    pub(super) first: *mut VmValue,
    pub(super) count: usize,
}

impl List {
    #[inline(always)]
    pub(super) fn func(self) -> *mut VmValue {
        self.first.wrapping_sub(1)
    }

    /// Copies first to last, so the target may overlap the list from below.
    ///
    /// # Safety
    /// The list is inside a stack, and so are as many slots from `target`.
    #[inline(always)]
    pub(super) unsafe fn copy_to(self, target: *mut VmValue) {
        short_loop(self.count, |index| target.add(index).write(self.first.add(index).read()));
    }
}

impl<'vm> Machine<'vm> {
    /// # Safety
    /// `op` is in the code of the running frame, whose base is `base`.
    #[inline(always)]
    pub(super) unsafe fn new(vm: &'vm mut Vm, op: *const Op, base: *mut VmValue) -> Self {
        // SAFETY: the frame keeps its code alive.
        let (op, next) = (unsafe { &*op }, op.wrapping_add(1));
        Self { vm, op, next, base, course: Course::Onward, written: None }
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
    pub(super) fn is_stressed(&self) -> bool {
        cfg!(feature = "checked") && self.vm.stressed
    }

    #[inline(always)]
    pub(super) unsafe fn instruction(&self) -> &'vm Instruction {
        // SAFETY: handlers copy out the operands before they write the hint.
        unsafe { &*self.op.instruction.as_ptr() }
    }

    /// Gives the op the handler for `guess`, and starts it again. The row for that learns no more.
    #[inline(always)]
    pub(super) unsafe fn learn(&mut self, guess: Guess) -> Handled {
        threading::revise(self.closure().prototype, self.op, guess);
        (self.next, self.course) = (self.op, Course::Elsewhere);
        Ok(())
    }

    /// Leaves the rest of the instruction to `S`.
    #[inline(always)]
    pub(super) unsafe fn hand_over<S: Sequel>(&mut self, list: List) -> Handled {
        self.course = Course::Sequel(sequel::<S>, list);
        Ok(())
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
        self.course = Course::Elsewhere;
    }

    #[inline(always)]
    pub(super) unsafe fn closure(&self) -> Gc<Closure> {
        // SAFETY: the running frame is a Lua function's.
        unsafe { self.vm.stack.frame().closure_unchecked() }
    }

    #[inline(always)]
    pub(super) unsafe fn jump(&mut self) -> Handled {
        self.next = ptr::with_exposed_provenance(self.op.extra.get() as usize);
        self.course = Course::Elsewhere;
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
            self.course = Course::Elsewhere;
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

    /// The list from `first`, which ends at the top if it is open.
    #[inline(always)]
    pub(super) unsafe fn list(&self, first: Register, count: Arity) -> List {
        self.list_at(self.span(first, count.fixed().unwrap_or(0)), count)
    }

    /// The list after a function or a table.
    #[inline(always)]
    pub(super) unsafe fn list_after(&self, func: Register, count: Arity) -> List {
        self.list_at(self.span(func, 1 + count.fixed().unwrap_or(0)).add(1), count)
    }

    #[inline(always)]
    unsafe fn list_at(&self, first: *mut VmValue, count: Arity) -> List {
        let top = self.vm.stack.top_pointer();
        assume!(count != Arity::OPEN || first <= top, "an open list that ends before it starts");
        // SAFETY: the instruction before an open list has set the top, at or after its start.
        let count = count.fixed().unwrap_or_else(|| unsafe { top.offset_from_unsigned(first) });
        List { first, count }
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
    pub(super) unsafe fn put(&mut self, register: Register, value: VmValue) -> Handled {
        self.registers::<1>(register)[0].set(value);
        self.written = Some(register);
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

    /// The terms of the call that the op makes.
    #[inline(always)]
    pub(super) unsafe fn terms(&self) -> Terms {
        Terms::from_word(self.op.extra.get())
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

/// # Safety
/// The `count` slots from `first` are inside the stack.
#[inline(always)]
pub(super) unsafe fn fill_nil(first: *mut VmValue, count: usize) {
    short_loop(count, |index| first.add(index).write(VmValue::NIL));
}
