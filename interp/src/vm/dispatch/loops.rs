//! The ends of `for` loops. Each function gets the loop's registers, and says whether to jump.

use std::cell::Cell;

use super::handled::{Handled, OrDecline, decline, require};
use crate::bytecode::LoopForm;
use crate::heap::{Cursor, Gc, Iterators, Metamethod, TableObject, Tag, VmValue};
use crate::vm::loops::{integer_limit, last_index, later_turns, next_index, next_turn};

type Registers<const N: usize> = [Cell<VmValue>; N];

/// The start, the last index and the step of an integer loop, unless it has no turn.
#[inline(always)]
fn integer_bounds(
    [start, limit, step]: [&Cell<VmValue>; 3],
    limit_tag: Tag,
) -> Handled<Option<[i64; 3]>> {
    let (start, limit) = (start.get().as_int().or_decline()?, limit.get());
    let step = step.get().as_int().filter(|&step| step != 0).or_decline()?;
    require(limit.tag() == limit_tag)?;
    let limit = limit.as_int().or_else(|| integer_limit(limit.float_bits(), step));
    Ok(limit.and_then(|limit| last_index(start, limit, step)).map(|last| [start, last, step]))
}

#[inline(always)]
pub(super) fn prepare_numeric(
    [index, limit, step, variable]: &Registers<4>,
    limit_tag: Tag,
) -> Handled<bool> {
    let Some([start, last, _]) = integer_bounds([index, limit, step], limit_tag)? else {
        return Ok(true);
    };
    limit.set(last.into());
    variable.set(start.into());
    Ok(false)
}

#[inline(always)]
pub(super) fn continue_integers(registers: &Registers<4>) -> Handled<bool> {
    require(registers[2].get().tag() == Tag::Int).map(|()| continue_numeric(registers))
}

#[inline(always)]
pub(super) fn continue_numeric([index, last, step, variable]: &Registers<4>) -> bool {
    let Some(next) = next_index(index.get(), last.get(), step.get()) else {
        std::hint::cold_path();
        return false;
    };
    index.set(next);
    variable.set(next);
    true
}

#[inline(always)]
pub(super) fn prepare_count(
    [first, second, third]: &Registers<3>,
    limit_tag: Tag,
) -> Handled<bool> {
    let Some([start, last, step]) = integer_bounds([first, second, third], limit_tag)? else {
        return Ok(true);
    };
    first.set(later_turns(start, last, step));
    second.set(step.into());
    third.set(start.into());
    Ok(false)
}

#[inline(always)]
pub(super) fn count_integers(registers: &Registers<3>) -> Handled<bool> {
    require(registers[1].get().tag() == Tag::Int).map(|()| count_numbers(registers))
}

#[inline(always)]
pub(super) fn count_numbers([count, step, variable]: &Registers<3>) -> bool {
    let Some([left, next]) = next_turn(count.get(), step.get(), variable.get()) else {
        std::hint::cold_path();
        return false;
    };
    count.set(left);
    variable.set(next);
    true
}

#[inline(always)]
pub(super) fn prepare_generic(
    form: LoopForm,
    [.., control, closing]: &Registers<4>,
) -> Handled<bool> {
    require(!closing.get().is_truthy())?;
    if form == LoopForm::InPlace {
        closing.set(control.replace(closing.get()));
    }
    Ok(true)
}

#[inline(always)]
pub(super) fn continue_generic([_, _, control, _, variable]: &Registers<5>) -> bool {
    variable.get().non_nil().map(|value| control.set(value)).is_some()
}

/// The loop's table, if its iterator is this native function.
#[inline(always)]
fn table_walked_by(
    native: VmValue,
    [iterator, state, ..]: &Registers<6>,
) -> Handled<Gc<TableObject>> {
    require(iterator.get().tag() == Tag::Native && iterator.get().payload() == native.payload())?;
    state.get().as_table().or_decline()
}

/// One turn of `ipairs` within the array part.
#[inline(always)]
pub(super) fn list_turn(
    form: LoopForm,
    registers: &Registers<6>,
    library: &Iterators,
) -> Handled<bool> {
    let table = table_walked_by(library.ipairs, registers)?;
    let control = &registers[usize::from(form.control())];
    let index = control.get().as_int().or_decline()?.wrapping_add(1);
    let value = table.get_in_array(index).and_then(VmValue::non_nil).or_decline()?;
    begin_turn(form, registers, (index.into(), value));
    Ok(true)
}

/// One turn of `next` from the position that the turn before has kept.
#[inline(always)]
pub(super) fn table_turn(
    form: LoopForm,
    registers: &Registers<6>,
    library: &Iterators,
) -> Handled<bool> {
    let table = table_walked_by(library.next, registers)?;
    let control = &registers[usize::from(form.control())];
    let closing = &registers[usize::from(form.closing())];
    let mut cursor = Cursor(closing.get().payload() as usize);
    require(closing.get().is_nil() && table.is_cursor_after(cursor, control.get()))?;
    let entry = table.adjacent_entry(&mut cursor).or_decline()?;
    closing.set(VmValue::nil_carrying(cursor.0 as u64));
    Ok(entry.map(|entry| begin_turn(form, registers, entry)).is_some())
}

/// Any turn of `next` or `ipairs`.
#[inline(always)]
pub(super) fn library_turn(
    form: LoopForm,
    registers: &Registers<6>,
    library: &Iterators,
) -> Handled<bool> {
    let ([iterator, state, ..], control) = (registers, &registers[usize::from(form.control())]);
    let (native, table) =
        (iterator.get().as_native().or_decline()?, state.get().as_table().or_decline()?);
    let entry = match Some(native) {
        native if native == library.next.as_native() => {
            next_entry(table, control.get(), &registers[usize::from(form.closing())])
        }
        native if native == library.ipairs.as_native() => next_item(table, control.get()),
        _ => return decline(),
    };
    Ok(entry.or_decline()?.map(|entry| begin_turn(form, registers, entry)).is_some())
}

/// Does the work of the loop instruction after an iterator's call, too.
#[inline(always)]
fn begin_turn(form: LoopForm, registers: &Registers<6>, (key, value): (VmValue, VmValue)) {
    registers[usize::from(form.control())].set(key);
    registers[usize::from(form.first_variable())].set(key);
    registers[usize::from(form.first_variable()) + 1].set(value);
}

/// One turn of `next`. The loop's closing value is nil, so its payload can keep the position.
#[inline(always)]
fn next_entry(
    table: Gc<TableObject>,
    control: VmValue,
    closing: &Cell<VmValue>,
) -> Option<Option<(VmValue, VmValue)>> {
    if !closing.get().is_nil() {
        return None;
    }
    let mut cursor = Cursor(closing.get().payload() as usize);
    if !table.is_cursor_after(cursor, control) {
        cursor = table.cursor_after(control)?;
    }
    let entry = table.next_entry(&mut cursor);
    closing.set(VmValue::nil_carrying(cursor.0 as u64));
    Some(entry)
}

/// One turn of `ipairs`, unless it needs a metamethod.
#[inline(always)]
fn next_item(table: Gc<TableObject>, control: VmValue) -> Option<Option<(VmValue, VmValue)>> {
    let index = control.as_int()?.wrapping_add(1);
    match table.get_int(index).non_nil() {
        Some(value) => Some(Some((index.into(), value))),
        None => (!table.may_handle(Metamethod::Index)).then_some(None),
    }
}
