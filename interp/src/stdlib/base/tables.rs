//! Metatables, raw access and iteration.

use crate::bytecode::Arity;
use crate::dialect::Change;
use crate::heap::{Gc, Heap, Iterators, Metamethod, TableObject, View, VmValue};
use crate::vm::{Call, NativeResult, Returned, Shortcut, Vm, Window};

/// The most slots that a shortcut looks at, as it pays no fuel.
const MAX_FREE_SCAN: usize = 256;

pub(super) fn install_iterators(vm: &mut Vm, globals: Gc<TableObject>) {
    let (next, ipairs) =
        (vm.field(globals, "next"), vm.heap.new_native(ipairs_step, Shortcut::NONE, &[]).into());
    vm.heap.roots.iterators = Iterators { next, ipairs };
}

pub(super) fn getmetatable(call: &mut Call<'_>) -> NativeResult {
    let value = call.any(1)?;
    let metatable = getmetatable_quickly(&mut call.heap, &[value]);
    call.return_one(metatable)
}

#[inline(always)]
pub(super) fn getmetatable_quickly(heap: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    let value = *args.first()?;
    Some(heap.metamethod(value, Metamethod::Metatable).unwrap_or(heap.metatable(value).into()))
}

pub(super) fn setmetatable(call: &mut Call<'_>) -> NativeResult {
    let (table, metatable) = (call.table(1)?.into(), call.table_or_nil(2)?);
    if call.heap.metamethod(table, Metamethod::Metatable).is_some() {
        return Err(call.error("cannot change a protected metatable"));
    }
    call.set_metatable(table, metatable);
    call.return_one(table)
}

#[inline(always)]
pub(super) fn setmetatable_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    let [table, metatable, ..] = *args else { return None };
    let (table, metatable) = (table.as_table()?, metatable.as_table()?);
    (!table.may_handle(Metamethod::Metatable) && Heap::try_set_metatable(table, metatable))
        .then_some(table.into())
}

pub(super) fn rawget(call: &mut Call<'_>) -> NativeResult {
    let value = call.table(1)?.get(call.any(2)?);
    call.return_one(value)
}

#[inline(always)]
pub(super) fn rawget_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    Some(args.first()?.as_table()?.get(*args.get(1)?))
}

pub(super) fn rawset(call: &mut Call<'_>) -> NativeResult {
    let (table, key, value) = (call.table(1)?, call.any(2)?, call.any(3)?);
    table.set(&mut call.heap, key, value).map_err(|error| call.store_error(error))?;
    call.return_one(table)
}

#[inline(always)]
pub(super) fn rawset_quickly(heap: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    let [table, key, value, ..] = *args else { return None };
    table.as_table()?.set(heap, key, value).ok().map(|()| table)
}

pub(super) fn rawlen(call: &mut Call<'_>) -> NativeResult {
    match call.arg(1).view() {
        View::Table(table) => {
            let border = call.border_of(table);
            call.return_one(border)
        }
        View::Str(string) => call.return_one(string.len()),
        _ => Err(call.expected(1, "table or string")),
    }
}

pub(super) fn next(call: &mut Call<'_>) -> NativeResult {
    let table = call.table(1)?;
    let start = table
        .cursor_after(call.arg(2))
        .ok_or_else(|| call.runtime_error("invalid key to 'next'"))?;
    match call.entry_after(table, start)? {
        Some((key, value)) => call.return_all(&[key, value]),
        None => call.return_one(VmValue::NIL),
    }
}

#[inline(always)]
pub(super) fn next_quickly(_: &mut Heap, call: Window<'_>) -> Option<Returned> {
    let table = call.args().first()?.as_table().filter(|it| it.slot_count() <= MAX_FREE_SCAN)?;
    let mut cursor = table.cursor_after(call.args().get(1).copied().into())?;
    match table.next_entry(&mut cursor) {
        Some(entry) => call.return_all(entry.into()),
        None => call.return_all([VmValue::NIL]),
    }
}

pub(super) fn pairs(call: &mut Call<'_>) -> NativeResult {
    let value = call.any(1)?;
    let count = 3 + u8::from(call.has(Change::FourthResultOfPairs));
    let usual = [call.heap.roots.iterators.next, value, VmValue::NIL, VmValue::NIL];
    match call.heap.metamethod(value, Metamethod::Pairs) {
        Some(handler) => call.return_results_of(handler, &[value], Arity::exactly(count)),
        None => call.return_all(&usual[..count.into()]),
    }
}

#[inline(always)]
pub(super) fn pairs_quickly(heap: &mut Heap, call: Window<'_>) -> Option<Returned> {
    let table = call.args().first()?.as_table()?.into();
    // How many times nil follows depends on the dialect.
    (call.is_padded() && heap.metamethod(table, Metamethod::Pairs).is_none()).then_some(())?;
    call.return_all([heap.roots.iterators.next, table])
}

pub(super) fn ipairs(call: &mut Call<'_>) -> NativeResult {
    let value = call.any(1)?;
    call.return_all(&[call.heap.roots.iterators.ipairs, value, 0_i64.into()])
}

#[inline(always)]
pub(super) fn ipairs_quickly(heap: &mut Heap, call: Window<'_>) -> Option<Returned> {
    let value = *call.args().first()?;
    call.return_all([heap.roots.iterators.ipairs, value, 0_i64.into()])
}

fn ipairs_step(call: &mut Call<'_>) -> NativeResult {
    let (list, index) = (call.arg(1), call.int(2)?.wrapping_add(1).into());
    match call.get(list, index)?.non_nil() {
        Some(value) => call.return_all(&[index, value]),
        None => call.return_one(VmValue::NIL),
    }
}
