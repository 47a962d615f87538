//! Indexing with metamethods.

use super::faults::BlamedOperand;
use super::operators::Outcome;
use super::{Vm, VmResult};
use crate::heap::{Metamethod, VmValue};

/// How many metamethods an access may consult, as in real Lua.
const MAX_CHAIN: usize = 2000;

impl Vm {
    /// `object[key]`, for native code.
    #[inline]
    pub(crate) fn get(&mut self, object: VmValue, key: VmValue) -> VmResult<VmValue> {
        let outcome = self.index(object.into(), key)?;
        self.complete(outcome)
    }

    /// `object[key] = value`, for native code.
    #[inline]
    pub(crate) fn set(&mut self, object: VmValue, key: VmValue, value: VmValue) -> VmResult<()> {
        let outcome = self.assign(object.into(), key, value)?;
        self.complete(outcome).map(drop)
    }

    #[inline]
    pub(super) fn index(&mut self, mut object: BlamedOperand, key: VmValue) -> VmResult<Outcome> {
        for passed in 0..=MAX_CHAIN {
            let table = object.value.as_table();
            if let Some(found) = table.and_then(|table| table.get(key).non_nil()) {
                return Ok(Outcome::Value(found));
            }
            match self.heap.metamethod(object.value, Metamethod::Index) {
                _ if passed == MAX_CHAIN => break,
                Some(handler) if handler.is_function() => {
                    return Ok(Outcome::Call2(handler, [object.value, key]));
                }
                Some(next) => object = next.into(),
                None if table.is_some() => return Ok(Outcome::Value(VmValue::NIL)),
                None => return Err(self.type_error("index", object)),
            }
        }
        Err(self.runtime_error("'__index' chain too long; possible loop"))
    }

    #[inline]
    pub(super) fn assign(
        &mut self,
        mut object: BlamedOperand,
        key: VmValue,
        value: VmValue,
    ) -> VmResult<Outcome> {
        for passed in 0..=MAX_CHAIN {
            let table = object.value.as_table();
            let is_absent = || table.is_none_or(|table| table.get(key).is_nil());
            let handler = self.heap.metamethod(object.value, Metamethod::NewIndex);
            match (table, handler.filter(|_| is_absent())) {
                _ if passed == MAX_CHAIN && is_absent() => break,
                (_, Some(handler)) if handler.is_function() => {
                    return Ok(Outcome::Call3(handler, [object.value, key, value]));
                }
                (_, Some(next)) => object = next.into(),
                (Some(table), None) => {
                    table
                        .set(&mut self.heap, key, value)
                        .map_err(|error| self.store_error(error))?;
                    return Ok(Outcome::Value(VmValue::NIL));
                }
                (None, None) => return Err(self.type_error("index", object)),
            }
        }
        Err(self.runtime_error("'__newindex' chain too long; possible loop"))
    }
}
