//! String literals: quoted ones with their escapes, and long brackets, which comments share.

use super::{Lexer, Token};
use crate::compile::error::{CompileResult, LexicalFault, Problem};
use crate::number::is_space;

/// The greatest value of a `\u` escape: Lua keeps the original, six-byte UTF-8.
const MAX_CODE_POINT: u32 = 0x7FFF_FFFF;

type Escape<T> = std::result::Result<T, LexicalFault>;

impl Lexer<'_> {
    pub(super) fn quoted_string(&mut self, quote: u8) -> CompileResult<Token> {
        self.position += 1;
        self.buffer.clear();
        loop {
            let plain = self.skip_while(|b| b != quote && !matches!(b, b'\\' | b'\n' | b'\r'));
            self.buffer.extend_from_slice(&self.source[plain]);
            match self.peek() {
                None => return Err(cut_short(LexicalFault::UnfinishedString)),
                Some(b'\n' | b'\r') => {
                    return Err(self.bad_string(LexicalFault::UnfinishedString, b""));
                }
                Some(b'\\') => self.escape()?,
                Some(_) => break,
            }
        }
        self.position += 1;
        Ok(Token::Str(self.symbols.intern(&self.buffer)))
    }

    /// The message for a bad escape shows it up to and including the byte that is wrong.
    fn escape(&mut self) -> CompileResult<()> {
        let start = self.position;
        self.position += 1;
        self.decode_escape().map_err(|fault| {
            self.position = self.source.len().min(self.position + 1);
            self.bad_string(fault, &self.source[start..self.position])
        })
    }

    fn decode_escape(&mut self) -> Escape<()> {
        // At the end of the source it is the string that is unfinished.
        let Some(letter) = self.peek() else { return Ok(()) };
        match letter {
            b'\n' | b'\r' => {
                self.skip_line_break();
                self.buffer.push(b'\n');
            }
            b'z' => self.skip_escaped_space(),
            b'x' => {
                self.position += 1;
                let byte = self.hex_digit()? << 4 | self.hex_digit()?;
                self.buffer.push(byte as u8);
            }
            b'u' => {
                let code_point = self.code_point()?;
                push_utf8(&mut self.buffer, code_point);
            }
            b'0'..=b'9' => {
                let byte = self.decimal_byte()?;
                self.buffer.push(byte);
            }
            _ => {
                self.buffer.push(letter_escape(letter).ok_or(LexicalFault::UnknownEscape)?);
                self.position += 1;
            }
        }
        Ok(())
    }

    fn skip_escaped_space(&mut self) {
        self.position += 1;
        loop {
            match self.peek() {
                Some(b'\n' | b'\r') => self.skip_line_break(),
                Some(byte) if is_space(byte) => self.position += 1,
                _ => return,
            }
        }
    }

    fn peek_digit(&self, radix: u32) -> Option<u32> {
        char::from(self.peek()?).to_digit(radix)
    }

    fn hex_digit(&mut self) -> Escape<u32> {
        let digit = self.peek_digit(16).ok_or(LexicalFault::HexDigit)?;
        self.position += 1;
        Ok(digit)
    }

    fn decimal_byte(&mut self) -> Escape<u8> {
        let mut value = 0;
        for _ in 0..3 {
            let Some(digit) = self.peek_digit(10) else { break };
            value = value * 10 + digit;
            self.position += 1;
        }
        u8::try_from(value).map_err(|_| LexicalFault::DecimalEscape)
    }

    /// `u{XXX}`
    fn code_point(&mut self) -> Escape<u32> {
        self.position += 1;
        if !self.eat(b'{') {
            return Err(LexicalFault::MissingBrace('{'));
        }
        let mut value = self.hex_digit()?;
        while self.peek_digit(16).is_some() {
            if value > MAX_CODE_POINT >> 4 {
                return Err(LexicalFault::CodePoint);
            }
            value = value << 4 | self.hex_digit()?;
        }
        if self.eat(b'}') { Ok(value) } else { Err(LexicalFault::MissingBrace('}')) }
    }

    fn bad_string(&self, fault: LexicalFault, escape: &[u8]) -> Box<Problem> {
        let near = [&self.scanned()[..1], &self.buffer, escape].concat();
        Box::new(Problem::Lexical { fault, near: Some(near) })
    }

    pub(super) fn long_string(&mut self) -> CompileResult<Token> {
        let Some(level) = self.open_long_bracket() else {
            return Err(self.malformed(LexicalFault::LongDelimiter));
        };
        self.read_long_text(level, "string")?;
        Ok(Token::Str(self.symbols.intern(&self.buffer)))
    }

    /// Reads `[==[`, or as much of it as there is, and gives the number of `=` if it is complete.
    pub(super) fn open_long_bracket(&mut self) -> Option<usize> {
        if !self.eat(b'[') {
            return None;
        }
        let level = self.skip_while(|byte| byte == b'=').len();
        self.eat(b'[').then_some(level)
    }

    /// Reads into the buffer up to the closing bracket of `level`.
    pub(super) fn read_long_text(&mut self, level: usize, what: &'static str) -> CompileResult<()> {
        let start = self.line;
        self.buffer.clear();
        if matches!(self.peek(), Some(b'\n' | b'\r')) {
            self.skip_line_break();
        }
        loop {
            let rest = &self.source[self.position..];
            let Some(plain) = memchr::memchr3(b']', b'\n', b'\r', rest) else {
                self.position = self.source.len();
                return Err(cut_short(LexicalFault::UnfinishedLong { what, start }));
            };
            self.buffer.extend_from_slice(&rest[..plain]);
            self.position += plain;
            if !self.eat(b']') {
                self.skip_line_break();
                self.buffer.push(b'\n');
                continue;
            }
            let equals = self.skip_while(|byte| byte == b'=');
            if equals.len() == level && self.eat(b']') {
                return Ok(());
            }
            self.buffer.push(b']');
            self.buffer.extend_from_slice(&self.source[equals]);
        }
    }
}

fn cut_short(fault: LexicalFault) -> Box<Problem> {
    Box::new(Problem::Lexical { fault, near: None })
}

fn letter_escape(letter: u8) -> Option<u8> {
    Some(match letter {
        b'a' => b'\x07',
        b'b' => b'\x08',
        b'f' => b'\x0c',
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        b'v' => b'\x0b',
        b'\\' | b'"' | b'\'' => letter,
        _ => return None,
    })
}

/// Appends a code point of up to 31 bits, in up to six bytes.
pub(crate) fn push_utf8(out: &mut Vec<u8>, code_point: u32) {
    if code_point < 0x80 {
        return out.push(code_point as u8);
    }
    // With n continuation bytes there is room for 5n + 6 bits.
    let continuations = (code_point.ilog2() - 1) / 5;
    out.push(!(0x7F >> continuations) | (code_point >> (6 * continuations)) as u8);
    out.extend((0..continuations).rev().map(|n| 0x80 | (code_point >> (6 * n)) as u8 & 0x3F));
}
