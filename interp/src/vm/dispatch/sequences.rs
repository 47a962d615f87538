//! Instructions that often follow each other, run by one handler to save dispatches.
//!
//! The later ops keep their own handlers, for jumps that land on them. A sequence goes on for as
//! long as its ops go [onward](super::chain::Course::Onward), so a test is followed by the op after
//! its jump. `.A`, `.B` or `.C` after a name says that this operand of the instruction, its first,
//! second or third of two bytes, is the result of the op before. The first row that matches counts.

use super::chain::{Fed, Then, handler_for};
use super::handlers::*;
use crate::bytecode::Instruction;
use crate::heap::ErasedHandler;

/// How many ops before its last a sequence may start.
pub(super) const REACH: usize = 4;

// The offsets of those operands in an instruction.
const A: usize = 2;
const B: usize = 4;
const C: usize = 6;

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) instruction: Instruction,
    pub(super) kind: Kind,
}

fn feeds(mut before: Place, after: Place, offset: usize) -> bool {
    let result = before.instruction.destination_mut().copied();
    result.is_some() && result == after.instruction.register_at(offset)
}

macro_rules! step {
    (; $step:ty) => { $step };
    ($at:ident; $step:ty) => { Fed<$at, $step> };
}

macro_rules! sequences {
    (
        triples { $($one:ident $two:ident $(.$two_at:ident)? $three:ident $(.$three_at:ident)?,)* }
        pairs { $($first:ident: $($second:ident $(.$second_at:ident)?)*;)* }
    ) => {
        /// The handler for the first of some ops in a row.
        pub(super) fn handler_at_start_of(ops: &[Place; REACH + 1]) -> ErasedHandler {
            let onward = |index: usize| index + 1 + usize::from(ops[index].instruction.is_test());
            let [one, two, three] = [ops[0], ops[onward(0)], ops[onward(onward(0))]];
            match (one.kind, two.kind, three.kind) {
                $((Kind::$one, Kind::$two, Kind::$three)
                    if true $(&& feeds(one, two, $two_at))? $(&& feeds(two, three, $three_at))? =>
                {
                    handler_for::<Then<$one, step!($($two_at)?; Then<$two, step!($($three_at)?; Then<$three>)>)>>()
                })*
                $($((Kind::$first, Kind::$second, _) if true $(&& feeds(one, two, $second_at))? => {
                    handler_for::<Then<$first, step!($($second_at)?; Then<$second>)>>()
                })*)*
                (alone, ..) => alone.handler(),
            }
        }
    };
}

