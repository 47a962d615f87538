//! The choices that printing leaves open: what stands between tokens, and optional punctuation.
//!
//! No answer that a [`Layout`] gives can change a program's meaning, other than its line numbers.

use super::lex::is_word;

/// What the neat style puts before a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spacing {
    /// Nothing.
    Tight,
    /// Nothing, before the `(` of a call, where Lua 5.1 forbids a line break.
    Arguments,
    Space,
    /// A new line, `indent` blocks deep.
    Line {
        indent: usize,
    },
}

impl Spacing {
    /// Writes the gap in the neat style.
    #[inline]
    pub(crate) fn write(self, out: &mut Vec<u8>) {
        match self {
            Self::Tight | Self::Arguments => {}
            Self::Space => out.push(b' '),
            Self::Line { indent } => {
                out.push(b'\n');
                out.resize(out.len() + 2 * indent, b' ');
            }
        }
    }
}

/// A style of printing. Each default is the neat style's choice.
pub(crate) trait Layout {
    /// Appends the white space or comments that go before a token. It may append nothing: the
    /// printer keeps tokens from running together.
    fn gap(&mut self, gap: Spacing, out: &mut Vec<u8>) {
        gap.write(out);
    }

    /// Whether a statement is followed by a `;` that it does not need.
    fn semicolon(&mut self) -> bool {
        false
    }

    /// `b','` or `b';'`, between the fields of a constructor.
    fn field_separator(&mut self) -> u8 {
        b','
    }

    /// Whether the last field of a constructor is followed by a separator.
    fn trailing_separator(&mut self) -> bool {
        false
    }

    /// Whether a block of one short statement stays on the line that opens it.
    fn share_line(&mut self) -> bool {
        true
    }
}

/// The style of repros.
pub(super) struct Neat;

impl Layout for Neat {}

/// Puts a whole script on its first line, unless a literal's spelling has a line break.
pub(crate) struct OneLine;

impl Layout for OneLine {
    fn gap(&mut self, gap: Spacing, out: &mut Vec<u8>) {
        if matches!(gap, Spacing::Space | Spacing::Line { .. }) {
            out.push(b' ');
        }
    }
}

/// Whether two tokens would be read as something else with nothing between them.
#[inline]
pub(crate) fn run_together(left: &[u8], right: &[u8]) -> bool {
    let (Some(&last), Some(&next)) = (left.last(), right.first()) else { return false };
    if matches!(next, b' ' | b'\n' | b'(' | b')' | b',' | b'"') {
        return false;
    }
    let after_number = matches!(left, [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..]);
    match (last, next) {
        _ if after_number => is_word(next) || next == b'.',
        (b'.', b'.' | b'0'..=b'9') | (b'[', b'[' | b'=') | (b'=' | b'<' | b'>' | b'~', b'=') => {
            true
        }
        (b'-' | b'<' | b'>' | b'/' | b':', _) => last == next,
        _ => is_word(last) && is_word(next),
    }
}
