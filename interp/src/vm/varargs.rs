//! The extra arguments of a function: on the stack below its frame, or packed in a table.

use std::ops::Range;

use super::{Vm, VmResult};
use crate::bytecode::{Arity, Register};
use crate::heap::{Gc, Slot, TableObject, VmValue};

/// The greatest `n` that a vararg table may have, as in real Lua.
const MAX_COUNT: usize = i32::MAX as usize / 2;

/// What a table of the `extra` arguments would have at `key`.
#[inline(always)]
pub(super) fn vararg_item(extra: &[VmValue], key: VmValue) -> VmValue {
    if key.as_str().is_some_and(|name| name.bytes() == b"n") {
        return extra.len().into();
    }
    let item = |index: i64| extra.get(usize::try_from(index.wrapping_sub(1)).ok()?).copied();
    key.as_number().and_then(|key| item(key.to_int()?)).into()
}

impl Vm {
    pub(super) fn vararg_slots(&self) -> Range<Slot> {
        let count = self.stack.frame().vararg_count(self.closure().prototype.parameters);
        self.stack.base() - 1 - count..self.stack.base() - 1
    }

    /// A table of the values in `slots`, with their count as `n`.
    pub(crate) fn pack(&mut self, slots: Range<Slot>) -> VmResult<Gc<TableObject>> {
        let count = slots.end - slots.start;
        self.charge(count / 2)?;
        let table = self.heap.new_sized_table(count, 1)?;
        table.set_list(&mut self.heap, 0, self.stack.slice(slots))?;
        let name = self.heap.string_of_byte(b'n');
        table.set_field(&mut self.heap, name, count.into())?;
        Ok(table)
    }

    pub(super) fn pack_varargs(&mut self, dst: Register) -> VmResult<()> {
        let table = self.pack(self.vararg_slots())?;
        // Only the table keeps them alive from now on.
        self.stack.slice_mut(self.vararg_slots()).fill(VmValue::NIL);
        self.put_new_object(dst, table.into())
    }

    pub(super) fn load_varargs(&mut self, dst: Register, count: Arity) -> VmResult<()> {
        let Range { start, end } = self.vararg_slots();
        self.spread(dst, count, end - start, |vm, index| vm.stack.get(start + index))
    }

    pub(super) fn unpack_varargs(
        &mut self,
        dst: Register,
        count: Arity,
        table: Register,
    ) -> VmResult<()> {
        let name = self.heap.string_of_byte(b'n');
        let list = self.register(table).as_table().and_then(|table| {
            let len = usize::try_from(table.get_field(name).as_int()?).ok()?;
            (len <= MAX_COUNT).then_some((table, len))
        });
        let (table, len) =
            list.ok_or_else(|| self.runtime_error("vararg table has no proper 'n'"))?;
        self.spread(dst, count, len, |_, index| table.get_int(index as i64 + 1))
    }

    /// Puts `count` values from `dst` on: those of a list of `len` items, and then nil.
    #[inline]
    fn spread(
        &mut self,
        dst: Register,
        count: Arity,
        len: usize,
        item: impl Fn(&Self, usize) -> VmValue,
    ) -> VmResult<()> {
        let count = count.fixed().unwrap_or(len);
        self.stack.set_top(self.slot(dst));
        self.reserve(count)?;
        for index in 0..count {
            self.stack.push(if index < len { item(self, index) } else { VmValue::NIL });
        }
        self.charge_bytes(count * size_of::<VmValue>())
    }
}
