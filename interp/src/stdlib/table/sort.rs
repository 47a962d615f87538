//! `table.sort`.
//!
//! Where no script could tell one algorithm from another, the items go to Rust's own sort.
//! Otherwise this is Sedgewick's median-of-three quicksort, in place. Real Lua uses that too, so
//! equal items end in the same order, and an inconsistent order function is caught as often.

use std::cmp::Ordering;

use super::list::{EDITABLE, List};
use crate::chaos::Choice;
use crate::heap::{Gc, OutOfMemory, Slot, TableObject, VmValue};
use crate::number::Random;
use crate::vm::{Call, NativeResult, Vm, VmResult};

/// Longer strings are compared one pair at a time, which pays fuel for their bytes.
const LONGEST_PRIMITIVE: usize = 256;
const LONGEST_PART: usize = 1 << 16;
/// A split is lopsided if one side is this many times the other.
const LOPSIDED: i64 = 128;
/// Shorter ranges always take their middle item as a candidate for the pivot.
const MIN_RANDOMIZED: i64 = 100;

pub(super) fn sort(call: &mut Call<'_>) -> NativeResult {
    let list = List::at(call, 1, EDITABLE)?;
    let len = list.len(call)?;
    if len > 1 {
        call.require(len < i32::MAX.into(), 1, "array too big")?;
        let order = call.optional(2, Call::function)?;
        let is_sorted = match list.plain() {
            Some(table) if order.is_none() => sort_primitives(call, table, len)?,
            _ => false,
        };
        if !is_sorted {
            let style = call.deviation(Choice::SortOrder);
            let mut quicksort = Quicksort::new(call, list, order);
            match style {
                None => quicksort.sort(1, len, None)?,
                Some(style) => quicksort.sort_in_chaos(len, style)?,
            }
        }
    }
    call.return_nothing()
}

/// Sorts a list of only integers, only strings, or only floats of which equal ones look alike.
fn sort_primitives(vm: &mut Vm, table: Gc<TableObject>, len: i64) -> VmResult<bool> {
    let is_distinct = |float: &f64| !float.is_nan() && float.to_bits() != (-0.0_f64).to_bits();
    let float = |item: VmValue| item.as_float().filter(is_distinct);
    let string = |item: VmValue| item.as_str().filter(|string| string.len() <= LONGEST_PRIMITIVE);
    Ok(sort_as(vm, table, len, VmValue::as_int, i64::cmp)?
        || sort_as(vm, table, len, float, f64::total_cmp)?
        || sort_as(vm, table, len, string, |a, b| a.bytes().cmp(b.bytes()))?)
}

/// Sorts the items as `T`s, if `read` takes them all.
fn sort_as<T: Into<VmValue>>(
    vm: &mut Vm,
    table: Gc<TableObject>,
    len: i64,
    read: impl Fn(VmValue) -> Option<T>,
    order: impl Fn(&T, &T) -> Ordering + Copy,
) -> VmResult<bool> {
    let (items, count) = ((1..=len).map(|index| table.get_int(index)), len as usize);
    if !items.clone().all(|item| read(item).is_some()) {
        return Ok(false);
    }
    let _lease = vm.heap.lease(count * size_of::<T>())?;
    let mut sorted = Vec::new();
    sorted.try_reserve_exact(count).map_err(|_| OutOfMemory::System)?;
    sorted.extend(items.filter_map(read));
    sort_in_parts(vm, &mut sorted, order)?;
    for (index, item) in (1..).zip(sorted) {
        table.set_int(&mut vm.heap, index, item.into())?;
    }
    Ok(true)
}

/// Halves a long list at its median, so that the host can stop the script between the parts.
fn sort_in_parts<T>(
    vm: &mut Vm,
    items: &mut [T],
    order: impl Fn(&T, &T) -> Ordering + Copy,
) -> VmResult<()> {
    if items.len() <= LONGEST_PART {
        vm.charge(items.len() * items.len().max(2).ilog2() as usize)?;
        items.sort_unstable_by(order);
        return Ok(());
    }
    vm.charge(items.len())?;
    let (lower, _, upper) = items.select_nth_unstable_by(items.len() / 2, order);
    sort_in_parts(vm, lower, order)?;
    sort_in_parts(vm, upper, order)
}

/// An item and where it was read.
#[derive(Clone, Copy)]
struct Item {
    index: i64,
    value: VmValue,
}

/// The stack slots that keep items alive, since an order function may remove them from the list.
#[derive(Clone, Copy)]
enum Hand {
    Left,
    Right,
    Pivot,
}

struct Quicksort<'vm> {
    vm: &'vm mut Vm,
    list: List,
    order: Option<VmValue>,
    hands: Slot,
}

impl<'vm> Quicksort<'vm> {
    fn new(vm: &'vm mut Vm, list: List, order: Option<VmValue>) -> Self {
        let hands = vm.stack.top();
        vm.stack.push_all(&[VmValue::NIL; 3]);
        Self { vm, list, order, hands }
    }

