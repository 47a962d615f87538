//! Numerals and strings: from their spelling to their value, and back to a plain spelling.
//!
//! The plain spelling of a value is read the same way by every version of Lua that has the value.

use std::io::Write;

use super::{Expr, Spelled};

/// The literal that `text` spells, which keeps that spelling unless it is the plain one.
pub(crate) fn read(text: &[u8]) -> Option<Expr> {
    let value = match text.first()? {
        b'"' | b'\'' => Expr::Str(read_quoted(&text[1..text.len() - 1])?),
        b'[' => Expr::Str(read_long(text)),
        _ => read_number(str::from_utf8(text).ok()?)?,
    };
    let mut plain = Vec::with_capacity(text.len());
    match &value {
        Expr::Str(bytes) => write_string(bytes, &mut plain),
        number => write_number(number, &mut plain),
    }
    Some(match plain == text {
        true => value,
        false => Expr::Spelled(Box::new(Spelled { value, text: text.to_vec() })),
    })
}

/// Writes a number other than NaN, without its sign.
pub(super) fn write_number(number: &Expr, out: &mut Vec<u8>) {
    let written = match *number {
        Expr::Int(i64::MIN) => write!(out, "{:#x}", i64::MIN),
        Expr::Int(digit @ -9..=9) => out.write_all(&[b'0' + digit.unsigned_abs() as u8]),
        Expr::Int(value) => write!(out, "{}", value.unsigned_abs()),
        Expr::Float(value) if value.is_infinite() => write!(out, "1e999"),
        Expr::Float(value) => write!(out, "{:?}", value.abs()),
        _ => unreachable!("not a number"),
    };
    written.expect("a vector takes every write");
}

/// Writes a string in double quotes, in printable ASCII.
pub(super) fn write_string(bytes: &[u8], out: &mut Vec<u8>) {
    out.push(b'"');
    for (position, &byte) in bytes.iter().enumerate() {
        match byte {
            b'"' | b'\\' => out.extend([b'\\', byte]),
            b'\n' => out.extend(b"\\n"),
            b'\r' => out.extend(b"\\r"),
            b'\t' => out.extend(b"\\t"),
            b' '..=b'~' => out.push(byte),
            _ => {
                let before_digit = bytes.get(position + 1).is_some_and(u8::is_ascii_digit);
                let width = if before_digit { 3 } else { 1 };
                write!(out, "\\{byte:0width$}").expect("a vector takes every write");
            }
        }
    }
    out.push(b'"');
}

fn read_number(text: &str) -> Option<Expr> {
    if let Some(digits) = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        return read_hex_integer(digits).map(Expr::Int).or_else(|| read_hex_float(digits));
    }
    text.parse().map(Expr::Int).or_else(|_| text.parse().map(Expr::Float)).ok()
}

fn read_hex_integer(digits: &str) -> Option<i64> {
    let append = |value: i64, digit: char| Some(value << 4 | i64::from(digit.to_digit(16)?));
    digits.chars().try_fold(0, append).filter(|_| !digits.is_empty())
}

fn read_hex_float(text: &str) -> Option<Expr> {
    let (digits, exponent) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let is_decimal = |digits: &str| digits.bytes().all(|byte| byte.is_ascii_digit());
    if whole.len() + fraction.len() == 0 || !is_decimal(exponent.trim_start_matches(['+', '-'])) {
        return None;
    }
    // Read as a float, an exponent of any length saturates.
    let mut exponent = exponent.parse::<f64>().ok()? - 4.0 * fraction.len() as f64;
    let mut mantissa = 0_u64;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            // A digit that no longer fits can still break a tie in rounding.
            mantissa |= u64::from(digit != 0);
            exponent += 4.0;
        }
    }
    // Scaling in two steps reaches the subnormal numbers.
    let exponent = exponent.clamp(-2000.0, 2000.0) as i32;
    let scale = |exponent| 2_f64.powi(exponent);
    Some(Expr::Float(mantissa as f64 * scale(exponent / 2) * scale(exponent - exponent / 2)))
}

/// The length of the line break that `bytes` starts with, or 0.
pub(super) fn line_break(bytes: &[u8]) -> usize {
    match bytes {
        [b'\r', b'\n', ..] | [b'\n', b'\r', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    }
}

/// Whether Lua takes `byte` for white space, which includes the vertical tab.
pub(super) fn is_space(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == 0x0b
}

fn read_long(text: &[u8]) -> Vec<u8> {
    let bracket = 2 + text[1..].iter().take_while(|&&byte| byte == b'=').count();
    let mut rest = &text[bracket..text.len() - bracket];
    rest = &rest[line_break(rest)..];
    let mut value = Vec::with_capacity(rest.len());
    while let Some(&byte) = rest.first() {
        let break_length = line_break(rest);
        value.push(if break_length > 0 { b'\n' } else { byte });
        rest = &rest[break_length.max(1)..];
    }
    value
}

fn read_quoted(mut rest: &[u8]) -> Option<Vec<u8>> {
    let mut value = Vec::with_capacity(rest.len());
    while let Some((&byte, after)) = rest.split_first() {
        rest = after;
        match byte {
            b'\\' => rest = &rest[read_escape(rest, &mut value)?..],
            _ => value.push(byte),
        }
    }
    Some(value)
}

/// Appends what the text after a backslash stands for, and returns the escape's length.
fn read_escape(text: &[u8], value: &mut Vec<u8>) -> Option<usize> {
    let (byte, length) = match *text.first()? {
        b'a' => (0x07, 1),
        b'b' => (0x08, 1),
        b'f' => (0x0c, 1),
        b'n' => (b'\n', 1),
        b'r' => (b'\r', 1),
        b't' => (b'\t', 1),
        b'v' => (0x0b, 1),
        quoted @ (b'\\' | b'"' | b'\'') => (quoted, 1),
        b'\n' | b'\r' => (b'\n', line_break(text)),
        b'x' => (u8::try_from(read_digits(text.get(1..3)?, 16)?).ok()?, 3),
        b'0'..=b'9' => {
            let length = text.iter().take(3).take_while(|byte| byte.is_ascii_digit()).count();
            (u8::try_from(read_digits(&text[..length], 10)?).ok()?, length)
        }
        b'z' => return Some(1 + text[1..].iter().take_while(|&&byte| is_space(byte)).count()),
        b'u' => {
            let end = text.iter().position(|&byte| byte == b'}')?;
            push_utf8(read_digits(text[..end].strip_prefix(b"u{")?, 16)?, value)?;
            return Some(end + 1);
        }
        _ => return None,
    };
    value.push(byte);
    Some(length)
}

fn read_digits(digits: &[u8], radix: u32) -> Option<u32> {
    let digits = str::from_utf8(digits).ok().filter(|digits| !digits.starts_with('+'))?;
    u32::from_str_radix(digits, radix).ok()
}

/// Lua's UTF-8 has surrogates and goes up to 31 bits, so `char` cannot encode it.
fn push_utf8(code: u32, value: &mut Vec<u8>) -> Option<()> {
    let continuations = [7, 11, 16, 21, 26, 31].iter().position(|bits| code >> bits == 0)?;
    let marker = if continuations == 0 { 0 } else { 0xff << (7 - continuations) };
    value.push(marker | (code >> (6 * continuations)) as u8);
    value.extend((0..continuations).rev().map(|place| 0x80 | (code >> (6 * place)) as u8 & 0x3f));
    Some(())
}
