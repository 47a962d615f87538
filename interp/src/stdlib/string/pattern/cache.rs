//! Recently compiled patterns.
//!
//! They hold no Lua values, so all the states of a thread share them. No script can tell a hit
//! from a miss: both cost the same fuel.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Node, Pattern};
use crate::vm::{Result, Vm};

const SLOT_BITS: u32 = 8;
const MAX_CACHED_LEN: usize = 256;

struct Entry {
    source: Box<[u8]>,
    pattern: Rc<Pattern>,
}

thread_local! {
    static RECENT: RefCell<[Option<Entry>; 1 << SLOT_BITS]> =
        const { RefCell::new([const { None }; _]) };
}

/// Strings never move, so the address serves as a hash that need not read the bytes.
fn slot_of(source: &[u8]) -> usize {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    ((source.as_ptr().addr() as u64).wrapping_mul(GOLDEN_RATIO) >> (u64::BITS - SLOT_BITS)) as usize
}

#[inline]
pub(super) fn compiled(vm: &mut Vm, source: &[u8]) -> Result<Rc<Pattern>> {
    vm.charge(source.len() / 4)?;
    if source.len() > MAX_CACHED_LEN {
        vm.heap.check_room(source.len().saturating_mul(size_of::<Node>()))?;
        return Ok(Rc::new(Pattern::compile(source)?));
    }
    RECENT.with_borrow_mut(|recent| match &mut recent[slot_of(source)] {
        Some(entry) if *entry.source == *source => Ok(Rc::clone(&entry.pattern)),
        slot => {
            let pattern = Rc::new(Pattern::compile(source)?);
            *slot = Some(Entry { source: source.into(), pattern: Rc::clone(&pattern) });
            Ok(pattern)
        }
    })
}
