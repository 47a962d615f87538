//! The table of handlers: for each, the instructions that it takes and what it does with them.
//!
//! A row reads `Name: instruction [with tag] [if guard] => fast [, else slower]...`. The tag is the one
//! that the op has been revised for, or else that of its constant.
//! The first row that matches an instruction is its handler. A test's row gives only the condition,
//! and makes two handlers, one for each value of `expect`.

use super::chain::{Decline, Handler, Slower, Then, handler_for};
use super::machine::{Handled, Machine};
use super::rows::{handler, handlers, row};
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
        LoadConst: LoadConst { dst, .. } => m.put(dst, m.addressed_constant());
        GetUpvalue: GetUpvalue { dst, upvalue } => m.put(dst, m.upvalue(upvalue).get());
        SetUpvalue: SetUpvalue { src, upvalue } => m.set_upvalue(upvalue, m.get(src));

        GetIndex: GetIndex { dst, table, key } => m.get_item(dst, m.get(table), m.get(key)),
            else m.get_own_field(dst, m.get(table), m.get(key)),
            else m.get_index(dst, m.get(table), m.get(key));
        GetInt: GetInt { dst, table, key } => m.get_item(dst, m.get(table), int(key)),
            else m.get_index(dst, m.get(table), int(key));
        GetField: GetField { dst, table, .. } => m.get_hinted(dst, m.get(table)),
            else m.get_field(dst, m.get(table));
        GetUpField: GetUpField { dst, table, .. } => m.get_hinted(dst, m.upvalue(table).get()),
            else m.get_field(dst, m.upvalue(table).get());
        GetMethod: GetMethod { dst, object, .. } => m.get_hinted_method(dst, m.get(object)),
            else m.get_method(dst, m.get(object));

        SetIndex: SetIndex { table, key, value } => m.set_item(m.get(table), m.get(key), m.at(value)),
            else m.set_index(m.get(table), m.get(key), m.get(value));
        SetIndexConst: SetIndexConst { table, key, .. } => m.set_item(m.get(table), m.get(key), m.constant_address()),
            else m.set_index(m.get(table), m.get(key), m.addressed_constant());
        SetInt: SetInt { table, key, value } => m.set_item(m.get(table), int(key), m.at(value)),
            else m.set_index(m.get(table), int(key), m.get(value));
        SetIntConst: SetIntConst { table, key, .. } => m.set_item(m.get(table), int(key), m.constant_address()),
            else m.set_index(m.get(table), int(key), m.addressed_constant());
        SetField: SetField { table, value, .. } => m.set_hinted(m.get(table), m.at(value)),
            else m.add_field(m.get(table), m.at(value)),
            else m.set_field(m.get(table), m.get(value));
        SetFieldConst: SetFieldConst { table, value, .. } => m.set_hinted(m.get(table), m.constant_at(value)),
            else m.add_field(m.get(table), m.constant_at(value)),
            else m.set_field(m.get(table), m.constant(value));
        SetUpField: SetUpField { table, value, .. } => m.set_hinted(m.upvalue(table).get(), m.at(value)),
            else m.set_field(m.upvalue(table).get(), m.get(value));
        SetUpFieldConst: SetUpFieldConst { table, value, .. } => m.set_field(m.upvalue(table).get(), m.constant(value));

        NewEmptyTable: NewTable { dst, items: 0, fields: 0 } => m.new_table(dst, 0, 0);
        NewRecord: NewTable { dst, items: 0, fields } => m.new_table(dst, 0, fields);
        NewTable: NewTable { dst, items, fields } => m.new_table(dst, items, fields);
        CopyTable: CopyTable { dst, .. } => m.copy_table(dst);
        SetList: SetList { table, count, stored } => m.set_list(table, Arity::exactly(count), stored);
        SetListOpen: SetListOpen { table, stored } => m.set_list(table, Arity::OPEN, stored);
        Closure: Closure { dst, child } => m.new_closure(dst, child);
        Concat: Concat { first, count } => m.concat(first, count);

        AddFloats: Add { dst, lhs, rhs } with Float => m.float_arithmetic(Arith::Add, dst, m.at(lhs), m.at(rhs)),
            else m.arithmetic(Arith::Add, dst, m.at(lhs), m.at(rhs));
        Add: Add { dst, lhs, rhs } => m.integer_arithmetic(Arith::Add, dst, m.get(lhs), m.get(rhs)),
            else m.learn_floats(m.get(lhs), m.get(rhs));
        SubFloats: Sub { dst, lhs, rhs } with Float => m.float_arithmetic(Arith::Sub, dst, m.at(lhs), m.at(rhs)),
            else m.arithmetic(Arith::Sub, dst, m.at(lhs), m.at(rhs));
        Sub: Sub { dst, lhs, rhs } => m.integer_arithmetic(Arith::Sub, dst, m.get(lhs), m.get(rhs)),
            else m.learn_floats(m.get(lhs), m.get(rhs));
        MulFloats: Mul { dst, lhs, rhs } with Float => m.float_arithmetic(Arith::Mul, dst, m.at(lhs), m.at(rhs)),
            else m.arithmetic(Arith::Mul, dst, m.at(lhs), m.at(rhs));
        Mul: Mul { dst, lhs, rhs } => m.integer_arithmetic(Arith::Mul, dst, m.get(lhs), m.get(rhs)),
            else m.learn_floats(m.get(lhs), m.get(rhs));
        Div: Div { dst, lhs, rhs } => m.float_arithmetic(Arith::Div, dst, m.at(lhs), m.at(rhs)),
            else m.arithmetic(Arith::Div, dst, m.at(lhs), m.at(rhs));
        Pow: Pow { dst, lhs, rhs } => m.arithmetic(Arith::Pow, dst, m.at(lhs), m.at(rhs));
        Mod: Mod { dst, lhs, rhs } => m.integer_arithmetic(Arith::Mod, dst, m.get(lhs), m.get(rhs)),
            else m.any_arithmetic(Arith::Mod, dst, m.get(lhs), m.get(rhs));
        FloorDiv: FloorDiv { dst, lhs, rhs } => m.integer_arithmetic(Arith::FloorDiv, dst, m.get(lhs), m.get(rhs)),
            else m.any_arithmetic(Arith::FloorDiv, dst, m.get(lhs), m.get(rhs));
        BitAnd: BitAnd { dst, lhs, rhs } => m.integer_arithmetic(Arith::BitAnd, dst, m.get(lhs), m.get(rhs));
        BitOr: BitOr { dst, lhs, rhs } => m.integer_arithmetic(Arith::BitOr, dst, m.get(lhs), m.get(rhs));
        BitXor: BitXor { dst, lhs, rhs } => m.integer_arithmetic(Arith::BitXor, dst, m.get(lhs), m.get(rhs));
        ShiftLeft: ShiftLeft { dst, lhs, rhs } => m.integer_arithmetic(Arith::ShiftLeft, dst, m.get(lhs), m.get(rhs));
        ShiftRight: ShiftRight { dst, lhs, rhs } => m.integer_arithmetic(Arith::ShiftRight, dst, m.get(lhs), m.get(rhs));

        AddFloat: AddConst { dst, lhs, rhs, .. } with Float => m.with_float(Arith::Add, dst, m.at(lhs), m.inlined_float()),
            else m.arithmetic(Arith::Add, dst, m.at(lhs), m.constant_at(rhs));
        SubFloat: SubConst { dst, lhs, rhs, .. } with Float => m.with_float(Arith::Sub, dst, m.at(lhs), m.inlined_float()),
            else m.arithmetic(Arith::Sub, dst, m.at(lhs), m.constant_at(rhs));
        MulFloat: MulConst { dst, lhs, rhs, .. } with Float => m.with_float(Arith::Mul, dst, m.at(lhs), m.inlined_float()),
            else m.arithmetic(Arith::Mul, dst, m.at(lhs), m.constant_at(rhs));
        DivFloat: DivConst { dst, lhs, rhs, .. } with Float => m.with_float(Arith::Div, dst, m.at(lhs), m.inlined_float()),
            else m.arithmetic(Arith::Div, dst, m.at(lhs), m.constant_at(rhs));
        AddConst: AddConst { dst, lhs, .. } with Int => m.integer_arithmetic(Arith::Add, dst, m.get(lhs), m.inlined_int()),
            else m.learn_floats(m.get(lhs), m.inlined_int());
        SubConst: SubConst { dst, lhs, .. } with Int => m.integer_arithmetic(Arith::Sub, dst, m.get(lhs), m.inlined_int()),
            else m.learn_floats(m.get(lhs), m.inlined_int());
        MulConst: MulConst { dst, lhs, .. } with Int => m.integer_arithmetic(Arith::Mul, dst, m.get(lhs), m.inlined_int()),
            else m.learn_floats(m.get(lhs), m.inlined_int());
        DivConst: DivConst { dst, lhs, .. } with Int => m.integer_arithmetic(Arith::Div, dst, m.get(lhs), m.inlined_int()),
            else m.learn_floats(m.get(lhs), m.inlined_int());
        PowConst: PowConst { dst, lhs, .. } => m.arithmetic(Arith::Pow, dst, m.at(lhs), m.constant_address());
        ModConst: ModConst { dst, lhs, .. } with Int => m.integer_arithmetic(Arith::Mod, dst, m.get(lhs), m.inlined_int()),
            else m.any_arithmetic(Arith::Mod, dst, m.get(lhs), m.inlined_int());
        FloorDivConst: FloorDivConst { dst, lhs, .. } with Int => m.integer_arithmetic(Arith::FloorDiv, dst, m.get(lhs), m.inlined_int()),
            else m.any_arithmetic(Arith::FloorDiv, dst, m.get(lhs), m.inlined_int());
        ModFloat: ModConst { dst, lhs, .. } with Float => m.any_arithmetic(Arith::Mod, dst, m.get(lhs), m.inlined_float());
        FloorDivFloat: FloorDivConst { dst, lhs, .. } with Float => m.any_arithmetic(Arith::FloorDiv, dst, m.get(lhs), m.inlined_float());
        BitAndConst: BitAndConst { dst, lhs, .. } with Int => m.integer_arithmetic(Arith::BitAnd, dst, m.get(lhs), m.inlined_int());
        BitOrConst: BitOrConst { dst, lhs, .. } with Int => m.integer_arithmetic(Arith::BitOr, dst, m.get(lhs), m.inlined_int());
        BitXorConst: BitXorConst { dst, lhs, .. } with Int => m.integer_arithmetic(Arith::BitXor, dst, m.get(lhs), m.inlined_int());

        AddIntToFloat: AddInt { dst, lhs, rhs, .. } with Float => m.with_float(Arith::Add, dst, m.at(lhs), f64::from(rhs).into()),
            else m.arithmetic(Arith::Add, dst, m.at(lhs), &int(rhs));
        SubIntFromFloat: SubInt { dst, lhs, rhs } with Float => m.with_float(Arith::Add, dst, m.at(lhs), f64::from(-i32::from(rhs)).into()),
            else m.arithmetic(Arith::Add, dst, m.at(lhs), &int(-i64::from(rhs)));
        AddInt: AddInt { dst, lhs, rhs, .. } => m.integer_arithmetic(Arith::Add, dst, m.get(lhs), int(rhs)),
            else m.learn_floats(m.get(lhs), int(rhs));
        SubInt: SubInt { dst, lhs, rhs } => m.integer_arithmetic(Arith::Sub, dst, m.get(lhs), int(rhs)),
            else m.learn_floats(m.get(lhs), int(rhs));
        ShiftLeftInt: ShiftLeftInt { dst, lhs, rhs: by @ 0..64 } => m.integer_arithmetic(Arith::ShiftLeft, dst, m.get(lhs), int(by));
        ShiftRightInt: ShiftRightInt { dst, lhs, rhs: by @ 1..64 } => m.integer_arithmetic(Arith::ShiftRight, dst, m.get(lhs), int(by));
        IntShiftLeft: IntShiftLeft { dst, lhs, rhs } => m.integer_arithmetic(Arith::ShiftLeft, dst, int(lhs), m.get(rhs));
        Negate: Negate { dst, src } => m.arithmetic(Arith::Negate, dst, m.at(src), m.at(src));
        BitNot: BitNot { dst, src } => m.integer_arithmetic(Arith::BitNot, dst, m.get(src), m.get(src));
        Not: Not { dst, src } => m.put(dst, (!m.get(src).is_truthy()).into());
        Length: Length { dst, src } => m.hinted_length(dst, m.get(src)), else m.length(dst, m.get(src));

        Jump: Jump { .. } => m.jump();
        TestMove: TestMove { expect, dst, src } => m.test_move(expect, dst, m.get(src));
        ForPrepare: ForPrepare { base, .. } => m.prepare_numeric_loop(base);
        ForLoop: ForLoop { base, .. } => m.continue_integer_loop(base), else m.continue_numeric_loop(base);
        IteratePrepare: IteratePrepare { base, .. } => m.prepare_generic_loop(base);
        IterateCall: IterateCall { base, results: results @ ..=2 } => m.next_list_item(base), else m.call_iterator(base, results);
        IterateCallWide: IterateCall { base, results } => m.call_iterator(base, results);
        IterateLoop: IterateLoop { base, .. } => m.continue_generic_loop(base);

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
        Close: Close { from } => m.end_scope(m.address(from));
    }
    tests {
        IfTruthy / IfFalsy: Test { src } => Ok(m.get(src).is_truthy());
        IfNil / IfNotNil: EqualNil { lhs } => Ok(m.get(lhs).is_nil());
        IfEqual / IfNotEqual: Equal { lhs, rhs } => m.plainly_equal(m.get(lhs), m.get(rhs)), else m.equal(m.get(lhs), m.get(rhs));
        IfInt / IfNotInt: EqualInt { lhs, rhs } => m.equals_int(m.get(lhs), rhs);
        IfString / IfNotString: EqualConst { lhs } with ShortStr => Ok(m.get(lhs).as_short_str() == Some(m.field_key()));
        IfConst / IfNotConst: EqualConst { lhs, rhs } => m.equal(m.get(lhs), m.constant(rhs));

        IfLessFloats / IfNotLessFloats: Less { lhs, rhs } with Float => m.float_order(Cmp::Less, m.at(lhs), m.at(rhs)),
            else m.any_order(Cmp::Less, m.get(lhs), m.get(rhs));
        IfLess / IfNotLess: Less { lhs, rhs } => m.integer_order(Cmp::Less, m.get(lhs), m.get(rhs)),
            else m.string_order(Cmp::Less, m.get(lhs), m.get(rhs));
        IfAtMostFloats / IfNotAtMostFloats: LessEqual { lhs, rhs } with Float => m.float_order(Cmp::LessEqual, m.at(lhs), m.at(rhs)),
            else m.any_order(Cmp::LessEqual, m.get(lhs), m.get(rhs));
        IfAtMost / IfNotAtMost: LessEqual { lhs, rhs } => m.integer_order(Cmp::LessEqual, m.get(lhs), m.get(rhs)),
            else m.string_order(Cmp::LessEqual, m.get(lhs), m.get(rhs));
        IfLessInt / IfNotLessInt: LessInt { lhs, rhs } => m.order(Cmp::Less, m.at(lhs), &int(rhs));
        IfAtMostInt / IfNotAtMostInt: LessEqualInt { lhs, rhs } => m.order(Cmp::LessEqual, m.at(lhs), &int(rhs));
        IfGreaterInt / IfNotGreaterInt: GreaterInt { lhs, rhs } => m.order(Cmp::Less, &int(rhs), m.at(lhs));
        IfAtLeastInt / IfNotAtLeastInt: GreaterEqualInt { lhs, rhs } => m.order(Cmp::LessEqual, &int(rhs), m.at(lhs));
        IfLessConst / IfNotLessConst: LessConst { lhs } => m.float_order(Cmp::Less, m.at(lhs), m.constant_address()),
            else m.any_order(Cmp::Less, m.get(lhs), m.addressed_constant());
        IfAtMostConst / IfNotAtMostConst: LessEqualConst { lhs } => m.float_order(Cmp::LessEqual, m.at(lhs), m.constant_address()),
            else m.any_order(Cmp::LessEqual, m.get(lhs), m.addressed_constant());
        IfGreaterConst / IfNotGreaterConst: GreaterConst { lhs } => m.float_order(Cmp::Less, m.constant_address(), m.at(lhs)),
            else m.any_order(Cmp::Less, m.addressed_constant(), m.get(lhs));
        IfAtLeastConst / IfNotAtLeastConst: GreaterEqualConst { lhs } => m.float_order(Cmp::LessEqual, m.constant_address(), m.at(lhs)),
            else m.any_order(Cmp::LessEqual, m.addressed_constant(), m.get(lhs));
    }
}
