//! A uniform view of any instruction as a name and a list of operands.
//!
//! The verifier, the listing and the binary format are written against this view, so that none of
//! them can overlook an operand or an instruction.

use super::{
    Arity, ChildIndex, ConstantIndex, ConstantOperand, Offset, Order, Register, SlotHint,
    TemplateIndex, UpvalueIndex,
};

/// An operand, by what it means.
#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Register(Register),
    Constant(ConstantIndex),
    Upvalue(UpvalueIndex),
    Child(ChildIndex),
    Template(TemplateIndex),
    Offset(Offset),
    Arity(Arity),
    Order(Order),
    Flag(bool),
    Number(i64),
    /// Belongs to the VM, so it is not shown, and is stored as zero.
    Hint,
}

impl Operand {
    /// The operand as the number from which [`OperandType::from_number`] makes it again.
    pub(super) fn to_number(self) -> i64 {
        match self {
            Self::Register(register) => register.index() as i64,
            Self::Constant(ConstantIndex(index))
            | Self::Child(ChildIndex(index))
            | Self::Template(TemplateIndex(index)) => index.into(),
            Self::Upvalue(upvalue) => upvalue.0.into(),
            Self::Offset(offset) => offset.0.into(),
            Self::Arity(arity) => arity.fixed().map_or(-1, |count| count as i64),
            Self::Order(order) => (order == Order::Swapped).into(),
            Self::Flag(flag) => flag.into(),
            Self::Number(number) => number,
            Self::Hint => 0,
        }
    }
}

/// A type that a field of an instruction can have.
pub(super) trait OperandType: Sized {
    fn to_operand(self) -> Operand;

    /// `None` if no value of the type has this number.
    fn from_number(number: i64) -> Option<Self>;
}

macro_rules! operand_types {
    ($($type:ty: $to_operand:expr, $from_number:expr;)*) => {$(
        impl OperandType for $type {
            #[inline]
            fn to_operand(self) -> Operand {
                $to_operand(self)
            }

            fn from_number(number: i64) -> Option<Self> {
                $from_number(number)
            }
        }
    )*};
}

operand_types! {
    Register: Operand::Register, |n| narrow(n).map(Register::new);
    ConstantIndex: Operand::Constant, |n| narrow(n).map(ConstantIndex);
    ConstantOperand: near_constant, |n| ConstantOperand::new(ConstantIndex(narrow(n)?));
    UpvalueIndex: Operand::Upvalue, |n| narrow(n).map(UpvalueIndex);
    ChildIndex: Operand::Child, |n| narrow(n).map(ChildIndex);
    TemplateIndex: Operand::Template, |n| narrow(n).map(TemplateIndex);
    Offset: Operand::Offset, |n| narrow(n).map(Offset);
    Arity: Operand::Arity, |n| narrow(n).map(Arity::exactly).or((n == -1).then_some(Arity::OPEN));
    Order: Operand::Order, |n| choose(n, [Order::AsWritten, Order::Swapped]);
    SlotHint: |_| Operand::Hint, |n| choose(n, [SlotHint::default()]);
    bool: Operand::Flag, |n| choose(n, [false, true]);
    u8: number, narrow;
    i16: number, narrow;
    i32: number, narrow;
    u32: number, narrow;
}

fn near_constant(constant: ConstantOperand) -> Operand {
    Operand::Constant(ConstantIndex(constant.index() as u32))
}

fn number(number: impl Into<i64>) -> Operand {
    Operand::Number(number.into())
}

fn narrow<T: TryFrom<i64>>(number: i64) -> Option<T> {
    T::try_from(number).ok()
}

fn choose<T: Copy, const N: usize>(number: i64, values: [T; N]) -> Option<T> {
    values.get(narrow::<usize>(number)?).copied()
}

/// Defines the enum `Instruction` from its variants, together with the uniform view of it.
macro_rules! instructions {
    ($($(#[$doc:meta])* $name:ident $({ $($field:ident: $type:ty),* })?,)*) => {
        /// One operation. Fields are laid out in the order written, after the opcode byte.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub(crate) enum Instruction {
            $($(#[$doc])* $name $({ $($field: $type),* })?,)*
        }

        /// An instruction without its operands.
        #[derive(Clone, Copy, Debug)]
        pub(super) enum Opcode {
            $($name,)*
        }

        impl Opcode {
            pub(super) const ALL: &[Self] = &[$(Self::$name,)*];
        }

        impl Instruction {
            pub(super) fn opcode(self) -> Opcode {
                match self {
                    $(Self::$name { .. } => Opcode::$name,)*
                }
            }

            /// Calls `visit` with the name and the value of each operand.
            #[inline(always)]
            pub(super) fn each_operand(
                self,
                mut visit: impl FnMut(&'static str, $crate::bytecode::reflect::Operand),
            ) {
                use $crate::bytecode::reflect::OperandType;
                match self {
                    $(Self::$name $({ $($field),* })? => {
                        $($(visit(stringify!($field), $field.to_operand());)*)?
                    })*
                }
            }

            /// The operand that lies `offset` bytes into the instruction, if it is a register.
            pub(crate) fn register_at(&self, offset: usize) -> Option<$crate::bytecode::Register> {
                use $crate::bytecode::reflect::{Operand, OperandType};
                let address = std::ptr::from_ref(self).addr() + offset;
                match self {
                    $(Self::$name $({ $($field),* })? => {
                        $($(if let Operand::Register(register) = $field.to_operand()
                            && std::ptr::from_ref($field).addr() == address
                        {
                            return Some(register);
                        })*)?
                    })*
                }
                None
            }

            /// Builds an instruction from the numbers of its operands, if they are all valid.
            pub(super) fn assemble(
                opcode: Opcode,
                mut next: impl FnMut() -> Option<i64>,
            ) -> Option<Self> {
                use $crate::bytecode::reflect::OperandType;
                Some(match opcode {
                    $(Opcode::$name => Self::$name $({ $($field: <$type>::from_number(next()?)?),* })?,)*
                })
            }
        }
    };
}

pub(super) use instructions;
