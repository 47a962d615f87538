//! From Lua's positions, which count from 1 or from the end, to offsets.

use std::ops::Range;

/// The offset of the byte at `position`. It may be beyond `len`.
#[inline]
pub(super) fn start_offset(position: i64, len: usize) -> usize {
    let distance = usize::try_from(position.unsigned_abs()).unwrap_or(usize::MAX);
    if position < 0 { len.saturating_sub(distance) } else { distance.saturating_sub(1) }
}

/// The bytes from position `first` to position `last` that a string of `len` has.
#[inline]
pub(super) fn span(first: i64, last: i64, len: usize) -> Range<usize> {
    let last = if last < 0 { last + len as i64 + 1 } else { last };
    let end = last.max(0).min(len as i64) as usize;
    start_offset(first, len).min(end)..end
}
