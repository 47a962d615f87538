//! A cell that code deep inside a borrow can open again, for as long as that code waits.
//!
//! At any time at most one mutable reference to the value is usable: a loan freezes the lender's
//! reference, and whoever takes up a loan removes it from the cell until done.

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;

pub(crate) struct LendCell<T> {
    owned: RefCell<T>,
    loan: Cell<Option<NonNull<T>>>,
}

/// Puts back what the cell had on loan, after a panic too.
struct Restore<'a, T>(&'a Cell<Option<NonNull<T>>>, Option<NonNull<T>>);

impl<T> Drop for Restore<'_, T> {
    fn drop(&mut self) {
        self.0.set(self.1);
    }
}

impl<T> LendCell<T> {
    pub(crate) fn new(value: T) -> Self {
        Self { owned: RefCell::new(value), loan: Cell::new(None) }
    }

    /// Gives `user` the value. `None` if someone else is using it and has not lent it.
    pub(crate) fn with<R>(&self, user: impl FnOnce(&mut T) -> R) -> Option<R> {
        let Some(mut loan) = self.loan.take() else {
            return Some(user(&mut *self.owned.try_borrow_mut().ok()?));
        };
        let _restore = Restore(&self.loan, Some(loan));
        // SAFETY: the `lend` that stored the pointer is further up this thread's stack, holding the
        // exclusive reference that it came from, and the pointer is out of the cell meanwhile.
        Some(user(unsafe { loan.as_mut() }))
    }

    /// Lets `borrower` reach `value` through [`Self::with`].
    pub(crate) fn lend<R>(&self, value: &mut T, borrower: impl FnOnce() -> R) -> R {
        let _restore = Restore(&self.loan, self.loan.replace(Some(NonNull::from(value))));
        borrower()
    }
}
