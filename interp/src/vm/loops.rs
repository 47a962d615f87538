//! The two `for` loops.
//!
//! A numeric loop keeps its index, last value and step in three hidden registers. An integer loop
//! works out its exact last value in advance, so it cannot overflow. A loop in place counts its
//! turns instead, so that it ends whatever the debug library does to its variable.

use super::{Vm, VmResult};
use crate::bytecode::{Arity, LoopForm, Offset, Register};
use crate::heap::{Link, VmValue};
use crate::number::Number;
use crate::number::TWO_TO_63;

/// The last index of an integer loop with a step other than zero, unless it has no turn.
#[inline(always)]
pub(super) fn last_index(start: i64, limit: i64, step: i64) -> Option<i64> {
    if if step > 0 { start > limit } else { start < limit } {
        return None;
    }
    let overshoot =
        if step.unsigned_abs() == 1 { 0 } else { limit.abs_diff(start) % step.unsigned_abs() };
    Some(if step > 0 {
        limit.wrapping_sub_unsigned(overshoot)
    } else {
        limit.wrapping_add_unsigned(overshoot)
    })
}

/// The integer that stands for a float limit, unless no integer is within it.
#[inline]
pub(super) fn integer_limit(limit: f64, step: i64) -> Option<i64> {
    // Real Lua takes NaN for a limit below every integer.
    let limit = if limit.is_nan() { f64::NEG_INFINITY } else { limit };
    if step > 0 {
        (limit >= -TWO_TO_63).then(|| limit.floor() as i64)
    } else {
        (limit < TWO_TO_63).then(|| limit.ceil() as i64)
    }
}

/// The index for the next turn of a numeric loop, unless it is over.
#[inline(always)]
pub(super) fn next_index(index: VmValue, last: VmValue, step: VmValue) -> Option<VmValue> {
    if let Some(step) = step.as_int() {
        return (index.payload() != last.payload())
            .then(|| (index.payload() as i64).wrapping_add(step).into());
    }
    let [index, limit, step] = [index, last, step].map(|value| f64::from_bits(value.payload()));
    let next = index + step;
    (if step > 0.0 { next <= limit } else { next >= limit }).then(|| next.into())
}

/// How many turns follow the first in an integer loop that ends exactly at `last`.
#[inline(always)]
pub(super) fn later_turns(start: i64, last: i64, step: i64) -> VmValue {
    let (distance, stride) = (last.abs_diff(start), step.unsigned_abs());
    (if stride == 1 { distance } else { distance / stride }).cast_signed().into()
}

/// The count and the variable for the next turn of a loop in place, unless it is over.
#[inline(always)]
pub(super) fn next_turn(count: VmValue, step: VmValue, variable: VmValue) -> Option<[VmValue; 2]> {
    let Some(step) = step.as_int() else {
        return Some([count, next_index(variable, count, step)?]);
    };
    let count = count.payload().checked_sub(1)?.cast_signed();
    Some([count.into(), variable.payload().cast_signed().wrapping_add(step).into()])
}

impl Vm {
    pub(super) fn prepare_numeric_loop(
        &mut self,
        form: LoopForm,
        base: Register,
        exit: Offset,
    ) -> VmResult<()> {
        let first = self.slot(base);
        let [start, limit, step] = [0, 1, 2].map(|index| self.stack.get(first + index));
        let state = match start.as_int().zip(step.as_int()) {
            Some((start, step)) => self.integer_loop(start, limit, step)?,
            None => self.float_loop(start, limit, step)?,
        };
        match (state, form) {
            (Some([start, last, step]), LoopForm::Copying) => {
                self.stack.slice_mut(first..first + 4).copy_from_slice(&[start, last, step, start])
            }
            (Some([start, last, step]), LoopForm::InPlace) => {
                let count = match [start, last, step].map(VmValue::as_int) {
                    [Some(start), Some(last), Some(step)] => later_turns(start, last, step),
                    _ => last,
                };
                self.stack.slice_mut(first..first + 3).copy_from_slice(&[count, step, start])
            }
            (None, _) => self.stack.jump(exit),
        }
        Ok(())
    }

    fn integer_loop(
        &mut self,
        start: i64,
        limit: VmValue,
        step: i64,
    ) -> VmResult<Option<[VmValue; 3]>> {
        if step == 0 {
            return Err(self.runtime_error("'for' step is zero"));
        }
        let limit = match self.loop_number(limit, "limit")? {
            Number::Int(limit) => Some(limit),
            Number::Float(limit) => integer_limit(limit, step),
        };
        Ok(limit
            .and_then(|limit| last_index(start, limit, step))
            .map(|last| [start, last, step].map(VmValue::from)))
    }

    fn float_loop(
        &mut self,
        start: VmValue,
        limit: VmValue,
        step: VmValue,
    ) -> VmResult<Option<[VmValue; 3]>> {
        let limit = self.loop_number(limit, "limit")?.to_float();
        let step = self.loop_number(step, "step")?.to_float();
        let start = self.loop_number(start, "initial value")?.to_float();
        if step == 0.0 {
            return Err(self.runtime_error("'for' step is zero"));
        }
        let is_empty = if step > 0.0 { limit < start } else { start < limit };
        Ok((!is_empty).then(|| [start, limit, step].map(VmValue::from)))
    }

    fn loop_number(&mut self, value: VmValue, role: &str) -> VmResult<Number> {
        value.to_number().ok_or_else(|| {
            let type_name = self.type_name(value);
            self.runtime_error(
                [b"bad 'for' ", role.as_bytes(), b" (number expected, got ", &type_name, b")"]
                    .concat(),
            )
        })
    }

    pub(super) fn continue_numeric_loop(&mut self, base: Register, body: Offset) {
        let first = self.slot(base);
        let [index, last, step] = [0, 1, 2].map(|index| self.stack.get(first + index));
        if let Some(next) = next_index(index, last, step) {
            self.stack.set(first, next);
            self.stack.set(first + 3, next);
            self.stack.jump(body);
        }
    }

    pub(super) fn continue_counted_loop(&mut self, base: Register, body: Offset) {
        let first = self.slot(base);
        let [count, step, variable] = [0, 1, 2].map(|index| self.stack.get(first + index));
        if let Some([count, variable]) = next_turn(count, step, variable) {
            self.stack.set(first, count);
            self.stack.set(first + 2, variable);
            self.stack.jump(body);
        }
    }

    pub(super) fn prepare_generic_loop(
        &mut self,
        form: LoopForm,
        base: Register,
        call: Offset,
    ) -> VmResult<()> {
        let [control, closing] = [2, 3].map(|index| self.register(base.plus(index)));
        self.put(base.plus(form.control()), control);
        self.put(base.plus(form.closing()), closing);
        self.mark_to_close(base.plus(form.closing()))?;
        self.stack.jump(call);
        Ok(())
    }

    pub(super) fn call_iterator(
        &mut self,
        form: LoopForm,
        base: Register,
        results: u8,
    ) -> VmResult<()> {
        let call = [0, 1, form.control()].map(|index| self.register(base.plus(index)));
        let func = self.slot(base.plus(form.first_variable()));
        self.stack.set_top(func);
        self.stack.push_all(&call);
        self.begin_nested_call(func, Arity::exactly(results), Link::Iterator)
    }

    pub(super) fn continue_generic_loop(&mut self, form: LoopForm, base: Register, body: Offset) {
        if let Some(control) = self.register(base.plus(form.first_variable())).non_nil() {
            self.put(base.plus(form.control()), control);
            self.stack.jump(body);
        }
    }
}
