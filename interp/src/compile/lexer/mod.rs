//! Bytes to tokens, one at a time, with one more of look-ahead on request.
//!
//! [`Lexer::line`] is the line on which the last token scanned ends, look-ahead included. That is
//! the line that real Lua puts in messages and on instructions.

mod feed;
#[cfg(feature = "fuzzing")]
pub(super) mod fuzzing;
mod string;
mod symbol;
mod token;

use std::borrow::Cow;
use std::mem;
use std::ops::Range;

pub(super) use symbol::{Symbol, SymbolMap, Symbols};
pub(super) use token::Token;

pub(crate) use feed::Feed;
pub(crate) use string::push_utf8;

use super::error::{CompileResult, LexicalFault, Problem};
use crate::bytecode::Line;
use crate::number;

/// Below this size, no count of lines, symbols or instructions can overflow.
pub(super) const MAX_SOURCE_BYTES: usize = 1 << 30;

pub(super) struct Lexer<'s> {
    source: Cow<'s, [u8]>,
    /// Where more source comes from, until it has ended.
    feed: Option<Feed<'s>>,
    /// The native calls and the levels of syntax in progress, under which a feed runs.
    pub(super) depth: u16,
    position: usize,
    line: Line,
    /// Where the last token scanned starts.
    token_start: usize,
    token: Token,
    ahead: Option<Token>,
    /// The value of the string being scanned.
    buffer: Vec<u8>,
    symbols: Symbols,
}

impl<'s> Lexer<'s> {
    /// A lexer that stands before the first token.
    pub(super) fn new(source: &'s [u8]) -> Self {
        Self {
            source: source.into(),
            feed: None,
            depth: 0,
            position: 0,
            line: Line(1),
            token_start: 0,
            token: Token::EndOfSource,
            ahead: None,
            buffer: Vec::new(),
            symbols: Symbols::new(),
        }
    }

    pub(super) fn token(&self) -> Token {
        self.token
    }

    pub(super) fn line(&self) -> Line {
        self.line
    }

    pub(super) fn symbols(&self) -> &Symbols {
        &self.symbols
    }

    /// How many bytes of the source it has read.
    pub(super) fn position(&self) -> usize {
        self.position
    }

    /// About how much memory it holds beside the source.
    pub(super) fn held_bytes(&self) -> usize {
        self.buffer.capacity() + self.symbols.held_bytes()
    }

    pub(super) fn source_len(&self) -> usize {
        self.source.len()
    }

    #[inline]
    pub(super) fn advance(&mut self) -> CompileResult<()> {
        match self.ahead.take() {
            Some(token) => self.token = token,
            None => self.scan()?,
        }
        Ok(())
    }

    /// The token after the current one.
    pub(super) fn look_ahead(&mut self) -> CompileResult<Token> {
        debug_assert!(self.ahead.is_none());
        let current = self.token;
        self.scan()?;
        Ok(*self.ahead.insert(mem::replace(&mut self.token, current)))
    }

    /// How messages show the current token, if it has no fixed spelling. A string is shown by its
    /// value, between the delimiters that it had.
    pub(super) fn token_text(&self) -> Option<Vec<u8>> {
        let written = self.scanned();
        match self.token {
            Token::Name(_) | Token::Number(_) => Some(written.to_vec()),
            Token::Str(value) => {
                let equals = written[1..].iter().take_while(|&&byte| byte == b'=').count();
                let width = if written[0] == b'[' { equals + 2 } else { 1 };
                let (open, close) = (&written[..width], &written[written.len() - width..]);
                Some([open, self.symbols.text(value), close].concat())
            }
            _ => None,
        }
    }

    /// Makes the next token in the source the current one.
    #[inline(never)]
    fn scan(&mut self) -> CompileResult<()> {
        self.token =
            if self.feed.is_some() { self.scan_while_feeding() } else { self.scan_arrived() }?;
        Ok(())
    }

