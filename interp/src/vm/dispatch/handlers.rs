//! The table of handlers: for each, the instructions that it takes and what it does with them.
//!
//! A row reads `Name: instruction [with guess] [if guard] => fast [, else slower]...`. The first row
//! that matches an instruction and its [`Guess`] is its handler. A test's row gives only conditions,
//! and makes two handlers, one for each value of `expect`. What follows an `or` there is a whole body.
//!
//! The rows are the body of an unsafe function. Each gives the [machine](super::machine) only the
//! operands of its own instruction, and asks only for the extra word that `threading` gave that.

use super::chain::{Decline, Handler, Slower, Then, handler_for};
use super::handled::{Handled, require};
use super::machine::Machine;
use super::rows::{handler, handlers, row};
use super::{arithmetic::*, comparison::*, fields::*, loops::*, tables::*};
use crate::bytecode::LoopForm::{Copying, InPlace};
use crate::bytecode::{Arity, Instruction, Register};
use crate::heap::{ErasedHandler, Guess, Metamethod as Event, Tag, VmValue, assume};
use crate::number::ArithOp as Arith;
use crate::vm::operators::Comparison as Cmp;

const FIRST: Register = Register::new(0);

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
        SetUpvalue: SetUpvalue { src, upvalue } => require(m.upvalue(upvalue).try_set(m.get(src))), else m.set_upvalue(upvalue, m.get(src));

        GetKey: GetIndex { dst, table, key } with String => m.put(dst, get_at_string(m.get(table), m.get(key))?),
            else m.put(dst, get_entry(m.get(table), m.get(key))?),
            else m.put(dst, get_index(m.get(table), m.get(key), m.heap())?), else m.call_index(m.get(table), m.get(key));
        GetAtFloat: GetIndex { dst, table, key } with Float => m.put(dst, get_item(m.get(table), whole(m.at(key)))?),
            else m.put(dst, get_entry(m.get(table), whole(m.at(key)))?),
            else m.put(dst, get_index(m.get(table), m.get(key), m.heap())?), else m.call_index(m.get(table), m.get(key));
        GetIndex: GetIndex { dst, table, key } => m.put(dst, get_item(m.get(table), m.get(key))?),
            else match m.get(key).tag() {
                Tag::ShortStr => m.learn(Guess::String),
                Tag::Float => m.learn(Guess::Float),
                _ => m.put(dst, get_entry(m.get(table), m.get(key))?),
            },
            else m.put(dst, get_index(m.get(table), m.get(key), m.heap())?), else m.call_index(m.get(table), m.get(key));
        GetInt: GetInt { dst, table, key } => m.put(dst, get_item(m.get(table), int(key))?),
            else m.put(dst, get_entry(m.get(table), int(key))?),
            else m.put(dst, get_index(m.get(table), int(key), m.heap())?), else m.call_index(m.get(table), int(key));
        GetField: GetField { dst, table, .. } => m.put(dst, get_hinted(m.get(table), m.field())?),
            else m.put(dst, get_field(m.get(table), m.field(), m.heap())?), else m.call_index(m.get(table), m.field_key().into());
        GetUpField: GetUpField { dst, table, .. } => m.put(dst, get_hinted(m.upvalue(table).get(), m.field())?),
            else m.put(dst, get_field(m.upvalue(table).get(), m.field(), m.heap())?),
            else m.call_index(m.upvalue(table).get(), m.field_key().into());

        StringMethod: GetMethod { dst, object, .. } with String => get_string_method(m.registers(dst), m.get(object), m.field(), m.heap()),
            else get_any_method(m.registers(dst), m.get(object), m.field(), m.heap());
        OwnMethod: GetMethod { dst, object, .. } with Own => get_own_method(m.registers(dst), m.get(object), m.field()),
            else get_any_method(m.registers(dst), m.get(object), m.field(), m.heap());
        FindMethod: GetMethod { dst, object, .. } with Search => get_table_method(m.registers(dst), m.get(object), m.field(), m.heap()),
            else get_any_method(m.registers(dst), m.get(object), m.field(), m.heap()),
            else { let object = m.get(object); m.call_index(object, m.field_key().into()).and_then(|()| m.put(dst.plus(1), object)) };
        GetMethod: GetMethod { dst, object, .. } => get_hinted_method(m.registers(dst), m.get(object), m.field(), m.heap()),
            else match method_surprise(m.get(object), m.field_key(), m.heap()) {
                Some(guess) => m.learn(guess),
                None => get_any_method(m.registers(dst), m.get(object), m.field(), m.heap()),
            };

        SetAtFloat: SetIndex { table, key, value } with Float => set_item(m.get(table), whole(m.at(key)), m.at(value)),
            else set_entry(m.get(table), whole(m.at(key)), m.at(value)),
            else set_index(m.get(table), m.get(key), m.get(value), m.heap_mut()),
            else m.call_new_index(m.get(table), m.get(key), m.get(value));
        SetIndex: SetIndex { table, key, value } => set_item(m.get(table), m.get(key), m.at(value)),
            else if m.get(key).tag() == Tag::Float { m.learn(Guess::Float) } else { set_entry(m.get(table), m.get(key), m.at(value)) },
            else set_index(m.get(table), m.get(key), m.get(value), m.heap_mut()),
            else m.call_new_index(m.get(table), m.get(key), m.get(value));
        SetIndexConst: SetIndexConst { table, key, .. } => set_item(m.get(table), m.get(key), m.addressed_constant()),
            else set_index(m.get(table), m.get(key), *m.addressed_constant(), m.heap_mut()),
            else m.call_new_index(m.get(table), m.get(key), *m.addressed_constant());
        SetInt: SetInt { table, key, value } => set_item(m.get(table), int(key), m.at(value)),
            else set_index(m.get(table), int(key), m.get(value), m.heap_mut());
        SetIntConst: SetIntConst { table, key, .. } => set_item(m.get(table), int(key), m.addressed_constant()),
            else set_index(m.get(table), int(key), *m.addressed_constant(), m.heap_mut());
        AddField: SetField { table, value, .. } with Constructor => add_field(m.get(table), m.field(), m.at(value)),
            else m.set_field(m.get(table), m.get(value));
        AddFieldConst: SetFieldConst { table, value, .. } with Constructor => add_field(m.get(table), m.field(), m.constant(value)),
            else m.set_field(m.get(table), *m.constant(value));
        SetField: SetField { table, value, .. } => set_hinted(m.get(table), m.field(), m.at(value)),
            else add_field(m.get(table), m.field(), m.at(value)), else m.set_field(m.get(table), m.get(value)),
            else m.call_new_index(m.get(table), m.field_key().into(), m.get(value));
        SetFieldConst: SetFieldConst { table, value, .. } => set_hinted(m.get(table), m.field(), m.constant(value)),
            else add_field(m.get(table), m.field(), m.constant(value)), else m.set_field(m.get(table), *m.constant(value)),
            else m.call_new_index(m.get(table), m.field_key().into(), *m.constant(value));
        SetUpField: SetUpField { table, value, .. } => set_hinted(m.upvalue(table).get(), m.field(), m.at(value)),
            else set_field(m.upvalue(table).get(), m.field(), m.get(value), m.heap_mut());
        SetUpFieldConst: SetUpFieldConst { table, value, .. } => set_hinted(m.upvalue(table).get(), m.field(), m.constant(value)),
            else set_field(m.upvalue(table).get(), m.field(), *m.constant(value), m.heap_mut());

        NewEmptyTable: NewTable { dst, items: 0, fields: 0 } => m.new_small_table(dst, 0, 0), else m.new_table(dst, 0, 0);
        NewRecord: NewTable { dst, items: 0, fields } => m.new_small_table(dst, 0, fields), else m.new_table(dst, 0, fields);
        NewList: NewTable { dst, items, fields: 0 } => m.new_small_table(dst, items, 0), else m.new_table(dst, items, 0);
        NewTable: NewTable { dst, items, fields } => m.new_table(dst, items, fields);
        CopyTable: CopyTable { dst, .. } with Template => m.copy_table(dst);
        SetList: SetList { table, count, stored } => m.set_list(table, Arity::exactly(count), stored);
        SetListOpen: SetListOpen { table, stored } => m.set_list(table, Arity::OPEN, stored);
        Closure: Closure { dst, child } => m.new_closure(dst, child);
        Concat: Concat { first, count } => m.concat(first, count);

        AddFloats: Add { dst, lhs, rhs } with Float => m.put(dst, floats(Arith::Add, m.at(lhs), m.at(rhs))?),
            else m.put(dst, numbers(Arith::Add, m.at(lhs), m.at(rhs))?), else m.operate(Event::Add, m.get(lhs), m.get(rhs));
        Add: Add { dst, lhs, rhs } => m.put(dst, integers(Arith::Add, m.get(lhs), m.get(rhs))?),
            else m.learn_floats(m.get(lhs), m.get(rhs)), else m.operate(Event::Add, m.get(lhs), m.get(rhs));
        SubFloats: Sub { dst, lhs, rhs } with Float => m.put(dst, floats(Arith::Sub, m.at(lhs), m.at(rhs))?),
            else m.put(dst, numbers(Arith::Sub, m.at(lhs), m.at(rhs))?), else m.operate(Event::Sub, m.get(lhs), m.get(rhs));
        Sub: Sub { dst, lhs, rhs } => m.put(dst, integers(Arith::Sub, m.get(lhs), m.get(rhs))?),
            else m.learn_floats(m.get(lhs), m.get(rhs)), else m.operate(Event::Sub, m.get(lhs), m.get(rhs));
        MulFloats: Mul { dst, lhs, rhs } with Float => m.put(dst, floats(Arith::Mul, m.at(lhs), m.at(rhs))?),
            else m.put(dst, numbers(Arith::Mul, m.at(lhs), m.at(rhs))?), else m.operate(Event::Mul, m.get(lhs), m.get(rhs));
        Mul: Mul { dst, lhs, rhs } => m.put(dst, integers(Arith::Mul, m.get(lhs), m.get(rhs))?),
            else m.learn_floats(m.get(lhs), m.get(rhs)), else m.operate(Event::Mul, m.get(lhs), m.get(rhs));
        Div: Div { dst, lhs, rhs } => m.put(dst, converted(Arith::Div, m.at(lhs), m.at(rhs))?), else m.operate(Event::Div, m.get(lhs), m.get(rhs));
        Pow: Pow { dst, lhs, rhs } => m.put(dst, converted(Arith::Pow, m.at(lhs), m.at(rhs))?), else m.operate(Event::Pow, m.get(lhs), m.get(rhs));
        ModFloats: Mod { dst, lhs, rhs } with Float => m.put(dst, easy_modulo(m.at(lhs), m.at(rhs))?),
            else m.put(dst, any_numbers(Arith::Mod, m.get(lhs), m.get(rhs))?);
        Mod: Mod { dst, lhs, rhs } => m.put(dst, integers(Arith::Mod, m.get(lhs), m.get(rhs))?),
            else m.learn_floats(m.get(lhs), m.get(rhs)), else m.operate(Event::Mod, m.get(lhs), m.get(rhs));
        FloorDiv: FloorDiv { dst, lhs, rhs } => m.put(dst, integers(Arith::FloorDiv, m.get(lhs), m.get(rhs))?),
            else m.put(dst, any_numbers(Arith::FloorDiv, m.get(lhs), m.get(rhs))?);
        BitAnd: BitAnd { dst, lhs, rhs } => m.put(dst, integers(Arith::BitAnd, m.get(lhs), m.get(rhs))?);
        BitOr: BitOr { dst, lhs, rhs } => m.put(dst, integers(Arith::BitOr, m.get(lhs), m.get(rhs))?);
        BitXor: BitXor { dst, lhs, rhs } => m.put(dst, integers(Arith::BitXor, m.get(lhs), m.get(rhs))?);
        ShiftLeft: ShiftLeft { dst, lhs, rhs } => m.put(dst, integers(Arith::ShiftLeft, m.get(lhs), m.get(rhs))?);
        ShiftRight: ShiftRight { dst, lhs, rhs } => m.put(dst, integers(Arith::ShiftRight, m.get(lhs), m.get(rhs))?);

        // In a row named `Whole` a float meets an integer constant, which has been made a float.
        AddFloat: AddConst { order, dst, lhs, .. } with FloatConstant => m.put(dst, converted(Arith::Add, m.at(lhs), &m.inlined_float())?),
            else m.operate_in(order, Event::Add, m.get(lhs), m.inlined_float());
        AddWhole: AddConst { dst, lhs, rhs, .. } with Float => m.put(dst, with_float(Arith::Add, m.at(lhs), m.inlined_float())?),
            else m.put(dst, numbers(Arith::Add, m.at(lhs), m.constant(rhs))?);
        AddConst: AddConst { order, dst, lhs, .. } with Int => m.put(dst, integers(Arith::Add, m.get(lhs), m.inlined_int())?),
            else m.learn_floats(m.get(lhs), m.inlined_int()), else m.operate_in(order, Event::Add, m.get(lhs), m.inlined_int());
        SubFloat: SubConst { dst, lhs, .. } with FloatConstant => m.put(dst, converted(Arith::Sub, m.at(lhs), &m.inlined_float())?),
            else m.operate(Event::Sub, m.get(lhs), m.inlined_float());
        SubWhole: SubConst { dst, lhs, rhs, .. } with Float => m.put(dst, with_float(Arith::Sub, m.at(lhs), m.inlined_float())?),
            else m.put(dst, numbers(Arith::Sub, m.at(lhs), m.constant(rhs))?);
        SubConst: SubConst { dst, lhs, .. } with Int => m.put(dst, integers(Arith::Sub, m.get(lhs), m.inlined_int())?),
            else m.learn_floats(m.get(lhs), m.inlined_int()), else m.operate(Event::Sub, m.get(lhs), m.inlined_int());
        MulFloat: MulConst { order, dst, lhs, .. } with FloatConstant => m.put(dst, converted(Arith::Mul, m.at(lhs), &m.inlined_float())?),
            else m.operate_in(order, Event::Mul, m.get(lhs), m.inlined_float());
        MulWhole: MulConst { dst, lhs, rhs, .. } with Float => m.put(dst, with_float(Arith::Mul, m.at(lhs), m.inlined_float())?),
            else m.put(dst, numbers(Arith::Mul, m.at(lhs), m.constant(rhs))?);
        MulConst: MulConst { order, dst, lhs, .. } with Int => m.put(dst, integers(Arith::Mul, m.get(lhs), m.inlined_int())?),
            else m.learn_floats(m.get(lhs), m.inlined_int()), else m.operate_in(order, Event::Mul, m.get(lhs), m.inlined_int());
        DivConst: DivConst { dst, lhs, rhs } => m.put(dst, converted(Arith::Div, m.at(lhs), &m.inlined_float())?),
            else m.operate(Event::Div, m.get(lhs), *m.constant(rhs));
        Square: PowConst { dst, lhs, .. } with Square => m.put(dst, converted(Arith::Mul, m.at(lhs), m.at(lhs))?),
            else m.operate(Event::Pow, m.get(lhs), *m.addressed_constant());
        PowConst: PowConst { dst, lhs, .. } => m.put(dst, converted(Arith::Pow, m.at(lhs), m.addressed_constant())?),
            else m.operate(Event::Pow, m.get(lhs), *m.addressed_constant());
        LowBits: ModConst { dst, lhs, .. } with PowerOfTwo => m.put(dst, integers(Arith::BitAnd, m.get(lhs), m.inlined_int())?),
            else m.learn_floats(m.get(lhs), m.inlined_int());
        ModConst: ModConst { dst, lhs, rhs } with Divisor => m.put(dst, modulo_by_reciprocal(m.get(lhs), m.constant(rhs), m.inlined_int())?),
            else m.learn_floats(m.get(lhs), m.inlined_int());
        ModWhole: ModConst { dst, lhs, rhs } with Float => m.put(dst, { require(m.get(lhs).tag() == Tag::Float)?; easy_modulo(m.at(lhs), &m.inlined_float())? }),
            else m.put(dst, any_numbers(Arith::Mod, m.get(lhs), *m.constant(rhs))?);
        ModFloat: ModConst { dst, lhs, .. } with FloatConstant => m.put(dst, easy_modulo(m.at(lhs), &m.inlined_float())?),
            else m.put(dst, any_numbers(Arith::Mod, m.get(lhs), m.inlined_float())?);
        OtherModConst: ModConst { dst, lhs, rhs } => m.put(dst, any_numbers(Arith::Mod, m.get(lhs), *m.constant(rhs))?);
        FloorDivConst: FloorDivConst { dst, lhs, .. } with Int => m.put(dst, integers(Arith::FloorDiv, m.get(lhs), m.inlined_int())?),
            else m.put(dst, any_numbers(Arith::FloorDiv, m.get(lhs), m.inlined_int())?);
        FloorDivFloat: FloorDivConst { dst, lhs, .. } with FloatConstant => m.put(dst, any_numbers(Arith::FloorDiv, m.get(lhs), m.inlined_float())?);
        BitAndConst: BitAndConst { dst, lhs, .. } with Int => m.put(dst, integers(Arith::BitAnd, m.get(lhs), m.inlined_int())?);
        BitOrConst: BitOrConst { dst, lhs, .. } with Int => m.put(dst, integers(Arith::BitOr, m.get(lhs), m.inlined_int())?);
        BitXorConst: BitXorConst { dst, lhs, .. } with Int => m.put(dst, integers(Arith::BitXor, m.get(lhs), m.inlined_int())?);

        AddIntToFloat: AddInt { dst, lhs, rhs, .. } with Float => m.put(dst, with_float(Arith::Add, m.at(lhs), f64::from(rhs).into())?),
            else m.put(dst, numbers(Arith::Add, m.at(lhs), &int(rhs))?);
        SubIntFromFloat: SubInt { dst, lhs, rhs } with Float => m.put(dst, with_float(Arith::Add, m.at(lhs), f64::from(-i32::from(rhs)).into())?),
            else m.put(dst, numbers(Arith::Add, m.at(lhs), &int(-i64::from(rhs)))?);
        AddInt: AddInt { order, dst, lhs, rhs } => m.put(dst, integers(Arith::Add, m.get(lhs), int(rhs))?),
            else m.learn_floats(m.get(lhs), int(rhs)), else m.operate_in(order, Event::Add, m.get(lhs), int(rhs));
        SubInt: SubInt { dst, lhs, rhs } => m.put(dst, integers(Arith::Sub, m.get(lhs), int(rhs))?),
            else m.learn_floats(m.get(lhs), int(rhs)), else m.operate(Event::Sub, m.get(lhs), int(rhs));
        ShiftLeftInt: ShiftLeftInt { dst, lhs, rhs: by @ 0..64 } => m.put(dst, integers(Arith::ShiftLeft, m.get(lhs), int(by))?);
        ShiftRightInt: ShiftRightInt { dst, lhs, rhs: by @ 1..64 } => m.put(dst, integers(Arith::ShiftRight, m.get(lhs), int(by))?);
        IntShiftLeft: IntShiftLeft { dst, lhs, rhs } => m.put(dst, integers(Arith::ShiftLeft, int(lhs), m.get(rhs))?);
        Negate: Negate { dst, src } => m.put(dst, numbers(Arith::Negate, m.at(src), m.at(src))?),
            else m.operate(Event::Negate, m.get(src), m.get(src));
        BitNot: BitNot { dst, src } => m.put(dst, integers(Arith::BitNot, m.get(src), m.get(src))?);
        Not: Not { dst, src } => m.put(dst, (!m.get(src).is_truthy()).into());
        Length: Length { dst, src } => m.put(dst, hinted_length(m.get(src))?), else m.put(dst, length(m.get(src), m.heap())?),
            else m.operate(Event::Len, m.get(src), m.get(src));

        Jump: Jump { .. } => m.jump();
        TestMove: TestMove { expect, dst, src } => m.test_move(expect, dst, m.get(src));
        ForPrepare: ForPrepare { base, .. } => m.jump_if(prepare_numeric(m.registers(base), Tag::Int)?),
            else m.jump_if(prepare_numeric(m.registers(base), Tag::Float)?);
        ForLoop: ForLoop { base, .. } => m.jump_if(continue_integers(m.registers(base))?), else m.jump_if(continue_numeric(m.registers(base)));
        IteratePrepare: IteratePrepare { base, .. } => m.jump_if(prepare_generic(Copying, m.registers(base))?);
        IterateCall: IterateCall { base, results: ..=2 } => m.branch(list_turn(Copying, m.registers(base), &m.heap().roots.iterators)?),
            else m.branch(table_turn(Copying, m.registers(base), &m.heap().roots.iterators)?), else m.call_iterator(Copying, base);
        IterateCallWide: IterateCall { base, .. } => m.call_iterator(Copying, base);
        IterateLoop: IterateLoop { base, .. } => m.jump_if(continue_generic(m.registers(base)));
        CountPrepare: CountPrepare { base, .. } => m.jump_if(prepare_count(m.registers(base), Tag::Int)?),
            else m.jump_if(prepare_count(m.registers(base), Tag::Float)?);
        CountLoop: CountLoop { base, .. } => m.jump_if(count_integers(m.registers(base))?), else m.jump_if(count_numbers(m.registers(base)));
        WalkPrepare: WalkPrepare { base, .. } => m.jump_if(prepare_generic(InPlace, m.registers(base))?);
        WalkCall: WalkCall { base, results: ..=2 } => m.branch(list_turn(InPlace, m.registers(base), &m.heap().roots.iterators)?),
            else m.branch(table_turn(InPlace, m.registers(base), &m.heap().roots.iterators)?), else m.call_iterator(InPlace, base);
        WalkCallWide: WalkCall { base, .. } => m.call_iterator(InPlace, base);
        WalkLoop: WalkLoop { base, .. } => m.jump_if(!m.get(base.plus(InPlace.first_variable())).is_nil());

        CallOpenNative: Call { func, args: Arity::OPEN, .. } with Native => m.call_native_in(func, Arity::OPEN), else m.call_any(func, Arity::OPEN);
        CallOpen: Call { func, args: Arity::OPEN, .. } => m.call_plain(func, Arity::OPEN), else m.call_or_learn(func, Arity::OPEN);
        CallNative: Call { func, args, .. } with Native if args != Arity::OPEN => m.call_native_in(func, args), else m.call_any(func, args);
        Call: Call { func, args, .. } if args != Arity::OPEN => m.call_plain(func, args), else m.call_or_learn(func, args);
        TailCallNative: TailCall { close, func, args } with Native => m.tail_call_native(close, func, args), else m.tail_call_any(close, func, args);
        TailCall: TailCall { close: false, func, args } if args != Arity::OPEN => m.tail_call_plain(false, func, args),
            else m.tail_call_or_learn(false, func, args);
        OtherTailCall: TailCall { close, func, args } => m.tail_call_plain(close, func, args), else m.tail_call_or_learn(close, func, args);

        ReturnNone: ReturnNone => m.return_few(false, FIRST, 0), else m.return_any(false, FIRST, Arity::exactly(0));
        ReturnOne: ReturnOne { src } => m.return_few(false, src, 1), else m.return_any(false, src, Arity::exactly(1));
        CloseAndReturnNone: Return { close, first, count } if count == Arity::exactly(0) => m.return_few(true, first, 0), else m.return_any(close, first, count);
        CloseAndReturnOne: Return { close, first, count } if count == Arity::exactly(1) => m.return_few(true, first, 1), else m.return_any(close, first, count);
        ReturnTwo: Return { close, first, count } if count == Arity::exactly(2) => m.return_few(close, first, 2), else m.return_any(close, first, count);
        ReturnThree: Return { close, first, count } if count == Arity::exactly(3) => m.return_few(close, first, 3), else m.return_any(close, first, count);
        ReturnOpen: Return { close, first, count: Arity::OPEN } => m.return_open(close, first), else m.return_any(close, first, Arity::OPEN);
        Return: Return { close, first, count } => m.return_any(close, first, count);
        Vararg: Vararg { dst, count } => m.load_varargs(dst, count);
        NoVarargTable: VarargTable { is_packed: false, dst } => m.put(dst, VmValue::NIL);
        GetVararg: GetVararg { dst, key, .. } => m.get_vararg(dst, m.get(key));
        Close: Close { from } => require(m.vm.stack.is_plain_from(m.address(from))), else m.end_scope(m.address(from));
    }
    tests {
        IfTruthy / IfFalsy: Test { src } => Ok(m.get(src).is_truthy());
        IfNil / IfNotNil: EqualNil { lhs } => Ok(m.get(lhs).is_nil());
        IfEqual / IfNotEqual: Equal { lhs, rhs } => plainly_equal(m.get(lhs), m.get(rhs)), else equal(m.get(lhs), m.get(rhs)),
            or m.compare_tables(m.get(lhs), m.get(rhs));
        IfInt / IfNotInt: EqualInt { lhs, rhs } => equals_int(m.get(lhs), rhs);
        IfString / IfNotString: EqualConst { lhs } with String => Ok(m.get(lhs).as_short_str() == Some(m.field_key()));
        IfTrue / IfNotTrue: EqualConst { lhs } with True => Ok(m.get(lhs).tag() == Tag::True);
        IfFalse / IfNotFalse: EqualConst { lhs } with False => Ok(m.get(lhs).tag() == Tag::False);
        IfConst / IfNotConst: EqualConst { lhs, rhs } => equal(m.get(lhs), *m.constant(rhs));

        IfLessFloats / IfNotLessFloats: Less { lhs, rhs } with Float => float_order(Cmp::Less, m.at(lhs), m.at(rhs)),
            else any_order(Cmp::Less, m.get(lhs), m.get(rhs));
        IfLess / IfNotLess: Less { lhs, rhs } => integer_order(Cmp::Less, m.get(lhs), m.get(rhs)),
            else string_order(Cmp::Less, m.get(lhs), m.get(rhs)),
            or m.learn_floats(m.get(lhs), m.get(rhs)), or m.operate(Event::Less, m.get(lhs), m.get(rhs));
        IfAtMostFloats / IfNotAtMostFloats: LessEqual { lhs, rhs } with Float => float_order(Cmp::LessEqual, m.at(lhs), m.at(rhs)),
            else any_order(Cmp::LessEqual, m.get(lhs), m.get(rhs));
        IfAtMost / IfNotAtMost: LessEqual { lhs, rhs } => integer_order(Cmp::LessEqual, m.get(lhs), m.get(rhs)),
            else string_order(Cmp::LessEqual, m.get(lhs), m.get(rhs)),
            or m.learn_floats(m.get(lhs), m.get(rhs)), or m.operate(Event::LessEqual, m.get(lhs), m.get(rhs));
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
