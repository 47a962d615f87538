//! The types of instruction operands.
//!
//! Registers and constant operands are stored as byte offsets, so the dispatch loop adds them to a
//! pointer without shifting.

/// The size of a run-time value in bytes: the stride of registers and constants.
pub(crate) const VALUE_SIZE: usize = 16;

/// A register, relative to the base of the function's frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Register(u16);

impl Register {
    pub(crate) const fn new(index: u8) -> Self {
        Self(index as u16 * VALUE_SIZE as u16)
    }

    /// The register `count` places further up.
    pub(crate) const fn plus(self, count: u8) -> Self {
        Self(self.0 + Self::new(count).0)
    }

    #[inline(always)]
    pub(crate) const fn index(self) -> usize {
        self.0 as usize / VALUE_SIZE
    }

    #[inline(always)]
    pub(crate) const fn byte_offset(self) -> usize {
        self.0 as usize
    }
}

/// The position of a constant in its function's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ConstantIndex(pub(crate) u32);

impl ConstantIndex {
    #[inline(always)]
    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }
}

/// A constant early enough in the table to be named directly by an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ConstantOperand(u16);

impl ConstantOperand {
    /// `None` when the constant has to be loaded into a register instead.
    pub(crate) fn new(constant: ConstantIndex) -> Option<Self> {
        u16::try_from(constant.index() * VALUE_SIZE).ok().map(Self)
    }

    #[inline(always)]
    pub(crate) const fn index(self) -> usize {
        self.0 as usize / VALUE_SIZE
    }

    #[inline(always)]
    pub(crate) const fn byte_offset(self) -> usize {
        self.0 as usize
    }
}

/// The position of an upvalue in its closure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct UpvalueIndex(pub(crate) u8);

impl UpvalueIndex {
    #[inline(always)]
    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }
}

/// The position of a nested function in [`super::Proto::children`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ChildIndex(pub(crate) u32);

/// The position of a constant constructor in [`super::Proto::templates`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TemplateIndex(pub(crate) u32);

/// The position of an instruction in its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Pc(pub(crate) u32);

impl Pc {
    pub(crate) const fn next(self) -> Self {
        Self(self.0 + 1)
    }

    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }
}

/// A jump's distance in instructions, from the instruction after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Offset(pub(crate) i32);

impl Offset {
    pub(crate) const fn between(jump: Pc, target: Pc) -> Self {
        Self(target.0.wrapping_sub(jump.next().0).cast_signed())
    }

    /// Where `jump` lands. A target before the start of the code wraps to one far past its end.
    pub(crate) const fn target(self, jump: Pc) -> Pc {
        Pc(jump.next().0.wrapping_add_signed(self.0))
    }
}

/// A source line, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Line(pub(crate) u32);

/// How many values a list has: a number known to the compiler, or all up to the stack top.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Arity(u8);

impl Arity {
    /// As a result count, all the values, setting the top; as an input count, up to that top.
    pub(crate) const OPEN: Self = Self(0);

    /// No list of a function that compiles has a fixed length of 255, which would be [`Self::OPEN`].
    #[inline(always)]
    pub(crate) const fn exactly(count: u8) -> Self {
        Self(count.wrapping_add(1))
    }

    /// One more than the count, or 0.
    #[inline(always)]
    pub(crate) const fn code(self) -> u8 {
        self.0
    }

    #[inline(always)]
    pub(crate) const fn from_code(code: u8) -> Self {
        Self(code)
    }

    #[inline(always)]
    pub(crate) const fn fixed(self) -> Option<usize> {
        if self.0 == Self::OPEN.0 { None } else { Some(self.0 as usize - 1) }
    }
}

/// Where a field access last found its key in a table's hash part. Any value is valid: the VM
/// checks the guess before it uses it. The compiler writes the default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct SlotHint(pub(crate) u8);

/// Whether the source had the constant of a commutative operation on the left. Metamethods and
/// error messages see the source's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    AsWritten,
    Swapped,
}

/// Where a `for` loop keeps what it counts or walks with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LoopForm {
    /// In a hidden register, of which the first variable is a copy that the body may change.
    Copying,
    /// In the first variable itself.
    InPlace,
}

impl LoopForm {
    /// The registers of a generic loop from its base are the iterator, the state, and then these.
    #[inline(always)]
    pub(crate) const fn control(self) -> u8 {
        match self {
            Self::Copying => 2,
            Self::InPlace => 3,
        }
    }

    #[inline(always)]
    pub(crate) const fn closing(self) -> u8 {
        match self {
            Self::Copying => 3,
            Self::InPlace => 2,
        }
    }

    /// The iterator is called here, and so this is where its results start.
    #[inline(always)]
    pub(crate) const fn first_variable(self) -> u8 {
        self.closing() + 1
    }
}
