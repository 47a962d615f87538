//! The locals of a stack that need attention when their scope ends: captured and to-be-closed ones.

use super::{Slot, Stack};
use crate::heap::{Gc, Heap, Upvalue, VmValue};

impl Stack {
    /// From the top down. One may be closed while it is the current one.
    #[inline]
    pub(in crate::heap) fn open_upvalues(&self) -> impl Iterator<Item = Gc<Upvalue>> + use<> {
        let mut next = self.last_open;
        // SAFETY: the list holds only open upvalues, and a link is read before its owner is given out.
        std::iter::from_fn(move || next.inspect(|upvalue| next = unsafe { upvalue.below() }))
    }

    #[cfg(feature = "fuzzing")]
    pub(crate) fn has_open_variables(&self) -> bool {
        self.last_open.is_some() || !self.to_close.is_empty()
    }

    /// The upvalue for a register of the running function, shared with earlier closures.
    #[inline]
    pub(crate) fn capture(&mut self, heap: &mut Heap, register: usize) -> Gc<Upvalue> {
        let location = self.frame().base.wrapping_add(register);
        assert!(location < self.end, "a register beyond the stack");
        let above = self.open_upvalues().take_while(|open| open.location.get() > location).last();
        // SAFETY: the list holds only open upvalues.
        let below = above.map_or(self.last_open, |above| unsafe { above.below() });
        if let Some(known) = below.filter(|open| open.location.get() == location) {
            return known;
        }
        let upvalue = heap.new_open_upvalue(location);
        upvalue.set_below(below);
        match above {
            Some(above) => above.set_below(Some(upvalue)),
            None => self.last_open = Some(upvalue),
        }
        upvalue
    }

    /// Moves the captured locals from `level` up off the stack.
    #[inline]
    pub(crate) fn close_upvalues(&mut self, heap: &mut Heap, level: Slot) {
        self.close_upvalues_from(heap, self.pointer_to(level));
    }

    #[inline]
    fn close_upvalues_from(&mut self, heap: &mut Heap, level: *mut VmValue) {
        while let Some(upvalue) = self.last_open.filter(|open| open.location.get() >= level) {
            // SAFETY: the list holds only open upvalues.
            self.last_open = unsafe { upvalue.below() };
            heap.note_store(upvalue.erase(), upvalue.close());
        }
    }

    /// True only if no local from `level` up needs attention.
    #[inline(always)]
    pub(crate) fn is_plain_from(&self, level: *mut VmValue) -> bool {
        self.last_open.is_none_or(|open| open.location.get() < level) && self.to_close.is_empty()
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
        self.to_close.last().filter(|&&slot| slot >= level)?;
        self.to_close.pop()
    }

    /// Drops the to-be-closed variables from `level` up without closing them.
    pub(crate) fn forget_to_close(&mut self, level: Slot) {
        while self.pop_to_close(level).is_some() {}
    }
}
