//! Instructions that often follow each other, run by one handler to save dispatches.
//!
//! The later ops keep their own handlers, for jumps that land on them. Each but the last of a
//! sequence must always go on with the next op.

use super::chain::{Then, handler_for};
use super::handlers::*;
use crate::heap::ErasedHandler;

macro_rules! sequences {
    (triples { $($one:ident $two:ident: $($three:ident)*;)* } pairs { $($first:ident: $($second:ident)*;)* }) => {
        /// The handler for the first of three ops in a row.
        pub(super) fn handler_at_start_of(kinds: [Kind; 3]) -> ErasedHandler {
            match kinds {
                $($([Kind::$one, Kind::$two, Kind::$three] => handler_for::<Then<$one, Then<$two, Then<$three>>>>(),)*)*
                $($([Kind::$first, Kind::$second, _] => handler_for::<Then<$first, Then<$second>>>(),)*)*
                [alone, ..] => alone.handler(),
            }
        }
    };
}

sequences! {
    triples {
        Move Move: Move Call CallNative TailCall;
        Move LoadConst: Call CallNative;
        GetUpvalue Move: Move Call CallNative LoadConst;
        GetUpvalue SubInt: Call;
        GetUpField Move: Move Call CallNative;
        GetUpField GetField: Move;
        GetUpField SubInt: Call;
        GetMethod Move: Move Call;
        GetMethod LoadConst: CallNative;
        GetIndex GetIndex: MulFloats AddFloats SubFloats Add;
        GetIndex SetIndex: ForLoop CountLoop;
        GetField GetField: MulFloats SubFloats;
        Length AddInt: SetIndex;
    }
    pairs {
        Move: Move Call CallNative TailCall GetField GetIndex GetUpvalue GetUpField LoadInt LoadConst
            AddInt SubInt Jump IfTruthy IfFalsy Concat;
        LoadInt: Call CallNative LoadInt ForPrepare CountPrepare Move Length;
        LoadConst: Call CallNative LoadConst Move GetUpvalue Concat;
        LoadBool: ReturnOne Call;
        GetUpvalue: Move GetField GetMethod GetIndex GetInt GetUpvalue Call CallNative AddInt SubInt
            LoadConst IfFalsy IfTruthy ReturnOne Length;
        SetUpvalue: Jump GetUpvalue;
        GetUpField: Move GetField GetUpField GetIndex LoadConst IfFalsy;
        GetField: Move GetField GetIndex GetMethod GetUpvalue SetField Call CallNative ReturnOne Length
            LoadConst Add Sub Mul AddFloats SubFloats MulFloats AddInt
            IfTruthy IfFalsy IfEqual IfNotEqual IfNotString IfNotNil IfNil IfLess IfNotLess IfNotLessFloats;
        GetIndex: Move GetField GetIndex SetIndex Add Sub Mul AddFloats SubFloats MulFloats AddInt Call
            IfTruthy IfFalsy IfEqual IfNotEqual IfNotInt IfNotLess IfNotAtMost IfNotLessFloats;
        GetInt: GetInt MulFloats SubFloats;
        GetMethod: Move GetField LoadConst LoadInt Call CallNative;
        SetField: GetField SetField GetUpField Jump ReturnNone ReturnOne;
        SetIndex: ForLoop CountLoop SetIndex GetIndex AddInt IterateCall WalkCall Jump;
        SetIndexConst: Add AddInt ForLoop CountLoop Jump;
        Length: AddInt LoadInt;
        Add: Add Sub Mul GetIndex SetIndex SetField ForLoop CountLoop ReturnOne;
        Sub: Mul GetIndex SetIndex;
        Mul: Add Sub;
        AddFloats: AddFloats SubFloats MulFloats GetIndex GetField SetIndex SetField ForLoop CountLoop ReturnOne;
        SubFloats: AddFloats SubFloats MulFloats GetField SetIndex SetField;
        MulFloats: AddFloats SubFloats MulFloats MulFloat GetIndex GetField ReturnOne;
        MulFloat: AddFloats SubFloats MulFloats;
        Div: AddFloats MulFloats ReturnOne;
        MulConst: Add AddInt;
        AddInt: Move AddInt SetField SetIndex SetUpvalue GetIndex Jump ForLoop CountLoop Call CallNative;
        SubInt: Move Call GetIndex;
    }
}
