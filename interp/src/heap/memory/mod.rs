//! Raw memory and its accounting.
//!
//! *Objects* are freed by sweeping; *blocks* (the parts of a table) are freed by their owner. Small
//! ones of each kind come from size classes, large ones from the system allocator.

mod classes;
mod lease;
mod page;

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::collections::VecDeque;
use std::mem;
use std::ptr::NonNull;
use std::rc::Rc;

use super::{Gc, Header, PackedTag, Tag};
use classes::{Classes, GRANULE, MAX_CELL};
pub(crate) use lease::Lease;
use page::{FreeList, PAGE_SIZE, Page, PagePool, prefer_huge_pages};

/// How many freed objects stay recognisable as such under [`Memory::isolate_objects`].
const QUARANTINE: usize = 1 << 14;

/// Why an allocation was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OutOfMemory {
    /// The host's memory limit.
    Limit,
    /// The system has no more, or the size cannot be represented.
    System,
}

/// An object with a system allocation to itself.
#[derive(Clone, Copy)]
struct Large {
    start: NonNull<u8>,
    size: usize,
}

impl Large {
    fn free(self) {
        // SAFETY: it was allocated with this layout, and is on no list any more.
        unsafe {
            alloc::dealloc(self.start.as_ptr(), Layout::from_size_align_unchecked(self.size, 8))
        };
    }
}

fn layout(size: usize) -> Result<Layout, OutOfMemory> {
    Layout::from_size_align(size, 8).map_err(|_| OutOfMemory::System)
}

/// Asks the processor to start loading the memory at any address.
#[inline(always)]
pub(super) fn prefetch(address: *const u8) {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    // SAFETY: every such processor has the instruction, which has no effect on the program.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    _ = address;
}

#[inline(always)]
fn cell_size(size: usize) -> usize {
    (size + (GRANULE - 1)) & !(GRANULE - 1)
}

pub(super) struct Memory {
    /// The bytes left until the collector is due: `threshold` minus what is allocated.
    headroom: isize,
    threshold: isize,
    pub(super) limit: usize,
    /// The sum of all [`Lease`]s.
    leased: Rc<Cell<usize>>,
    objects: Classes,
    blocks: Classes,
    /// The pages of objects that allocation has gone back to since they were swept.
    reused: Vec<Page>,
    large: Vec<Large>,
    /// How many large objects were there when the last sweep ended. They come first.
    old_large: usize,
    unswept_pages: Vec<Page>,
    unswept_large: Vec<Large>,
    quarantine: Option<VecDeque<Large>>,
    pool: PagePool,
}

impl Memory {
    pub(super) fn new() -> Self {
        Self {
            headroom: 0,
            threshold: 0,
            limit: usize::MAX,
            leased: Rc::default(),
            objects: Classes::new(),
            blocks: Classes::new(),
            reused: Vec::new(),
            large: Vec::new(),
            old_large: 0,
            unswept_pages: Vec::new(),
            unswept_large: Vec::new(),
            quarantine: None,
            pool: PagePool::default(),
        }
    }

    pub(super) fn allocated(&self) -> usize {
        (self.threshold - self.headroom) as usize
    }

    #[inline(always)]
    pub(super) fn headroom(&self) -> isize {
        self.headroom
    }

    /// Makes the collector due after `headroom` more bytes.
    pub(super) fn set_headroom(&mut self, headroom: isize) {
        self.threshold += headroom - self.headroom;
        self.headroom = headroom;
    }

    /// Counts memory that an object owns outside of the heap, or uncounts it.
    #[inline(always)]
    pub(super) fn account(&mut self, bytes: isize) {
        self.headroom -= bytes;
    }

    /// Garbage counts here, hence the factor two; the next safe point applies the exact limit.
    pub(super) fn check_room(&self, bytes: usize) -> Result<(), OutOfMemory> {
        let total = self.allocated().saturating_add(bytes);
        let over = bytes > self.limit
            || total / 2 > self.limit
            || total.saturating_add(self.leased.get()) > self.ceiling();
        if over { Err(OutOfMemory::Limit) } else { Ok(()) }
    }

    /// Whether live objects take more than the limit, or keep far more pages than that from reuse.
    pub(super) fn is_over_limit(&self) -> bool {
        /// Enough for a page of every size class.
        const SPARE_PAGES: usize = 128;
        let pages = self.pool.pages_in_use().saturating_sub(SPARE_PAGES);
        self.allocated() > self.limit || pages * PAGE_SIZE / 2 > self.limit
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.pool.exhausted
    }

