//! Tests and loops.

use std::hint;

use super::machine::{Handled, Machine, OrDecline, decline, fill_nil};
use crate::bytecode::{Instruction, Offset, Register};
use crate::heap::{Cursor, Gc, Metamethod, Table, Tag, Value, assume};
use crate::vm::loops::{last_index, next_index};

/// Equality, unless it takes a metamethod or a long comparison.
#[inline(never)]
fn plain_equality(lhs: Value, rhs: Value) -> Option<bool> {
    let is_plain =
        lhs.tag() != Tag::Userdata && lhs.as_str().is_none_or(|string| string.len() < 256);
    is_plain.then(|| lhs.raw_equals(rhs))
}

impl Machine<'_> {
    /// Ends a test by taking or skipping the jump after it.
    #[inline(always)]
    pub(super) fn branch(&mut self, taken: bool) -> Handled {
        if !taken {
            self.skip();
            return Ok(());
        }
        assume!(matches!(self.peek(), Instruction::Jump { .. }), "a test without its jump");
        // SAFETY: the verifier has checked that a jump follows every test.
        let Instruction::Jump { offset } = *self.fetch() else {
            unsafe { hint::unreachable_unchecked() }
        };
        self.jump(offset)
    }

    #[inline(always)]
    pub(super) fn test_move(&mut self, expect: bool, dst: Register, value: Value) -> Handled {
        if value.is_truthy() != expect {
            return self.branch(false);
        }
        self.put(dst, value)?;
        self.branch(true)
    }

    #[inline(always)]
    pub(super) fn equal(&mut self, expect: bool, lhs: Value, rhs: Value) -> Handled {
        let same = lhs.payload() == rhs.payload();
        let equal = if lhs.tag() != rhs.tag() {
            lhs.as_number().is_some()
                && rhs.as_number().is_some()
                && plain_equality(lhs, rhs).or_decline()?
        } else if matches!(lhs.tag(), Tag::Int | Tag::ShortStr) {
            same
        } else if let Some((left, right)) = lhs.as_table().zip(rhs.as_table()) {
            if !same && (left.may_handle(Metamethod::Eq) || right.may_handle(Metamethod::Eq)) {
                return decline();
            }
            same
        } else {
            plain_equality(lhs, rhs).or_decline()?
        };
        self.branch(equal == expect)
    }

    #[inline(always)]
    pub(super) fn prepare_numeric_loop(&mut self, base: Register, exit: Offset) -> Handled {
        let [index, limit, step, variable] = self.registers(base);
        let (start, end) = (index.get().as_int().or_decline()?, limit.get().as_int().or_decline()?);
        let step = step.get().as_int().filter(|&step| step != 0).or_decline()?;
        let Some(last) = last_index(start, end, step) else { return self.jump(exit) };
        limit.set(last.into());
        variable.set(start.into());
        Ok(())
    }

    #[inline(always)]
    pub(super) fn continue_numeric_loop(&mut self, base: Register, body: Offset) -> Handled {
        let [index, last, step, variable] = self.registers(base);
        let Some(next) = next_index(index.get(), last.get(), step.get()) else { return Ok(()) };
        index.set(next);
        variable.set(next);
        self.jump(body)
    }

    #[inline(always)]
    pub(super) fn prepare_generic_loop(&mut self, base: Register, call: Offset) -> Handled {
        let [.., closing] = self.registers::<4>(base);
        if closing.get().is_truthy() { decline() } else { self.jump(call) }
    }

    #[inline(always)]
    pub(super) fn continue_generic_loop(&mut self, base: Register, body: Offset) -> Handled {
        let [_, _, control, _, variable] = self.registers(base);
        let Some(value) = variable.get().non_nil() else { return Ok(()) };
        control.set(value);
        self.jump(body)
    }

    #[inline(always)]
    pub(super) fn call_iterator(&mut self, base: Register, results: u8) -> Handled {
        let [iterator, state, control, _, key, value] = self.registers(base);
        if let Some(closure) = iterator.get().as_closure() {
            return self.call_lua_iterator(closure, base, results);
        }
        let table = state.get().as_table().or_decline()?;
        let entry = if iterator.get().is_identical(self.vm.iterators.ipairs) {
            next_item(table, control.get()).or_decline()?
        } else if iterator.get().is_identical(self.vm.iterators.next) && !iterator.get().is_nil() {
            self.next_entry(table, base).or_decline()?
        } else {
            return decline();
        };
        assume!(
            matches!(self.peek(), Instruction::IterateLoop { .. }),
            "an iterator call without its loop"
        );
        // SAFETY: the verifier has checked that the loop instruction follows the call.
        let Instruction::IterateLoop { body, .. } = *self.fetch() else {
            unsafe { hint::unreachable_unchecked() }
        };
        let Some(entry) = entry else { return Ok(()) };
        control.set(entry.0);
        key.set(entry.0);
        value.set(entry.1);
        if results > 2 {
            hint::cold_path();
            // SAFETY: the loop's variables are inside the frame.
            unsafe {
                fill_nil(self.span(base, 4 + usize::from(results)).add(6), usize::from(results) - 2)
            };
        }
        self.jump(body)
    }

    /// One turn of `next`. The loop's closing value is nil, so its payload can keep the position.
    #[inline(always)]
    fn next_entry(&mut self, table: Gc<Table>, base: Register) -> Option<Option<(Value, Value)>> {
        let [_, _, control, closing] = self.registers(base);
        if !closing.get().is_nil() {
            return None;
        }
        let mut cursor = Cursor(closing.get().payload() as usize);
        if !table.is_cursor_after(cursor, control.get()) {
            cursor = table.cursor_after(control.get())?;
        }
        let entry = table.next_entry(&mut cursor);
        closing.set(Value::nil_carrying(cursor.0 as u64));
        Some(entry)
    }
}

/// One turn of `ipairs`, unless it needs a metamethod.
#[inline(always)]
fn next_item(table: Gc<Table>, control: Value) -> Option<Option<(Value, Value)>> {
    let index = control.as_int()?.wrapping_add(1);
    match table.get_int(index).non_nil() {
        Some(value) => Some(Some((index.into(), value))),
        None => (!table.may_handle(Metamethod::Index)).then_some(None),
    }
}
