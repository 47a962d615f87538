//! Any value as text, as `tostring`, `print` and `%s` show it.

use crate::heap::{Gc, Metamethod, Str, View, VmValue};
use crate::text::until_zero;
use crate::vm::{Vm, VmResult};

impl Vm {
    /// May call `__tostring`.
    pub(crate) fn display(&mut self, value: VmValue) -> VmResult<Gc<Str>> {
        if let Some(handler) = self.heap.metamethod(value, Metamethod::ToString) {
            let text = self.call(handler, &[value])?;
            return self
                .coerce_to_string(text)
                .ok_or_else(|| self.error("'__tostring' must return a string"));
        }
        if let Some(text) = self.coerce_to_string(value) {
            return Ok(text);
        }
        Ok(match value.view() {
            View::Nil => self.heap.intern(b"nil"),
            View::Bool(truth) => self.heap.intern(if truth { b"true" } else { b"false" }),
            _ => {
                let name = self.heap.metamethod(value, Metamethod::Name).and_then(VmValue::as_str);
                let name = name
                    .as_ref()
                    .map_or(value.type_of().name().as_bytes(), |name| until_zero(name.bytes()));
                let address = self.shown_address(value.address().unwrap_or_default());
                let address = format!(": {address:#x}");
                self.heap.new_string(&[name, address.as_bytes()].concat())?
            }
        })
    }
}
