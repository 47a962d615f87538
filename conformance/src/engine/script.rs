//! A script as the `lua` command sees it, and as a string inside another Lua program.

/// The file name under which every engine runs a script, whatever its real path.
pub const SCRIPT_NAME: &str = "script.lua";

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

/// The script behind some `statements`, with its lines where they were.
pub(crate) fn behind(statements: &str, source: &[u8]) -> Vec<u8> {
    [b"do ", statements.as_bytes(), b" end ", chunk_of(source)].concat()
}

/// A statement that calls `chunk` with `arguments`. Each comment of the chunk is a line of its own.
pub(crate) fn call_on_one_line(chunk: &str, arguments: &str) -> String {
    let code: Vec<_> = chunk.lines().map(str::trim).filter(|it| !it.starts_with("--")).collect();
    format!("(function(...) {} end)({arguments})", code.join(" "))
}

/// The message in what `lua` reports for an error: up to any zero byte, and with no traceback.
pub(crate) fn reported(text: &[u8]) -> Vec<u8> {
    let text = &text[..memchr::memchr(0, text).unwrap_or(text.len())];
    without_traceback(text).unwrap_or(text).to_vec()
}

/// What comes before the traceback, if there is one.
pub(super) fn without_traceback(report: &[u8]) -> Option<&[u8]> {
    memchr::memmem::rfind(report, b"\nstack traceback:").map(|traceback| &report[..traceback])
}

/// Appends `bytes` as a string literal that every Lua dialect reads back unchanged.
pub(super) fn push_literal(out: &mut Vec<u8>, bytes: &[u8]) {
    out.push(b'"');
    for &byte in bytes {
        match byte {
            b'"' | b'\\' => out.extend([b'\\', byte]),
            b'\n' => out.extend(b"\\n"),
            b' '..=b'~' => out.push(byte),
            _ => out.extend(format!("\\{byte:03}").bytes()),
        }
    }
    out.push(b'"');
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
