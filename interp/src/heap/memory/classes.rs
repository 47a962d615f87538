//! Size classes: one free list for each multiple of 16 bytes.
//!
//! A page is on its class's `available` list exactly when its own free list is not empty.

use std::mem;
use std::ptr::{self, NonNull};

use super::page::{FreeCell, FreeList, Page, PagePool};

pub(super) const GRANULE: usize = 16;
pub(super) const MAX_CELL: usize = 512;

#[derive(Clone, Copy)]
struct Class {
    free: *mut FreeCell,
    available: Option<Page>,
}

const EMPTY: [Class; MAX_CELL / GRANULE + 1] =
    [Class { free: ptr::null_mut(), available: None }; _];

pub(super) struct Classes {
    classes: [Class; EMPTY.len()],
    pages: Vec<Page>,
    /// How many of the pages were there when the last sweep ended. They come first.
    old_pages: usize,
}

impl Classes {
    pub(super) fn new() -> Self {
        Self { classes: EMPTY, pages: Vec::new(), old_pages: 0 }
    }

    /// A cell of `size` bytes, a multiple of the granule, if one is at hand.
    #[inline(always)]
    pub(super) fn pop(&mut self, size: usize) -> Option<NonNull<u8>> {
        let class = self.classes.get_mut(size / GRANULE)?;
        let cell = NonNull::new(class.free)?;
        // SAFETY: the list holds only free cells.
        class.free = unsafe { cell.as_ref().next };
        Some(cell.cast())
    }

    /// The page that the next refill takes from, unless that needs a new one.
    pub(super) fn next_available(&self, size: usize) -> Option<Page> {
        self.classes[size / GRANULE].available
    }

    /// Takes over the free cells of another page, and returns one of them.
    pub(super) fn refill(&mut self, size: usize, pool: &mut PagePool) -> NonNull<u8> {
        let class = &mut self.classes[size / GRANULE];
        let mut page = class.available.unwrap_or_else(|| {
            let page = pool.take(size);
            self.pages.push(page);
            page
        });
        class.available = page.header().next;
        class.free = mem::replace(&mut page.header().free, FreeList::EMPTY).head;
        self.pop(size).expect("an available page has a free cell")
    }

    /// # Safety
    /// `cell` came from these classes, and nothing uses it any more.
    #[inline]
    pub(super) unsafe fn free(&mut self, cell: NonNull<u8>) {
        // SAFETY: as the caller promises.
        let mut page = unsafe {
            let mut page = Page::containing(cell);
            page.header().free.push(cell);
            page
        };
        if page.header().free.len == 1 {
            self.make_available(page);
        }
    }

    /// Gives up every page and free list, for a sweep to hand back through [`Self::adopt`].
    pub(super) fn take_pages(&mut self) -> Vec<Page> {
        (self.classes, self.old_pages) = (EMPTY, 0);
        mem::take(&mut self.pages)
    }

    /// The same for the pages that are new since the last sweep, and for the cells at hand.
    pub(super) fn take_new_pages(&mut self) -> Vec<Page> {
        self.classes.iter_mut().for_each(|class| class.free = ptr::null_mut());
        self.pages.split_off(self.old_pages)
    }

    pub(super) fn end_sweep(&mut self) {
        self.old_pages = self.pages.len();
    }

    /// Takes back a page whose free list is up to date.
    pub(super) fn adopt(&mut self, page: Page, pool: &mut PagePool) {
        if page.is_unused() {
            return pool.give_back(page);
        }
        self.pages.push(page);
        self.offer(page);
    }

    /// Lets allocation use the free cells of a page that is not on the `available` list.
    pub(super) fn offer(&mut self, mut page: Page) {
        if page.header().free.len > 0 {
            self.make_available(page);
        }
    }

    /// Lets other size classes have the pages that are wholly free.
    pub(super) fn release_unused_pages(&mut self, pool: &mut PagePool) {
        self.classes.iter_mut().for_each(|class| class.available = None);
        for page in mem::take(&mut self.pages) {
            self.adopt(page, pool);
        }
    }

    #[inline]
    fn make_available(&mut self, mut page: Page) {
        let class = &mut self.classes[page.header().cell_size as usize / GRANULE];
        page.header().next = class.available.replace(page);
    }
}
