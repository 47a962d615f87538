//! A short queue of objects that are being fetched from memory, and are to be marked then.
//!
//! On a large heap, marking mostly waits for memory. The queue lets several waits overlap.

use crate::heap::memory::prefetch;
use crate::heap::{Gc, Header};

const LENGTH: usize = 8;

#[derive(Default)]
pub(super) struct Lookahead {
    objects: [Option<Gc<Header>>; LENGTH],
    added: usize,
    taken: usize,
}

impl Lookahead {
    /// Adds an object, and gives the oldest one if the queue was full.
    #[inline(always)]
    pub(super) fn add(&mut self, object: Gc<Header>) -> Option<Gc<Header>> {
        prefetch(object.as_ptr().cast());
        let oldest = self.objects[self.added % LENGTH].replace(object);
        self.added += 1;
        self.taken += usize::from(oldest.is_some());
        oldest
    }

    #[inline(always)]
    pub(super) fn take(&mut self) -> Option<Gc<Header>> {
        let oldest = self.objects[self.taken % LENGTH].take()?;
        self.taken += 1;
        Some(oldest)
    }
}