    pub(super) fn recover_from_exhaustion(&mut self) -> bool {
        self.pool.recover()
    }

    /// Stops reusing the memory of objects promptly, so that a stale pointer meets [`Tag::Free`].
    #[cfg(any(feature = "checked", feature = "fuzzing"))]
    pub(super) fn isolate_objects(&mut self) {
        self.quarantine.get_or_insert_default();
    }

    /// A cell for an object whose size a script cannot make huge.
    #[inline(always)]
    pub(super) fn allocate_object(&mut self, size: usize) -> NonNull<u8> {
        self.cell_at_hand(size).unwrap_or_else(|| self.allocate_object_slowly(cell_size(size)))
    }

    /// [`Self::allocate_object`], if the free list of that size has a cell.
    #[inline(always)]
    pub(super) fn cell_at_hand(&mut self, size: usize) -> Option<NonNull<u8>> {
        let size = cell_size(size);
        let cell = self.objects.pop(size)?;
        self.account(size as isize);
        Some(cell)
    }

    #[cold]
    fn allocate_object_slowly(&mut self, size: usize) -> NonNull<u8> {
        self.account(size as isize);
        let cell = if size <= MAX_CELL && self.quarantine.is_none() {
            self.reused.extend(self.objects.next_available(size));
            self.objects.refill(size, &mut self.pool)
        } else {
            let start = self.pool.allocate_or_spend_reserve(layout(size).expect("a modest size"));
            self.large.push(Large { start, size });
            start
        };
        self.collect_soon_if_exhausted();
        cell
    }

    fn collect_soon_if_exhausted(&mut self) {
        if self.is_exhausted() {
            self.set_headroom(-1);
        }
    }

    /// A cell for an object of any size.
    #[inline]
    pub(super) fn try_allocate_object(&mut self, size: usize) -> Result<NonNull<u8>, OutOfMemory> {
        if size <= MAX_CELL {
            return Ok(self.allocate_object(size));
        }
        let start = self.allocate_from_system(size)?;
        self.large.push(Large { start, size });
        Ok(start)
    }

    fn allocate_from_system(&mut self, size: usize) -> Result<NonNull<u8>, OutOfMemory> {
        self.check_room(size)?;
        // SAFETY: callers pass sizes above `MAX_CELL`, so the layout is not empty.
        let start =
            NonNull::new(unsafe { alloc::alloc(layout(size)?) }).ok_or(OutOfMemory::System)?;
        prefer_huge_pages(start, size);
        self.account(size as isize);
        Ok(start)
    }

    /// An uninitialised block of `size` bytes, which is not zero.
    #[inline]
    pub(super) fn allocate_block(&mut self, size: usize) -> Result<NonNull<u8>, OutOfMemory> {
        if size > MAX_CELL {
            return self.allocate_from_system(size);
        }
        let size = cell_size(size);
        self.account(size as isize);
        Ok(self.blocks.pop(size).unwrap_or_else(|| {
            let cell = self.blocks.refill(size, &mut self.pool);
            self.collect_soon_if_exhausted();
            cell
        }))
    }

    /// Moves a block's contents to one of `new` bytes. On failure the old block stays.
    ///
    /// # Safety
    /// As for [`Self::free_block`].
    pub(super) unsafe fn resize_block(
        &mut self,
        block: NonNull<u8>,
        old: usize,
        new: usize,
    ) -> Result<NonNull<u8>, OutOfMemory> {
        if old.min(new) <= MAX_CELL {
            let moved = self.allocate_block(new)?;
            // SAFETY: two distinct blocks, each at least as long as what is copied.
            unsafe {
                moved.copy_from_nonoverlapping(block, old.min(new));
                self.free_block(block, old);
            }
            return Ok(moved);
        }
        self.check_room(new.saturating_sub(old))?;
        // SAFETY: a large block has the layout of its size, and the new size is a valid one.
        let moved = unsafe { alloc::realloc(block.as_ptr(), layout(old)?, layout(new)?.size()) };
        let moved = NonNull::new(moved).ok_or(OutOfMemory::System)?;
        prefer_huge_pages(moved, new);
        self.account(new as isize - old as isize);
        Ok(moved)
    }

