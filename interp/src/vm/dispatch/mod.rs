//! The dispatch loop: the common case of each instruction, at full speed.
//!
//! A handler either completes its instruction or declines it before having had any effect, which
//! leaves it to [`Vm::step`]. None raises an error, collects or moves the stack, so the pointers in
//! [`Machine`] stay valid. Operands are not checked: the verifier has proved them in range.
#![allow(unsafe_code)]

mod arithmetic;
mod branches;
mod calls;
mod machine;
mod objects;
mod tables;

use machine::{Machine, Stop};

use super::Vm;
use super::operators::Comparison;
use crate::bytecode::Instruction::{self, *};
use crate::bytecode::Offset;
use crate::heap::Value;
use crate::number::ArithOp;

/// Runs the current Lua frame and those it calls. Returns the instruction that it declined, or
/// `None` when it stopped between two instructions.
#[inline(never)]
pub(super) fn run(vm: &mut Vm) -> Option<Instruction> {
    let mut machine = Machine::new(vm);
    loop {
        if let Err(stop) = machine.execute_next() {
            return machine.stop(stop);
        }
    }
}

#[inline(always)]
fn int(immediate: impl Into<i64>) -> Value {
    immediate.into().into()
}

impl Machine<'_> {
    #[rustfmt::skip]
    #[inline(always)]
    fn execute_next(&mut self) -> Result<(), Stop> {
        use {ArithOp as Op, Comparison as Cmp};
        let m = self;
        match *m.fetch() {
            Move { dst, src } => m.put(dst, m.get(src)),
            LoadNil { dst, count } => m.load_nil(dst, count),
            LoadBool { dst, value } => m.put(dst, value.into()),
            LoadFalseSkip { dst } => m.put(dst, false.into()).and_then(|()| m.jump(Offset(1))),
            LoadInt { dst, value } => m.put(dst, int(value)),
            LoadConst { dst, constant } => m.put(dst, m.any_constant(constant)),
            GetUpvalue { dst, upvalue } => m.put(dst, m.upvalue(upvalue).get()),
            SetUpvalue { src, upvalue } => m.set_upvalue(upvalue, m.get(src)),

            GetIndex { dst, table, key } => m.get_index(dst, m.get(table), m.get(key)),
            GetInt { dst, table, key } => m.get_index(dst, m.get(table), int(key)),
            GetField { hint, dst, table, key } => m.get_field(dst, m.get(table), key, hint),
            GetUpField { hint, dst, table, key } => m.get_field(dst, m.upvalue(table).get(), key, hint),
            GetMethod { dst, object, key, .. } => m.get_method(dst, m.get(object), key),

            SetIndex { table, key, value } => m.set_index(m.get(table), m.get(key), m.get(value)),
            SetIndexConst { table, key, value } => m.set_index(m.get(table), m.get(key), m.constant(value)),
            SetInt { table, key, value } => m.set_index(m.get(table), int(key), m.get(value)),
            SetIntConst { table, key, value } => m.set_index(m.get(table), int(key), m.constant(value)),
            SetField { hint, table, key, value } => m.set_field(m.get(table), key, hint, m.get(value)),
            SetFieldConst { hint, table, key, value } => m.set_field(m.get(table), key, hint, m.constant(value)),
            SetUpField { hint, table, key, value } => m.set_field(m.upvalue(table).get(), key, hint, m.get(value)),
            SetUpFieldConst { hint, table, key, value } => m.set_field(m.upvalue(table).get(), key, hint, m.constant(value)),

            NewTable { dst, items, fields } => m.new_table(dst, items, fields),
            CopyTable { dst, template } => m.copy_table(dst, template),
            SetList { table, count, stored } => m.set_list(table, count, stored),
            Closure { dst, child } => m.new_closure(dst, child),
            Concat { first, count } => m.concat(first, count),

            Add { dst, lhs, rhs } => m.arithmetic(Op::Add, dst, m.at(lhs), m.at(rhs)),
            Sub { dst, lhs, rhs } => m.arithmetic(Op::Sub, dst, m.at(lhs), m.at(rhs)),
            Mul { dst, lhs, rhs } => m.arithmetic(Op::Mul, dst, m.at(lhs), m.at(rhs)),
            Div { dst, lhs, rhs } => m.arithmetic(Op::Div, dst, m.at(lhs), m.at(rhs)),
            Mod { dst, lhs, rhs } => m.arithmetic(Op::Mod, dst, m.at(lhs), m.at(rhs)),
            Pow { dst, lhs, rhs } => m.arithmetic(Op::Pow, dst, m.at(lhs), m.at(rhs)),
            FloorDiv { dst, lhs, rhs } => m.arithmetic(Op::FloorDiv, dst, m.at(lhs), m.at(rhs)),
            BitAnd { dst, lhs, rhs } => m.arithmetic(Op::BitAnd, dst, m.at(lhs), m.at(rhs)),
            BitOr { dst, lhs, rhs } => m.arithmetic(Op::BitOr, dst, m.at(lhs), m.at(rhs)),
            BitXor { dst, lhs, rhs } => m.arithmetic(Op::BitXor, dst, m.at(lhs), m.at(rhs)),
            ShiftLeft { dst, lhs, rhs } => m.arithmetic(Op::ShiftLeft, dst, m.at(lhs), m.at(rhs)),
            ShiftRight { dst, lhs, rhs } => m.arithmetic(Op::ShiftRight, dst, m.at(lhs), m.at(rhs)),
            AddConst { dst, lhs, rhs, .. } => m.arithmetic(Op::Add, dst, m.at(lhs), m.constant_at(rhs)),
            SubConst { dst, lhs, rhs } => m.arithmetic(Op::Sub, dst, m.at(lhs), m.constant_at(rhs)),
            MulConst { dst, lhs, rhs, .. } => m.arithmetic(Op::Mul, dst, m.at(lhs), m.constant_at(rhs)),
            DivConst { dst, lhs, rhs } => m.arithmetic(Op::Div, dst, m.at(lhs), m.constant_at(rhs)),
            ModConst { dst, lhs, rhs } => m.arithmetic(Op::Mod, dst, m.at(lhs), m.constant_at(rhs)),
            PowConst { dst, lhs, rhs } => m.arithmetic(Op::Pow, dst, m.at(lhs), m.constant_at(rhs)),
            FloorDivConst { dst, lhs, rhs } => m.arithmetic(Op::FloorDiv, dst, m.at(lhs), m.constant_at(rhs)),
            BitAndConst { dst, lhs, rhs, .. } => m.arithmetic(Op::BitAnd, dst, m.at(lhs), m.constant_at(rhs)),
            BitOrConst { dst, lhs, rhs, .. } => m.arithmetic(Op::BitOr, dst, m.at(lhs), m.constant_at(rhs)),
            BitXorConst { dst, lhs, rhs, .. } => m.arithmetic(Op::BitXor, dst, m.at(lhs), m.constant_at(rhs)),
            AddInt { dst, lhs, rhs, .. } => m.arithmetic(Op::Add, dst, m.at(lhs), &int(rhs)),
            SubInt { dst, lhs, rhs } => m.arithmetic(Op::Add, dst, m.at(lhs), &int(-i64::from(rhs))),
            ShiftLeftInt { dst, lhs, rhs } => m.arithmetic(Op::ShiftLeft, dst, m.at(lhs), &int(rhs)),
            ShiftRightInt { dst, lhs, rhs } => m.arithmetic(Op::ShiftRight, dst, m.at(lhs), &int(rhs)),
            IntShiftLeft { dst, lhs, rhs } => m.arithmetic(Op::ShiftLeft, dst, &int(lhs), m.at(rhs)),
            Negate { dst, src } => m.arithmetic(Op::Negate, dst, m.at(src), m.at(src)),
            BitNot { dst, src } => m.arithmetic(Op::BitNot, dst, m.at(src), m.at(src)),
            Not { dst, src } => m.put(dst, (!m.get(src).is_truthy()).into()),
            Length { dst, src } => m.length(dst, m.get(src)),

            Jump { offset } => m.jump(offset),
            Test { expect, src } => m.branch(m.get(src).is_truthy() == expect),
            TestMove { expect, dst, src } => m.test_move(expect, dst, m.get(src)),
            Equal { expect, lhs, rhs } => m.equal(expect, m.get(lhs), m.get(rhs)),
            EqualNil { expect, lhs } => m.branch(m.get(lhs).is_nil() == expect),
            EqualConst { expect, lhs, rhs } => m.equal(expect, m.get(lhs), m.constant(rhs)),
            EqualInt { expect, lhs, rhs } => m.equal(expect, m.get(lhs), int(rhs)),
            Less { expect, lhs, rhs } => m.order(Cmp::Less, expect, m.at(lhs), m.at(rhs)),
            LessEqual { expect, lhs, rhs } => m.order(Cmp::LessEqual, expect, m.at(lhs), m.at(rhs)),
            LessInt { expect, lhs, rhs } => m.order(Cmp::Less, expect, m.at(lhs), &int(rhs)),
            LessEqualInt { expect, lhs, rhs } => m.order(Cmp::LessEqual, expect, m.at(lhs), &int(rhs)),
            GreaterInt { expect, lhs, rhs } => m.order(Cmp::Less, expect, &int(rhs), m.at(lhs)),
            GreaterEqualInt { expect, lhs, rhs } => m.order(Cmp::LessEqual, expect, &int(rhs), m.at(lhs)),
            LessConst { expect, lhs, rhs } => m.order(Cmp::Less, expect, m.at(lhs), m.constant_at(rhs)),
            LessEqualConst { expect, lhs, rhs } => m.order(Cmp::LessEqual, expect, m.at(lhs), m.constant_at(rhs)),
            GreaterConst { expect, lhs, rhs } => m.order(Cmp::Less, expect, m.constant_at(rhs), m.at(lhs)),
            GreaterEqualConst { expect, lhs, rhs } => m.order(Cmp::LessEqual, expect, m.constant_at(rhs), m.at(lhs)),

            ForPrepare { base, exit } => m.prepare_numeric_loop(base, exit),
            ForLoop { base, body } => m.continue_numeric_loop(base, body),
            IteratePrepare { base, call } => m.prepare_generic_loop(base, call),
            IterateCall { base, results } => m.call_iterator(base, results),
            IterateLoop { base, body } => m.continue_generic_loop(base, body),

            Call { func, args, results } => m.call(func, args, results),
            TailCall { close, func, args } => m.tail_call(close, func, args),
            Return { close, first, count } => m.return_list(close, first, count),
            ReturnNone => m.return_none(),
            ReturnOne { src } => m.return_one(m.get(src)),
            Vararg { dst, count } => m.load_varargs(dst, count),
            Close { from } => m.end_scope(m.address(from)),

            GetMethodIndex { .. } | SetListOpen { .. } | MarkClose { .. } => Err(Stop::Declined),
        }
    }
}
