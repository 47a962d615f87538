//! Pairs of instructions that often follow each other, run by one handler to save a dispatch.
//!
//! The second op keeps its own handler, for jumps that land on it. The first of a pair must always
//! go on with the next op.

use super::chain::{Then, handler_for};
use super::handlers::*;
use crate::heap::ErasedHandler;

macro_rules! pairs {
    ($($first:ident: $($second:ident)*;)*) => {
        pub(super) fn handler_for_both(first: Kind, second: Kind) -> Option<ErasedHandler> {
            match (first, second) {
                $($((Kind::$first, Kind::$second) => Some(handler_for::<Then<$first, Then<$second>>>()),)*)*
                _ => None,
            }
        }
    };
}

pairs! {
    Move: Move Call GetField LoadInt;
    LoadInt: Call LoadInt ForPrepare;
    LoadConst: Call LoadConst;
    GetUpvalue: Move GetField GetMethod GetIndex;
    GetUpField: Move GetField LoadConst;
    GetField: Move GetField GetIndex GetMethod SetField Call ReturnOne Length
        Add Sub Mul AddInt IfTruthy IfFalsy IfNotEqual IfNotString;
    GetIndex: GetField GetIndex SetIndex IfFalsy;
    GetMethod: Move GetField Call;
    SetField: GetField SetField;
    SetIndex: ForLoop;
    SetIndexConst: Add ForLoop;
    Add: Add Mul SetField ForLoop;
    Sub: GetField Mul SetField;
    Mul: Add Sub Mul;
    AddInt: SetField GetIndex Jump;
    SubInt: Call GetIndex;
}
