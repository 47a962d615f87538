//! Instructions that allocate. Each declines when a collection is due, and so reaches a safe point.

use std::slice;

use super::machine::{Handled, Machine, OrDecline, Stop, decline};
use crate::bytecode::{ChildIndex, Register, TemplateIndex};
use crate::heap::{Closure, Gc, Heap, Table, Value};
use crate::vm::Vm;
use crate::vm::concat::join_small;
use crate::vm::step::instantiate;

#[inline(never)]
fn new_table(heap: &mut Heap, items: u32, fields: u8) -> Option<Gc<Table>> {
    heap.new_sized_table(items as usize, fields.into()).ok()
}

#[inline(never)]
fn new_closure(vm: &mut Vm, parent: Gc<Closure>, child: ChildIndex) -> Value {
    instantiate(&mut vm.heap, &mut vm.stack, parent, child)
}

#[inline(never)]
fn concat(vm: &mut Vm, parts: &[Value]) -> Option<Value> {
    join_small(&mut vm.heap, &mut vm.scratch, parts).map(Value::from)
}

#[inline(never)]
fn set_list(heap: &mut Heap, table: Gc<Table>, stored: u32, values: &[Value]) -> Option<()> {
    table.set_list(heap, stored as usize, values).ok()
}

impl<'vm> Machine<'vm> {
    #[inline(always)]
    pub(super) fn before_allocating(&self) -> Result<(), Stop> {
        // Under stress the general path collects right after each allocation.
        if self.vm.heap.is_collection_due() || self.is_stressed() { decline() } else { Ok(()) }
    }

    #[inline(always)]
    pub(super) fn is_stressed(&self) -> bool {
        cfg!(feature = "checked") && self.vm.stressed
    }

    /// The registers in a range, to be read before any is written.
    #[inline(always)]
    fn values(&self, first: Register, count: usize) -> &'vm [Value] {
        // SAFETY: the registers are inside the frame.
        unsafe { slice::from_raw_parts(self.span(first, count), count) }
    }

    #[inline(always)]
    pub(super) fn new_table(&mut self, dst: Register, items: u32, fields: u8) -> Handled {
        self.before_allocating()?;
        let table = new_table(&mut self.vm.heap, items, fields).or_decline()?;
        self.put(dst, table.into())
    }

    #[inline(always)]
    pub(super) fn copy_table(&mut self, dst: Register, template: TemplateIndex) -> Handled {
        self.before_allocating()?;
        let template = *self.closure().prototype.templates.get(template.0 as usize).or_decline()?;
        let table = self.vm.heap.copy_table(template).ok().or_decline()?;
        self.put(dst, table.into())
    }

    #[inline(always)]
    pub(super) fn set_list(&mut self, table: Register, count: u8, stored: u32) -> Handled {
        let (table, items) =
            self.values(table, 1 + usize::from(count)).split_first().or_decline()?;
        set_list(&mut self.vm.heap, table.as_table().or_decline()?, stored, items).or_decline()
    }

    #[inline(always)]
    pub(super) fn new_closure(&mut self, dst: Register, child: ChildIndex) -> Handled {
        self.before_allocating()?;
        let parent = self.closure();
        let closure = new_closure(self.vm, parent, child);
        self.put(dst, closure)
    }

    #[inline(always)]
    pub(super) fn concat(&mut self, first: Register, count: u8) -> Handled {
        self.before_allocating()?;
        let parts = self.values(first, count.into());
        let joined = concat(self.vm, parts).or_decline()?;
        self.put(first, joined)
    }
}
