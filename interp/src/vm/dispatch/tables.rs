//! Reading and writing tables, as long as no metamethod has to be called.

use std::cell::Cell;

use super::machine::{Handled, Machine, OrDecline, require};
use crate::bytecode::{Register, SlotHint};
use crate::heap::{Gc, Heap, Metamethod, Str, TableObject, VmValue};

/// Longer chains of `__index` tables are left to the general path, which finds loops.
const MAX_CHAIN: usize = 32;

/// A metatable's `__index` if that is its first field, as it most often is.
#[inline(always)]
fn leading_index(heap: &Heap, metatable: Gc<TableObject>) -> Option<VmValue> {
    metatable.get_at_hint(heap.name_of(Metamethod::Index), SlotHint(0))
}

/// What an access to `table` goes on with when the key is absent: its `__index`, or nil.
#[inline(always)]
fn fallback(heap: &Heap, metatable: Option<Gc<TableObject>>) -> VmValue {
    let Some(metatable) = metatable else { return VmValue::NIL };
    leading_index(heap, metatable)
        .unwrap_or_else(|| heap.metamethod_in(metatable, Metamethod::Index))
}

/// What `own` finds in `table` or in the tables it inherits from, or else nil.
#[inline(always)]
fn inherited(
    heap: &Heap,
    mut table: Gc<TableObject>,
    own: impl Fn(Gc<TableObject>) -> Option<VmValue>,
) -> Option<VmValue> {
    for _ in 0..MAX_CHAIN {
        if let Some(value) = own(table) {
            return Some(value);
        }
        let next = fallback(heap, table.metatable());
        let Some(parent) = next.as_table() else { return next.is_nil().then_some(next) };
        table = parent;
    }
    None
}

/// A field of `object`, its own or inherited. The hint serves whichever table has it.
#[inline(always)]
fn find_field(
    heap: &Heap,
    object: VmValue,
    key: Gc<Str>,
    hint: &Cell<SlotHint>,
) -> Option<VmValue> {
    let table = match object.as_table() {
        Some(table) => table,
        None => fallback(heap, heap.metatable(object)).as_table()?,
    };
    inherited(
        heap,
        table,
        #[inline(always)]
        |table| {
            table.may_have_field(key).then_some(())?;
            if let Some(value) = table.get_at_hint(key, hint.get()).and_then(VmValue::non_nil) {
                return Some(value);
            }
            let (value, found) = table.get_with_hint(key).filter(|(value, _)| !value.is_nil())?;
            hint.set(found);
            Some(value)
        },
    )
}

#[inline(always)]
fn find_any_key(heap: &Heap, table: Gc<TableObject>, key: VmValue) -> Option<VmValue> {
    inherited(
        heap,
        table,
        #[inline(always)]
        |table| table.get(key).non_nil(),
    )
}

/// A table may grow only while no collection is due, which keeps the memory limit in force.
#[inline(always)]
fn may_add_key(heap: &Heap, table: Gc<TableObject>) -> bool {
    !table.may_handle(Metamethod::NewIndex) && !heap.is_collection_due()
}

