//! The messages for operations on values of the wrong type, naming the variable at fault.

use super::inspect::name_of_callee;
use super::{Throw, Vm};
use crate::bytecode::{NameKind, Register, UpvalueIndex, VariableName};
use crate::heap::{Link, Metamethod, Type, VmValue};
use crate::number::ArithOp;
use crate::text::until_zero;

/// Where the running instruction got a value.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Register(Register),
    Upvalue(UpvalueIndex),
    /// A constant, an intermediate result, or a value from native code.
    Unnamed,
}

#[derive(Clone, Copy)]
pub(super) struct BlamedOperand {
    pub(super) value: VmValue,
    pub(super) origin: Origin,
}

impl From<VmValue> for BlamedOperand {
    #[inline(always)]
    fn from(value: VmValue) -> Self {
        Self { value, origin: Origin::Unnamed }
    }
}

fn in_parentheses(name: Option<VariableName>) -> Vec<u8> {
    name.map_or_else(Vec::new, |VariableName { kind, name }| {
        [b" (", kind.as_str().as_bytes(), b" '", &name, b"')"].concat()
    })
}

impl Vm {
    /// The type of a value as messages give it, which a table or userdata may set with `__name`.
    pub(crate) fn type_name(&self, value: VmValue) -> Vec<u8> {
        let has_own = matches!(value.type_of(), Type::Table | Type::Userdata);
        match self.heap.metamethod(value, Metamethod::Name).and_then(VmValue::as_str) {
            Some(name) if has_own => until_zero(name.bytes()).into(),
            _ => value.type_of().name().into(),
        }
    }

    fn variable_name(&self, origin: Origin) -> Option<VariableName> {
        let (prototype, pc) = (self.stack.frame().closure()?.prototype, self.stack.frame().pc()?);
        match origin {
            Origin::Register(register) => prototype.proto.register_name(pc, register),
            Origin::Upvalue(index) => {
                Some(VariableName::new(NameKind::Upvalue, prototype.proto.upvalue_name(index)))
            }
            Origin::Unnamed => None,
        }
    }

    fn attempt_error(&mut self, action: &str, value: VmValue, name: Option<VariableName>) -> Throw {
        let (type_name, name) = (self.type_name(value), in_parentheses(name));
        self.runtime_error(
            [b"attempt to ", action.as_bytes(), b" a ", &type_name, b" value", &name].concat(),
        )
    }

    #[cold]
    pub(super) fn type_error(&mut self, action: &str, operand: BlamedOperand) -> Throw {
        self.attempt_error(action, operand.value, self.variable_name(operand.origin))
    }

    #[cold]
    pub(super) fn call_error(&mut self, callee: VmValue, link: Link) -> Throw {
        self.attempt_error("call", callee, name_of_callee(self.stack.frame(), link))
    }

    /// For operands that have no metamethod and that the operation is not defined on.
    #[cold]
    pub(super) fn operand_error(
        &mut self,
        op: ArithOp,
        lhs: BlamedOperand,
        rhs: BlamedOperand,
    ) -> Throw {
        match (lhs.value.as_number(), rhs.value.as_number()) {
            (Some(left), Some(_)) => {
                let culprit = if left.to_int().is_none() { lhs } else { rhs };
                let name = in_parentheses(self.variable_name(culprit.origin));
                self.runtime_error(
                    [b"number", &name[..], b" has no integer representation"].concat(),
                )
            }
            (left, _) => {
                let action = if op.is_bitwise() {
                    "perform bitwise operation on"
                } else {
                    "perform arithmetic on"
                };
                self.type_error(action, if left.is_none() { lhs } else { rhs })
            }
        }
    }

    #[cold]
    pub(super) fn order_error(&mut self, lhs: VmValue, rhs: VmValue) -> Throw {
        let (left, right) = (self.type_name(lhs), self.type_name(rhs));
        self.runtime_error(if left == right {
            [b"attempt to compare two ", &left[..], b" values"].concat()
        } else {
            [b"attempt to compare ", &left[..], b" with ", &right].concat()
        })
    }
}
