//! The instruction set: three-address code over a frame of registers, eight bytes an instruction.
//!
//! A *test* is always followed by a `Jump`. It takes that jump when its condition equals `expect`
//! and steps over it otherwise. An instruction that produces [`Arity::OPEN`] values is directly
//! followed by the one that consumes them. A `key` of type [`ConstantOperand`] is a short string.
//!
//! Each row below also gives the verifier, the listing and the binary format the operands of its
//! instruction.

use super::reflect::instructions;
use super::{
    Arity, ChildIndex, ConstantIndex, ConstantOperand, Offset, Order, Register, SlotHint,
    TemplateIndex, UpvalueIndex,
};

/// Strings up to this many bytes are interned, so only they can be field keys.
pub(crate) const MAX_SHORT_STRING: usize = 40;

/// How many list items of a constructor are stored at once.
pub(crate) const LIST_BATCH: u8 = 50;

instructions! {
    Move { dst: Register, src: Register },
    LoadNil { count: u8, dst: Register },
    LoadBool { value: bool, dst: Register },
    /// Loads `false` and steps over the next instruction.
    LoadFalseSkip { dst: Register },
    LoadInt { dst: Register, value: i32 },
    LoadConst { dst: Register, constant: ConstantIndex },
    GetUpvalue { upvalue: UpvalueIndex, dst: Register },
    SetUpvalue { upvalue: UpvalueIndex, src: Register },

    GetIndex { dst: Register, table: Register, key: Register },
    GetInt { key: u8, dst: Register, table: Register },
    GetField { hint: SlotHint, dst: Register, table: Register, key: ConstantOperand },
    GetUpField { hint: SlotHint, dst: Register, table: UpvalueIndex, key: ConstantOperand },
    /// `dst, dst + 1 = object[key], object`.
    GetMethod { hint: SlotHint, dst: Register, object: Register, key: ConstantOperand },
    /// `GetMethod` for a name that is long or late in the constant table.
    GetMethodIndex { dst: Register, object: Register, key: Register },

    SetIndex { table: Register, key: Register, value: Register },
    SetIndexConst { table: Register, key: Register, value: ConstantOperand },
    SetInt { key: u8, table: Register, value: Register },
    SetIntConst { key: u8, table: Register, value: ConstantOperand },
    SetField { hint: SlotHint, table: Register, key: ConstantOperand, value: Register },
    SetFieldConst { hint: SlotHint, table: Register, key: ConstantOperand, value: ConstantOperand },
    SetUpField { hint: SlotHint, table: UpvalueIndex, key: ConstantOperand, value: Register },
    SetUpFieldConst { hint: SlotHint, table: UpvalueIndex, key: ConstantOperand, value: ConstantOperand },

    /// `fields` counts keyed items and saturates; `items` counts list items. `dst` is the highest
    /// live register, as for `CopyTable`, `Closure` and `Concat`: the collector may run here.
    NewTable { fields: u8, dst: Register, items: u32 },
    /// A fresh copy of a constant constructor.
    CopyTable { dst: Register, template: TemplateIndex },
    /// Stores the `count` registers after `table` from index `stored + 1` on.
    SetList { count: u8, table: Register, stored: u32 },
    /// `SetList` of the registers up to the stack top.
    SetListOpen { table: Register, stored: u32 },

    Add { dst: Register, lhs: Register, rhs: Register },
    Sub { dst: Register, lhs: Register, rhs: Register },
    Mul { dst: Register, lhs: Register, rhs: Register },
    Div { dst: Register, lhs: Register, rhs: Register },
    Mod { dst: Register, lhs: Register, rhs: Register },
    Pow { dst: Register, lhs: Register, rhs: Register },
    FloorDiv { dst: Register, lhs: Register, rhs: Register },
    BitAnd { dst: Register, lhs: Register, rhs: Register },
    BitOr { dst: Register, lhs: Register, rhs: Register },
    BitXor { dst: Register, lhs: Register, rhs: Register },
    ShiftLeft { dst: Register, lhs: Register, rhs: Register },
    ShiftRight { dst: Register, lhs: Register, rhs: Register },

    // The constant of these is a number.
    AddConst { order: Order, dst: Register, lhs: Register, rhs: ConstantOperand },
    SubConst { dst: Register, lhs: Register, rhs: ConstantOperand },
    MulConst { order: Order, dst: Register, lhs: Register, rhs: ConstantOperand },
    DivConst { dst: Register, lhs: Register, rhs: ConstantOperand },
    ModConst { dst: Register, lhs: Register, rhs: ConstantOperand },
    PowConst { dst: Register, lhs: Register, rhs: ConstantOperand },
    FloorDivConst { dst: Register, lhs: Register, rhs: ConstantOperand },
    BitAndConst { order: Order, dst: Register, lhs: Register, rhs: ConstantOperand },
    BitOrConst { order: Order, dst: Register, lhs: Register, rhs: ConstantOperand },
    BitXorConst { order: Order, dst: Register, lhs: Register, rhs: ConstantOperand },

    AddInt { order: Order, dst: Register, lhs: Register, rhs: i16 },
    SubInt { dst: Register, lhs: Register, rhs: i16 },
    ShiftLeftInt { dst: Register, lhs: Register, rhs: i16 },
    ShiftRightInt { dst: Register, lhs: Register, rhs: i16 },
    /// `lhs << rhs` with the immediate on the left.
    IntShiftLeft { dst: Register, lhs: i16, rhs: Register },

    Negate { dst: Register, src: Register },
    BitNot { dst: Register, src: Register },
    Not { dst: Register, src: Register },
    Length { dst: Register, src: Register },
    /// Joins `count` registers (at least two) into `first`.
    Concat { count: u8, first: Register },

    Jump { offset: Offset },
    // Tests.
    Equal { expect: bool, lhs: Register, rhs: Register },
    Less { expect: bool, lhs: Register, rhs: Register },
    LessEqual { expect: bool, lhs: Register, rhs: Register },
    EqualNil { expect: bool, lhs: Register },
    EqualConst { expect: bool, lhs: Register, rhs: ConstantOperand },
    EqualInt { expect: bool, lhs: Register, rhs: i32 },
    LessInt { expect: bool, lhs: Register, rhs: i32 },
    LessEqualInt { expect: bool, lhs: Register, rhs: i32 },
    GreaterInt { expect: bool, lhs: Register, rhs: i32 },
    GreaterEqualInt { expect: bool, lhs: Register, rhs: i32 },
    // The constant of these four is a number.
    LessConst { expect: bool, lhs: Register, rhs: ConstantOperand },
    LessEqualConst { expect: bool, lhs: Register, rhs: ConstantOperand },
    GreaterConst { expect: bool, lhs: Register, rhs: ConstantOperand },
    GreaterEqualConst { expect: bool, lhs: Register, rhs: ConstantOperand },
    /// Tests whether `src` is truthy.
    Test { expect: bool, src: Register },
    /// `Test` that also copies `src` to `dst` when it takes the jump.
    TestMove { expect: bool, dst: Register, src: Register },

    /// Calls `func` with the registers after it; the results start at `func`.
    Call { func: Register, args: Arity, results: Arity },
    /// Replaces the frame by a call, and is followed by an open `Return` from `func`, which runs
    /// when the callee is native. `close` is as for `Return`.
    TailCall { close: bool, func: Register, args: Arity },
    /// `close` is set when the function has captured or to-be-closed locals.
    Return { close: bool, first: Register, count: Arity },
    /// `Return` of nothing, with nothing to close.
    ReturnNone,
    /// `Return` of one value, with nothing to close.
    ReturnOne { src: Register },
    Vararg { dst: Register, count: Arity },
    Closure { dst: Register, child: ChildIndex },
    /// Closes the upvalues and to-be-closed variables in `from` and above.
    Close { from: Register },
    /// Makes `local` a to-be-closed variable.
    MarkClose { local: Register },

    /// Checks the start, limit and step in the three registers from `base` and sets the loop
    /// variable, the fourth. An empty loop jumps to the instruction after its `ForLoop`.
    ForPrepare { base: Register, exit: Offset },
    ForLoop { base: Register, body: Offset },
    /// Makes the last of the four registers from `base` (iterator, state, control, closing value)
    /// to-be-closed and jumps to the loop's `IterateCall`.
    IteratePrepare { base: Register, call: Offset },
    /// Calls the iterator in the three registers from `base + 4`, leaving `results` values there.
    /// Directly followed by the `IterateLoop` with the same `base`.
    IterateCall { results: u8, base: Register },
    /// Unless the first loop variable is nil, makes it the control value and jumps.
    IterateLoop { base: Register, body: Offset },

    // Only Lua 5.5 compiles to the rest. New rows go last, since a binary chunk has their numbers.
    /// `ForPrepare` for a loop in place. It leaves the turns to come (or a float limit), the step
    /// and the variable in its three registers.
    CountPrepare { base: Register, exit: Offset },
    CountLoop { base: Register, body: Offset },
    /// `IteratePrepare` for a loop in place. It exchanges the control and the closing value.
    WalkPrepare { base: Register, call: Offset },
    /// Calls the iterator in the three registers from `base + 3`, leaving `results` values there.
    WalkCall { results: u8, base: Register },
    WalkLoop { base: Register, body: Offset },
    /// Starts a vararg function. `dst` gets a table of the extra arguments if `is_packed`, or nil.
    VarargTable { is_packed: bool, dst: Register },
    /// `GetIndex` on a vararg `table` that is not packed.
    GetVararg { dst: Register, table: Register, key: Register },
    /// `Vararg` from a `table` that is packed.
    UnpackVarargs { count: Arity, dst: Register, table: Register },
    /// Raises an error unless `src`, the value of the global `name`, is nil.
    CheckUndefined { src: Register, name: ConstantIndex },
}

