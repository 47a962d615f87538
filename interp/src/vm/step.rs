//! The whole meaning of every instruction, in safe code.
//!
//! The frame's `pc` is already past the instruction. One that needs a metamethod starts the call
//! and returns; [`Vm::finish_instruction`] takes over when the result arrives.

use super::evaluate::OperandField;
use super::operators::Outcome;
use super::varargs::vararg_item;
use super::{Vm, VmResult};
use crate::bytecode::Instruction::{self, *};
use crate::bytecode::LoopForm::{Copying, InPlace};
use crate::bytecode::{Arity, Capture, ChildIndex, ConstantIndex, Offset, Register, UpvalueIndex};
use crate::heap::{self, Gc, Heap, Link, Slot, Stack, Upvalue, VmValue};

/// A closure of a function nested in the running one.
#[inline(always)]
pub(super) fn instantiate(
    heap: &mut Heap,
    stack: &mut Stack,
    parent: Gc<heap::Closure>,
    child: ChildIndex,
) -> VmValue {
    let prototype = parent.prototype.children[child.0 as usize];
    let closure = heap.new_closure(
        prototype,
        #[inline(always)]
        |heap, index| match prototype.proto.captures[index] {
            Capture::Local(register) => stack.capture(heap, register.index()),
            Capture::Upvalue(upvalue) => {
                parent.upvalue(upvalue.index()).expect("verified: the upvalue exists")
            }
        },
    );
    closure.into()
}

impl Vm {
    #[inline(never)]
    pub(super) fn step(&mut self, instruction: Instruction) -> VmResult<()> {
        self.charge(1)?;
        match instruction {
            Call { func, args, results } => {
                self.end_list(func, 1, args);
                self.begin_call(self.slot(func), results, Link::Call)
            }
            TailCall { func, args, .. } => {
                self.end_list(func, 1, args);
                self.tail_call(self.slot(func))
            }
            Return { first, count, .. } => {
                self.end_list(first, 0, count);
                self.close_and_return(self.slot(first))
            }
            ReturnNone => self.return_registers(Register::new(0), 0),
            ReturnOne { src } => self.return_registers(src, 1),
            IterateCall { base, results } => self.call_iterator(Copying, base, results),
            WalkCall { base, results } => self.call_iterator(InPlace, base, results),
            SetListOpen { table, stored } => self.set_list(table, stored),
            _ => {
                self.stack.set_top(self.stack.frame_end(self.stack.frame()));
                self.step_within_frame(instruction)
            }
        }
    }

    /// The instructions that take no list from the stack's top.
    #[inline(never)]
    fn step_within_frame(&mut self, instruction: Instruction) -> VmResult<()> {
        match instruction {
            Move { dst, src } => self.put(dst, self.register(src)),
            LoadNil { dst, count } => {
                let first = self.slot(dst);
                self.stack.slice_mut(first..first + count.into()).fill(VmValue::NIL);
            }
            LoadBool { dst, value } => self.put(dst, value),
            LoadFalseSkip { dst } => {
                self.put(dst, false);
                self.stack.jump(Offset(1));
            }
            LoadInt { dst, value } => self.put(dst, i64::from(value)),
            LoadConst { dst, constant } => {
                self.put(dst, self.closure().prototype.constants[constant.index()])
            }
            GetUpvalue { dst, upvalue } => self.put(dst, self.upvalue(upvalue).get()),
            SetUpvalue { src, upvalue } => {
                let value = self.register(src);
                self.upvalue(upvalue).set(&mut self.heap, value);
            }
            Not { dst, src } => self.put(dst, !self.register(src).is_truthy()),

            NewTable { dst, items, fields } => {
                let table = self.heap.new_sized_table(items as usize, fields.into())?;
                return self.put_new_object(dst, table.into());
            }
            CopyTable { dst, template } => {
                let table = self.heap.table_from(self.closure().prototype, template)?;
                self.charge(table.slot_count() / 2)?;
                return self.put_new_object(dst, table.into());
            }
            Closure { dst, child } => {
                let parent = self.closure();
                let closure = instantiate(&mut self.heap, &mut self.stack, parent, child);
                return self.put_new_object(dst, closure);
            }
            SetList { table, count, stored } => {
                self.end_list(table, 1, Arity::exactly(count));
                return self.set_list(table, stored);
            }
            Concat { first, count } => {
                self.stack.set_top(self.slot(first) + count.into());
                return self.concatenate(self.slot(first));
            }
            Vararg { dst, count } => return self.load_varargs(dst, count),
            VarargTable { is_packed: false, dst } => self.put(dst, VmValue::NIL),
            VarargTable { is_packed: true, dst } => return self.pack_varargs(dst),
            GetVararg { dst, key, .. } => {
                let extra = self.stack.slice(self.vararg_slots());
                self.put(dst, vararg_item(extra, self.register(key)));
            }
            UnpackVarargs { dst, count, table } => return self.unpack_varargs(dst, count, table),
            CheckUndefined { src, name } => return self.check_undefined(src, name),

            Jump { offset } => self.stack.jump(offset),
            Test { expect, src } => self.branch(self.register(src).is_truthy() == expect),
            TestMove { expect, dst, src } => {
                let taken = self.register(src).is_truthy() == expect;
                if taken {
                    self.put(dst, self.register(src));
                }
                self.branch(taken);
            }
            Close { from } => return self.end_scope(self.slot(from)),
            MarkClose { local } => return self.mark_to_close(local),
            ForPrepare { base, exit } => return self.prepare_numeric_loop(Copying, base, exit),
            CountPrepare { base, exit } => return self.prepare_numeric_loop(InPlace, base, exit),
            ForLoop { base, body } => self.continue_numeric_loop(base, body),
            CountLoop { base, body } => self.continue_counted_loop(base, body),
            IteratePrepare { base, call } => return self.prepare_generic_loop(Copying, base, call),
            WalkPrepare { base, call } => return self.prepare_generic_loop(InPlace, base, call),
            IterateLoop { base, body } => self.continue_generic_loop(Copying, base, body),
            WalkLoop { base, body } => self.continue_generic_loop(InPlace, base, body),
            _ => return self.operate(instruction),
        }
        Ok(())
    }

