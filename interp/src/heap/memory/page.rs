//! Pages: aligned runs of equal cells, carved from large chunks of the system allocator.
//!
//! A page is aligned to its size, so a cell's address gives its page. A free cell starts with
//! [`Tag::Free`], which is how a sweep tells it from an object.

use std::alloc::{self, Layout};
use std::ptr::{self, NonNull};

use crate::heap::{PackedTag, Tag};

pub(super) const PAGE_SIZE: usize = 4 << 10;
const FIRST_CHUNK_SIZE: usize = 128 * PAGE_SIZE;
/// The least size of an allocation that is sure to span a huge page of the system.
const HUGE: usize = 4 << 20;
/// Smaller heaps get small chunks, since they would notice a huge page that is mostly unused.
const HUGE_CHUNKS_FROM: usize = 32 << 20;
/// Address space set aside, once the heap is this large, for the moment the system has no more.
const RESERVE_SIZE: usize = 16 << 20;
const FIRST_CELL: usize = size_of::<PageHeader>().next_multiple_of(16);

#[repr(C)]
pub(super) struct FreeCell {
    tag: PackedTag,
    pub(super) next: *mut FreeCell,
}

/// A list of free cells and its length.
#[derive(Clone, Copy)]
pub(super) struct FreeList {
    pub(super) head: *mut FreeCell,
    pub(super) len: usize,
}

impl FreeList {
    pub(super) const EMPTY: Self = Self { head: ptr::null_mut(), len: 0 };

    /// # Safety
    /// `cell` is a cell of a page, and nothing uses it any more.
    #[inline(always)]
    pub(super) unsafe fn push(&mut self, cell: NonNull<u8>) {
        let cell = cell.cast::<FreeCell>();
        // SAFETY: every cell is large and aligned enough, and this one is ours.
        unsafe { cell.write(FreeCell { tag: Tag::Free.packed(), next: self.head }) };
        *self = Self { head: cell.as_ptr(), len: self.len + 1 };
    }
}

pub(super) struct PageHeader {
    /// Free cells that no size class has taken yet.
    pub(super) free: FreeList,
    /// The next page of this size class with free cells.
    pub(super) next: Option<Page>,
    pub(super) cell_size: u32,
    cell_count: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Page(NonNull<PageHeader>);

impl Page {
    /// # Safety
    /// `cell` is a cell of a page.
    #[inline(always)]
    pub(super) unsafe fn containing(cell: NonNull<u8>) -> Self {
        // SAFETY: the page starts at the aligned address below the cell.
        Self(unsafe { cell.sub(cell.addr().get() % PAGE_SIZE) }.cast())
    }

    #[inline(always)]
    pub(super) fn header(&mut self) -> &mut PageHeader {
        // SAFETY: pages live as long as their pool, and no caller holds two borrows of one header.
        unsafe { self.0.as_mut() }
    }

    /// The cells from last to first, so that a list pushed from them runs in address order.
    #[inline(always)]
    pub(super) fn cells(mut self) -> impl Iterator<Item = NonNull<u8>> {
        let (size, count) = (self.header().cell_size as usize, self.header().cell_count as usize);
        // SAFETY: `cell_count` cells fit in the page after its header.
        (0..count).rev().map(move |i| unsafe { self.0.cast::<u8>().add(FIRST_CELL + i * size) })
    }

    #[inline(always)]
    pub(super) fn distance_to(self, other: Self) -> isize {
        other.0.addr().get().wrapping_sub(self.0.addr().get()).cast_signed()
    }

    pub(super) fn is_unused(mut self) -> bool {
        self.header().free.len == self.header().cell_count as usize
    }

