//! Instructions that allocate. Each declines when a collection is due, and so reaches a safe point.
//! The methods are unsafe on the terms of [`super::machine`].

use std::slice;

use super::handled::{Handled, OrDecline, require};
use super::machine::{List, Machine};
use super::tables::set_field;
use super::{MAX_LIST, threading};
use crate::bytecode::{Arity, ChildIndex, Register};
use crate::heap::{Metamethod, VmValue};
use crate::vm::concat::join_small;
use crate::vm::step::instantiate;

impl<'vm> Machine<'vm> {
    #[inline(always)]
    pub(super) fn before_allocating(&self) -> Handled {
        // Under stress the general path collects right after each allocation.
        require(!self.vm.heap.is_collection_due() && !self.is_stressed())
    }

    /// The registers in a range, to be read before any is written.
    #[inline(always)]
    unsafe fn values(&self, first: Register, count: usize) -> &'vm [VmValue] {
        // SAFETY: the registers are inside the frame.
        unsafe { slice::from_raw_parts(self.span(first, count), count) }
    }

    #[inline(always)]
    pub(super) unsafe fn new_small_table(
        &mut self,
        dst: Register,
        items: u32,
        fields: u8,
    ) -> Handled {
        self.before_allocating()?;
        let table = self.vm.heap.new_small_table(items as usize, fields.into()).or_decline()?;
        self.put(dst, table.into())
    }

    /// Stores a field. A table that has to grow for it gets room for those that the code adds next.
    #[inline(always)]
    pub(super) unsafe fn set_field(&mut self, table: VmValue, value: VmValue) -> Handled {
        let field = self.field();
        if let Some(table) = table.as_table().filter(|table| table.must_grow_for(field.key))
            && !value.is_nil()
            && !table.may_handle(Metamethod::NewIndex)
        {
            self.before_allocating()?;
            let count = threading::fields_to_come(self.closure().prototype, self.op);
            table.expect_fields(self.heap_mut(), count).ok().or_decline()?;
        }
        set_field(table, field, value, self.heap_mut())
    }

    #[inline(always)]
    pub(super) unsafe fn new_table(&mut self, dst: Register, items: u32, fields: u8) -> Handled {
        self.before_allocating()?;
        let table =
            self.vm.heap.new_sized_table(items as usize, fields.into()).ok().or_decline()?;
        self.put(dst, table.into())
    }

    #[inline(always)]
    pub(super) unsafe fn copy_table(&mut self, dst: Register) -> Handled {
        self.before_allocating()?;
        // SAFETY: the extra word of this op is its template.
        let template = unsafe { self.inlined_object() };
        let table = self.vm.heap.copy_table(template).ok().or_decline()?;
        self.put(dst, table.into())
    }

    #[inline(always)]
    pub(super) unsafe fn set_list(
        &mut self,
        table: Register,
        count: Arity,
        stored: u32,
    ) -> Handled {
        let List { first, count } = self.list_after(table, count);
        require(count <= MAX_LIST)?;
        // SAFETY: the items are in the frame, or end at the top.
        let items = unsafe { slice::from_raw_parts(first, count) };
        let table = self.get(table).as_table().or_decline()?;
        table.set_list(&mut self.vm.heap, stored as usize, items).ok().or_decline()
    }

    #[inline(always)]
    pub(super) unsafe fn new_closure(&mut self, dst: Register, child: ChildIndex) -> Handled {
        self.before_allocating()?;
        let parent = self.closure();
        let closure = instantiate(&mut self.vm.heap, &mut self.vm.stack, parent, child);
        self.put(dst, closure)
    }

    #[inline(always)]
    pub(super) unsafe fn concat(&mut self, first: Register, count: u8) -> Handled {
        self.before_allocating()?;
        let parts = self.values(first, count.into());
        let joined = join_small(&mut self.vm.heap, &mut self.vm.scratch, parts).or_decline()?;
        self.put(first, joined.into())
    }
}
