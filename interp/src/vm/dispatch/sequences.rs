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

/// Whether the instruction's handler passes over the next op when it goes onward.
fn skips_one(instruction: Instruction) -> bool {
    use Instruction::{IterateCall, LoadFalseSkip, WalkCall};
    instruction.is_test()
        || matches!(instruction, LoadFalseSkip { .. } | IterateCall { .. } | WalkCall { .. })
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
            let onward = |index: usize| index + 1 + usize::from(skips_one(ops[index].instruction));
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
        AddField GetUpvalue TailCallNative,
        AddField LoadConst Move,
        AddField SetIndex CountLoop,
        AddField SetIndex ForLoop,
        AddFloats GetField GetField,
        AddInt GetUpvalue SetIndex.A,
        GetField Add.C SetField.C,
        GetField AddInt.B SetField.C,
        GetField GetField.B GetField,
        GetField GetField.B SetField.C,
        GetField GetField Add.C,
        GetField GetField GetField.B,
        GetField GetField GetField,
        GetField GetField IfLess.B,
        GetField GetField IfNotEqual.B,
        GetField GetField Length.B,
        GetField GetField MulFloats.C,
        GetField GetField Sub.C,
        GetField GetField SubFloats.C,
        GetField GetIndex.B GetUpField,
        GetField GetIndex.B IfFalsy.A,
        GetField GetKey.B IfFalsy.A,
        GetField GetMethod.B Call,
        GetField GetMethod.B Move,
        GetField IfFalsy.A GetField,
        GetField IfNotString.A GetField,
        GetField IfString.A GetField,
        GetField IfTruthy.A GetField,
        GetField Move CallNative,
        GetField MulFloats.C AddFloats.C,
        GetField SubInt.B SetField.C,
        GetIndex GetIndex AddFloats.C,
        GetIndex GetIndex MulFloats.C,
        GetIndex GetIndex SubFloats.C,
        GetIndex Move CallNative,
        GetIndex SetIndex.C CountLoop,
        GetIndex SetIndex.C ForLoop,
        GetInt MulFloats.C AddFloats.C,
        GetMethod GetField Call,
        GetMethod LoadConst CallNative,
        GetMethod Move Call,
        GetMethod Move Move,
        GetUpField GetField.B GetField,
        GetUpField GetField.B GetUpField,
        GetUpField GetField.B GetUpvalue,
        GetUpField GetField.B LoadConst,
        GetUpField GetField.B Move,
        GetUpField GetField CallNative,
        GetUpField GetIndex CallNative,
        GetUpField GetUpField Move,
        GetUpField Move Call,
        GetUpField Move CallNative,
        GetUpField Move LoadConst,
        GetUpField Move Move,
        GetUpField NewRecord AddField.A,
        GetUpField SubInt Call,
        GetUpvalue AddInt.B SetUpvalue.A,
        GetUpvalue GetField Call,
        GetUpvalue GetField GetField,
        GetUpvalue GetField Move,
        GetUpvalue GetIndex.B IfFalsy.A,
        GetUpvalue GetKey.B IfFalsy.A,
        GetUpvalue GetKey.B IfTruthy.A,
        GetUpvalue GetUpvalue GetIndex.B,
        GetUpvalue GetUpvalue GetUpvalue,
        GetUpvalue GetUpvalue Move,
        GetUpvalue IfEqual.B GetUpvalue,
        GetUpvalue IfFalsy.A GetUpvalue,
        GetUpvalue IfNotAtMost.A GetUpvalue,
        GetUpvalue Mod.B AddInt.B,
        GetUpvalue Move Call,
        GetUpvalue Move CallNative,
        GetUpvalue Move GetUpvalue,
        GetUpvalue Move LoadConst,
        GetUpvalue Move LoadInt,
        GetUpvalue Move Move,
        GetUpvalue Move TailCall,
        GetUpvalue MulConst.B ModConst.B,
        GetUpvalue SubInt Call,
        IfFalsy GetField GetField.B,
        IfFalsy GetUpField GetField.B,
        IfFalsy GetUpvalue Move,
        IfNotString GetUpField GetField,
        IfNotString GetUpvalue Move,
        IfString GetUpvalue Move,
        IfTruthy GetUpvalue Move,
        IfTruthy LoadBool ReturnOne.A,
        Length AddInt.B SetIndex.B,
        Length LoadInt CountPrepare,
        Length LoadInt ForPrepare,
        LoadBool LoadConst CallNative,
        LoadConst Move LoadConst,
        LoadConst StringMethod.B Move,
        LoadInt Length LoadInt,
        LoadInt LoadInt LoadInt,
        LoadInt Move LoadInt,
        LoadOneNil GetUpvalue IfFalsy.A,
        Mod AddInt.B ReturnOne.A,
        ModConst SetUpvalue.A GetUpvalue,
        Move GetUpvalue Move,
        Move Length LoadInt,
        Move LoadConst Call,
        Move LoadConst CallNative,
        Move LoadInt Call,
        Move Move Call,
        Move Move CallNative,
        Move Move GetUpvalue,
        Move Move IfFalsy.A,
        Move Move Move,
        Move Move TailCall,
        Move NewRecord GetUpvalue,
        Move StringMethod Move,
        MulConst Add.B ModConst.B,
        MulFloats AddFloats.C CountLoop,
        MulFloats AddFloats.C ForLoop,
        MulFloats AddFloats.C MulFloats,
        MulFloats GetField GetField,
        MulFloats GetField MulFloats.B,
        MulFloats MulFloats AddFloats.C,
        MulFloats SubFloats.C MulFloats,
        NewList Move Move,
        NewRecord GetField AddField.C,
        NewRecord GetUpvalue AddField.C,
        OwnMethod Move Move,
        SetField GetField ReturnOne.A,
        SetField SetField GetField,
        SetUpvalue GetUpvalue Mod.B,
        SetUpvalue SetUpvalue GetUpvalue,
        StringMethod LoadConst CallNative,
        StringMethod Move CallNative,
        StringMethod Move Move,
        SubFloats GetField GetField,
        SubFloats MulFloats SubFloats.C,
        SubInt LoadInt CountPrepare,
        SubInt LoadInt ForPrepare,
        SubInt Move Call,
    }
    pairs {
        Add: Add.B Add.C AddInt.B GetIndex.C GetUpField GetUpvalue IfNotAtMost.A IterateCall LowBits.B ModConst.B
            Move ReturnOne.A SetField.C SetIndex.B SetIndex.C Sub.B SubInt.B SubInt WalkCall;
        AddField: AddField Call CallNative GetUpField GetUpvalue Move ReturnOne SetIndex;
        AddFieldConst: AddFieldConst;
        AddFloats: AddFloats.B AddFloats.C Div.C GetField GetIndex GetUpvalue MulFloat.B MulFloats.B MulFloats.C
            MulFloats MulWhole ReturnOne.A ReturnOne SetIndex.C SubFloats.B TailCall;
        AddInt: AddField.C Call CallNative CountLoop ForLoop GetIndex.C GetUpvalue Jump LoadInt LoadOneNil Move
            ReturnOne.A ReturnOne SetField.C SetField SetIndex.B SetIndex.C SetIndex SetUpvalue.A SetUpvalue SubInt;
        BitAnd: ReturnOne.A;
        Close: CloseAndReturnNone GetUpField Jump;
        Div: AddFloats.C AddFloats MulFloats.B SetField.C SetIndex.C;
        DivConst: CallNative;
        GetField: Add.C Add AddField.C AddFloats.C AddFloats AddInt.B AddInt Call CallNative GetField.B GetField
            GetIndex.B GetIndex.C GetIndex GetInt.B GetInt GetMethod.B GetUpvalue IfEqual.A IfFalsy.A IfFalsy
            IfNil.A IfNotAtMost.A IfNotEqual.A IfNotGreaterInt.A IfNotInt.A IfNotInt IfNotLess.B IfNotLessFloats.B
            IfNotNil.A IfNotString.A IfString.A IfTruthy.A Length.B LoadConst ModConst.B Move Mul.C MulFloats.B
            MulFloats.C MulFloats ReturnOne.A SetField.C SetFieldConst.A SetIndex SetIndexConst Sub.C SubInt.B
            TailCallNative;
        GetIndex: Add.B Add.C AddFloats.C AddInt.B AddInt Call CallNative GetField.B GetField GetIndex.B GetIndex
            GetInt.B GetMethod.B GetUpField GetUpvalue IfEqual.A IfFalsy.A IfNotAtMost.A IfNotEqual.A IfNotInt.A
            IfNotInt IfNotLess.A IfNotLess.B IfNotLessFloats.B IfTruthy.A Move Mul.C MulFloats.C MulFloats
            SetIndex.C SetIndex Sub SubFloats.C;
        GetInt: AddFloats.C Call GetInt GetUpvalue IfFalsy.A MulFloats.C ReturnOne.A;
        GetKey: IfEqual.A IfFalsy.A IfTruthy.A;
        GetMethod: Call CallNative GetField LoadConst LoadInt Move;
        GetUpField: Call.A GetField.B GetField GetIndex.B GetIndex GetKey.B GetUpField GetUpvalue IfFalsy.A
            LoadConst LoadInt Move NewRecord;
        GetUpvalue: Add AddField.C AddInt.B AddInt Call.A Call CallNative.A CallNative Div GetAtFloat.B GetField.B
            GetField GetIndex.B GetIndex GetInt.B GetInt GetKey.B GetMethod.B GetUpField GetUpvalue IfEqual.B
            IfEqual IfFalsy.A IfNotAtMost.A IfNotEqual.B IfNotEqual IfTruthy.A Length.B Length LoadBool LoadConst
            LoadInt Mod.B Mod Move MulConst.B MulConst MulWhole NewRecord ReturnOne.A SetField.C StringMethod.B
            SubInt.B SubInt;
        IfEqual: GetField LoadFalseSkip;
        IfFalsy: AddInt GetField GetUpField GetUpvalue IfFalsy IfTruthy Move;
        IfLess: LoadFalseSkip;
        IfNil: GetUpvalue;
        IfNotAtLeastInt: LoadInt;
        IfNotGreaterInt: GetUpvalue;
        IfNotInt: NewRecord;
        IfNotLessInt: GetUpvalue;
        IfNotString: GetField GetUpField GetUpvalue IfNotString;
        IfString: GetField GetUpField IfNotString IfString;
        IfTruthy: GetField GetUpField GetUpvalue IfFalsy LoadConst ReturnNone;
        Length: Add.C AddInt.B GetIndex.C IfNotAtMost.B IfNotGreaterInt.A IfNotInt.A IfNotLess.B LoadInt;
        LoadBool: Call IfFalsy.A IfFalsy LoadConst ReturnOne.A ReturnOne;
        LoadConst: Call CallNative Concat Div.B Div GetUpField GetUpvalue LoadConst Move ReturnOne.A StringMethod;
        LoadInt: Call CallNative CountPrepare Div.B ForPrepare GetIndex GetUpvalue LoadInt Move ReturnOne.A Sub.B
            Sub SubFloats.B;
        LoadNil: GetUpvalue;
        LoadOneNil: GetField GetUpvalue ReturnOne.A SetUpvalue.A;
        LowBits: IfNotInt.A;
        Mod: AddInt.B;
        ModConst: Add.C AddField.C AddInt.B Call SetUpvalue.A SetUpvalue SubInt.B;
        ModWhole: SubFloats.C;
        Move: AddInt Call.A Call CallNative Concat CountLoop CountPrepare ForLoop ForPrepare GetField GetUpField
            GetUpvalue IfFalsy IfTruthy IterateCall Jump Length LoadBool LoadConst LoadInt Move ReturnOne.A
            ReturnTwo SetIndex StringMethod SubInt TailCall TailCallNative WalkCall;
        Mul: Add.B Sub.B Sub.C;
        MulConst: Add.B Add AddInt.B ModConst.B ModConst;
        MulFloat: AddFloats.C MulFloats.B SubFloats.B SubFloats.C;
        MulFloats: AddFloats.B AddFloats.C AddFloats Div GetField GetIndex GetInt LoadInt MulFloat.B MulFloats
            ReturnOne.A SetField.C SetIndex.C SubFloats.B SubFloats.C SubFloats;
        MulWhole: AddFloats.C AddFloats MulWhole;
        Negate: TailCall;
        NewEmptyTable: GetUpvalue LoadInt Move.B Move SetField;
        NewList: Move;
        NewRecord: AddField.A GetUpvalue Move;
        OwnMethod: Move OwnMethod SubInt;
        SetField: GetField GetUpField GetUpvalue Jump ReturnNone ReturnOne SetField;
        SetFieldConst: GetUpvalue ReturnOne SetFieldConst;
        SetIndex: AddInt CountLoop ForLoop GetField GetIndex GetUpvalue IterateCall Jump ReturnNone SetIndex
            WalkCall;
        SetIndexConst: CountLoop ForLoop;
        SetInt: GetUpvalue SetInt;
        SetUpvalue: GetUpvalue Jump ReturnNone SetUpvalue;
        StringMethod: LoadConst Move;
        Sub: Add.B AddInt.B DivConst.B GetField GetIndex.C GetIndex Mul.B Mul.C ReturnOne.A SetField.C SetIndex.C;
        SubFloats: AddFloats.B Div.B Div DivConst.B DivConst GetField GetIndex MulFloats.B MulFloats.C MulFloats
            SetField.C SetIndex.C SubFloats.B SubFloats TailCall;
        SubInt: Call CallNative GetIndex.C IfNotAtMost Move SetIndex.C;
    }
}
