//! Recently compiled patterns.
//!
//! They hold no Lua values, so all the states of a thread share them. No script can tell a hit
//! from a miss: both cost the same fuel.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Pattern, PatternNode};
use crate::heap::OutOfMemory;
use crate::vm::{Vm, VmResult};

const SLOT_BITS: u32 = 8;
const MAX_CACHED_LEN: usize = 128;

thread_local! {
    static RECENT: RefCell<[Option<Rc<Pattern>>; 1 << SLOT_BITS]> =
        const { RefCell::new([const { None }; _]) };
}

/// Strings never move, so the address serves as a hash that need not read the bytes.
/// Long patterns are rare and large, so they share a few slots.
fn slot_of(source: &[u8]) -> usize {
    let bits = if source.len() > 32 { SLOT_BITS / 2 } else { SLOT_BITS };
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    ((source.as_ptr().addr() as u64).wrapping_mul(GOLDEN_RATIO) >> (u64::BITS - bits)) as usize
}

#[inline]
pub(super) fn compiled(vm: &mut Vm, source: &[u8]) -> VmResult<Rc<Pattern>> {
    vm.charge(source.len() / 4)?;
    if source.len() > MAX_CACHED_LEN {
        let lease = vm.heap.lease(source.len().saturating_mul(1 + size_of::<PatternNode>()))?;
        let mut pattern = Pattern { _lease: Some(lease), ..Pattern::default() };
        pattern.compile(source).map_err(|_| OutOfMemory::System)?;
        return Ok(Rc::new(pattern));
    }
    let cached = RECENT.try_with(|recent| match &mut recent.borrow_mut()[slot_of(source)] {
        Some(pattern) if pattern.source == source => Ok(Rc::clone(pattern)),
        slot => compile_into(slot, source),
    });
    // A finalizer may match while the thread's locals are being destroyed.
    cached.unwrap_or_else(|_| compile_into(&mut None, source))
}

/// Reuses the storage of the pattern in `slot`, unless a match is still using that.
#[inline(never)]
fn compile_into(slot: &mut Option<Rc<Pattern>>, source: &[u8]) -> VmResult<Rc<Pattern>> {
    let mut pattern = slot.take().filter(|old| Rc::strong_count(old) == 1).unwrap_or_default();
    let storage = Rc::get_mut(&mut pattern).expect("the pattern is not shared");
    storage.compile(source).map_err(|_| OutOfMemory::System)?;
    Ok(Rc::clone(slot.insert(pattern)))
}
