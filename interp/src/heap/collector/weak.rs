//! Weak tables and ephemerons.
//!
//! Strings count as values, not objects: they are marked, and never leave a weak table.

use super::{Collector, Phase};
use crate::dialect::Change;
use crate::heap::{Gc, Heap, Metamethod, TableObject, VmValue};
use crate::text::until_zero;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Weakness {
    Keys,
    Values,
    Both,
}

/// Whether the value is an object that marking has not reached.
fn is_unreached(value: VmValue) -> bool {
    value.as_object().is_some_and(|object| object.color.get().is_white())
}

impl Collector {
    #[inline(never)]
    pub(super) fn visit_weak_table(&mut self, table: Gc<TableObject>, weakness: Weakness) {
        if self.phase == Phase::Marking {
            return self.postpone(table.erase());
        }
        self.weak_tables.push((table, weakness));
        for slot in table.array() {
            self.mark_unless_weak(slot.get(), weakness != Weakness::Keys);
        }
        for node in table.nodes() {
            if node.value().is_nil() {
                node.clear();
                continue;
            }
            if weakness != Weakness::Both {
                self.mark_unless_weak(node.key(), weakness == Weakness::Keys);
            }
            self.mark_unless_weak(
                node.value(),
                weakness != Weakness::Keys || is_unreached(node.key()),
            );
        }
    }

    fn mark_unless_weak(&mut self, value: VmValue, weak: bool) {
        if !weak || value.as_str().is_some() {
            self.mark(value);
        }
    }

    pub(super) fn clear_weak_values(&self) {
        for (table, _) in
            self.weak_tables.iter().filter(|(_, weakness)| *weakness != Weakness::Keys)
        {
            table
                .array()
                .iter()
                .filter(|slot| is_unreached(slot.get()))
                .for_each(|slot| slot.set(VmValue::NIL));
            let lost = table.nodes().iter().filter(|node| is_unreached(node.value()));
            lost.for_each(|node| node.clear());
        }
    }

    /// A string key beside a weak value is marked only now, so that it goes with a dead value.
    pub(super) fn clear_weak_keys(&mut self) {
        for index in 0..self.weak_tables.len() {
            let (table, Weakness::Keys | Weakness::Both) = self.weak_tables[index] else {
                continue;
            };
            for node in table.nodes() {
                self.mark_unless_weak(node.key(), true);
                if is_unreached(node.key()) {
                    node.clear();
                }
            }
        }
    }
}

impl Heap {
    pub(super) fn weakness(&self, table: Gc<TableObject>) -> Option<Weakness> {
        let mode = self.metamethod(table.into(), Metamethod::Mode)?;
        let mode = if self.dialect.has(Change::LongWeakMode) {
            mode.as_str()
        } else {
            mode.as_short_str()
        }?;
        let letters = until_zero(mode.bytes());
        match (letters.contains(&b'k'), letters.contains(&b'v')) {
            (true, true) => Some(Weakness::Both),
            (true, false) => Some(Weakness::Keys),
            (false, true) => Some(Weakness::Values),
            (false, false) => None,
        }
    }

    /// Marks all that is reachable, including the values of ephemerons whose keys are.
    pub(super) fn propagate_through_ephemerons(&mut self) {
        self.propagate(usize::MAX);
        // Alternating the direction settles a chain of entries in two passes, whichever way it runs.
        let mut backwards = false;
        while self.mark_ephemeron_values(backwards) {
            backwards = !backwards;
        }
    }

    /// Whether it marked anything.
    fn mark_ephemeron_values(&mut self, backwards: bool) -> bool {
        let mut marked = false;
        for index in 0..self.collector.weak_tables.len() {
            let (table, Weakness::Keys) = self.collector.weak_tables[index] else { continue };
            let nodes = table.nodes();
            for slot in 0..nodes.len() {
                let node = &nodes[if backwards { nodes.len() - 1 - slot } else { slot }];
                if is_unreached(node.value()) && !is_unreached(node.key()) {
                    self.collector.mark(node.value());
                    self.propagate(usize::MAX);
                    marked = true;
                }
            }
        }
        marked
    }
}
