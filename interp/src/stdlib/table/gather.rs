//! Between a list and a string or multiple values: `concat`, `pack` and `unpack`.

use super::list::List;
use crate::heap::{Gc, Metamethod};
use crate::vm::{Buffer, Call, NativeResult};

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
    let (first, count, vm) = (call.base, call.count, &mut *call.vm);
    vm.charge(count / 2)?;
    let table = vm.heap.new_sized_table(count, 1)?;
    table.set_list(&mut vm.heap, 0, vm.stack.values_from(first))?;
    vm.set_field(table, "n", count)?;
    call.return_one(table)
}

pub(super) fn unpack(call: &mut Call<'_>) -> NativeResult {
    let (list, first) = (List(call.arg(1)), call.int_or(2, 1)?);
    let last = call.optional(3, Call::int)?.map_or_else(|| list.len(call), Ok)?;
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