impl Machine<'_> {
    /// A read within the array part.
    #[inline(always)]
    pub(super) fn get_item(&mut self, dst: Register, table: VmValue, key: VmValue) -> Handled {
        let table = table.as_table().or_decline()?;
        let value = table.get_in_array(key.as_int().or_decline()?).or_decline()?;
        if value.is_nil() {
            std::hint::cold_path();
            require(table.metatable().is_none())?;
        }
        self.put(dst, value)
    }

    /// A read at a short string that needs no metatable.
    #[inline(always)]
    pub(super) fn get_own_field(&mut self, dst: Register, table: VmValue, key: VmValue) -> Handled {
        let table = table.as_table().or_decline()?;
        let value = table.get_field(key.as_short_str().or_decline()?);
        require(!value.is_nil() || table.metatable().is_none())?;
        self.put(dst, value)
    }

    #[inline(always)]
    pub(super) fn get_index(&mut self, dst: Register, table: VmValue, key: VmValue) -> Handled {
        self.put(
            dst,
            find_any_key(&self.vm.heap, table.as_table().or_decline()?, key).or_decline()?,
        )
    }

    #[inline(always)]
    fn hinted(&self, table: Gc<TableObject>) -> Option<VmValue> {
        table.get_at_hint(self.field_key(), self.hint().get())?.non_nil()
    }

    #[inline(always)]
    pub(super) fn get_hinted(&mut self, dst: Register, table: VmValue) -> Handled {
        self.put(dst, self.hinted(table.as_table().or_decline()?).or_decline()?)
    }

    #[inline(always)]
    pub(super) fn get_field(&mut self, dst: Register, object: VmValue) -> Handled {
        self.put(
            dst,
            find_field(&self.vm.heap, object, self.field_key(), self.hint()).or_decline()?,
        )
    }

    /// A method that the object plainly lacks, and that its class has where the hint says.
    #[inline(always)]
    pub(super) fn get_hinted_method(&mut self, dst: Register, object: VmValue) -> Handled {
        let table = object.as_table().or_decline()?;
        require(!table.may_have_field(self.field_key()))?;
        let class = leading_index(&self.vm.heap, table.metatable().or_decline()?)
            .and_then(VmValue::as_table)
            .or_decline()?;
        self.put_method(dst, self.hinted(class).or_decline()?, table.into())
    }

    #[inline(always)]
    pub(super) fn get_method(&mut self, dst: Register, object: VmValue) -> Handled {
        self.put_method(
            dst,
            find_field(&self.vm.heap, object, self.field_key(), self.hint()).or_decline()?,
            object,
        )
    }

    #[inline(always)]
    fn put_method(&mut self, dst: Register, method: VmValue, object: VmValue) -> Handled {
        let [callee, receiver] = self.registers(dst);
        callee.set(method);
        receiver.set(object);
        Ok(())
    }

    /// A write within the array part. The value comes by address, to be loaded last.
    #[inline(always)]
    pub(super) fn set_item(
        &mut self,
        table: VmValue,
        key: VmValue,
        value: *const VmValue,
    ) -> Handled {
        let (table, key) = (table.as_table().or_decline()?, key.as_int().or_decline()?);
        // SAFETY: the address is that of a register or a constant.
        require(table.try_set_item(key, || unsafe { *value }))
    }

    #[inline(always)]
    pub(super) fn set_index(&mut self, table: VmValue, key: VmValue, value: VmValue) -> Handled {
        let (table, heap) = (table.as_table().or_decline()?, &mut self.vm.heap);
        require(may_add_key(heap, table) || !table.get(key).is_nil())?;
        table.set(heap, key, value).ok().or_decline()
    }

    #[inline(always)]
    pub(super) fn set_hinted(&mut self, table: VmValue, value: *const VmValue) -> Handled {
        let table = table.as_table().or_decline()?;
        // SAFETY: the address is that of a register or a constant.
        require(table.try_set_field(self.field_key(), self.hint().get(), || unsafe { *value }))
    }

    #[inline(always)]
    pub(super) fn add_field(&mut self, table: VmValue, value: *const VmValue) -> Handled {
        let table = table.as_table().or_decline()?;
        // SAFETY: the address is that of a register or a constant.
        require(table.try_add_field(self.field_key(), || unsafe { *value }))
    }

    #[inline(always)]
    pub(super) fn set_field(&mut self, table: VmValue, value: VmValue) -> Handled {
        let (table, key, hint) = (table.as_table().or_decline()?, self.field_key(), self.hint());
        let heap = &mut self.vm.heap;
        require(may_add_key(heap, table) || !table.get_field(key).is_nil())?;
        hint.set(table.set_field(heap, key, value).ok().or_decline()?);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn hinted_length(&mut self, dst: Register, value: VmValue) -> Handled {
        match value.as_table() {
            Some(table) if !table.may_handle(Metamethod::Len) => {
                self.put(dst, table.border_at_hint().or_decline()?.into())
            }
            _ => self.put(dst, value.as_str().or_decline()?.len().into()),
        }
    }

    #[inline(always)]
    pub(super) fn length(&mut self, dst: Register, value: VmValue) -> Handled {
        let table =
            value.as_table().filter(|table| !table.may_handle(Metamethod::Len)).or_decline()?;
        self.put(dst, table.border().into())
    }
}
