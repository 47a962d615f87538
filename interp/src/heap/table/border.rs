//! The length of a table: a *border*, an index whose value is not nil (or zero) before one that is.

use super::TableObject;
use crate::dialect::{Change, Dialect};
use crate::heap::Gc;
use crate::heap::object::Flag;

impl Gc<TableObject> {
    /// `#`, without metamethods.
    #[inline(always)]
    pub(crate) fn border(self, dialect: Dialect) -> i64 {
        self.border_at_hint()
            .unwrap_or_else(|| self.search_border(self.border_hint.get().into(), dialect))
    }

    /// Makes `#` start looking at the front, for a table that is sized but yet to be filled.
    pub(crate) fn expect_appends(self) {
        self.border_hint.set(0);
    }

    /// The border, if it is where it was last found or one further.
    #[inline(always)]
    pub(crate) fn border_at_hint(self) -> Option<i64> {
        let (array, hint) = (self.array(), self.border_hint.get() as usize);
        let is_nil = |index: usize| array.get(index).map(|slot| slot.get().is_nil());
        let border = match is_nil(hint) {
            Some(false) if is_nil(hint + 1)? && is_nil(array.len() - 1)? => hint + 1,
            Some(false) => return None,
            None if self.header.has(Flag::IntegerKeys) => return None,
            Some(true) | None => hint,
        };
        (is_nil(hint.wrapping_sub(1)) != Some(true)).then(|| {
            self.border_hint.set(border as u32);
            border as i64
        })
    }

    /// Looks next to the hint first, since lists mostly grow and shrink by one.
    #[inline(never)]
    fn search_border(self, hint: i64, dialect: Dialect) -> i64 {
        let len = self.array().len() as i64;
        let is_present = |key| key == 0 || !self.get_int(key).is_nil();
        let border = if !is_present(hint) {
            if is_present(hint - 1) { hint - 1 } else { self.bisect(0, hint) }
        } else if hint == len || is_present(len) {
            self.border_hint.set(len as u32);
            let border = self.border_beyond(len);
            let is_past_holes = border > self.slot_count() as i64;
            return if is_past_holes && dialect.has(Change::ModestBorder) {
                len + (len + 1..).take_while(|&key| is_present(key)).count() as i64
            } else {
                border
            };
        } else if is_present(hint + 2) {
            self.bisect(hint, len)
        } else {
            hint + 1
        };
        self.border_hint.set(border as u32);
        border
    }

    /// A border at or after `present`, found by doubling.
    fn border_beyond(self, mut present: i64) -> i64 {
        if self.get_int(present + 1).is_nil() {
            return present;
        }
        present = present.max(1);
        while present < i64::MAX {
            let probe = present.saturating_mul(2);
            if self.get_int(probe).is_nil() {
                return self.bisect(present, probe);
            }
            present = probe;
        }
        present
    }

    /// A border between a key that is present (or zero) and a larger one that is absent.
    fn bisect(self, mut present: i64, mut absent: i64) -> i64 {
        while absent - present > 1 {
            let middle = present + (absent - present) / 2;
            if self.get_int(middle).is_nil() { absent = middle } else { present = middle }
        }
        present
    }
}
