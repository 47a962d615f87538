//! Making a list, and going between one and a string or multiple values.

use super::list::List;
use crate::dialect::Change;
use crate::heap::{Gc, Heap, Metamethod, VmValue};
use crate::vm::{Buffer, Call, NativeResult, Returned, Window};

/// The most keys that the hash part of a real Lua table holds.
const MAX_FIELDS: i64 = 1 << 30;

pub(super) fn create(call: &mut Call<'_>) -> NativeResult {
    let (items, fields) = (call.int(1)?, call.int_or(2, 0)?);
    for (position, size) in [(1, items), (2, fields)] {
        call.require((0..=i32::MAX.into()).contains(&size), position, "out of range")?;
    }
    if fields > MAX_FIELDS {
        return Err(call.runtime_error("table overflow"));
    }
    let (items, fields) = (items as usize, fields as usize);
    call.charge(items / 8 + fields / 8)?;
    let table = call.heap.new_sized_table(items, fields)?;
    table.expect_appends();
    call.return_one(table)
}

pub(super) fn concat(call: &mut Call<'_>) -> NativeResult {
    let list = List::at(call, 1, &[Metamethod::Index, Metamethod::Len])?;
    let len = list.len(call)?;
    let separator = call.optional(2, Call::text)?;
    let separator = separator.as_ref().map_or(&[][..], Gc::bytes);
    let (first, last) = (call.int_or(3, 1)?, call.int_or(4, len)?);
    let mut buffer = Buffer::new(call);
    for index in first..=last {
        call.charge(1)?;
        let item = list.get(call, index)?;
        if !buffer.push_text(call, item)? {
            let kind = item.type_of().name();
            let message = format!("invalid value ({kind}) at index {index} in table for 'concat'");
            return Err(call.error(message));
        }
        if index < last {
            buffer.push(call, separator)?;
        }
    }
    call.return_buffer(buffer)
}

pub(super) fn pack(call: &mut Call<'_>) -> NativeResult {
    let table = call.vm.pack(call.base..call.base + call.count)?;
    call.return_one(table)
}

pub(super) fn unpack(call: &mut Call<'_>) -> NativeResult {
    let (list, mut len) = (List(call.arg(1)), None);
    if call.has(Change::CheckedUnpack) {
        len = Some(List::at(call, 1, &[Metamethod::Index, Metamethod::Len])?.len(call)?);
    }
    let first = call.int_or(2, 1)?;
    let last = call.optional(3, Call::int)?.or(len).map_or_else(|| list.len(call), Ok)?;
    if first > last {
        return call.return_nothing();
    }
    let count = usize::try_from(first.abs_diff(last)).map_or(usize::MAX, |n| n.saturating_add(1));
    if !call.try_make_room(count)? {
        return Err(call.error("too many results to unpack"));
    }
    call.charge(count)?;
    let results = call.stack.top();
    for offset in 0..count as i64 {
        let item = list.get(call, first + offset)?;
        call.stack.push(item);
    }
    call.return_from(results)
}

#[inline(always)]
pub(super) fn unpack_quickly(heap: &mut Heap, call: Window<'_>) -> Option<Returned> {
    let table = List(*call.args().first()?).plain()?;
    let given = |place| call.args().get(place).and_then(|value: &VmValue| value.non_nil());
    let first = given(1).map_or(Some(1), VmValue::as_int)?;
    let last = given(2).map_or_else(|| Some(table.border(heap.dialect)), VmValue::as_int)?;
    let count = usize::try_from(last.checked_sub(first)?.checked_add(1)?).ok()?;
    call.return_each(count, |offset| table.get_int(first + offset as i64))
}
