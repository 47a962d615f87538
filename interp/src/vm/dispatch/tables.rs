//! Reading a table's own entries and its length, and writing it, as long as no metamethod has a say.

use super::fields::Field;
use super::handled::{Handled, OrDecline, require};
use crate::heap::{Gc, Heap, Metamethod, TableObject, Tag, VmValue};
use crate::number;

/// A table may grow only while no collection is due, which keeps the memory limit in force.
#[inline(always)]
fn may_add_key(heap: &Heap, table: Gc<TableObject>) -> bool {
    !table.may_handle(Metamethod::NewIndex) && !heap.is_collection_due()
}

/// The integer that stands for a modest whole float as a key, or else the key as it is.
#[inline(always)]
pub(super) fn whole(key: &VmValue) -> VmValue {
    if key.tag() == Tag::Float {
        let (float, int) = number::nearest(key.float_bits());
        if float == key.float_bits() && float.abs() < number::ROUNDABLE {
            return int.into();
        }
    }
    std::hint::cold_path();
    *key
}

/// A read within the array part.
#[inline(always)]
pub(super) fn get_item(table: VmValue, key: VmValue) -> Handled<VmValue> {
    let table = table.as_table().or_decline()?;
    let value = table.get_in_array(key.as_int().or_decline()?).or_decline()?;
    if value.is_nil() {
        std::hint::cold_path();
        require(!table.may_handle(Metamethod::Index))?;
    }
    Ok(value)
}

/// A read at a short string that needs no metatable.
#[inline(always)]
pub(super) fn get_at_string(table: VmValue, key: VmValue) -> Handled<VmValue> {
    let table = table.as_table().or_decline()?;
    let value = table.get_field(key.as_short_str().or_decline()?);
    require(!value.is_nil() || !table.may_handle(Metamethod::Index)).map(|()| value)
}

/// The same at an integer or an object.
#[inline(always)]
pub(super) fn get_entry(table: VmValue, key: VmValue) -> Handled<VmValue> {
    let table = table.as_table().or_decline()?;
    let value = match key.as_int().and_then(|key| table.get_in_array(key)) {
        Some(item) => item,
        None => table.get_by_bits(key).or_decline()?,
    };
    require(!value.is_nil() || !table.may_handle(Metamethod::Index)).map(|()| value)
}

/// A write within the array part. The value comes by reference, to be loaded last.
#[inline(always)]
pub(super) fn set_item(table: VmValue, key: VmValue, value: &VmValue) -> Handled {
    let (table, key) = (table.as_table().or_decline()?, key.as_int().or_decline()?);
    require(table.try_set_item(key, || *value))
}

/// A write to an entry of the hash part.
#[inline(always)]
pub(super) fn set_entry(table: VmValue, key: VmValue, value: &VmValue) -> Handled {
    require(table.as_table().or_decline()?.try_replace(key, || *value))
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
