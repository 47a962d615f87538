//! A script as the `lua` command sees it, and as a string inside another Lua program.

use crate::syntax::chunk_of;

/// The file name under which every engine runs a script, whatever its real path.
pub const SCRIPT_NAME: &str = "script.lua";

/// The script behind some `statements`, with its lines where they were.
pub(crate) fn behind(statements: &str, source: &[u8]) -> Vec<u8> {
    [b"do ", statements.as_bytes(), b" end ", chunk_of(source)].concat()
}

/// A script that compiles if `source` does, and does nothing.
pub(crate) fn unrun(source: &[u8]) -> Vec<u8> {
    behind("return", source)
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
