//! What a script exercises.
//!
//! Most clues are edges in real Lua's code. The others are in the script's text, where real Lua
//! treats alike what another implementation need not: it hands a format to the C library, for one.

use xxhash_rust::xxh3::xxh3_64;

use crate::engine::{Coverage, Edge};
use crate::syntax::{Expr, TokenKind, count_line_breaks, read_literal, tokens};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Clue {
    Edge(Edge),
    /// A string holds this byte, which is no letter or digit.
    Byte(u8),
    /// A directive such as `%-5d` holds this character. All digits but a zero count as `1`.
    Directive(u8),
    /// A line begins with this symbol.
    LineStart(u8),
    /// A string has the contents with this hash.
    Literal(u32),
}

/// The clues of one script.
#[derive(Clone, Debug, Default)]
pub(super) struct Clues {
    /// In order, and each once.
    all: Vec<Clue>,
    /// False if the script was stopped, so that it may do more than is known.
    pub(super) is_whole: bool,
}

impl Clues {
    pub(super) fn of(source: &[u8], coverage: &Coverage) -> Self {
        let mut in_text = Vec::new();
        let mut end = 0;
        for token in tokens(source) {
            let begins_a_line = count_line_breaks(&source[end..token.start]) > 0;
            match (token.kind, token.text) {
                (TokenKind::String, literal) => read_string(literal, &mut in_text),
                (_, &[first, ..]) if first.is_ascii_punctuation() && begins_a_line => {
                    in_text.push(Clue::LineStart(first))
                }
                _ => {}
            }
            end = token.span().end;
        }
        in_text.sort_unstable();
        in_text.dedup();
        let edges = coverage.edges().iter().copied().map(Clue::Edge);
        Self { all: edges.chain(in_text).collect(), is_whole: coverage.is_whole }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Clue> {
        self.all.iter().copied()
    }

    pub(super) fn has(&self, clue: Clue) -> bool {
        self.all.binary_search(&clue).is_ok()
    }
}

fn read_string(literal: &[u8], clues: &mut Vec<Clue>) {
    let value = read_literal(literal);
    let Some(Expr::Str(bytes)) = value.as_ref().map(Expr::unspelled) else { return };
    clues.push(Clue::Literal(xxh3_64(bytes) as u32));
    let mut in_directive = false;
    for &byte in bytes {
        match byte {
            b'1'..=b'9' if in_directive => clues.push(Clue::Directive(b'1')),
            _ if in_directive => clues.push(Clue::Directive(byte)),
            _ if !byte.is_ascii_alphanumeric() => clues.push(Clue::Byte(byte.min(0x80))),
            _ => {}
        }
        in_directive = if in_directive { b"-+ #.0123456789".contains(&byte) } else { byte == b'%' };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_finished_string_gives_clues() {
        let has_flag = |source: &str| {
            Clues::of(source.as_bytes(), &Coverage::default()).has(Clue::Directive(b'-'))
        };
        assert!(has_flag("f('%-d')") && has_flag("f[==[%-d]==]"));
        for unfinished in ["'", "\"", "f('%-d", "[[", "[=", "[==[%-d"] {
            assert!(!has_flag(unfinished), "{unfinished}");
        }
    }
}
