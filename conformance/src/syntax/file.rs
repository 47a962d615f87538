//! A file as the `lua` command reads it.

/// The chunk that `lua` compiles for a file: no byte-order mark and no first line starting with `#`.
pub(crate) fn chunk_of(file: &[u8]) -> &[u8] {
    const BINARY_CHUNK: u8 = 0x1b;
    let text = file.strip_prefix(b"\xef\xbb\xbf").unwrap_or(file);
    if !text.starts_with(b"#") {
        return text;
    }
    // The line break stays, so that line numbers do, except in front of a binary chunk.
    match &text[memchr::memchr(b'\n', text).unwrap_or(text.len())..] {
        rest @ [_, BINARY_CHUNK, ..] => &rest[1..],
        rest => rest,
    }
}

/// Why Lua cannot read a file that an editor shows as a script, if that is so.
pub(crate) fn foreign_encoding(file: &[u8]) -> Option<&'static str> {
    let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    match file {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Some("UTF-32"),
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => Some("UTF-16"),
        [one, 0, 0, 0, other, 0, 0, 0, ..] | [0, 0, 0, one, 0, 0, 0, other, ..]
            if is_text(one) && is_text(other) =>
        {
            Some("UTF-32")
        }
        [b'+', b'/', b'v', b'8' | b'9' | b'+' | b'/', ..] => Some("UTF-7"),
        [0x84, 0x31, 0x95, 0x33, ..] => Some("GB 18030 with a byte-order mark"),
        [b'{', b'\\', b'r', b't', b'f', ..] => Some("rich text"),
        [one, 0, other, 0, ..] | [0, one, 0, other, ..] if is_text(one) && is_text(other) => {
            Some("UTF-16")
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_and_a_first_comment_line_go_but_line_numbers_stay() {
        assert_eq!(chunk_of(b"\xef\xbb\xbf#!/bin/lua\nx()"), b"\nx()");
        assert_eq!(chunk_of(b"#only"), b"");
        assert_eq!(chunk_of(b"#!lua\n\x1bLua"), b"\x1bLua");
        assert_eq!(chunk_of(b"x = #t"), b"x = #t");
    }
}
