//! Names for values in error messages and tracebacks, recovered from the code.
//!
//! A register that is no local is named after the instruction that last wrote it, unless a jump
//! may have passed that instruction by.

use super::{Constant, ConstantOperand, Instruction, Pc, Proto, Register, Text, UpvalueIndex};
use crate::text::until_zero;

/// What kind of thing a name belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NameKind {
    Local,
    Global,
    Field,
    Method,
    Upvalue,
    Constant,
    ForIterator,
    Metamethod,
    Hook,
}

impl NameKind {
    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Local => "local",
            Self::Global => "global",
            Self::Field => "field",
            Self::Method => "method",
            Self::Upvalue => "upvalue",
            Self::Constant => "constant",
            Self::ForIterator => "for iterator",
            Self::Metamethod => "metamethod",
            Self::Hook => "hook",
        }
    }
}

/// The two halves of a description such as `local 'x'`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct VariableName {
    pub(crate) kind: NameKind,
    pub(crate) name: Text,
}

impl VariableName {
    /// Real Lua shows names as C strings, so `name` is cut at a zero byte.
    pub(crate) fn new(kind: NameKind, name: &[u8]) -> Self {
        Self { kind, name: until_zero(name).into() }
    }
}

const UNKNOWN: &[u8] = b"?";
const ENV: &[u8] = b"_ENV";

/// Where the value in a register came from, past any moves.
enum RegisterOrigin<'p> {
    Named(NameKind, &'p [u8]),
    ComputedAt(Pc),
}

impl Proto {
    pub(crate) fn upvalue_name(&self, upvalue: UpvalueIndex) -> &[u8] {
        self.debug.upvalue_names.get(upvalue.index()).map_or(UNKNOWN, |name| name)
    }

    /// The name of the value that is in `register` when the instruction at `pc` starts.
    pub(crate) fn register_name(&self, pc: Pc, register: Register) -> Option<VariableName> {
        let (kind, name) = match self.origin(pc, register)? {
            RegisterOrigin::Named(kind, name) => (kind, name),
            RegisterOrigin::ComputedAt(pc) => self.access_name(pc)?,
        };
        Some(VariableName::new(kind, name))
    }

    /// The name of the function that the instruction at `pc` calls.
    pub(crate) fn callee_name(&self, pc: Pc) -> Option<VariableName> {
        match *self.code.get(pc.index())? {
            Instruction::Call { func, .. } | Instruction::TailCall { func, .. } => {
                self.register_name(pc, func)
            }
            Instruction::IterateCall { .. } | Instruction::WalkCall { .. } => {
                Some(VariableName::new(NameKind::ForIterator, b"for iterator"))
            }
            other => Some(VariableName::new(NameKind::Metamethod, event(other)?.as_bytes())),
        }
    }

