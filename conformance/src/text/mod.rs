//! Text that crosses the harness's edge: files that people edit, and Lua bytes shown to people.

mod numbers;
mod stored;

use std::fmt::Write;
use std::io;
use std::path::Path;
use std::sync::LazyLock;

use regex::bytes::Regex;

pub(crate) use numbers::{counted, grouped, time};
pub(crate) use stored::Text;

/// Reads a file of settings as editors and shells save them: UTF-8, or UTF-16 with a byte-order
/// mark. Any other byte is replaced, which is harmless in a comment and a mistake elsewhere.
pub(crate) fn read_settings(path: &Path) -> io::Result<String> {
    let bytes = std::fs::read(path)?;
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match &bytes[..] {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    };
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// The number of the line that has the byte at `offset`, from 1.
pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// A pattern of the harness's own, over bytes.
pub(crate) fn regex(pattern: &str) -> Regex {
    Regex::new(&format!("(?-u){pattern}")).expect("the pattern is valid")
}

/// An address, which changes from run to run. A shorter numeral is one that the script has computed.
pub(crate) static ADDRESS: LazyLock<Regex> = LazyLock::new(|| regex("0x[0-9a-f]{6,}"));

/// `text` with `new` in place of each `old`.
pub(crate) fn replaced(text: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    let (mut changed, mut from) = (Vec::with_capacity(text.len()), 0);
    for at in memchr::memmem::find_iter(text, old) {
        changed.extend([&text[from..at], new].concat());
        from = at + old.len();
    }
    changed.extend(&text[from..]);
    changed
}

/// Makes any bytes safe to show on one line of a terminal, spelling what is not visible as Lua would.
pub(crate) fn visible(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for part in bytes.utf8_chunks() {
        for character in part.valid().chars() {
            let _ = match character {
                '\t' | '\n' | '\r' => write!(text, "{}", character.escape_default()),
                _ if character.is_ascii_control() => {
                    write!(text, "\\x{:02x}", u32::from(character))
                }
                _ if is_invisible(character) => write!(text, "{}", character.escape_unicode()),
                _ => text.write_char(character),
            };
        }
        let _ = write!(text, "{}", part.invalid().escape_ascii());
    }
    text
}

/// Rust's debug format escapes controls, direction overrides and marks that combine.
fn is_invisible(character: char) -> bool {
    !character.is_ascii() && character.escape_debug().len() > 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_overrides_and_stray_bytes_are_spelled_out() {
        let bytes = ["é\t\x1b[2J\u{9b}\u{202e}".as_bytes(), b"\xff"].concat();
        assert_eq!(visible(&bytes), r"é\t\x1b[2J\u{9b}\u{202e}\xff");
    }
}