    fn format(start: NonNull<u8>, cell_size: usize) -> Self {
        let mut page = Self(start.cast());
        let cell_count = ((PAGE_SIZE - FIRST_CELL) / cell_size) as u32;
        let mut free = FreeList::EMPTY;
        // SAFETY: the pool hands over a whole page that nothing uses.
        unsafe {
            page.0.write(PageHeader { free, next: None, cell_size: cell_size as u32, cell_count });
            page.cells().for_each(|cell| free.push(cell));
        }
        page.header().free = free;
        page
    }
}

/// Asks the system to back a large allocation with huge pages, which spares most of the faults when
/// it is filled, and of the address translations when it is read at random.
pub(super) fn prefer_huge_pages(start: NonNull<u8>, size: usize) {
    #[cfg(all(target_os = "linux", not(miri)))]
    if size >= HUGE {
        use rustix::mm::{Advice, madvise};
        let before = start.addr().get() % rustix::param::page_size();
        let page = start.as_ptr().wrapping_sub(before).cast();
        // SAFETY: this advice changes neither the contents of memory nor who may use it.
        _ = unsafe { madvise(page, before + size, Advice::LinuxHugepage) };
    }
    _ = (start, size);
}

/// The pages not in use. Their memory goes back to the system when the state is dropped.
#[derive(Default)]
pub(super) struct PagePool {
    unused: Vec<NonNull<u8>>,
    chunks: Vec<(NonNull<u8>, Layout)>,
    /// The size of all chunks.
    bytes: usize,
    reserve: Vec<u8>,
    /// The system refused a chunk, and the reserve was spent to get it.
    pub(super) exhausted: bool,
}

impl PagePool {
    /// A page whose cells are all free.
    pub(super) fn take(&mut self, cell_size: usize) -> Page {
        let start = self.unused.pop().unwrap_or_else(|| self.add_chunk());
        Page::format(start, cell_size)
    }

    pub(super) fn pages_in_use(&self) -> usize {
        self.bytes / PAGE_SIZE - self.unused.len()
    }

    pub(super) fn give_back(&mut self, page: Page) {
        self.unused.push(page.0.cast());
    }

    /// Whether enough is free again to go on after the system ran out.
    pub(super) fn recover(&mut self) -> bool {
        self.exhausted = false;
        self.reserve.try_reserve_exact(RESERVE_SIZE).is_ok()
            || self.unused.len() * PAGE_SIZE >= RESERVE_SIZE
    }

    /// Allocates from the system, spending the reserve if that is what it takes.
    pub(super) fn allocate_or_spend_reserve(&mut self, layout: Layout) -> NonNull<u8> {
        // SAFETY: no caller passes an empty layout.
        let attempt = || NonNull::new(unsafe { alloc::alloc(layout) });
        attempt().unwrap_or_else(|| {
            self.reserve = Vec::new();
            self.exhausted = true;
            attempt().unwrap_or_else(|| alloc::handle_alloc_error(layout))
        })
    }

    /// Adds a chunk's pages to the pool, and returns the first of them.
    #[cold]
    fn add_chunk(&mut self) -> NonNull<u8> {
        if self.bytes == RESERVE_SIZE {
            self.exhausted = self.reserve.try_reserve_exact(RESERVE_SIZE).is_err();
        }
        let size = if self.bytes < HUGE_CHUNKS_FROM { FIRST_CHUNK_SIZE } else { HUGE };
        let layout = Layout::from_size_align(size, PAGE_SIZE).expect("a power of two");
        let chunk = self.allocate_or_spend_reserve(layout);
        prefer_huge_pages(chunk, size);
        self.chunks.push((chunk, layout));
        self.bytes += size;
        let offsets = (PAGE_SIZE..size).step_by(PAGE_SIZE).rev();
        // SAFETY: the offsets are inside the chunk.
        self.unused.extend(offsets.map(|offset| unsafe { chunk.add(offset) }));
        chunk
    }
}

impl Drop for PagePool {
    fn drop(&mut self) {
        for &(chunk, layout) in &self.chunks {
            // SAFETY: each was allocated with this layout, and the heap's objects are gone.
            unsafe { alloc::dealloc(chunk.as_ptr(), layout) };
        }
    }
}
