//! Reading from tables that may inherit, and finding the metamethod where that is a function.

use std::cell::Cell;

use super::handled::{Handled, OrDecline, require};
use crate::bytecode::SlotHint;
use crate::heap::{Closure, Gc, Guess, Heap, Metamethod, Str, TableObject, VmValue};

/// Longer chains of `__index` tables are left to the general path, which finds loops.
const MAX_CHAIN: usize = 32;

/// The short string that an instruction accesses, and where it last found it.
#[derive(Clone, Copy)]
pub(super) struct Field<'op> {
    pub(super) key: Gc<Str>,
    pub(super) hint: &'op Cell<SlotHint>,
}

/// The registers of a method and of the object that it is called on.
type MethodCall = [Cell<VmValue>; 2];

/// What an access goes on with when the key is absent: the metatable's `__index`, or nil.
#[inline(always)]
fn fallback(heap: &Heap, metatable: Option<Gc<TableObject>>) -> VmValue {
    match metatable {
        Some(metatable) => metatable.index(heap.name_of(Metamethod::Index)),
        None => VmValue::NIL,
    }
}

/// The [`fallback`], if it is a table and needs no search.
#[inline(always)]
fn hinted_class(heap: &Heap, metatable: Option<Gc<TableObject>>) -> Option<Gc<TableObject>> {
    metatable?.hinted_index(heap.name_of(Metamethod::Index))?.as_table()
}

/// What `own` finds in `table` or in the tables it inherits from, or else nil.
#[inline(always)]
fn inherited(
    heap: &Heap,
    mut table: Gc<TableObject>,
    own: impl Fn(Gc<TableObject>) -> Option<VmValue>,
) -> Handled<VmValue> {
    for _ in 0..MAX_CHAIN {
        if let Some(value) = own(table) {
            return Ok(value);
        }
        let next = fallback(heap, table.metatable());
        let Some(parent) = next.as_table() else { return require(next.is_nil()).map(|()| next) };
        table = parent;
    }
    None.or_decline()
}

#[inline(always)]
pub(super) fn get_hinted(table: VmValue, field: Field<'_>) -> Handled<VmValue> {
    let value = table.as_table().or_decline()?.get_at_hint(field.key, field.hint.get());
    value.and_then(VmValue::non_nil).or_decline()
}

/// A field of a table, its own or inherited. The hint serves whichever table has it.
#[inline(always)]
pub(super) fn get_field(
    table: VmValue,
    Field { key, hint }: Field<'_>,
    heap: &Heap,
) -> Handled<VmValue> {
    inherited(
        heap,
        table.as_table().or_decline()?,
        #[inline(always)]
        |table| {
            let (value, found) = table.get_with_hint(key).filter(|(value, _)| !value.is_nil())?;
            hint.set(found);
            Some(value)
        },
    )
}

#[inline(always)]
pub(super) fn get_index(table: VmValue, key: VmValue, heap: &Heap) -> Handled<VmValue> {
    inherited(
        heap,
        table.as_table().or_decline()?,
        #[inline(always)]
        |table| table.get(key).non_nil(),
    )
}

#[inline(always)]
fn give_method([callee, receiver]: &MethodCall, method: VmValue, object: VmValue) -> Handled {
    callee.set(method);
    receiver.set(object);
    Ok(())
}

/// A method that the object plainly lacks, and that its class has where the hint says.
#[inline(always)]
pub(super) fn get_hinted_method(
    call: &MethodCall,
    object: VmValue,
    field: Field<'_>,
    heap: &Heap,
) -> Handled {
    let table = object.as_table().or_decline()?;
    require(!table.may_have_field(field.key))?;
    let class = hinted_class(heap, table.metatable()).or_decline()?;
    give_method(call, get_hinted(class.into(), field)?, table.into())
}

/// The same for a string.
#[inline(always)]
pub(super) fn get_string_method(
    call: &MethodCall,
    object: VmValue,
    field: Field<'_>,
    heap: &Heap,
) -> Handled {
    object.as_str().or_decline()?;
    let class = hinted_class(heap, heap.string_metatable()).or_decline()?;
    give_method(call, get_hinted(class.into(), field)?, object)
}

/// A method that the object has itself where the hint says.
#[inline(always)]
pub(super) fn get_own_method(call: &MethodCall, object: VmValue, field: Field<'_>) -> Handled {
    give_method(call, get_hinted(object, field)?, object)
}

#[inline(always)]
pub(super) fn get_table_method(
    call: &MethodCall,
    object: VmValue,
    field: Field<'_>,
    heap: &Heap,
) -> Handled {
    give_method(call, get_field(object, field, heap)?, object)
}

#[inline(always)]
pub(super) fn get_any_method(
    call: &MethodCall,
    object: VmValue,
    field: Field<'_>,
    heap: &Heap,
) -> Handled {
    let table =
        if object.as_table().is_some() { object } else { fallback(heap, heap.metatable(object)) };
    give_method(call, get_field(table, field, heap)?, object)
}

/// What to expect of an object whose method no hint would let [`get_hinted_method`] find.
#[inline(always)]
pub(super) fn method_surprise(object: VmValue, key: Gc<Str>, heap: &Heap) -> Option<Guess> {
    let Some(table) = object.as_table() else { return object.as_str().map(|_| Guess::String) };
    if table.may_have_field(key) {
        return Some(if table.get_field(key).is_nil() { Guess::Search } else { Guess::Own });
    }
    let class = fallback(heap, table.metatable()).as_table();
    class.is_none_or(|class| class.get_field(key).is_nil()).then_some(Guess::Search)
}

/// The Lua function that reading `key` from a table comes to, and the table whose `__index` it is.
#[inline(never)]
pub(super) fn index_handler(
    mut table: VmValue,
    key: VmValue,
    heap: &Heap,
) -> Option<(Gc<Closure>, Gc<TableObject>)> {
    for _ in 0..MAX_CHAIN {
        let owner = table.as_table().filter(|owner| owner.get(key).is_nil())?;
        table = fallback(heap, owner.metatable());
        if let Some(handler) = table.as_closure() {
            return Some((handler, owner));
        }
    }
    None
}

#[inline(never)]
pub(super) fn new_index_handler(table: VmValue, key: VmValue, heap: &Heap) -> Option<Gc<Closure>> {
    let table = table.as_table().filter(|table| table.get(key).is_nil())?;
    heap.metamethod_in(table.metatable()?, Metamethod::NewIndex).as_closure()
}
