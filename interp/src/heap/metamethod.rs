//! The fields of a metatable that the runtime looks for.

use super::table::KeyClass;
use super::{Gc, Heap, Str, TableObject, VmValue};
use crate::number::ArithOp;

macro_rules! metamethods {
    ($($variant:ident $name:literal)*) => {
        /// The first few are probed on hot paths, and each has a [`KeyClass`] to itself.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Metamethod { $($variant),* }

        const NAMES: &[&str] = &[$($name),*];
    };
}

metamethods! {
    Index "__index" NewIndex "__newindex" Gc "__gc" Mode "__mode" Len "__len" Eq "__eq"
    Metatable "__metatable"
    Add "__add" Sub "__sub" Mul "__mul" Div "__div" Mod "__mod" Pow "__pow" FloorDiv "__idiv"
    BitAnd "__band" BitOr "__bor" BitXor "__bxor" ShiftLeft "__shl" ShiftRight "__shr"
    Negate "__unm" BitNot "__bnot" Less "__lt" LessEqual "__le" Concat "__concat" Call "__call"
    Close "__close" Name "__name" ToString "__tostring" Pairs "__pairs"
}

impl Metamethod {
    pub(super) const COUNT: usize = NAMES.len();
    /// How many have a key class to themselves.
    pub(super) const HOT: u8 = Self::Metatable as u8 + 1;

    /// The field's name, such as `__add`.
    pub(crate) fn name(self) -> &'static str {
        NAMES[self as usize]
    }
}

impl From<ArithOp> for Metamethod {
    fn from(op: ArithOp) -> Self {
        match op {
            ArithOp::Add => Self::Add,
            ArithOp::Sub => Self::Sub,
            ArithOp::Mul => Self::Mul,
            ArithOp::Div => Self::Div,
            ArithOp::Mod => Self::Mod,
            ArithOp::Pow => Self::Pow,
            ArithOp::FloorDiv => Self::FloorDiv,
            ArithOp::BitAnd => Self::BitAnd,
            ArithOp::BitOr => Self::BitOr,
            ArithOp::BitXor => Self::BitXor,
            ArithOp::ShiftLeft => Self::ShiftLeft,
            ArithOp::ShiftRight => Self::ShiftRight,
            ArithOp::Negate => Self::Negate,
            ArithOp::BitNot => Self::BitNot,
        }
    }
}

impl Gc<TableObject> {
    /// False only if this metatable has no field for `event`.
    #[inline(always)]
    pub(crate) fn may_define(self, event: Metamethod) -> bool {
        event as u8 >= Metamethod::HOT || self.may_contain(KeyClass::exclusive(event as u8))
    }

    /// False only if the table has no metamethod for `event`.
    #[inline(always)]
    pub(crate) fn may_handle(self, event: Metamethod) -> bool {
        self.metatable().is_some_and(|metatable| metatable.may_define(event))
    }
}

impl Heap {
    pub(super) fn intern_metamethod_names(&mut self) {
        for (index, name) in (0..).zip(NAMES) {
            let name = self.intern(name.as_bytes());
            if index < Metamethod::HOT {
                name.class.set(KeyClass::exclusive(index));
            }
            self.names[usize::from(index)] = name;
        }
    }

    #[inline(always)]
    pub(crate) fn name_of(&self, event: Metamethod) -> Gc<Str> {
        self.names[event as usize]
    }

    /// The field of `metatable` for `event`, or nil.
    #[inline(always)]
    pub(crate) fn metamethod_in(&self, metatable: Gc<TableObject>, event: Metamethod) -> VmValue {
        if metatable.may_define(event) {
            metatable.get_field(self.name_of(event))
        } else {
            VmValue::NIL
        }
    }

    /// The field of the value's metatable for `event`, unless it is nil.
    #[inline]
    pub(crate) fn metamethod(&self, value: VmValue, event: Metamethod) -> Option<VmValue> {
        self.metamethod_in(self.metatable(value)?, event).non_nil()
    }
}
