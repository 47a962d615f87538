//! Equality tests and loops.

use super::machine::{Handled, Machine, OrDecline, decline, fill_nil, require};
use crate::bytecode::Register;
use crate::heap::{Cursor, Gc, Metamethod, TableObject, Tag, VmValue};
use crate::vm::loops::{last_index, next_index};

/// Longer strings are compared by the general path, which charges fuel for them.
const MAX_COMPARED: usize = 256;

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn test_move(&mut self, expect: bool, dst: Register, value: VmValue) -> Handled {
        if value.is_truthy() != expect {
            return self.branch(false);
        }
        self.put(dst, value)?;
        self.branch(true)
    }

    /// Equality where tags and payloads settle it.
    #[inline(always)]
    pub(super) fn plainly_equal(&self, lhs: VmValue, rhs: VmValue) -> Handled<bool> {
        if lhs.tag() != rhs.tag() {
            return require(lhs.as_number().is_none() || rhs.as_number().is_none()).map(|()| false);
        }
        let same = lhs.payload() == rhs.payload();
        match lhs.as_table().zip(rhs.as_table()) {
            Some((left, right)) => require(
                same || !(left.may_handle(Metamethod::Eq) || right.may_handle(Metamethod::Eq)),
            )?,
            None => require(matches!(lhs.tag(), Tag::Int | Tag::ShortStr))?,
        }
        Ok(same)
    }

    /// Equality, unless it may take a metamethod or long.
    #[inline(always)]
    pub(super) fn equal(&self, lhs: VmValue, rhs: VmValue) -> Handled<bool> {
        require(lhs.tag() != rhs.tag() || !matches!(lhs.tag(), Tag::Table | Tag::Userdata))?;
        require(lhs.as_str().is_none_or(|string| string.len() <= MAX_COMPARED))?;
        Ok(lhs.raw_equals(rhs))
    }

    #[inline(always)]
    pub(super) fn equals_int(&self, lhs: VmValue, rhs: i32) -> Handled<bool> {
        Ok(lhs.as_int().map_or_else(|| lhs.as_float() == Some(rhs.into()), |lhs| lhs == rhs.into()))
    }

    #[inline(always)]
    pub(super) fn prepare_numeric_loop(&mut self, base: Register) -> Handled {
        let [index, limit, step, variable] = self.registers(base);
        let (start, end) = (index.get().as_int().or_decline()?, limit.get().as_int().or_decline()?);
        let step = step.get().as_int().filter(|&step| step != 0).or_decline()?;
        let Some(last) = last_index(start, end, step) else { return self.jump() };
        limit.set(last.into());
        variable.set(start.into());
        Ok(())
    }

    #[inline(always)]
    pub(super) fn continue_integer_loop(&mut self, base: Register) -> Handled {
        let [_, _, step] = self.registers(base);
        require(step.get().tag() == Tag::Int)?;
        self.continue_numeric_loop(base)
    }

    #[inline(always)]
    pub(super) fn continue_numeric_loop(&mut self, base: Register) -> Handled {
        let [index, last, step, variable] = self.registers(base);
        let Some(next) = next_index(index.get(), last.get(), step.get()) else {
            std::hint::cold_path();
            return Ok(());
        };
        index.set(next);
        variable.set(next);
        self.jump()
    }

    #[inline(always)]
    pub(super) fn prepare_generic_loop(&mut self, base: Register) -> Handled {
        let [.., closing] = self.registers::<4>(base);
        require(!closing.get().is_truthy())?;
        self.jump()
    }

    #[inline(always)]
    pub(super) fn continue_generic_loop(&mut self, base: Register) -> Handled {
        let [_, _, control, _, variable] = self.registers(base);
        let Some(value) = variable.get().non_nil() else { return Ok(()) };
        control.set(value);
        self.jump()
    }

    /// One turn of `ipairs` within the array part.
    #[inline(always)]
    pub(super) fn next_list_item(&mut self, base: Register) -> Handled {
        let [iterator, state, control] = self.registers(base);
        require(
            iterator.get().as_native().is_some()
                && iterator.get().payload() == self.vm.iterators.ipairs.payload(),
        )?;
        let (table, index) = (
            state.get().as_table().or_decline()?,
            control.get().as_int().or_decline()?.wrapping_add(1),
        );
        let value = table.get_in_array(index).and_then(VmValue::non_nil).or_decline()?;
        self.begin_turn(base, index.into(), value)
    }

    #[inline(always)]
    pub(super) fn call_iterator(&mut self, base: Register, results: u8) -> Handled {
        let [iterator, state, control] = self.registers(base);
        if let Some(closure) = iterator.get().as_closure() {
            return self.call_lua_iterator(closure, base, results);
        }
        let (native, table) =
            (iterator.get().as_native().or_decline()?, state.get().as_table().or_decline()?);
        let entry = match Some(native) {
            native if native == self.vm.iterators.next.as_native() => self.next_entry(table, base),
            native if native == self.vm.iterators.ipairs.as_native() => {
                next_item(table, control.get())
            }
            _ => return decline(),
        };
        let Some((key, value)) = entry.or_decline()? else { return self.branch(false) };
        let others = usize::from(results).saturating_sub(2);
        // SAFETY: the loop's variables are inside the frame.
        unsafe { fill_nil(self.span(base, 6 + others).add(6), others) };
        self.begin_turn(base, key, value)
    }

    /// Does the work of the loop instruction after an iterator's call, too.
    #[inline(always)]
    fn begin_turn(&mut self, base: Register, key: VmValue, value: VmValue) -> Handled {
        let [_, _, control, _, first, second] = self.registers(base);
        control.set(key);
        first.set(key);
        second.set(value);
        self.branch(true)
    }

    /// One turn of `next`. The loop's closing value is nil, so its payload can keep the position.
    #[inline(always)]
    fn next_entry(
        &mut self,
        table: Gc<TableObject>,
        base: Register,
    ) -> Option<Option<(VmValue, VmValue)>> {
        let [_, _, control, closing] = self.registers(base);
        if !closing.get().is_nil() {
            return None;
        }
        let mut cursor = Cursor(closing.get().payload() as usize);
        if !table.is_cursor_after(cursor, control.get()) {
            cursor = table.cursor_after(control.get())?;
        }
        let entry = table.next_entry(&mut cursor);
        closing.set(VmValue::nil_carrying(cursor.0 as u64));
        Some(entry)
    }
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
