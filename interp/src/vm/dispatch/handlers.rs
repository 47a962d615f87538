//! The table of handlers: for each, the instructions that it takes and what it does with them.
//!
//! A row reads `Name: instruction [with tag] [if guard] => fast [, else slower]...`. The tag is the one
//! that the op has been revised for, or else that of its constant.
//! The first row that matches an instruction is its handler. A test's row gives only the condition,
//! and makes two handlers, one for each value of `expect`.
//!
//! The rows are the body of an unsafe function. Each gives the [machine](super::machine) only the
//! operands of its own instruction, and asks only for the extra word that `threading` gave that.

use super::chain::{Decline, Handler, Slower, Then, handler_for};
use super::handled::Handled;
use super::machine::Machine;
use super::rows::{handler, handlers, row};
use super::{arithmetic::*, comparison::*, loops::*, tables::*};
use crate::bytecode::LoopForm::{Copying, InPlace};
use crate::bytecode::{Arity, Instruction, Register};
use crate::heap::{ErasedHandler, Tag, VmValue, assume};
use crate::number::ArithOp as Arith;
use crate::vm::operators::Comparison as Cmp;

#[inline(always)]
fn int(immediate: impl Into<i64>) -> VmValue {
    immediate.into().into()
}

handlers! { m;
    actions {
        Move: Move { dst, src } => m.put(dst, m.get(src));
        LoadOneNil: LoadNil { dst, count: 1 } => m.put(dst, VmValue::NIL);
        LoadNil: LoadNil { dst, count } => m.load_nil(dst, count);
        LoadBool: LoadBool { dst, value } => m.put(dst, value.into());
        LoadFalseSkip: LoadFalseSkip { dst } => m.put(dst, false.into()).and_then(|()| m.branch(false));
        LoadInt: LoadInt { dst, value } => m.put(dst, int(value));
        LoadConst: LoadConst { dst, .. } => m.put(dst, *m.addressed_constant());
        GetUpvalue: GetUpvalue { dst, upvalue } => m.put(dst, m.upvalue(upvalue).get());
        SetUpvalue: SetUpvalue { src, upvalue } => m.set_upvalue(upvalue, m.get(src));

        GetIndex: GetIndex { dst, table, key } => m.put(dst, get_item(m.get(table), m.get(key))?),
            else m.put(dst, get_own_field(m.get(table), m.get(key))?),
            else m.put(dst, get_index(m.get(table), m.get(key), m.heap())?);
        GetInt: GetInt { dst, table, key } => m.put(dst, get_item(m.get(table), int(key))?),
            else m.put(dst, get_index(m.get(table), int(key), m.heap())?);
        GetField: GetField { dst, table, .. } => m.put(dst, get_hinted(m.get(table), m.field())?),
            else m.put(dst, get_field(m.get(table), m.field(), m.heap())?);
        GetUpField: GetUpField { dst, table, .. } => m.put(dst, get_hinted(m.upvalue(table).get(), m.field())?),
            else m.put(dst, get_field(m.upvalue(table).get(), m.field(), m.heap())?);
        GetMethod: GetMethod { dst, object, .. } => get_hinted_method(m.registers(dst), m.get(object), m.field(), m.heap()),
            else get_method(m.registers(dst), m.get(object), m.field(), m.heap());

        SetIndex: SetIndex { table, key, value } => set_item(m.get(table), m.get(key), m.at(value)),
            else set_index(m.get(table), m.get(key), m.get(value), m.heap_mut());
        SetIndexConst: SetIndexConst { table, key, .. } => set_item(m.get(table), m.get(key), m.addressed_constant()),
            else set_index(m.get(table), m.get(key), *m.addressed_constant(), m.heap_mut());
        SetInt: SetInt { table, key, value } => set_item(m.get(table), int(key), m.at(value)),
            else set_index(m.get(table), int(key), m.get(value), m.heap_mut());
        SetIntConst: SetIntConst { table, key, .. } => set_item(m.get(table), int(key), m.addressed_constant()),
            else set_index(m.get(table), int(key), *m.addressed_constant(), m.heap_mut());
        SetField: SetField { table, value, .. } => set_hinted(m.get(table), m.field(), m.at(value)),
            else add_field(m.get(table), m.field(), m.at(value)),
            else set_field(m.get(table), m.field(), m.get(value), m.heap_mut());
        SetFieldConst: SetFieldConst { table, value, .. } => set_hinted(m.get(table), m.field(), m.constant(value)),
            else add_field(m.get(table), m.field(), m.constant(value)),
            else set_field(m.get(table), m.field(), *m.constant(value), m.heap_mut());
        SetUpField: SetUpField { table, value, .. } => set_hinted(m.upvalue(table).get(), m.field(), m.at(value)),
            else set_field(m.upvalue(table).get(), m.field(), m.get(value), m.heap_mut());
        SetUpFieldConst: SetUpFieldConst { table, value, .. } => set_field(m.upvalue(table).get(), m.field(), *m.constant(value), m.heap_mut());

        NewEmptyTable: NewTable { dst, items: 0, fields: 0 } => m.new_table(dst, 0, 0);
        NewRecord: NewTable { dst, items: 0, fields } => m.new_table(dst, 0, fields);
        NewTable: NewTable { dst, items, fields } => m.new_table(dst, items, fields);
        CopyTable: CopyTable { dst, .. } with Table => m.copy_table(dst);
        SetList: SetList { table, count, stored } => m.set_list(table, Arity::exactly(count), stored);
        SetListOpen: SetListOpen { table, stored } => m.set_list(table, Arity::OPEN, stored);
        Closure: Closure { dst, child } => m.new_closure(dst, child);
        Concat: Concat { first, count } => m.concat(first, count);

        AddFloats: Add { dst, lhs, rhs } with Float => m.put(dst, floats(Arith::Add, m.at(lhs), m.at(rhs))?),
            else m.put(dst, numbers(Arith::Add, m.at(lhs), m.at(rhs))?);
        Add: Add { dst, lhs, rhs } => m.put(dst, integers(Arith::Add, m.get(lhs), m.get(rhs))?),
            else m.learn_floats(m.get(lhs), m.get(rhs));
        SubFloats: Sub { dst, lhs, rhs } with Float => m.put(dst, floats(Arith::Sub, m.at(lhs), m.at(rhs))?),
            else m.put(dst, numbers(Arith::Sub, m.at(lhs), m.at(rhs))?);
        Sub: Sub { dst, lhs, rhs } => m.put(dst, integers(Arith::Sub, m.get(lhs), m.get(rhs))?),
            else m.learn_floats(m.get(lhs), m.get(rhs));
        MulFloats: Mul { dst, lhs, rhs } with Float => m.put(dst, floats(Arith::Mul, m.at(lhs), m.at(rhs))?),
            else m.put(dst, numbers(Arith::Mul, m.at(lhs), m.at(rhs))?);
        Mul: Mul { dst, lhs, rhs } => m.put(dst, integers(Arith::Mul, m.get(lhs), m.get(rhs))?),
            else m.learn_floats(m.get(lhs), m.get(rhs));
        Div: Div { dst, lhs, rhs } => m.put(dst, floats(Arith::Div, m.at(lhs), m.at(rhs))?),
            else m.put(dst, numbers(Arith::Div, m.at(lhs), m.at(rhs))?);
        Pow: Pow { dst, lhs, rhs } => m.put(dst, numbers(Arith::Pow, m.at(lhs), m.at(rhs))?);
        Mod: Mod { dst, lhs, rhs } => m.put(dst, integers(Arith::Mod, m.get(lhs), m.get(rhs))?),
            else m.put(dst, any_numbers(Arith::Mod, m.get(lhs), m.get(rhs))?);
        FloorDiv: FloorDiv { dst, lhs, rhs } => m.put(dst, integers(Arith::FloorDiv, m.get(lhs), m.get(rhs))?),
            else m.put(dst, any_numbers(Arith::FloorDiv, m.get(lhs), m.get(rhs))?);
        BitAnd: BitAnd { dst, lhs, rhs } => m.put(dst, integers(Arith::BitAnd, m.get(lhs), m.get(rhs))?);
        BitOr: BitOr { dst, lhs, rhs } => m.put(dst, integers(Arith::BitOr, m.get(lhs), m.get(rhs))?);
        BitXor: BitXor { dst, lhs, rhs } => m.put(dst, integers(Arith::BitXor, m.get(lhs), m.get(rhs))?);
        ShiftLeft: ShiftLeft { dst, lhs, rhs } => m.put(dst, integers(Arith::ShiftLeft, m.get(lhs), m.get(rhs))?);
        ShiftRight: ShiftRight { dst, lhs, rhs } => m.put(dst, integers(Arith::ShiftRight, m.get(lhs), m.get(rhs))?);

        AddFloat: AddConst { dst, lhs, rhs, .. } with Float => m.put(dst, with_float(Arith::Add, m.at(lhs), m.inlined_float())?),
            else m.put(dst, numbers(Arith::Add, m.at(lhs), m.constant(rhs))?);
        SubFloat: SubConst { dst, lhs, rhs, .. } with Float => m.put(dst, with_float(Arith::Sub, m.at(lhs), m.inlined_float())?),
            else m.put(dst, numbers(Arith::Sub, m.at(lhs), m.constant(rhs))?);
        MulFloat: MulConst { dst, lhs, rhs, .. } with Float => m.put(dst, with_float(Arith::Mul, m.at(lhs), m.inlined_float())?),
            else m.put(dst, numbers(Arith::Mul, m.at(lhs), m.constant(rhs))?);
        DivFloat: DivConst { dst, lhs, rhs, .. } with Float => m.put(dst, with_float(Arith::Div, m.at(lhs), m.inlined_float())?),
            else m.put(dst, numbers(Arith::Div, m.at(lhs), m.constant(rhs))?);
        AddConst: AddConst { dst, lhs, .. } with Int => m.put(dst, integers(Arith::Add, m.get(lhs), m.inlined_int())?),
            else m.learn_floats(m.get(lhs), m.inlined_int());
        SubConst: SubConst { dst, lhs, .. } with Int => m.put(dst, integers(Arith::Sub, m.get(lhs), m.inlined_int())?),
            else m.learn_floats(m.get(lhs), m.inlined_int());
        MulConst: MulConst { dst, lhs, .. } with Int => m.put(dst, integers(Arith::Mul, m.get(lhs), m.inlined_int())?),
            else m.learn_floats(m.get(lhs), m.inlined_int());
        DivConst: DivConst { dst, lhs, .. } with Int => m.put(dst, integers(Arith::Div, m.get(lhs), m.inlined_int())?),
            else m.learn_floats(m.get(lhs), m.inlined_int());
        PowConst: PowConst { dst, lhs, .. } => m.put(dst, numbers(Arith::Pow, m.at(lhs), m.addressed_constant())?);
        ModConst: ModConst { dst, lhs, .. } with Int => m.put(dst, integers(Arith::Mod, m.get(lhs), m.inlined_int())?),
            else m.put(dst, any_numbers(Arith::Mod, m.get(lhs), m.inlined_int())?);
        FloorDivConst: FloorDivConst { dst, lhs, .. } with Int => m.put(dst, integers(Arith::FloorDiv, m.get(lhs), m.inlined_int())?),
            else m.put(dst, any_numbers(Arith::FloorDiv, m.get(lhs), m.inlined_int())?);
        ModFloat: ModConst { dst, lhs, .. } with Float => m.put(dst, any_numbers(Arith::Mod, m.get(lhs), m.inlined_float())?);
        FloorDivFloat: FloorDivConst { dst, lhs, .. } with Float => m.put(dst, any_numbers(Arith::FloorDiv, m.get(lhs), m.inlined_float())?);
        BitAndConst: BitAndConst { dst, lhs, .. } with Int => m.put(dst, integers(Arith::BitAnd, m.get(lhs), m.inlined_int())?);
        BitOrConst: BitOrConst { dst, lhs, .. } with Int => m.put(dst, integers(Arith::BitOr, m.get(lhs), m.inlined_int())?);
        BitXorConst: BitXorConst { dst, lhs, .. } with Int => m.put(dst, integers(Arith::BitXor, m.get(lhs), m.inlined_int())?);

        AddIntToFloat: AddInt { dst, lhs, rhs, .. } with Float => m.put(dst, with_float(Arith::Add, m.at(lhs), f64::from(rhs).into())?),
            else m.put(dst, numbers(Arith::Add, m.at(lhs), &int(rhs))?);
        SubIntFromFloat: SubInt { dst, lhs, rhs } with Float => m.put(dst, with_float(Arith::Add, m.at(lhs), f64::from(-i32::from(rhs)).into())?),
            else m.put(dst, numbers(Arith::Add, m.at(lhs), &int(-i64::from(rhs)))?);
        AddInt: AddInt { dst, lhs, rhs, .. } => m.put(dst, integers(Arith::Add, m.get(lhs), int(rhs))?),
            else m.learn_floats(m.get(lhs), int(rhs));
        SubInt: SubInt { dst, lhs, rhs } => m.put(dst, integers(Arith::Sub, m.get(lhs), int(rhs))?),
            else m.learn_floats(m.get(lhs), int(rhs));
        ShiftLeftInt: ShiftLeftInt { dst, lhs, rhs: by @ 0..64 } => m.put(dst, integers(Arith::ShiftLeft, m.get(lhs), int(by))?);
        ShiftRightInt: ShiftRightInt { dst, lhs, rhs: by @ 1..64 } => m.put(dst, integers(Arith::ShiftRight, m.get(lhs), int(by))?);
        IntShiftLeft: IntShiftLeft { dst, lhs, rhs } => m.put(dst, integers(Arith::ShiftLeft, int(lhs), m.get(rhs))?);
        Negate: Negate { dst, src } => m.put(dst, numbers(Arith::Negate, m.at(src), m.at(src))?);
        BitNot: BitNot { dst, src } => m.put(dst, integers(Arith::BitNot, m.get(src), m.get(src))?);
        Not: Not { dst, src } => m.put(dst, (!m.get(src).is_truthy()).into());
        Length: Length { dst, src } => m.put(dst, hinted_length(m.get(src))?), else m.put(dst, length(m.get(src), m.heap())?);

        Jump: Jump { .. } => m.jump();
        TestMove: TestMove { expect, dst, src } => m.test_move(expect, dst, m.get(src));
        ForPrepare: ForPrepare { base, .. } => m.jump_if(prepare_numeric(m.registers(base))?);
        ForLoop: ForLoop { base, .. } => m.jump_if(continue_integers(m.registers(base))?), else m.jump_if(continue_numeric(m.registers(base)));
        IteratePrepare: IteratePrepare { base, .. } => m.jump_if(prepare_generic(Copying, m.registers(base))?);
        IterateCall: IterateCall { base, results: results @ ..=2 } => m.branch(list_turn(Copying, m.registers(base), &m.vm.iterators)?), else m.call_iterator(Copying, base, results);
        IterateCallWide: IterateCall { base, results } => m.call_iterator(Copying, base, results);
        IterateLoop: IterateLoop { base, .. } => m.jump_if(continue_generic(m.registers(base)));
        CountPrepare: CountPrepare { base, .. } => m.jump_if(prepare_count(m.registers(base))?);
        CountLoop: CountLoop { base, .. } => m.jump_if(count_integers(m.registers(base))?), else m.jump_if(count_numbers(m.registers(base)));
        WalkPrepare: WalkPrepare { base, .. } => m.jump_if(prepare_generic(InPlace, m.registers(base))?);
        WalkCall: WalkCall { base, results: results @ ..=2 } => m.branch(list_turn(InPlace, m.registers(base), &m.vm.iterators)?), else m.call_iterator(InPlace, base, results);
        WalkCallWide: WalkCall { base, results } => m.call_iterator(InPlace, base, results);
        WalkLoop: WalkLoop { base, .. } => m.jump_if(!m.get(base.plus(InPlace.first_variable())).is_nil());

        CallNative: Call { func, args, results } with Native if args != Arity::OPEN && matches!(results.fixed(), Some(0 | 1))
            => m.call_for_one(func, args), else m.call_lua(func, args, results);
        CallNativeForAll: Call { func, args, results } with Native => m.call_shortcut(func, args, results),
            else m.call_lua(func, args, results);
        Call: Call { func, args, results } if args != Arity::OPEN => m.call_plain(func, args, results),
            else m.call_lua(func, args, results), else m.learn(m.get(func).tag() == Tag::Native, Tag::Native);
        CallOpen: Call { func, args, results } => m.call_plain(func, args, results),
            else m.call_shortcut(func, args, results), else m.call_lua(func, args, results);
        TailCall: TailCall { close, func, args } => m.tail_call(close, func, args);
        ReturnNone: ReturnNone => m.return_to_call(None), else m.return_list(false, Register::new(0), Arity::exactly(0));
        ReturnOne: ReturnOne { src } => m.return_to_call(Some(m.get(src))), else m.return_list(false, src, Arity::exactly(1));
        Return: Return { close: false, first, count } => m.return_list(false, first, count);
        CloseAndReturn: Return { first, count, .. } => m.return_list(true, first, count);
        Vararg: Vararg { dst, count } => m.load_varargs(dst, count);
        NoVarargTable: VarargTable { is_packed: false, dst } => m.put(dst, VmValue::NIL);
        GetVararg: GetVararg { dst, key, .. } => m.get_vararg(dst, m.get(key));
        Close: Close { from } => m.end_scope(m.address(from));
    }
    tests {
        IfTruthy / IfFalsy: Test { src } => Ok(m.get(src).is_truthy());
        IfNil / IfNotNil: EqualNil { lhs } => Ok(m.get(lhs).is_nil());
        IfEqual / IfNotEqual: Equal { lhs, rhs } => plainly_equal(m.get(lhs), m.get(rhs)), else equal(m.get(lhs), m.get(rhs));
        IfInt / IfNotInt: EqualInt { lhs, rhs } => equals_int(m.get(lhs), rhs);
        IfString / IfNotString: EqualConst { lhs } with ShortStr => Ok(m.get(lhs).as_short_str() == Some(m.field_key()));
        IfConst / IfNotConst: EqualConst { lhs, rhs } => equal(m.get(lhs), *m.constant(rhs));

        IfLessFloats / IfNotLessFloats: Less { lhs, rhs } with Float => float_order(Cmp::Less, m.at(lhs), m.at(rhs)),
            else any_order(Cmp::Less, m.get(lhs), m.get(rhs));
        IfLess / IfNotLess: Less { lhs, rhs } => integer_order(Cmp::Less, m.get(lhs), m.get(rhs)),
            else string_order(Cmp::Less, m.get(lhs), m.get(rhs)).or_else(|_| m.learn_floats(m.get(lhs), m.get(rhs)));
        IfAtMostFloats / IfNotAtMostFloats: LessEqual { lhs, rhs } with Float => float_order(Cmp::LessEqual, m.at(lhs), m.at(rhs)),
            else any_order(Cmp::LessEqual, m.get(lhs), m.get(rhs));
        IfAtMost / IfNotAtMost: LessEqual { lhs, rhs } => integer_order(Cmp::LessEqual, m.get(lhs), m.get(rhs)),
            else string_order(Cmp::LessEqual, m.get(lhs), m.get(rhs)).or_else(|_| m.learn_floats(m.get(lhs), m.get(rhs)));
        IfLessInt / IfNotLessInt: LessInt { lhs, rhs } => order(Cmp::Less, m.at(lhs), &int(rhs));
        IfAtMostInt / IfNotAtMostInt: LessEqualInt { lhs, rhs } => order(Cmp::LessEqual, m.at(lhs), &int(rhs));
        IfGreaterInt / IfNotGreaterInt: GreaterInt { lhs, rhs } => order(Cmp::Less, &int(rhs), m.at(lhs));
        IfAtLeastInt / IfNotAtLeastInt: GreaterEqualInt { lhs, rhs } => order(Cmp::LessEqual, &int(rhs), m.at(lhs));
        IfLessConst / IfNotLessConst: LessConst { lhs } => float_order(Cmp::Less, m.at(lhs), m.addressed_constant()),
            else any_order(Cmp::Less, m.get(lhs), *m.addressed_constant());
        IfAtMostConst / IfNotAtMostConst: LessEqualConst { lhs } => float_order(Cmp::LessEqual, m.at(lhs), m.addressed_constant()),
            else any_order(Cmp::LessEqual, m.get(lhs), *m.addressed_constant());
        IfGreaterConst / IfNotGreaterConst: GreaterConst { lhs } => float_order(Cmp::Less, m.addressed_constant(), m.at(lhs)),
            else any_order(Cmp::Less, *m.addressed_constant(), m.get(lhs));
        IfAtLeastConst / IfNotAtLeastConst: GreaterEqualConst { lhs } => float_order(Cmp::LessEqual, m.addressed_constant(), m.at(lhs)),
            else any_order(Cmp::LessEqual, *m.addressed_constant(), m.get(lhs));
    }
}
