//! Reading and writing tables, as long as no metamethod has to be called.

use std::cell::Cell;

use super::handled::{Handled, OrDecline, require};
use crate::bytecode::SlotHint;
use crate::heap::{Gc, Heap, Metamethod, Str, TableObject, VmValue};

/// Longer chains of `__index` tables are left to the general path, which finds loops.
const MAX_CHAIN: usize = 32;

/// The short string that an instruction accesses, and where it last found it.
#[derive(Clone, Copy)]
pub(super) struct Field<'op> {
    pub(super) key: Gc<Str>,
    pub(super) hint: &'op Cell<SlotHint>,
}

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
fn find_field(heap: &Heap, object: VmValue, Field { key, hint }: Field<'_>) -> Option<VmValue> {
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

/// A read within the array part.
#[inline(always)]
pub(super) fn get_item(table: VmValue, key: VmValue) -> Handled<VmValue> {
    let table = table.as_table().or_decline()?;
    let value = table.get_in_array(key.as_int().or_decline()?).or_decline()?;
    if value.is_nil() {
        std::hint::cold_path();
        require(table.metatable().is_none())?;
    }
    Ok(value)
}

/// A read at a short string that needs no metatable.
#[inline(always)]
pub(super) fn get_own_field(table: VmValue, key: VmValue) -> Handled<VmValue> {
    let table = table.as_table().or_decline()?;
    let value = table.get_field(key.as_short_str().or_decline()?);
    require(!value.is_nil() || table.metatable().is_none()).map(|()| value)
}

#[inline(always)]
pub(super) fn get_index(table: VmValue, key: VmValue, heap: &Heap) -> Handled<VmValue> {
    find_any_key(heap, table.as_table().or_decline()?, key).or_decline()
}

#[inline(always)]
pub(super) fn get_hinted(table: VmValue, field: Field<'_>) -> Handled<VmValue> {
    let value = table.as_table().or_decline()?.get_at_hint(field.key, field.hint.get());
    value.and_then(VmValue::non_nil).or_decline()
}

#[inline(always)]
pub(super) fn get_field(object: VmValue, field: Field<'_>, heap: &Heap) -> Handled<VmValue> {
    find_field(heap, object, field).or_decline()
}

/// A method that the object plainly lacks, and that its class has where the hint says.
#[inline(always)]
pub(super) fn get_hinted_method(
    [callee, receiver]: &[Cell<VmValue>; 2],
    object: VmValue,
    field: Field<'_>,
    heap: &Heap,
) -> Handled {
    let table = object.as_table().or_decline()?;
    require(!table.may_have_field(field.key))?;
    let class = leading_index(heap, table.metatable().or_decline()?).or_decline()?;
    callee.set(get_hinted(class, field)?);
    receiver.set(table.into());
    Ok(())
}

#[inline(always)]
pub(super) fn get_method(
    [callee, receiver]: &[Cell<VmValue>; 2],
    object: VmValue,
    field: Field<'_>,
    heap: &Heap,
) -> Handled {
    callee.set(get_field(object, field, heap)?);
    receiver.set(object);
    Ok(())
}

/// A write within the array part. The value comes by reference, to be loaded last.
#[inline(always)]
pub(super) fn set_item(table: VmValue, key: VmValue, value: &VmValue) -> Handled {
    let (table, key) = (table.as_table().or_decline()?, key.as_int().or_decline()?);
    require(table.try_set_item(key, || *value))
}

#[inline(always)]
pub(super) fn set_index(table: VmValue, key: VmValue, value: VmValue, heap: &mut Heap) -> Handled {
    let table = table.as_table().or_decline()?;
    require(may_add_key(heap, table) || !table.get(key).is_nil())?;
    table.set(heap, key, value).ok().or_decline()
}

#[inline(always)]
pub(super) fn set_hinted(table: VmValue, field: Field<'_>, value: &VmValue) -> Handled {
    require(table.as_table().or_decline()?.try_set_field(field.key, field.hint.get(), || *value))
}

#[inline(always)]
pub(super) fn add_field(table: VmValue, field: Field<'_>, value: &VmValue) -> Handled {
    require(table.as_table().or_decline()?.try_add_field(field.key, || *value))
}

#[inline(always)]
pub(super) fn set_field(
    table: VmValue,
    Field { key, hint }: Field<'_>,
    value: VmValue,
    heap: &mut Heap,
) -> Handled {
    let table = table.as_table().or_decline()?;
    require(may_add_key(heap, table) || !table.get_field(key).is_nil())?;
    hint.set(table.set_field(heap, key, value).ok().or_decline()?);
    Ok(())
}

#[inline(always)]
pub(super) fn hinted_length(value: VmValue) -> Handled<VmValue> {
    match value.as_table() {
        Some(table) if !table.may_handle(Metamethod::Len) => {
            Ok(table.border_at_hint().or_decline()?.into())
        }
        _ => Ok(value.as_str().or_decline()?.len().into()),
    }
}

#[inline(always)]
pub(super) fn length(value: VmValue, heap: &Heap) -> Handled<VmValue> {
    let table = value.as_table().filter(|table| !table.may_handle(Metamethod::Len)).or_decline()?;
    Ok(table.border(heap.dialect).into())
}
