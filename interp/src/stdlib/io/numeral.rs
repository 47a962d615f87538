//! The format `"n"`: takes the longest start of a numeral from the input, whether or not that
//! turns out to be one.

use std::io::BufRead;

use super::read::ReadResult;
use crate::number::{self, Number, is_space};
use crate::vm::Vm;

/// A longer numeral is not read, as in real Lua.
const MAX_LENGTH: usize = 200;

/// The part of a numeral that the last byte belongs to.
#[derive(Clone, Copy)]
enum Part {
    Start,
    Sign,
    LeadingZero,
    Whole,
    Fraction,
    ExponentMark,
    Exponent,
}

struct Scanner {
    part: Part,
    is_hexadecimal: bool,
    has_digit: bool,
}

impl Scanner {
    /// Whether `byte` continues the numeral.
    #[inline]
    fn accepts(&mut self, byte: u8) -> bool {
        use Part::*;
        let is_digit =
            if self.is_hexadecimal { byte.is_ascii_hexdigit() } else { byte.is_ascii_digit() };
        let mark = if self.is_hexadecimal { b'p' } else { b'e' };
        self.part = match (self.part, byte.to_ascii_lowercase()) {
            (Start, b'+' | b'-') => Sign,
            (Start | Sign, b'0') => LeadingZero,
            (LeadingZero, b'x') => {
                (self.is_hexadecimal, self.has_digit) = (true, false);
                Whole
            }
            (Start | Sign | LeadingZero | Whole, b'.') => Fraction,
            (Start | Sign | LeadingZero | Whole, _) if is_digit => Whole,
            (Fraction, _) if is_digit => Fraction,
            (LeadingZero | Whole | Fraction, letter) if letter == mark && self.has_digit => {
                ExponentMark
            }
            (ExponentMark, b'+' | b'-') | (ExponentMark | Exponent, b'0'..=b'9') => Exponent,
            _ => return false,
        };
        self.has_digit |= is_digit;
        true
    }
}

/// Consumes bytes while `accepts` holds.
#[inline]
fn consume_while(
    vm: &mut Vm,
    input: &mut dyn BufRead,
    mut accepts: impl FnMut(u8) -> bool,
) -> ReadResult<()> {
    loop {
        let bytes = input.fill_buf()?;
        let count = bytes.iter().take_while(|&&byte| accepts(byte)).count();
        let is_last = count < bytes.len() || bytes.is_empty();
        input.consume(count);
        vm.charge_bytes(count)?;
        if is_last {
            return Ok(());
        }
    }
}

pub(super) fn read_number(vm: &mut Vm, input: &mut dyn BufRead) -> ReadResult<Option<Number>> {
    let mut scanner = Scanner { part: Part::Start, is_hexadecimal: false, has_digit: false };
    let (mut text, mut length) = ([0; MAX_LENGTH], 0);
    consume_while(vm, input, |byte| {
        if length == 0 && is_space(byte) {
            return true;
        }
        if !scanner.accepts(byte) {
            return false;
        }
        length += 1;
        text.get_mut(length - 1).map(|place| *place = byte).is_some()
    })?;
    Ok(text.get(..length).and_then(number::parse))
}