    /// The instructions that a metamethod can take over.
    fn operate(&mut self, instruction: Instruction) -> VmResult<()> {
        let func = self.stack.top();
        let link = match self.evaluate(instruction)? {
            Outcome::Value(result) => {
                self.deliver(instruction, result);
                return self.collect_if_due();
            }
            Outcome::Call2(handler, [lhs, rhs]) => {
                self.stack.push_all(&[handler, lhs, rhs]);
                Link::Metamethod
            }
            Outcome::Call3(handler, [object, key, value]) => {
                self.stack.push_all(&[handler, object, key, value]);
                Link::Metamethod
            }
            Outcome::NegatedCall(handler, [lhs, rhs]) => {
                self.stack.push_all(&[handler, lhs, rhs]);
                Link::NegatedMetamethod
            }
        };
        self.begin_nested_call(func, Arity::exactly(1), link)
    }

    /// Completes the running instruction with the metamethod's result at the top of the stack.
    pub(super) fn finish_instruction(&mut self, negate: bool) -> VmResult<()> {
        let result = self.stack.pop();
        match self.stack.instruction() {
            Concat { first, .. } => return self.resume_concatenation(self.slot(first), result),
            Close { from } => return self.end_scope(self.slot(from)),
            Return { first, .. } => return self.resume_return(self.slot(first)),
            instruction => self
                .deliver(instruction, if negate { (!result.is_truthy()).into() } else { result }),
        }
        Ok(())
    }

    fn deliver(&mut self, mut instruction: Instruction, result: VmValue) {
        if let Some(&mut expect) = instruction.expect_mut() {
            self.branch(result.is_truthy() == expect);
        } else if let Some(&mut dst) = instruction.destination_mut() {
            self.put(dst, result);
        }
    }

    /// Ends a test by taking or skipping the jump after it.
    fn branch(&mut self, taken: bool) {
        if let Jump { offset } = self.stack.fetch()
            && taken
        {
            self.stack.jump(offset);
        }
    }

    /// Sets the top after a list that starts `skip` slots from `first`, unless it is open.
    #[inline(always)]
    fn end_list(&mut self, first: Register, skip: usize, count: Arity) {
        if let Some(count) = count.fixed() {
            self.stack.set_top(self.slot(first) + skip + count);
        }
    }

    #[inline]
    fn return_registers(&mut self, first: Register, count: u8) -> VmResult<()> {
        self.end_list(first, 0, Arity::exactly(count));
        self.return_values(self.slot(first))
    }

    /// The registers above `dst` are dead, so the collector ignores them.
    pub(super) fn put_new_object(&mut self, dst: Register, object: VmValue) -> VmResult<()> {
        self.put(dst, object);
        self.stack.set_top(self.slot(dst) + 1);
        self.collect_if_due()
    }

    fn set_list(&mut self, table: Register, stored: u32) -> VmResult<()> {
        let Some(target) = self.register(table).as_table() else {
            return Err(self.type_error("index", table.read(self)));
        };
        let values = self.stack.values_from(self.slot(table) + 1);
        target.set_list(&mut self.heap, stored as usize, values)?;
        self.charge_bytes(size_of_val(values))
    }

    fn check_undefined(&mut self, global: Register, name: ConstantIndex) -> VmResult<()> {
        if self.register(global).is_nil() {
            return Ok(());
        }
        let prototype = self.closure().prototype;
        let name = prototype.proto.text(name.index()).unwrap_or(b"?");
        Err(self.runtime_error([b"global '", name, b"' already defined"].concat()))
    }

    /// Raises the top above the running function's registers, so that a call can go there.
    pub(super) fn cover_registers(&mut self) {
        self.stack.set_top(self.stack.top().max(self.stack.frame_end(self.stack.frame())));
    }

    #[inline(always)]
    pub(super) fn slot(&self, register: Register) -> Slot {
        self.stack.base() + register.index()
    }

    #[inline(always)]
    pub(super) fn register(&self, register: Register) -> VmValue {
        self.stack.get(self.slot(register))
    }

    #[inline(always)]
    pub(super) fn put(&mut self, register: Register, value: impl Into<VmValue>) {
        self.stack.set(self.slot(register), value.into());
    }

    #[inline]
    pub(super) fn closure(&self) -> Gc<heap::Closure> {
        self.stack.frame().closure().expect("a Lua function is running")
    }

    #[inline]
    pub(super) fn upvalue(&self, index: UpvalueIndex) -> Gc<Upvalue> {
        self.closure().upvalue(index.index()).expect("verified: the upvalue exists")
    }
}
