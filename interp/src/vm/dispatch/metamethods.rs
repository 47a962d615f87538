//! Calls of metamethods that are Lua functions, for the operands of which one is a table.
//! The methods are unsafe on the terms of [`super::machine`].

use super::chain::Sequel;
use super::fields::{index_handler, new_index_handler};
use super::handled::{Handled, OrDecline, require};
use super::machine::{List, Machine};
use crate::bytecode::{Arity, Order};
use crate::heap::{Closure, Gc, Guess, Heap, Link, Metamethod, Tag, Terms, VmValue};

struct EnteringMetamethod;

impl Sequel for EnteringMetamethod {
    #[inline(always)]
    unsafe fn attempt(m: &mut Machine<'_>, call: List) -> Handled {
        let closure = (*call.func()).as_closure().or_decline()?;
        m.enter_nested(closure, call, Terms::new(Arity::exactly(1), Link::Metamethod))
    }
}

#[inline(never)]
fn operator_handler(
    lhs: VmValue,
    rhs: VmValue,
    heap: &Heap,
    event: Metamethod,
) -> Option<Gc<Closure>> {
    (lhs.tag() == Tag::Table || rhs.tag() == Tag::Table).then_some(())?;
    heap.metamethod(lhs, event).or_else(|| heap.metamethod(rhs, event))?.as_closure()
}

impl Machine<'_> {
    /// Puts the call above the running function's registers.
    #[inline(always)]
    unsafe fn call_metamethod<const N: usize>(
        &mut self,
        handler: Gc<Closure>,
        args: [VmValue; N],
    ) -> Handled {
        let func = self.base.byte_add(self.closure().prototype.frame_bytes.into());
        require(self.vm.stack.reaches(func, 1 + N))?;
        func.write(handler.into());
        (0..N).for_each(|index| func.add(1 + index).write(args[index]));
        self.hand_over::<EnteringMetamethod>(List { first: func.add(1), count: N })
    }

    /// The metamethod of the left operand, or else of the right. A unary one gets its operand twice.
    #[inline(always)]
    pub(super) unsafe fn operate(
        &mut self,
        event: Metamethod,
        lhs: VmValue,
        rhs: VmValue,
    ) -> Handled {
        let handler = operator_handler(lhs, rhs, self.heap(), event).or_decline()?;
        self.call_metamethod(handler, [lhs, rhs])
    }

    #[inline(always)]
    pub(super) unsafe fn operate_in(
        &mut self,
        order: Order,
        event: Metamethod,
        lhs: VmValue,
        rhs: VmValue,
    ) -> Handled {
        let (lhs, rhs) = if order == Order::Swapped { (rhs, lhs) } else { (lhs, rhs) };
        self.operate(event, lhs, rhs)
    }

    /// For an operation that has expected integers.
    #[inline(always)]
    pub(super) unsafe fn learn_floats(&mut self, lhs: VmValue, rhs: VmValue) -> Handled {
        let has = |tag| lhs.tag() == tag || rhs.tag() == tag;
        require(has(Tag::Float) && !has(Tag::Table))?;
        self.learn(Guess::Float)
    }

    /// For two tables that are not the same.
    #[inline(always)]
    pub(super) unsafe fn compare_tables(&mut self, lhs: VmValue, rhs: VmValue) -> Handled {
        require(lhs.tag() == rhs.tag() && lhs.payload() != rhs.payload())?;
        self.operate(Metamethod::Eq, lhs, rhs)
    }

    #[inline(always)]
    pub(super) unsafe fn call_index(&mut self, table: VmValue, key: VmValue) -> Handled {
        let (handler, owner) = index_handler(table, key, self.heap()).or_decline()?;
        self.call_metamethod(handler, [owner.into(), key])
    }

    #[inline(always)]
    pub(super) unsafe fn call_new_index(
        &mut self,
        table: VmValue,
        key: VmValue,
        value: VmValue,
    ) -> Handled {
        let handler = new_index_handler(table, key, self.heap()).or_decline()?;
        self.call_metamethod(handler, [table, key, value])
    }
}
