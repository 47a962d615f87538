//! Splits source into tokens.
//!
//! It never fails, so that a file that is not Lua can still be reduced token by token: what makes
//! no sense becomes a [`TokenKind::Invalid`] token. Only white space and comments lie between tokens.

use std::ops::Range;

use super::literal::{is_space, line_break};

/// What sort of text a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    /// An identifier. `goto` and `global` count as names, as they are in older versions.
    Name,
    Keyword,
    Symbol,
    /// Something shaped like a numeral, which may be malformed.
    Number,
    /// A closed string, whose escapes may be malformed.
    String,
    /// A stray byte, or a string or comment that does not end.
    Invalid,
}

/// A token and its place in the source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Token<'a> {
    pub(crate) kind: TokenKind,
    pub(crate) text: &'a [u8],
    pub(crate) start: usize,
}

impl Token<'_> {
    pub(crate) fn span(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

/// The tokens of a file, which may start with a byte order mark and a `#` line.
pub(crate) fn tokens(source: &[u8]) -> impl Iterator<Item = Token<'_>> {
    let mut position = preamble(source);
    std::iter::from_fn(move || {
        position += trivia(&source[position..]);
        let (start, rest) = (position, &source[position..]);
        let (kind, length) = token(rest)?;
        position += length;
        Some(Token { kind, text: &rest[..length], start })
    })
}

/// The first token of `text` if that is a keyword or a symbol, and otherwise its kind.
pub(crate) fn sort_of(text: &[u8]) -> String {
    match tokens(text).next() {
        Some(Token { kind: TokenKind::Keyword | TokenKind::Symbol, text, .. }) => {
            text.escape_ascii().to_string()
        }
        token => token.map(|it| format!("{:?}", it.kind)).unwrap_or_default(),
    }
}

/// How many line breaks Lua counts in `text`.
pub(crate) fn count_line_breaks(mut text: &[u8]) -> usize {
    let mut count = 0;
    while !text.is_empty() {
        let length = line_break(text);
        count += usize::from(length > 0);
        text = &text[length.max(1)..];
    }
    count
}

/// Whether `text` can be written as a name in every version of Lua.
pub(crate) fn is_name(text: &[u8]) -> bool {
    token(text) == Some((TokenKind::Name, text.len())) && text != b"goto"
}

#[rustfmt::skip]
fn is_keyword(word: &[u8]) -> bool {
    matches!(
        word,
        b"and" | b"break" | b"do" | b"else" | b"elseif" | b"end" | b"false" | b"for" | b"function"
            | b"if" | b"in" | b"local" | b"nil" | b"not" | b"or" | b"repeat" | b"return" | b"then"
            | b"true" | b"until" | b"while"
    )
}

pub(super) fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn run(text: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    text.iter().take_while(|&&byte| belongs(byte)).count()
}

fn preamble(source: &[u8]) -> usize {
    let rest = source.strip_prefix(b"\xef\xbb\xbf").unwrap_or(source);
    let first_line = if rest.starts_with(b"#") { run(rest, |byte| byte != b'\n') } else { 0 };
    source.len() - rest.len() + first_line
}

/// The length of the white space and finished comments that `text` starts with.
fn trivia(text: &[u8]) -> usize {
    let mut length = 0;
    loop {
        length += run(&text[length..], is_space);
        let Some(comment) = text[length..].strip_prefix(b"--") else { return length };
        length += 2 + match long_bracket(comment) {
            Some((TokenKind::String, body)) => body,
            Some(_) => return length,
            None => run(comment, |byte| byte != b'\n' && byte != b'\r'),
        };
    }
}

fn token(text: &[u8]) -> Option<(TokenKind, usize)> {
    Some(match text {
        [] => return None,
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (TokenKind::Number, numeral(text)),
        [first, ..] if is_word(*first) => {
            let length = run(text, is_word);
            (if is_keyword(&text[..length]) { TokenKind::Keyword } else { TokenKind::Name }, length)
        }
        [b'"' | b'\'', ..] => quoted(text),
        [b'[', ..] => long_bracket(text).unwrap_or((TokenKind::Symbol, 1)),
        [b'-', b'-', ..] => (TokenKind::Invalid, text.len()),
        [b'.', b'.', b'.', ..] => (TokenKind::Symbol, 3),
        [b'=' | b'~' | b'<' | b'>', b'=', ..] => (TokenKind::Symbol, 2),
        [first @ (b'.' | b'<' | b'>' | b'/' | b':'), second, ..] if first == second => {
            (TokenKind::Symbol, 2)
        }
        [first, ..] if b"+-*/%^#&~|<>=(){}];:,.".contains(first) => (TokenKind::Symbol, 1),
        _ => (TokenKind::Invalid, 1),
    })
}

fn numeral(text: &[u8]) -> usize {
    let exponent = if matches!(text, [b'0', b'x' | b'X', ..]) { b'p' } else { b'e' };
    let continues = |pair: &&[u8]| match pair[1] {
        b'+' | b'-' => pair[0].to_ascii_lowercase() == exponent,
        byte => is_word(byte) || byte == b'.',
    };
    1 + text.windows(2).take_while(continues).count()
}

fn quoted(text: &[u8]) -> (TokenKind, usize) {
    let mut length = 1;
    loop {
        length += match &text[length..] {
            [byte, ..] if *byte == text[0] => return (TokenKind::String, length + 1),
            [] | [b'\n' | b'\r', ..] => return (TokenKind::Invalid, length),
            [b'\\', b'z', rest @ ..] => 2 + run(rest, is_space),
            [b'\\', rest @ ..] if !rest.is_empty() => 1 + line_break(rest).max(1),
            _ => 1,
        };
    }
}

/// The long string that `text` starts with, if it opens one.
fn long_bracket(text: &[u8]) -> Option<(TokenKind, usize)> {
    let level = run(text.strip_prefix(b"[")?, |byte| byte == b'=');
    if text.get(level + 1) != Some(&b'[') {
        return None;
    }
    let closes = |&start: &usize| {
        text[start] == b']'
            && run(&text[start + 1..], |byte| byte == b'=') == level
            && text.get(start + level + 1) == Some(&b']')
    };
    Some(match (level + 2..text.len()).find(closes) {
        Some(start) => (TokenKind::String, start + level + 2),
        None => (TokenKind::Invalid, text.len()),
    })
}
