//! What the table library works on: a table, or any value whose metamethods let it pass for one.

use crate::dialect::Change;
use crate::heap::{Gc, Metamethod, TableObject, VmValue};
use crate::vm::{Call, Vm, VmResult};

/// An argument of the running function, and so alive throughout. Every access may run Lua code.
#[derive(Clone, Copy)]
pub(super) struct List(pub(super) VmValue);

/// The metamethods that a list needs if it is to be changed.
pub(super) const EDITABLE: &[Metamethod] =
    &[Metamethod::Index, Metamethod::NewIndex, Metamethod::Len];

impl List {
    /// The argument at `position`, if it is a table or has all the metamethods `needed`.
    #[inline]
    pub(super) fn at(
        call: &mut Call<'_>,
        position: usize,
        needed: &[Metamethod],
    ) -> VmResult<Self> {
        let value = call.arg(position);
        let has_own_length = || value.as_str().is_some() && call.has(Change::CheckedUnpack);
        let is_served = |&event: &Metamethod| {
            call.heap.metamethod(value, event).is_some()
                || (matches!(event, Metamethod::Len) && has_own_length())
        };
        let is_list = value.as_table().is_some() || needed.iter().all(is_served);
        if is_list { Ok(Self(value)) } else { Err(call.expected(position, "table")) }
    }

    /// The table itself, if no metamethod has a say in its items or its length.
    #[inline]
    pub(super) fn plain(self) -> Option<Gc<TableObject>> {
        self.writable().filter(|table| !table.may_handle(Metamethod::Index))
    }

    /// The same, but for an `__index`, which an object that is used as a list has from its class.
    #[inline]
    pub(super) fn writable(self) -> Option<Gc<TableObject>> {
        let events = [Metamethod::NewIndex, Metamethod::Len];
        self.0.as_table().filter(|table| !events.iter().any(|&event| table.may_handle(event)))
    }

    #[inline]
    pub(super) fn len(self, vm: &mut Vm) -> VmResult<i64> {
        match self.0.as_table() {
            Some(table) if !table.may_handle(Metamethod::Len) => Ok(vm.border_of(table)),
            _ => vm.integer_length(self.0),
        }
    }

    #[inline(always)]
    pub(super) fn get(self, vm: &mut Vm, index: i64) -> VmResult<VmValue> {
        match self.0.as_table().and_then(|table| table.get_in_array(index)?.non_nil()) {
            Some(item) => Ok(item),
            None => self.get_slowly(vm, index),
        }
    }

    #[inline(never)]
    fn get_slowly(self, vm: &mut Vm, index: i64) -> VmResult<VmValue> {
        vm.get(self.0, index.into())
    }

    #[inline(always)]
    pub(super) fn set(self, vm: &mut Vm, index: i64, item: VmValue) -> VmResult<()> {
        let is_stored = self.0.as_table().is_some_and(|table| {
            !table.may_handle(Metamethod::NewIndex) && table.set_in_array(&mut vm.heap, index, item)
        });
        if is_stored { Ok(()) } else { self.set_slowly(vm, index, item) }
    }

    #[inline(never)]
    fn set_slowly(self, vm: &mut Vm, index: i64, item: VmValue) -> VmResult<()> {
        vm.set(self.0, index.into(), item)?;
        // The table may have grown, and a loop of stores must meet the memory limit.
        vm.heap.check_room(0).map_err(Into::into)
    }
}
