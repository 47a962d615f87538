//! Arithmetic, comparison and length, with metamethods.
//!
//! An operation works out its [`Outcome`] without calling anything. An instruction then pushes a
//! frame for the metamethod, so that it can yield; native code calls it on the spot.

use std::cmp::Ordering;

use super::faults::BlamedOperand;
use super::{Vm, VmResult};
use crate::dialect::Change;
use crate::heap::{Metamethod, Tag, View, VmValue};
use crate::number::{ArithError, ArithOp};

#[derive(Clone, Copy)]
pub(super) enum Outcome {
    Value(VmValue),
    /// The result of a metamethod with two arguments.
    Call2(VmValue, [VmValue; 2]),
    Call3(VmValue, [VmValue; 3]),
    /// The opposite of a metamethod's result.
    NegatedCall(VmValue, [VmValue; 2]),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Comparison {
    Less,
    LessEqual,
}

impl Comparison {
    #[inline(always)]
    pub(super) fn holds<T: PartialOrd>(self, lhs: T, rhs: T) -> bool {
        match self {
            Self::Less => lhs < rhs,
            Self::LessEqual => lhs <= rhs,
        }
    }
}

impl Vm {
    /// Finishes an operation for native code.
    #[inline]
    pub(super) fn complete(&mut self, outcome: Outcome) -> VmResult<VmValue> {
        match outcome {
            Outcome::Value(value) => Ok(value),
            Outcome::Call2(handler, args) => self.call(handler, &args),
            Outcome::Call3(handler, args) => self.call(handler, &args),
            Outcome::NegatedCall(handler, args) => {
                Ok((!self.call(handler, &args)?.is_truthy()).into())
            }
        }
    }

    /// An arithmetic or bitwise operation, for native code. A unary one gets its operand twice.
    pub(crate) fn arith(&mut self, op: ArithOp, lhs: VmValue, rhs: VmValue) -> VmResult<VmValue> {
        let outcome = self.arithmetic(op, lhs.into(), rhs.into())?;
        self.complete(outcome)
    }

    /// `lhs < rhs`, for native code.
    #[inline]
    pub(crate) fn less_than(&mut self, lhs: VmValue, rhs: VmValue) -> VmResult<bool> {
        let outcome = self.compare(Comparison::Less, lhs, rhs)?;
        Ok(self.complete(outcome)?.is_truthy())
    }

    /// `lhs == rhs`, for native code.
    pub(crate) fn equals(&mut self, lhs: VmValue, rhs: VmValue) -> VmResult<bool> {
        let outcome = self.equality(lhs, rhs)?;
        Ok(self.complete(outcome)?.is_truthy())
    }

    /// `#value`, for native code.
    pub(crate) fn length_of(&mut self, value: VmValue) -> VmResult<VmValue> {
        let outcome = self.length(value.into())?;
        self.complete(outcome)
    }

    /// The metamethod of the left operand, or else of the right.
    #[inline]
    pub(super) fn binary_metamethod(
        &self,
        event: Metamethod,
        lhs: VmValue,
        rhs: VmValue,
    ) -> Option<VmValue> {
        self.heap.metamethod(lhs, event).or_else(|| self.heap.metamethod(rhs, event))
    }

    /// `#value`, where nothing but an integer will do.
    pub(crate) fn integer_length(&mut self, value: VmValue) -> VmResult<i64> {
        self.length_of(value)?.to_int().ok_or_else(|| self.error("object length is not an integer"))
    }

    pub(super) fn arithmetic(
        &mut self,
        op: ArithOp,
        lhs: BlamedOperand,
        rhs: BlamedOperand,
    ) -> VmResult<Outcome> {
        if let Some((left, right)) = lhs.value.as_number().zip(rhs.value.as_number()) {
            match op.apply(left, right) {
                Ok(result) => return Ok(Outcome::Value(result.into())),
                Err(ArithError::NoIntegerRepresentation) => {}
                Err(ArithError::DivideByZero) => {
                    return Err(self.runtime_error("attempt to divide by zero"));
                }
                Err(ArithError::ModuloByZero) => {
                    return Err(self.runtime_error("attempt to perform 'n%0'"));
                }
            }
        }
        match self.binary_metamethod(op.into(), lhs.value, rhs.value) {
            Some(handler) => Ok(Outcome::Call2(handler, [lhs.value, rhs.value])),
            None => Err(self.operand_error(op, lhs, rhs)),
        }
    }

    pub(super) fn length(&mut self, operand: BlamedOperand) -> VmResult<Outcome> {
        let value = operand.value;
        match (value.view(), self.heap.metamethod(value, Metamethod::Len)) {
            (View::Str(string), _) => Ok(Outcome::Value(string.len().into())),
            (_, Some(handler)) => Ok(Outcome::Call2(handler, [value, value])),
            (View::Table(table), None) => Ok(Outcome::Value(self.border_of(table).into())),
            (_, None) => Err(self.type_error("get length of", operand)),
        }
    }

    pub(super) fn equality(&mut self, lhs: VmValue, rhs: VmValue) -> VmResult<Outcome> {
        self.charge_bytes(lhs.as_str().map_or(0, |string| string.len()))?;
        let equal = lhs.raw_equals(rhs);
        let may_define =
            !equal && lhs.tag() == rhs.tag() && matches!(lhs.tag(), Tag::Table | Tag::Userdata);
        Ok(match may_define.then(|| self.binary_metamethod(Metamethod::Eq, lhs, rhs)).flatten() {
            Some(handler) => Outcome::Call2(handler, [lhs, rhs]),
            None => Outcome::Value(equal.into()),
        })
    }

    #[inline]
    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        lhs: VmValue,
        rhs: VmValue,
    ) -> VmResult<Outcome> {
        if let Some((left, right)) = lhs.as_number().zip(rhs.as_number()) {
            return Ok(Outcome::Value(comparison.holds(left, right).into()));
        }
        if let Some((left, right)) = lhs.as_str().zip(rhs.as_str()) {
            self.charge_bytes(left.len().min(right.len()))?;
            return Ok(Outcome::Value(
                comparison.holds(left.bytes().cmp(right.bytes()), Ordering::Equal).into(),
            ));
        }
        self.compare_by_metamethod(comparison, lhs, rhs)
    }

    fn compare_by_metamethod(
        &mut self,
        comparison: Comparison,
        lhs: VmValue,
        rhs: VmValue,
    ) -> VmResult<Outcome> {
        let event =
            if comparison == Comparison::Less { Metamethod::Less } else { Metamethod::LessEqual };
        if let Some(handler) = self.binary_metamethod(event, lhs, rhs) {
            return Ok(Outcome::Call2(handler, [lhs, rhs]));
        }
        // The usual build of Lua 5.4 keeps 5.3's fallback from `__le` to `__lt`.
        let fallback = self.binary_metamethod(Metamethod::Less, rhs, lhs);
        match fallback.filter(|_| !self.has(Change::NoOrderFallback)) {
            Some(handler) => Ok(Outcome::NegatedCall(handler, [rhs, lhs])),
            None => Err(self.order_error(lhs, rhs)),
        }
    }
}
