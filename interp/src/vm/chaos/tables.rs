//! Which border is a table's length, and which value a constructor gives to a repeated key.

use crate::bytecode::Instruction::{self, *};
use crate::bytecode::Register;
use crate::chaos::Choice;
use crate::heap::{Gc, TableObject, VmValue};
use crate::vm::Vm;
use crate::vm::evaluate::OperandField;

impl Vm {
    /// `#table`, without metamethods.
    #[inline]
    pub(crate) fn border_of(&mut self, table: Gc<TableObject>) -> i64 {
        let usual = table.border(self.heap.dialect);
        if self.chaos.is_some() { self.other_border(table, usual).unwrap_or(usual) } else { usual }
    }

    /// By style the least, the greatest or the middle one of the other borders.
    #[cold]
    fn other_border(&mut self, table: Gc<TableObject>, usual: i64) -> Option<i64> {
        self.chaos.as_mut()?.affords(table.slot_count()).then_some(())?;
        let indices = table.entries().filter_map(|(key, _)| key.as_int()).filter(|&key| key > 0);
        let is_border =
            |index: i64| index.checked_add(1).is_none_or(|next| table.get_int(next).is_nil());
        let mut others: Vec<_> =
            indices.chain([0]).filter(|&i| i != usual && is_border(i)).collect();
        let last = others.len().checked_sub(1)?;
        others.sort_unstable();
        let style = self.deviation(Choice::Border)?;
        Some(others[[0, last, last / 2][(style % 3) as usize]])
    }

    /// Lets values that a constructor has stored win over those that `instruction` is about to.
    /// True if that leaves it nothing to do.
    pub(super) fn keeps_earlier_items(&mut self, instruction: Instruction) -> bool {
        let (table, key) = match instruction {
            SetIndex { table, key, .. } | SetIndexConst { table, key, .. } => {
                (table, self.register(key))
            }
            SetField { table, key, .. } | SetFieldConst { table, key, .. } => {
                (table, key.read(self).value)
            }
            SetInt { table, key, .. } | SetIntConst { table, key, .. } => {
                (table, i64::from(key).into())
            }
            SetList { table, count, stored } => {
                self.keep_keyed_items(table, count.into(), stored);
                return false;
            }
            SetListOpen { table, stored } => {
                self.keep_keyed_items(table, self.stack.top() - self.slot(table) - 1, stored);
                return false;
            }
            _ => return false,
        };
        self.is_at_keyed_item() && self.earlier_item(table, key).is_some()
    }

    fn keep_keyed_items(&mut self, table: Register, count: usize, stored: u32) {
        for position in 1..=count {
            if let Some(value) = self.earlier_item(table, (stored as usize + position).into()) {
                self.stack.set(self.slot(table) + position, value);
            }
        }
    }

    /// The value that `key` already has, if it is to keep it.
    fn earlier_item(&mut self, table: Register, key: VmValue) -> Option<VmValue> {
        let value = self.register(table).as_table()?.get(key).non_nil()?;
        self.deviation(Choice::RepeatedKey).map(|_| value)
    }

    fn is_at_keyed_item(&self) -> bool {
        let prototype = self.closure().prototype;
        let place = prototype.proto.landmarks.as_ref().zip(self.stack.frame().pc());
        place.is_some_and(|(landmarks, pc)| landmarks.keyed_items.binary_search(&pc).is_ok())
    }
}
