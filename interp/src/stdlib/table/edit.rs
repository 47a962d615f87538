//! The functions that move items: `insert`, `remove` and `move`.

use super::list::{EDITABLE, List};
use crate::heap::{Heap, Metamethod, VmValue};
use crate::vm::{Call, NativeResult, Returned, Vm, VmResult, Window};

/// The most items that a shortcut moves, which pays no fuel for them.
const FREE_MOVE: usize = 64;

/// Which item of a run is copied first. Metamethods can tell.
#[derive(Clone, Copy)]
enum Direction {
    Ascending,
    Descending,
}

/// A list, and the index where a run starts in it.
type ListPosition = (List, i64);

fn copy(
    vm: &mut Vm,
    from: ListPosition,
    to: ListPosition,
    count: u64,
    direction: Direction,
) -> VmResult<()> {
    if let (Some(source), Some(target), Ok(count)) =
        (from.0.0.as_table(), to.0.writable(), count.try_into())
        && target.copy_run(&mut vm.heap, to.1, (source, from.1), count)
    {
        return vm.charge_bytes(count * size_of::<VmValue>());
    }
    (0..count).try_for_each(|step| {
        let offset = match direction {
            Direction::Ascending => step,
            Direction::Descending => count - 1 - step,
        };
        vm.charge(1)?;
        let item = from.0.get(vm, from.1.wrapping_add_unsigned(offset))?;
        to.0.set(vm, to.1.wrapping_add_unsigned(offset), item)
    })
}

/// The distance from the first index, which wraps around for those before it.
fn offset_of(index: i64) -> u64 {
    index.cast_unsigned().wrapping_sub(1)
}

pub(super) fn insert(call: &mut Call<'_>) -> NativeResult {
    let list = List::at(call, 1, EDITABLE)?;
    let end = list.len(call)?.wrapping_add(1);
    let index = match call.count {
        2 => end,
        3 => {
            let index = call.int(2)?;
            call.require(offset_of(index) < end.cast_unsigned(), 2, "position out of bounds")?;
            index
        }
        _ => return Err(call.error("wrong number of arguments to 'insert'")),
    };
    if index < end {
        // The last item goes alone, as it may make the table grow. The rest can then go in bulk.
        let last = list.get(call, end - 1)?;
        list.set(call, end, last)?;
        copy(
            call,
            (list, index),
            (list, index + 1),
            index.abs_diff(end - 1),
            Direction::Descending,
        )?;
    }
    list.set(call.vm, index, call.arg(call.count))?;
    call.return_nothing()
}

#[inline(always)]
pub(super) fn insert_quickly(heap: &mut Heap, call: Window<'_>) -> Option<Returned> {
    let table = List(*call.args().first()?).writable()?;
    let end = table.border(heap.dialect).wrapping_add(1);
    let (index, item) = match *call.args() {
        [_, item] => (end, item),
        [_, index, item] => (index.as_int()?, item),
        _ => return None,
    };
    if index != end {
        let count = free_count(index, end)?;
        table.copy_run(heap, index + 1, (table, index), count).then_some(())?;
    }
    // After a move the index is inside the array part, so this cannot fail.
    table.set_int(heap, index, item).ok()?;
    call.return_all([])
}

/// How many items there are from `first` to before `end`, if a shortcut may move so many.
#[inline(always)]
fn free_count(first: i64, end: i64) -> Option<usize> {
    usize::try_from(end.checked_sub(first)?).ok().filter(|&count| count <= FREE_MOVE)
}

pub(super) fn remove(call: &mut Call<'_>) -> NativeResult {
    let list = List::at(call, 1, EDITABLE)?;
    let len = list.len(call)?;
    let index = call.int_or(2, len)?;
    let is_inside = index == len || offset_of(index) <= len.cast_unsigned();
    call.require(is_inside, 2, "position out of bounds")?;
    let removed = list.get(call, index)?;
    let result = call.return_one(removed);
    if index < len {
        copy(call, (list, index + 1), (list, index), index.abs_diff(len), Direction::Ascending)?;
    }
    list.set(call, index.max(len), VmValue::NIL)?;
    result
}

#[inline(always)]
pub(super) fn remove_quickly(heap: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    let table = List(*args.first()?).writable()?;
    let len = table.border(heap.dialect);
    let index = args.get(1).map_or(Some(len), |index| index.as_int())?;
    let removed = table.get_in_array(index)?.non_nil()?;
    if index != len {
        let count = free_count(index, len)?;
        table.copy_run(heap, index, (table, index + 1), count).then_some(())?;
    }
    table.set_in_array(heap, len, VmValue::NIL).then_some(removed)
}

pub(super) fn move_items(call: &mut Call<'_>) -> NativeResult {
    let (first, last, to) = (call.int(2)?, call.int(3)?, call.int(4)?);
    let has_target = !call.arg(5).is_nil();
    let source = List::at(call, 1, &[Metamethod::Index])?;
    let target = List::at(call, if has_target { 5 } else { 1 }, &[Metamethod::NewIndex])?;
    if first <= last {
        let count = last.checked_sub(first).and_then(|span| span.checked_add(1));
        let count = count.ok_or_else(|| call.arg_error(3, "too many elements to move"))?;
        call.require(to.checked_add(count - 1).is_some(), 4, "destination wrap around")?;
        let would_overwrite =
            first < to && to <= last && (!has_target || call.equals(source.0, target.0)?);
        let direction = if would_overwrite { Direction::Descending } else { Direction::Ascending };
        copy(call, (source, first), (target, to), count.cast_unsigned(), direction)?;
    }
    call.return_one(target.0)
}
