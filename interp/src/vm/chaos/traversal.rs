//! The order of `next`: a table's slots backwards, or from somewhere in the middle.
//!
//! The order depends only on the plan and the number of slots, so it holds while a script clears
//! fields, and two traversals of an unchanged table agree.

use foldhash::HashMap;

use crate::bytecode::Line;
use crate::chaos::Choice;
use crate::heap::{Cursor, Gc, TableObject, VmValue};
use crate::vm::{Vm, VmResult};

/// Once a plan has reached its limit, traversals start in the usual order, but those under way have
/// to go on in theirs. This holds whether the last one to start on a table was unusual, both by the
/// line of the call and, under `None`, whatever the line.
pub(super) type Traversals = HashMap<(usize, Option<Line>), bool>;

/// An order of `len` slots.
struct SlotOrder {
    len: usize,
    rotation: usize,
    is_reversed: bool,
}

impl SlotOrder {
    fn new(len: usize, style: u64) -> Self {
        let rotation = [0, len / 2, 1][(style % 3) as usize];
        Self { len, rotation, is_reversed: style % 3 != 2 }
    }

    fn slot_at(&self, position: usize) -> usize {
        self.mirror((position + self.rotation) % self.len)
    }

    fn position_of(&self, slot: usize) -> usize {
        (self.mirror(slot) + self.len - self.rotation) % self.len
    }

    fn mirror(&self, index: usize) -> usize {
        if self.is_reversed { self.len - 1 - index } else { index }
    }
}

impl Vm {
    /// The key and value that follow `cursor` in the order of `next`.
    #[inline]
    pub(crate) fn entry_after(
        &mut self,
        table: Gc<TableObject>,
        cursor: Cursor,
    ) -> VmResult<Option<(VmValue, VmValue)>> {
        if self.chaos.is_some()
            && let Some(order) = self.unusual_order(table, cursor)
        {
            let first = cursor.0.checked_sub(1).map_or(0, |slot| order.position_of(slot) + 1);
            let mut rest = first..order.len;
            let entry = rest.find_map(|position| table.entry_in(order.slot_at(position)));
            return self.charge_slots(rest.start - first).map(|()| entry);
        }
        let mut end = cursor;
        let entry = table.next_entry(&mut end);
        self.charge_slots(end.0 - cursor.0).map(|()| entry)
    }

    fn charge_slots(&mut self, count: usize) -> VmResult<()> {
        self.charge(count / 8)
    }

    #[cold]
    fn unusual_order(&mut self, table: Gc<TableObject>, cursor: Cursor) -> Option<SlotOrder> {
        let chaos = self.chaos.as_mut().filter(|_| table.slot_count() > 1)?;
        let line = self.stack.activation(1).and_then(|caller| caller.line());
        let keys = [line, None].map(|line| (table.address(), line));
        let is_unusual = if cursor.0 > 0 {
            !chaos.chooser.is_spent()
                || keys.iter().find_map(|key| chaos.traversals.get(key)) == Some(&true)
        } else {
            let deviates = chaos.deviates(Choice::TraversalOrder, &self.stack);
            chaos.traversals.extend(keys.map(|key| (key, deviates)));
            deviates
        };
        is_unusual.then(|| SlotOrder::new(table.slot_count(), chaos.chooser.style()))
    }
}
