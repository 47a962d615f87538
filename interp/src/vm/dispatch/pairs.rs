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
    Move: Move;
}