    /// # Safety
    /// `block` was allocated with `size`, and nothing uses it any more.
    #[inline]
    pub(super) unsafe fn free_block(&mut self, block: NonNull<u8>, size: usize) {
        if size > MAX_CELL {
            self.account(-(size as isize));
            Large { start: block, size }.free();
        } else {
            self.account(-(cell_size(size) as isize));
            // SAFETY: small blocks come from these classes.
            unsafe { self.blocks.free(block) };
        }
    }

    /// Queues every object for [`Self::sweep_some`].
    pub(super) fn start_sweep(&mut self) {
        self.unswept_pages.append(&mut self.objects.take_pages());
        self.unswept_large.append(&mut self.large);
        self.reused.clear();
    }

    /// Frees the objects of one page for which `survives` is false, having released what they own.
    /// Returns the bytes looked at, or `None` when the sweep is complete.
    #[inline]
    pub(super) fn sweep_some(
        &mut self,
        mut survives: impl FnMut(&mut Self, Gc<Header>) -> bool,
    ) -> Option<usize> {
        if let Some(page) = self.unswept_pages.pop() {
            self.sweep_page(page, self.unswept_pages.last().copied(), &mut survives);
            self.objects.adopt(page, &mut self.pool);
            return Some(PAGE_SIZE);
        }
        let Some(large) = self.unswept_large.pop() else {
            self.blocks.release_unused_pages(&mut self.pool);
            self.end_sweep();
            return None;
        };
        self.sweep_large(large, &mut survives);
        Some(MAX_CELL)
    }

    /// Sweeps all that has been allocated since the last sweep, which was done in one go, and
    /// whatever shares a page with it.
    #[inline]
    pub(super) fn sweep_young(&mut self, mut survives: impl FnMut(&mut Self, Gc<Header>) -> bool) {
        let mut pages = self.objects.take_new_pages().into_iter().peekable();
        while let Some(page) = pages.next() {
            self.sweep_page(page, pages.peek().copied(), &mut survives);
            self.objects.adopt(page, &mut self.pool);
        }
        while let Some(page) = self.reused.pop() {
            self.sweep_page(page, self.reused.last().copied(), &mut survives);
            self.objects.offer(page);
        }
        for large in self.large.split_off(self.old_large) {
            self.sweep_large(large, &mut survives);
        }
        self.end_sweep();
    }

    fn end_sweep(&mut self) {
        self.objects.end_sweep();
        self.old_large = self.large.len();
    }

    fn sweep_large(
        &mut self,
        large: Large,
        survives: &mut impl FnMut(&mut Self, Gc<Header>) -> bool,
    ) {
        // SAFETY: a large allocation on the list holds an object.
        if survives(self, unsafe { Gc::from_raw(large.start.cast()) }) {
            self.large.push(large);
        } else {
            self.retire(large);
        }
    }

    /// Meanwhile it fetches the `next` page to be swept.
    #[inline(always)]
    fn sweep_page(
        &mut self,
        mut page: Page,
        next: Option<Page>,
        survives: &mut impl FnMut(&mut Self, Gc<Header>) -> bool,
    ) {
        let (mut free, mut freed) = (FreeList::EMPTY, 0);
        let to_next = page.distance_to(next.unwrap_or(page));
        for cell in page.cells() {
            prefetch(cell.as_ptr().wrapping_offset(to_next));
            // SAFETY: a cell starts with a tag, and holds an object unless that says it is free.
            unsafe {
                if cell.cast::<PackedTag>().read().get() != Tag::Free {
                    if survives(self, Gc::from_raw(cell.cast())) {
                        continue;
                    }
                    freed += 1;
                }
                free.push(cell);
            }
        }
        self.account(-freed * page.header().cell_size as isize);
        page.header().free = free;
    }

    fn retire(&mut self, large: Large) {
        self.account(-(large.size as isize));
        let Some(quarantine) = self.quarantine.as_mut().filter(|_| large.size <= MAX_CELL) else {
            return large.free();
        };
        // SAFETY: the object is dead, and its memory still ours.
        unsafe { large.start.write_bytes(Tag::Free as u8, large.size) };
        quarantine.push_back(large);
        if quarantine.len() > QUARANTINE {
            quarantine.pop_front().into_iter().for_each(Large::free);
        }
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        mem::take(&mut self.quarantine).into_iter().flatten().for_each(Large::free);
    }
}