sequences! {
    triples {
        Add Move Move,
        AddField GetUpvalue Move,
        AddFloats GetField GetField,
        AddInt LoadInt Call,
        GetField AddInt.B SetField.C,
        GetField GetField.B SetField.C,
        GetField GetField AddFloats.C,
        GetField GetField GetField.B,
        GetField GetField GetField,
        GetField GetField IfEqual.B,
        GetField GetField IfLess.B,
        GetField GetField MulFloats.C,
        GetField GetField SetIndex.B,
        GetField GetField SubFloats.C,
        GetField GetMethod.B Move,
        GetField IfFalsy.A GetField,
        GetField IfNotString.A GetField,
        GetField IfString.A GetField,
        GetField IfTruthy.A GetField,
        GetField Move CallNative,
        GetField Move Move,
        GetIndex GetIndex AddFloats.C,
        GetIndex GetIndex MulFloats.C,
        GetIndex GetIndex SubFloats.C,
        GetIndex GetUpvalue Move,
        GetIndex Move CallNative,
        GetIndex Move Move,
        GetIndex SetIndex.C CountLoop,
        GetIndex SetIndex.C ForLoop,
        GetMethod GetField Call,
        GetMethod LoadConst CallNative,
        GetMethod Move Call,
        GetMethod Move Move,
        GetUpField GetField.B GetField,
        GetUpField GetField.B GetUpField,
        GetUpField GetField.B GetUpvalue,
        GetUpField GetField.B Move,
        GetUpField GetField CallNative,
        GetUpField Move Call,
        GetUpField Move CallNative,
        GetUpField Move LoadConst,
        GetUpField Move NewRecord,
        GetUpField SubInt Call,
        GetUpvalue AddField.C TailCallNative,
        GetUpvalue AddInt.B SetUpvalue.A,
        GetUpvalue GetField GetField,
        GetUpvalue GetField Move,
        GetUpvalue GetIndex.B IfTruthy.A,
        GetUpvalue GetKey.B IfFalsy.A,
        GetUpvalue IfEqual.B GetUpvalue,
        GetUpvalue IfFalsy.A GetUpvalue,
        GetUpvalue Move Call,
        GetUpvalue Move CallNative,
        GetUpvalue Move GetUpvalue,
        GetUpvalue Move Move,
        GetUpvalue SubInt Call,
        IfFalsy GetField GetField.B,
        IfFalsy GetUpvalue Move,
        IfNotEqual GetUpField GetField.B,
        IfString GetUpvalue Move,
        IfTruthy GetUpvalue Move,
        IfTruthy LoadBool ReturnOne.A,
        Length AddInt.B SetIndex.B,
        LoadConst GetUpField GetField.B,
        LoadInt Length LoadInt,
        LoadInt Move LoadInt,
        Move GetField GetIndex.B,
        Move Length LoadInt,
        Move LoadConst CallNative,
        Move Move Call,
        Move Move CallNative,
        Move Move GetUpvalue,
        Move Move Move,
        Move Move TailCall,
        Move NewRecord GetUpvalue,
        Move StringMethod Move,
        NewList Move Move,
        NewRecord GetUpvalue AddField.C,
        SetField GetField GetField,
        SetField GetField ReturnOne.A,
        SetField GetField SetField.C,
        SetField SetField SetField,
        SetIndex GetField AddInt.B,
        SetUpvalue SetUpvalue GetUpvalue,
        StringMethod LoadConst CallNative,
        StringMethod Move CallNative,
        StringMethod Move Move,
        SubFloats GetField GetField,
        SubInt LoadInt CountPrepare,
        SubInt LoadInt ForPrepare,
    }
    pairs {
        Add: Add.B Add.C AddInt.B CountLoop ForLoop GetIndex.C GetUpvalue IfNotAtMost.A IterateCall LoadInt
            ModConst.B Move ReturnOne.A ReturnOne SetField.C SetField SetIndex.B SetIndex.C Sub.B SubInt.B SubInt
            WalkCall;
        AddField: AddField Call GetUpField GetUpvalue ReturnOne TailCallNative;
        AddFloats: Add AddFloats.B AddFloats.C CountLoop Div.C Div ForLoop GetField GetIndex GetUpvalue
            IfNotLessConst.A IfNotLessConst LoadConst LoadInt Move MulFloat.B MulFloats.B MulFloats.C MulFloats
            Negate ReturnOne.A SetField.C SetField SetIndex.C SubFloats.B TailCall;
        AddInt: AddInt Call CallNative CountLoop ForLoop GetIndex.C GetUpvalue IfString Jump Move ReturnOne.A
            SetField.C SetIndex.B SetIndex.C SetUpvalue.A SubInt;
        BitAnd: ReturnOne.A;
        Close: CloseAndReturnNone GetUpField;
        Div: AddFloats.C AddFloats GetField MulFloats.B ReturnOne.A SetField.C SetIndex.C;
        DivConst: SetIndex;
        GetField: Add.C Add AddField.C AddFloats.C AddFloats AddInt.B AddInt Call CallNative GetField.B GetField
            GetIndex.B GetIndex.C GetIndex GetMethod.B GetUpvalue IfEqual.A IfEqual IfFalsy.A IfNil.A IfNotAtMost.A
            IfNotEqual.A IfNotEqual.B IfNotLess.B IfNotLess IfNotLessFloats.B IfNotLessInt.A IfNotLessInt IfNotNil.A
            IfNotString.A IfString.A IfTruthy.A Jump Length.B LoadConst ModConst.B Move Mul.C MulFloats.B
            MulFloats.C MulFloats ReturnOne.A SetField.C SetField SetFieldConst.A SetIndexConst.A Sub.C SubFloats.C
            SubFloats SubInt.B TailCall;
        GetIndex: Add.B Add.C AddFloats.C AddFloats AddInt.B Call CallNative GetField.B GetField GetIndex.B GetIndex
            GetInt.B GetMethod.B GetUpvalue IfEqual.A IfFalsy.A IfInt.A IfNotAtMost.A IfNotEqual.A IfNotInt.A
            IfNotLess.A IfNotLess.B IfNotLessFloats.B IfTruthy.A Move Mul.C MulFloats.B MulFloats.C MulFloats
            ReturnOne.A SetIndex.C SetIndex Sub.C Sub SubFloats.C;
        GetInt: AddFloats.C Call GetInt GetUpvalue IfFalsy.A IfInt.A IfNotLessFloats.B IfNotLessFloats MulFloats.C
            ReturnOne.A SubFloats.C SubFloats;
        GetKey: IfEqual.A IfEqual IfFalsy.A IfTruthy.A;
        GetMethod: Call CallNative GetField LoadConst LoadInt Move;
        GetUpField: Call.A GetField.B GetField GetIndex.B GetUpvalue LoadConst Move NewRecord TailCallNative;
        GetUpvalue: AddField.C AddField AddInt.B AddInt Call.A Call CallNative GetField.B GetField GetIndex.B
            GetIndex GetInt.B GetInt GetKey.B GetMethod.B GetUpvalue IfAtMost.B IfEqual.B IfEqual IfFalsy.A IfFalsy
            IfNotAtMost.A IfNotEqual.B IfTruthy.A Length.B LoadBool LoadConst LoadInt Mod.C Mod Move NewRecord
            SetField.C StringMethod.B SubInt.B SubInt TailCallNative;
        IfEqual: GetField GetUpvalue IfNotString LoadFalseSkip ReturnOne;
        IfFalsy: GetField GetMethod GetUpField GetUpvalue IfTruthy Move;
        IfInt: GetUpField IfInt;
        IfLess: LoadFalseSkip;
        IfNil: GetUpvalue;
        IfNotAtLeastInt: LoadInt;
        IfNotAtMost: Move;
        IfNotEqual: LoadInt;
        IfNotGreaterInt: Add GetIndex GetUpvalue SubInt;
        IfNotLessConst: IfNotAtLeastInt;
        IfNotLessInt: GetUpvalue LoadInt;
        IfNotString: GetField GetUpvalue;
        IfString: GetUpField IfString;
        IfTruthy: GetField GetUpvalue SetUpvalue;
        Length: Add.C AddField.C AddInt.B IfGreaterInt.A IfNotAtMost.B IfNotGreaterInt.A IfNotInt.A LoadInt;
        LoadBool: Call GetField IfFalsy.A IfFalsy LoadConst ReturnOne.A ReturnOne;
        LoadConst: Call CallNative Concat Div.B Div GetUpvalue Jump LoadConst Move ReturnOne.A StringMethod.B
            StringMethod TestMove.B;
        LoadInt: Call CallNative CountPrepare Div.B ForPrepare GetIndex GetUpvalue LoadInt Move ReturnOne.A
            ReturnOne SetIndex Sub.B;
        LoadNil: GetUpvalue;
        LoadOneNil: GetField GetUpvalue ReturnOne.A SetUpvalue.A;
        Mod: IfInt.A IfInt;
        ModConst: AddInt;
        ModFloat: SubFloats.C;
        Move: AddInt Call CallNative Concat CountPrepare ForPrepare GetField GetIndex GetInt GetUpField GetUpvalue
            IfFalsy IfTruthy IterateCall Jump Length LoadConst LoadInt Move ReturnOne.A StringMethod SubInt TailCall
            TailCallNative WalkCall;
        Mul: Add.B Add.C LoadConst Move MulFloat.B MulFloat Sub.B Sub.C;
        MulConst: AddInt.B ModConst.B;
        MulFloat: AddFloats.B AddFloats.C AddFloats MulFloats.B SubFloats.B SubFloats.C;
        MulFloats: AddFloats.B AddFloats.C AddFloats Div.C Div GetField GetIndex GetInt LoadInt MulFloat.B
            MulFloats.B MulFloats ReturnOne.A SetField.C SetIndex.C SubFloats.B SubFloats.C SubFloats TailCall;
        Negate: CountLoop ForLoop IfAtMostFloats.B TailCall;
        NewEmptyTable: GetUpvalue Move SetField;
        NewList: Move;
        NewRecord: AddField.A GetMethod GetUpvalue;
        OwnMethod: Move OwnMethod SubInt;
        SetField: CountLoop ForLoop GetField GetUpvalue Jump MulFloats ReturnNone ReturnOne SetField;
        SetFieldConst: GetField ReturnOne SetFieldConst;
        SetIndex: AddInt CountLoop ForLoop GetIndex GetUpvalue IfNotAtLeastInt IterateCall Jump ReturnNone SetIndex
            WalkCall;
        SetIndexConst: CountLoop ForLoop GetField;
        SetInt: SetInt;
        SetUpvalue: GetUpvalue Jump ReturnNone SetUpvalue;
        StringMethod: GetField LoadConst Move;
        Sub: Add.B AddInt.B GetField GetIndex.C GetIndex IfNotAtMost Mul.B Mul.C ReturnOne.A SetField.C SetIndex.C;
        SubFloats: AddFloats.B Div.B DivConst.B GetField GetIndex GetInt MulFloats.B MulFloats.C MulFloats
            ReturnThree SetField.C SetIndex.C SubFloats.B SubFloats TailCall;
        SubInt: Call CallNative Div.C Div GetIndex.C IfNotAtMost.A IfNotAtMost Move Mul.C Mul SetField.C;
    }
}
