//! The locals of a stack that need attention when their scope ends: captured and to-be-closed ones.

use super::{Slot, Stack};
use crate::heap::{Gc, Heap, Upvalue, VmValue};

impl Stack {
    pub(in crate::heap) fn open_upvalues(&self) -> &[Gc<Upvalue>] {
        &self.open_upvalues
    }

    #[cfg(feature = "fuzzing")]
    pub(crate) fn has_open_variables(&self) -> bool {
        !self.open_upvalues.is_empty() || !self.to_close.is_empty()
    }

    /// The upvalue for a register of the running function, shared with earlier closures.
    #[inline]
    pub(crate) fn capture(&mut self, heap: &mut Heap, register: usize) -> Gc<Upvalue> {
        let location = self.frame().base.wrapping_add(register);
        assert!(location < self.end, "a register beyond the stack");
        let below =
            self.open_upvalues.iter().rposition(|upvalue| upvalue.location.get() <= location);
        if let Some(upvalue) = below.map(|index| self.open_upvalues[index])
            && upvalue.location.get() == location
        {
            return upvalue;
        }
        let upvalue = heap.new_open_upvalue(location);
        self.open_upvalues.insert(below.map_or(0, |index| index + 1), upvalue);
        upvalue
    }

    /// Moves the captured locals from `level` up off the stack.
    #[inline]
    pub(crate) fn close_upvalues(&mut self, heap: &mut Heap, level: Slot) {
        self.close_upvalues_from(heap, self.pointer_to(level));
    }

    #[inline]
    fn close_upvalues_from(&mut self, heap: &mut Heap, level: *mut VmValue) {
        while let Some(upvalue) =
            self.open_upvalues.pop_if(|upvalue| upvalue.location.get() >= level)
        {
            heap.note_store(upvalue.erase(), upvalue.close());
        }
    }

    /// Closes the upvalues from `level` up, unless a to-be-closed variable is there too.
    #[inline]
    pub(crate) fn try_end_scope(&mut self, heap: &mut Heap, level: *mut VmValue) -> bool {
        let plain = self.to_close.last().is_none_or(|&slot| slot < self.slot_of(level));
        if plain {
            self.close_upvalues_from(heap, level);
        }
        plain
    }

    pub(crate) fn mark_to_close(&mut self, slot: Slot) {
        // Only a forged chunk, or chaos mode as it imitates real Lua's fault with `goto`, leaves a
        // variable pending above a new one. The list must stay in order.
        if self.to_close.last().is_some_and(|&pending| pending >= slot) {
            self.to_close.clear();
        }
        self.to_close.push(slot);
    }

    /// Takes the innermost to-be-closed variable, if it is at `level` or above.
    #[inline]
    pub(crate) fn pop_to_close(&mut self, level: Slot) -> Option<Slot> {
        self.to_close.pop_if(|slot| *slot >= level)
    }

    /// Drops the to-be-closed variables from `level` up without closing them.
    pub(crate) fn forget_to_close(&mut self, level: Slot) {
        while self.pop_to_close(level).is_some() {}
    }
}
