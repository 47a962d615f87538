//! What every layer needs to know about Lua's text, which is bytes.

/// The part of `text` that real Lua sees wherever it takes a C string.
pub(crate) fn until_zero(text: &[u8]) -> &[u8] {
    &text[..memchr::memchr(0, text).unwrap_or(text.len())]
}
