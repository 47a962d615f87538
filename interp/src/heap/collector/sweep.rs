//! Sweeping: frees what marking left white, and whitens the rest unless it is to be old.

use super::Phase;
use crate::heap::memory::Memory;
use crate::heap::object::Color;
use crate::heap::string::Interner;
use crate::heap::{Gc, Header, Heap, Prototype, TableObject, Tag, ThreadObject, Userdata};

impl Heap {
    /// Sweeps one page. Returns the bytes looked at, or `None` when the sweep is complete.
    pub(super) fn sweep_some(&mut self) -> Option<usize> {
        let (white, interner) = (self.collector.white, &mut self.interner);
        let kept = if self.collector.generations.is_aging { Color::Black } else { white };
        self.memory.sweep_some(
            #[inline(always)]
            |memory, object| survives(memory, interner, object, (white.other_white(), kept)),
        )
    }

    pub(super) fn sweep_young(&mut self) {
        let (dead, interner) = (self.collector.white.other_white(), &mut self.interner);
        self.memory.sweep_young(
            #[inline(always)]
            |memory, object| survives(memory, interner, object, (dead, Color::Black)),
        );
    }

    pub(super) fn end_sweep(&mut self) {
        self.interner.shrink_if_sparse();
        self.collector.phase =
            if self.collector.generations.is_aging { Phase::Aged } else { Phase::Idle };
    }

    pub(in crate::heap) fn free_everything(&mut self) {
        self.memory.start_sweep();
        let free = |memory: &mut Memory, object| {
            // SAFETY: the heap is being dropped, so no object is used again.
            unsafe { release(memory, object) };
            false
        };
        while self.memory.sweep_some(free).is_some() {}
    }
}

/// Releases an object that is `dead`, and makes any other `kept`.
#[inline(always)]
fn survives(
    memory: &mut Memory,
    interner: &mut Interner,
    object: Gc<Header>,
    (dead, kept): (Color, Color),
) -> bool {
    if object.color.get() != dead {
        object.color.set(kept);
        return true;
    }
    // SAFETY: nothing reaches the object, and its tag names its type.
    unsafe {
        if object.tag() == Tag::ShortStr {
            interner.remove(object.cast());
        }
        release(memory, object);
    }
    false
}

/// Frees what an object owns. It touches no other object, since those may be gone.
///
/// # Safety
/// The object is not used again.
#[inline(always)]
unsafe fn release(memory: &mut Memory, object: Gc<Header>) {
    // SAFETY: each object is taken as the type that its tag names, and dropped once.
    unsafe {
        match object.tag() {
            Tag::Table => object.cast::<TableObject>().release(memory),
            Tag::Prototype => {
                drop_owner(memory, object.cast::<Prototype>(), Prototype::owned_bytes)
            }
            Tag::Userdata => {
                drop_owner(memory, object.cast::<Userdata>(), |userdata| userdata.size as usize)
            }
            Tag::Thread => {
                drop_owner(memory, object.cast::<ThreadObject>(), ThreadObject::owned_bytes)
            }
            _ => {}
        }
    }
}

/// # Safety
/// The object is not used again.
#[inline(never)]
unsafe fn drop_owner<T>(memory: &mut Memory, object: Gc<T>, owned_bytes: fn(&T) -> usize) {
    memory.account(-(owned_bytes(&object) as isize));
    // SAFETY: as the caller promises.
    unsafe { object.as_ptr().drop_in_place() };
}
