//! Sweeping: frees what marking left white, and whitens the rest for the next cycle.

use crate::heap::memory::Memory;
use crate::heap::{Gc, Header, Heap, Prototype, TableObject, Tag, ThreadObject, Userdata};

impl Heap {
    /// Sweeps one page. Returns the bytes looked at, or `None` when the sweep is complete.
    pub(super) fn sweep_some(&mut self) -> Option<usize> {
        let (white, interner) = (self.collector.white, &mut self.interner);
        let dead = white.other_white();
        self.memory.sweep_some(
            #[inline(always)]
            |memory, object| {
                if object.color.get() != dead {
                    object.color.set(white);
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
            },
        )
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
