//! UTF-8 as it was first defined: up to six bytes, for code points of up to 31 bits.

/// The least code point that takes two bytes, three bytes, and so on.
const THRESHOLDS: [u32; 5] = [0x80, 0x800, 0x1_0000, 0x20_0000, 0x400_0000];

/// Which code points a decoder accepts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Repertoire {
    /// Unicode's scalar values.
    Strict,
    Lax,
}

#[inline]
pub(super) fn is_continuation(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

/// The code point that `bytes` start with and its length, unless it is malformed or overlong.
#[inline]
pub(super) fn decode(bytes: &[u8], repertoire: Repertoire) -> Option<(u32, usize)> {
    let lead = *bytes.first()?;
    if lead.is_ascii() {
        return Some((lead.into(), 1));
    }
    let len = lead.leading_ones() as usize;
    let least = *THRESHOLDS.get(len.checked_sub(2)?)?;
    let code =
        bytes.get(1..len)?.iter().try_fold(u32::from(lead & (0x7f >> len)), |code, &byte| {
            is_continuation(byte).then_some(code << 6 | u32::from(byte & 0x3f))
        })?;
    let is_allowed = repertoire == Repertoire::Lax || char::from_u32(code).is_some();
    (code >= least && is_allowed).then_some((code, len))
}
