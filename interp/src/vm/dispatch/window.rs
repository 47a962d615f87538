//! What a shortcut with any number of results works on.

use super::MAX_LIST;
use crate::bytecode::Arity;
use crate::heap::{VmValue, short_loop};

/// The stack from a called function on. The results take the place of it and its arguments.
pub(crate) struct Window<'stack> {
    slots: &'stack mut [VmValue],
    args: usize,
    wanted: Arity,
}

/// How many results a window has taken.
pub(crate) struct Returned(pub(super) usize);

impl<'stack> Window<'stack> {
    #[inline(always)]
    pub(super) fn new(slots: &'stack mut [VmValue], args: usize, wanted: Arity) -> Self {
        Self { slots, args, wanted }
    }

    #[inline(always)]
    pub(crate) fn args(&self) -> &[VmValue] {
        &self.slots[1..1 + self.args]
    }

    /// Whether the caller wants a fixed number of results, and so cannot tell nil from none.
    #[inline(always)]
    pub(crate) fn is_padded(&self) -> bool {
        self.wanted != Arity::OPEN
    }

    #[inline(always)]
    pub(crate) fn return_all<const N: usize>(self, values: [VmValue; N]) -> Option<Returned> {
        for (slot, value) in self.slots.first_chunk_mut::<N>()?.iter_mut().zip(values) {
            *slot = value;
        }
        Some(Returned(N))
    }

    #[inline(always)]
    pub(crate) fn return_each(
        self,
        count: usize,
        item: impl Fn(usize) -> VmValue,
    ) -> Option<Returned> {
        let results = self.slots.get_mut(..count).filter(|_| count <= MAX_LIST)?;
        short_loop(count, |index| results[index] = item(index));
        Some(Returned(count))
    }

    #[inline(always)]
    pub(crate) fn return_args_after(self, skipped: usize) -> Option<Returned> {
        let count = self.args.checked_sub(skipped)?.min(self.wanted.fixed().unwrap_or(usize::MAX));
        (count <= MAX_LIST).then(|| {
            short_loop(count, |index| self.slots[index] = self.slots[1 + skipped + index]);
            Returned(count)
        })
    }
}
