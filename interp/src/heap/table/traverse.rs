//! Traversal: the array part in key order, then the hash part in insertion order.

use super::{Node, TableObject, normalize};
use crate::heap::{Gc, VmValue};

/// Fewer empty nodes are left as they are, so that a key that comes and goes keeps its own.
const RETIRED_AT_ONCE: usize = 16;

/// How many slots of a table a traversal has passed. Any number is safe to use.
#[derive(Clone, Copy)]
pub(crate) struct Cursor(pub(crate) usize);

impl Cursor {
    pub(crate) const START: Self = Self(0);
}

impl Gc<TableObject> {
    /// The position after `key`, or at the start for nil. `None` if the table has no such key.
    pub(crate) fn cursor_after(self, key: VmValue) -> Option<Cursor> {
        // As in real Lua, `1.0` does not stand for the key `1` here.
        let key = if key.as_float().is_some() { key } else { normalize(key) };
        match key.as_int() {
            Some(key) if self.array_slot(key).is_some() => Some(Cursor(key as usize)),
            None if key.is_nil() => Some(Cursor::START),
            _ => Some(Cursor(self.array().len() + self.find_even_if_dead(key)? as usize + 1)),
        }
    }

    /// Whether `cursor` is just after `key`: a quick test that may miss.
    #[inline(always)]
    pub(crate) fn is_cursor_after(self, cursor: Cursor, key: VmValue) -> bool {
        match cursor.0.checked_sub(self.array().len() + 1) {
            Some(slot) => self.nodes().get(slot).is_some_and(|node| node.key().is_identical(key)),
            None if cursor.0 == 0 => key.is_nil(),
            None => key.is_identical(cursor.0.into()),
        }
    }

    /// [`Self::next_entry`], unless that has to pass an empty slot.
    #[inline(always)]
    pub(crate) fn adjacent_entry(self, cursor: &mut Cursor) -> Option<Option<(VmValue, VmValue)>> {
        let entry = match self.array().get(cursor.0) {
            Some(item) => (cursor.0.wrapping_add(1).into(), item.get()),
            None => match self.nodes().get(cursor.0 - self.array().len()) {
                Some(node) => (node.key(), node.value()),
                None => return Some(None),
            },
        };
        cursor.0 += 1;
        (!entry.1.is_nil()).then_some(Some(entry))
    }

    /// The next key and value, moving the cursor past them.
    #[inline(always)]
    pub(crate) fn next_entry(self, cursor: &mut Cursor) -> Option<(VmValue, VmValue)> {
        while let Some(slot) = self.array().get(cursor.0) {
            cursor.0 += 1;
            if !slot.get().is_nil() {
                return Some((cursor.0.into(), slot.get()));
            }
        }
        while let Some(node) = self.nodes().get(cursor.0 - self.array().len()) {
            cursor.0 += 1;
            if !node.value().is_nil() {
                return Some((node.key(), node.value()));
            }
            if cursor.0 == self.array().len() + 1 {
                cursor.0 = self.array().len() + self.leading_empty_nodes();
            }
        }
        None
    }

    /// A table that loses its oldest keys first has ever more of these. They are retired, so that
    /// the next traversal can start after them.
    #[cold]
    fn leading_empty_nodes(self) -> usize {
        let nodes = self.nodes();
        let known = nodes[0].retired_run().map_or(0, |run| run.get() as usize);
        let more = nodes[known..].iter().take_while(|node| node.value().is_nil()).count();
        if more >= RETIRED_AT_ONCE {
            nodes[known..known + more].iter().for_each(Node::retire);
            nodes[0].retired_run().inspect(|run| run.set((known + more) as u64));
        }
        known + more
    }

    /// How many slots a whole traversal passes.
    pub(crate) fn slot_count(self) -> usize {
        self.array().len() + self.nodes().len()
    }

    /// The key and value in one of those slots, counted from 0.
    pub(crate) fn entry_in(self, slot: usize) -> Option<(VmValue, VmValue)> {
        match slot.checked_sub(self.array().len()) {
            None => Some(((slot + 1).into(), self.array()[slot].get().non_nil()?)),
            Some(index) => {
                let node = self.nodes().get(index)?;
                node.value().non_nil().map(|value| (node.key(), value))
            }
        }
    }

    /// Every key and value.
    pub(crate) fn entries(self) -> impl Iterator<Item = (VmValue, VmValue)> {
        let mut cursor = Cursor::START;
        std::iter::from_fn(move || self.next_entry(&mut cursor))
    }
}