    fn origin(&self, mut pc: Pc, mut register: Register) -> Option<RegisterOrigin<'_>> {
        loop {
            if let Some(name) = self.local_name(register.index(), pc) {
                return Some(RegisterOrigin::Named(NameKind::Local, name));
            }
            pc = self.last_write(pc, register)?;
            match self.code[pc.index()] {
                Instruction::Move { dst, src } if src < dst => register = src,
                Instruction::GetUpvalue { upvalue, .. } => {
                    return Some(RegisterOrigin::Named(
                        NameKind::Upvalue,
                        self.upvalue_name(upvalue),
                    ));
                }
                Instruction::LoadConst { constant, .. } => {
                    return Some(RegisterOrigin::Named(
                        NameKind::Constant,
                        self.text(constant.index())?,
                    ));
                }
                _ => return Some(RegisterOrigin::ComputedAt(pc)),
            }
        }
    }

    /// The last instruction before `end` to write `register`, if it is sure to have run.
    fn last_write(&self, end: Pc, register: Register) -> Option<Pc> {
        let (mut write, mut skipped_up_to) = (None, Pc(0));
        for (pc, &instruction) in (0..end.0).map(Pc).zip(&self.code) {
            if let Instruction::Jump { offset } = instruction
                && offset.target(pc) <= end
            {
                skipped_up_to = skipped_up_to.max(offset.target(pc));
            } else if writes(instruction, register) {
                write = (pc >= skipped_up_to).then_some(pc);
            }
        }
        write
    }

    /// The name of what the instruction at `pc` reads from a table.
    fn access_name(&self, pc: Pc) -> Option<(NameKind, &[u8])> {
        let constant = |key: ConstantOperand| self.text(key.index()).unwrap_or(UNKNOWN);
        let variable = |key| match self.origin(pc, key) {
            Some(RegisterOrigin::Named(NameKind::Constant, name)) => name,
            _ => UNKNOWN,
        };
        let field_of = |table: &[u8]| if table == ENV { NameKind::Global } else { NameKind::Field };
        let field_in = |table| match self.origin(pc, table) {
            Some(RegisterOrigin::Named(NameKind::Local | NameKind::Upvalue, name)) => {
                field_of(name)
            }
            _ => NameKind::Field,
        };
        Some(match self.code[pc.index()] {
            Instruction::GetUpField { table, key, .. } => {
                (field_of(self.upvalue_name(table)), constant(key))
            }
            Instruction::GetField { table, key, .. } => (field_in(table), constant(key)),
            Instruction::GetIndex { table, key, .. }
            | Instruction::GetVararg { table, key, .. } => (field_in(table), variable(key)),
            Instruction::GetInt { .. } => (NameKind::Field, b"integer index"),
            Instruction::GetMethod { key, .. } => (NameKind::Method, constant(key)),
            Instruction::GetMethodIndex { key, .. } => (NameKind::Method, variable(key)),
            _ => return None,
        })
    }

    pub(crate) fn text(&self, constant: usize) -> Option<&[u8]> {
        match self.constants.get(constant)? {
            Constant::Str(text) => Some(text),
            _ => None,
        }
    }
}

fn writes(mut instruction: Instruction, register: Register) -> bool {
    match instruction {
        Instruction::LoadNil { count, dst } => (dst..dst.plus(count)).contains(&register),
        Instruction::Call { func, .. } | Instruction::TailCall { func, .. } => register >= func,
        Instruction::IterateCall { base, .. } | Instruction::WalkCall { base, .. } => {
            register >= base.plus(2)
        }
        Instruction::Concat { first: written, .. }
        | Instruction::ForPrepare { base: written, .. }
        | Instruction::ForLoop { base: written, .. }
        | Instruction::IterateLoop { base: written, .. }
        | Instruction::CountPrepare { base: written, .. }
        | Instruction::CountLoop { base: written, .. }
        | Instruction::WalkLoop { base: written, .. } => register == written,
        _ => instruction.destination_mut().is_some_and(|dst| *dst == register),
    }
}

/// The metamethod that an instruction may call, without its `__`.
fn event(instruction: Instruction) -> Option<&'static str> {
    use super::instruction::Opcode::*;
    Some(match instruction.opcode() {
        GetIndex | GetInt | GetField | GetUpField | GetMethod | GetMethodIndex => "index",
        SetIndex | SetInt | SetField | SetUpField => "newindex",
        SetIndexConst | SetIntConst | SetFieldConst | SetUpFieldConst => "newindex",
        Add | AddConst | AddInt => "add",
        Sub | SubConst | SubInt => "sub",
        Mul | MulConst => "mul",
        Div | DivConst => "div",
        Mod | ModConst => "mod",
        Pow | PowConst => "pow",
        FloorDiv | FloorDivConst => "idiv",
        BitAnd | BitAndConst => "band",
        BitOr | BitOrConst => "bor",
        BitXor | BitXorConst => "bxor",
        ShiftLeft | ShiftLeftInt | IntShiftLeft => "shl",
        ShiftRight | ShiftRightInt => "shr",
        Negate => "unm",
        BitNot => "bnot",
        Length => "len",
        Concat => "concat",
        Equal => "eq",
        Less | LessInt | LessConst | GreaterInt | GreaterConst => "lt",
        LessEqual | LessEqualInt | LessEqualConst | GreaterEqualInt | GreaterEqualConst => "le",
        Close | Return => "close",
        _ => return None,
    })
}