    #[inline(always)]
    fn take(&mut self, hand: Hand, index: i64) -> VmResult<Item> {
        let value = self.list.get(self.vm, index)?;
        self.vm.stack.set(self.hands + hand as usize, value);
        Ok(Item { index, value })
    }

    #[inline(always)]
    fn precedes(&mut self, a: Item, b: Item) -> VmResult<bool> {
        self.vm.charge(1)?;
        match self.order {
            Some(order) => Ok(self.vm.call(order, &[a.value, b.value])?.is_truthy()),
            None => self.vm.less_than(a.value, b.value),
        }
    }

    #[inline(always)]
    fn swap(&mut self, a: Item, b: Item) -> VmResult<()> {
        self.list.set(self.vm, a.index, b.value)?;
        self.list.set(self.vm, b.index, a.value)
    }

    /// Recurses only into the smaller side, so the depth is logarithmic. After a lopsided split
    /// it draws the pivots, in the same way on every run.
    fn sort(&mut self, mut low: i64, mut high: i64, mut random: Option<Random>) -> VmResult<()> {
        while low < high {
            let quarter = (high - low) / 4;
            let middle = match &mut random {
                Some(random) if high - low >= MIN_RANDOMIZED => {
                    random.between(low + quarter, high - quarter)
                }
                _ => low.midpoint(high),
            };
            self.order_three(low, middle, high)?;
            if high - low <= 2 {
                break;
            }
            let split = self.partition(low, middle, high)?;
            let (left, right) = ((low, split - 1), (split + 1, high));
            let smaller;
            (smaller, (low, high)) =
                if split - low < high - split { (left, right) } else { (right, left) };
            self.sort(smaller.0, smaller.1, random.clone())?;
            if (high - low) / LOPSIDED > smaller.1 - smaller.0 + 1 {
                random.get_or_insert_with(|| Random::seeded([low, high]));
            }
        }
        Ok(())
    }

    /// Makes other comparisons than usual, and by style turns round each run of equal items.
    #[cold]
    fn sort_in_chaos(&mut self, len: i64, style: u64) -> VmResult<()> {
        if style % 2 == 1 {
            self.reverse(1, len)?;
            return self.sort(1, len, None);
        }
        self.sort(1, len, None)?;
        let mut run = 1;
        for index in 1..len {
            let (item, next) = (self.take(Hand::Left, index)?, self.take(Hand::Right, index + 1)?);
            if self.precedes(item, next)? {
                self.reverse(run, index)?;
                run = index + 1;
            }
        }
        self.reverse(run, len)
    }

    fn reverse(&mut self, low: i64, high: i64) -> VmResult<()> {
        for (low, high) in (low..high).zip((low..=high).rev()).take_while(|(low, high)| low < high)
        {
            let (first, last) = (self.take(Hand::Left, low)?, self.take(Hand::Right, high)?);
            self.swap(first, last)?;
        }
        Ok(())
    }

    /// Sorts the items at three indices, of which the first two may be the same.
    fn order_three(&mut self, low: i64, middle: i64, high: i64) -> VmResult<()> {
        let (first, last) = (self.take(Hand::Left, low)?, self.take(Hand::Right, high)?);
        if self.precedes(last, first)? {
            self.swap(first, last)?;
        }
        if middle == low {
            return Ok(());
        }
        let (median, first) = (self.take(Hand::Pivot, middle)?, self.take(Hand::Left, low)?);
        if self.precedes(median, first)? {
            return self.swap(median, first);
        }
        let last = self.take(Hand::Right, high)?;
        if self.precedes(last, median)? { self.swap(median, last) } else { Ok(()) }
    }

    /// Splits the range around the item at `middle`, and returns where that ends up. The items at
    /// both ends are on their sides already, and stop the scans of any consistent order.
    fn partition(&mut self, low: i64, middle: i64, high: i64) -> VmResult<i64> {
        let (median, parked) = (self.take(Hand::Pivot, middle)?, self.take(Hand::Right, high - 1)?);
        self.swap(median, parked)?;
        let pivot = Item { index: parked.index, ..median };
        let (mut left, mut right) = (Item { index: low, ..pivot }, pivot);
        loop {
            left = self.take(Hand::Left, left.index + 1)?;
            if self.precedes(left, pivot)? {
                self.require_consistency(left.index < pivot.index)?;
                continue;
            }
            right = self.take(Hand::Right, right.index - 1)?;
            while self.precedes(pivot, right)? {
                self.require_consistency(right.index >= left.index)?;
                right = self.take(Hand::Right, right.index - 1)?;
            }
            if right.index < left.index {
                return self.swap(pivot, left).map(|()| left.index);
            }
            self.swap(left, right)?;
        }
    }

    #[inline]
    fn require_consistency(&mut self, holds: bool) -> VmResult<()> {
        if holds { Ok(()) } else { Err(self.vm.error("invalid order function for sorting")) }
    }
}