    #[inline(always)]
    fn scan_arrived(&mut self) -> CompileResult<Token> {
        loop {
            self.skip_while(|byte| byte == b' ');
            self.token_start = self.position;
            match self.source[self.position..] {
                [] => return Ok(Token::EndOfSource),
                [b'\t' | b'\x0b' | b'\x0c', ..] => self.position += 1,
                [b'\n' | b'\r', ..] => self.skip_line_break(),
                [b'-', b'-', ..] => self.skip_comment()?,
                [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => return Ok(self.word()),
                [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => return self.numeral(),
                [quote @ (b'"' | b'\''), ..] => return self.quoted_string(quote),
                [b'[', b'[' | b'=', ..] => return self.long_string(),
                [first, ..] => return Ok(self.mark(first)),
            }
        }
    }

    #[inline(always)]
    fn word(&mut self) -> Token {
        self.skip_while(is_word_byte);
        let word = &self.source[self.token_start..self.position];
        Token::keyword(word).unwrap_or_else(|| Token::Name(self.symbols.intern(word)))
    }

    /// Takes all that could belong to a numeral, and only then asks whether it is one.
    fn numeral(&mut self) -> CompileResult<Token> {
        self.eat(b'.');
        let is_hex = matches!(self.source[self.position..], [b'0', b'x' | b'X', ..]);
        let (prefix, exponent_mark) = if is_hex { (2, b'p') } else { (0, b'e') };
        self.position += prefix;
        while let Some(byte) = self.peek() {
            if byte.to_ascii_lowercase() == exponent_mark {
                self.position += 1;
                self.eat_if(|sign| matches!(sign, b'+' | b'-'));
            } else if !self.eat_if(|byte| byte.is_ascii_hexdigit() || byte == b'.') {
                break;
            }
        }
        // A letter that touches the numeral spoils it.
        self.eat_if(is_word_byte);
        let numeral = number::parse(self.scanned()).map(Token::Number);
        numeral.ok_or_else(|| self.malformed(LexicalFault::MalformedNumber))
    }

    #[inline(always)]
    fn mark(&mut self, first: u8) -> Token {
        self.position += 1;
        match first {
            b'+' => Token::Plus,
            b'-' => Token::Minus,
            b'*' => Token::Star,
            b'/' if self.eat(b'/') => Token::DoubleSlash,
            b'/' => Token::Slash,
            b'%' => Token::Percent,
            b'^' => Token::Caret,
            b'#' => Token::Hash,
            b'&' => Token::Ampersand,
            b'|' => Token::Pipe,
            b'~' if self.eat(b'=') => Token::NotEqual,
            b'~' => Token::Tilde,
            b'<' if self.eat(b'<') => Token::ShiftLeft,
            b'<' if self.eat(b'=') => Token::LessEqual,
            b'<' => Token::Less,
            b'>' if self.eat(b'>') => Token::ShiftRight,
            b'>' if self.eat(b'=') => Token::GreaterEqual,
            b'>' => Token::Greater,
            b'=' if self.eat(b'=') => Token::Equal,
            b'=' => Token::Assign,
            b'(' => Token::OpenParen,
            b')' => Token::CloseParen,
            b'{' => Token::OpenBrace,
            b'}' => Token::CloseBrace,
            b'[' => Token::OpenBracket,
            b']' => Token::CloseBracket,
            b':' if self.eat(b':') => Token::DoubleColon,
            b':' => Token::Colon,
            b';' => Token::Semicolon,
            b',' => Token::Comma,
            b'.' if !self.eat(b'.') => Token::Dot,
            b'.' if !self.eat(b'.') => Token::Concat,
            b'.' => Token::Ellipsis,
            stray => Token::Stray(stray),
        }
    }

    fn skip_comment(&mut self) -> CompileResult<()> {
        self.position += 2;
        if let Some(level) = self.open_long_bracket() {
            return self.read_long_text(level, "comment");
        }
        let rest = &self.source[self.position..];
        self.position += memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        Ok(())
    }

    /// Steps over one of `\n`, `\r`, `\r\n` and `\n\r`.
    fn skip_line_break(&mut self) {
        let is_pair =
            matches!(self.source[self.position..], [b'\r', b'\n', ..] | [b'\n', b'\r', ..]);
        self.position += 1 + usize::from(is_pair);
        self.line.0 += 1;
    }

    fn peek(&self) -> Option<u8> {
        self.source.get(self.position).copied()
    }

    fn eat(&mut self, wanted: u8) -> bool {
        self.eat_if(|byte| byte == wanted)
    }

    fn eat_if(&mut self, wanted: impl Fn(u8) -> bool) -> bool {
        let found = self.peek().is_some_and(wanted);
        self.position += usize::from(found);
        found
    }

    /// Returns the part of the source that it has skipped.
    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) -> Range<usize> {
        let (start, rest) = (self.position, &self.source[self.position..]);
        self.position += rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len());
        start..self.position
    }

    /// The source of the current token, as far as it has been scanned.
    fn scanned(&self) -> &[u8] {
        &self.source[self.token_start..self.position]
    }

    fn malformed(&self, fault: LexicalFault) -> Box<Problem> {
        Box::new(Problem::Lexical { fault, near: Some(self.scanned().to_vec()) })
    }
}

fn is_word_byte(byte: u8) -> bool {
    static TABLE: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0u8);
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}
