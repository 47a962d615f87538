//! Reading and writing tables, as long as no metamethod has to be called.

use std::cell::Cell;

use super::machine::{Handled, Machine, OrDecline, decline};
use crate::bytecode::{ConstantOperand, Register, SlotHint};
use crate::heap::{Gc, Heap, Metamethod, Str, Table, Value};

/// Longer chains of `__index` tables are left to the general path, which finds loops.
const MAX_CHAIN: usize = 32;

/// What an access to `table` goes on with when the key is absent: its `__index`, or nil.
#[inline(always)]
fn fallback(heap: &Heap, metatable: Option<Gc<Table>>) -> Value {
    let Some(metatable) = metatable else { return Value::NIL };
    // `__index` is most often a metatable's first field.
    let first = metatable.get_at_hint(heap.name_of(Metamethod::Index), SlotHint(0));
    first.unwrap_or_else(|| heap.metamethod_in(metatable, Metamethod::Index))
}

/// A field of `object` or of the tables it inherits from. The hint serves whichever has it.
#[inline(always)]
fn find_field(heap: &Heap, object: Value, key: Gc<Str>, hint: &Cell<SlotHint>) -> Option<Value> {
    let mut table = match object.as_table() {
        Some(table) => table,
        None => fallback(heap, heap.metatable(object)).as_table()?,
    };
    for _ in 0..MAX_CHAIN {
        if table.may_have_field(key) {
            if let Some(value) = table.get_at_hint(key, hint.get()).and_then(Value::non_nil) {
                return Some(value);
            }
            if let Some((value, found)) =
                table.get_with_hint(key).filter(|(value, _)| !value.is_nil())
            {
                hint.set(found);
                return Some(value);
            }
        }
        let next = fallback(heap, table.metatable());
        let Some(parent) = next.as_table() else { return next.is_nil().then_some(next) };
        table = parent;
    }
    None
}

#[inline(never)]
fn find_field_out_of_line(
    heap: &Heap,
    object: Value,
    key: Gc<Str>,
    hint: &Cell<SlotHint>,
) -> Option<Value> {
    find_field(heap, object, key, hint)
}

#[inline(never)]
fn find_any_key(heap: &Heap, mut table: Gc<Table>, key: Value) -> Option<Value> {
    for _ in 0..MAX_CHAIN {
        if let Some(value) = table.get(key).non_nil() {
            return Some(value);
        }
        let next = fallback(heap, table.metatable());
        let Some(parent) = next.as_table() else { return next.is_nil().then_some(next) };
        table = parent;
    }
    None
}

/// A table may grow only while no collection is due, which keeps the memory limit in force.
#[inline(always)]
fn may_add_key(heap: &Heap, table: Gc<Table>) -> bool {
    !table.may_handle(Metamethod::NewIndex) && !heap.is_collection_due()
}

#[inline(never)]
fn store_field(
    heap: &mut Heap,
    table: Gc<Table>,
    key: Gc<Str>,
    value: Value,
    hint: &Cell<SlotHint>,
) -> bool {
    (may_add_key(heap, table) || !table.get_field(key).is_nil())
        && table.set_field(heap, key, value).map(|found| hint.set(found)).is_ok()
}

#[inline(never)]
fn store_any_key(heap: &mut Heap, table: Gc<Table>, key: Value, value: Value) -> bool {
    (may_add_key(heap, table) || !table.get(key).is_nil()) && table.set(heap, key, value).is_ok()
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn get_index(&mut self, dst: Register, table: Value, key: Value) -> Handled {
        let table = table.as_table().or_decline()?;
        if let Some(value) = key.as_int().and_then(|key| table.get_in_array(key))
            && (!value.is_nil() || table.metatable().is_none())
        {
            return self.put(dst, value);
        }
        self.put(dst, find_any_key(&self.vm.heap, table, key).or_decline()?)
    }

    #[inline(always)]
    pub(super) fn get_field(
        &mut self,
        dst: Register,
        object: Value,
        key: ConstantOperand,
        hint: SlotHint,
    ) -> Handled {
        let key = self.field_key(key);
        if let Some(value) =
            object.as_table().and_then(|table| table.get_at_hint(key, hint)?.non_nil())
        {
            return self.put(dst, value);
        }
        std::hint::cold_path();
        self.put(
            dst,
            find_field_out_of_line(&self.vm.heap, object, key, self.hint_cell()).or_decline()?,
        )
    }

    #[inline(always)]
    pub(super) fn get_method(
        &mut self,
        dst: Register,
        object: Value,
        key: ConstantOperand,
    ) -> Handled {
        let found = find_field(&self.vm.heap, object, self.field_key(key), self.hint_cell())
            .or_decline()?;
        let [method, receiver] = self.registers(dst);
        receiver.set(object);
        method.set(found);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn set_index(&mut self, table: Value, key: Value, value: Value) -> Handled {
        let (table, heap) = (table.as_table().or_decline()?, &mut self.vm.heap);
        if let Some(index) = key.as_int()
            && !table.may_handle(Metamethod::NewIndex)
            && table.set_in_array(heap, index, value)
        {
            return Ok(());
        }
        if store_any_key(heap, table, key, value) { Ok(()) } else { decline() }
    }

    #[inline(always)]
    pub(super) fn set_field(
        &mut self,
        table: Value,
        key: ConstantOperand,
        hint: SlotHint,
        value: Value,
    ) -> Handled {
        let (table, key, cell) =
            (table.as_table().or_decline()?, self.field_key(key), self.hint_cell());
        let heap = &mut self.vm.heap;
        if table.replace_at_hint(heap, key, hint, value)
            || store_field(heap, table, key, value, cell)
        {
            return Ok(());
        }
        decline()
    }

    #[inline(always)]
    pub(super) fn length(&mut self, dst: Register, value: Value) -> Handled {
        match value.as_table() {
            Some(table) if !table.may_handle(Metamethod::Len) => {
                self.put(dst, table.border().into())
            }
            _ => self.put(dst, value.as_str().or_decline()?.len().into()),
        }
    }
}