const _: () = assert!(size_of::<Instruction>() == 8);

impl Instruction {
    /// The register that gets the result, or the first result.
    pub(crate) fn destination_mut(&mut self) -> Option<&mut Register> {
        match self {
            Self::Move { dst, .. }
            | Self::LoadNil { dst, .. }
            | Self::LoadBool { dst, .. }
            | Self::LoadFalseSkip { dst, .. }
            | Self::LoadInt { dst, .. }
            | Self::LoadConst { dst, .. }
            | Self::GetUpvalue { dst, .. }
            | Self::GetIndex { dst, .. }
            | Self::GetInt { dst, .. }
            | Self::GetField { dst, .. }
            | Self::GetUpField { dst, .. }
            | Self::GetMethod { dst, .. }
            | Self::GetMethodIndex { dst, .. }
            | Self::NewTable { dst, .. }
            | Self::CopyTable { dst, .. }
            | Self::Add { dst, .. }
            | Self::Sub { dst, .. }
            | Self::Mul { dst, .. }
            | Self::Div { dst, .. }
            | Self::Mod { dst, .. }
            | Self::Pow { dst, .. }
            | Self::FloorDiv { dst, .. }
            | Self::BitAnd { dst, .. }
            | Self::BitOr { dst, .. }
            | Self::BitXor { dst, .. }
            | Self::ShiftLeft { dst, .. }
            | Self::ShiftRight { dst, .. }
            | Self::AddConst { dst, .. }
            | Self::SubConst { dst, .. }
            | Self::MulConst { dst, .. }
            | Self::DivConst { dst, .. }
            | Self::ModConst { dst, .. }
            | Self::PowConst { dst, .. }
            | Self::FloorDivConst { dst, .. }
            | Self::BitAndConst { dst, .. }
            | Self::BitOrConst { dst, .. }
            | Self::BitXorConst { dst, .. }
            | Self::AddInt { dst, .. }
            | Self::SubInt { dst, .. }
            | Self::ShiftLeftInt { dst, .. }
            | Self::ShiftRightInt { dst, .. }
            | Self::IntShiftLeft { dst, .. }
            | Self::Negate { dst, .. }
            | Self::BitNot { dst, .. }
            | Self::Not { dst, .. }
            | Self::Length { dst, .. }
            | Self::TestMove { dst, .. }
            | Self::Vararg { dst, .. }
            | Self::VarargTable { dst, .. }
            | Self::GetVararg { dst, .. }
            | Self::UnpackVarargs { dst, .. }
            | Self::Closure { dst, .. } => Some(dst),
            _ => None,
        }
    }

    /// The outcome on which a test takes its jump.
    pub(crate) fn expect_mut(&mut self) -> Option<&mut bool> {
        match self {
            Self::Equal { expect, .. }
            | Self::Less { expect, .. }
            | Self::LessEqual { expect, .. }
            | Self::EqualNil { expect, .. }
            | Self::EqualConst { expect, .. }
            | Self::EqualInt { expect, .. }
            | Self::LessInt { expect, .. }
            | Self::LessEqualInt { expect, .. }
            | Self::GreaterInt { expect, .. }
            | Self::GreaterEqualInt { expect, .. }
            | Self::LessConst { expect, .. }
            | Self::LessEqualConst { expect, .. }
            | Self::GreaterConst { expect, .. }
            | Self::GreaterEqualConst { expect, .. }
            | Self::Test { expect, .. }
            | Self::TestMove { expect, .. } => Some(expect),
            _ => None,
        }
    }

    pub(crate) fn is_test(mut self) -> bool {
        self.expect_mut().is_some()
    }
}
