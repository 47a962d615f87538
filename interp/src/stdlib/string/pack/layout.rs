//! The format language of `pack`, `packsize` and `unpack`: a format is read as a list of fields.

use std::ffi::{c_int, c_long, c_short};

use crate::stdlib::string::max_size;
use crate::text::until_zero;
use crate::vm::{Call, VmResult};

pub(super) const MAX_INT_SIZE: usize = 16;
/// What `!` alone stands for.
const NATIVE_ALIGNMENT: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FieldKind {
    Signed,
    Unsigned,
    Single,
    Double,
    /// `c`: a string of a fixed size.
    Fixed,
    /// `s`: a string after its length.
    Counted,
    /// `z`: a string before a zero.
    Terminated,
    /// Zeros that stand for no value. An option that only changes a setting has none of them.
    Filler,
}

#[derive(Clone, Copy)]
pub(super) struct Field {
    pub(super) kind: FieldKind,
    /// The bytes that align it.
    pub(super) padding: usize,
    /// Its bytes, without those of a string whose length varies.
    pub(super) size: usize,
    pub(super) is_big_endian: bool,
}

pub(super) struct Layout<'f> {
    rest: &'f [u8],
    is_big_endian: bool,
    max_alignment: usize,
    /// A number in the format takes no more digits once it is above this.
    max_tens: usize,
}

impl<'f> Layout<'f> {
    /// A zero ends the format.
    pub(super) fn new(call: &mut Call<'_>, format: &'f [u8]) -> VmResult<Self> {
        call.charge(format.len())?;
        let is_big_endian = cfg!(target_endian = "big");
        Ok(Self {
            rest: until_zero(format),
            is_big_endian,
            max_alignment: 1,
            max_tens: (max_size(call) - 9) / 10,
        })
    }

    /// The field that comes after `offset` bytes of data.
    #[inline]
    pub(super) fn next_field(
        &mut self,
        call: &mut Call<'_>,
        offset: usize,
    ) -> VmResult<Option<Field>> {
        let Some(&letter) = self.rest.split_off_first() else { return Ok(None) };
        let (kind, size) = self.option(call, letter)?;
        let alignment = match kind {
            FieldKind::Filler if letter == b'X' => self.borrowed_alignment(call)?,
            FieldKind::Fixed => 1,
            _ => size,
        };
        let alignment = alignment.min(self.max_alignment).max(1);
        call.require(alignment.is_power_of_two(), 1, "format asks for alignment not power of 2")?;
        let padding = offset.wrapping_neg() & (alignment - 1);
        Ok(Some(Field { kind, padding, size, is_big_endian: self.is_big_endian }))
    }

    /// The size of the option after an `X`.
    fn borrowed_alignment(&mut self, call: &mut Call<'_>) -> VmResult<usize> {
        match self.rest.split_off_first().map(|&letter| self.option(call, letter)).transpose()? {
            Some((kind, size @ 1..)) if kind != FieldKind::Fixed => Ok(size),
            _ => Err(call.arg_error(1, "invalid next option for option 'X'")),
        }
    }

    #[inline]
    fn option(&mut self, call: &mut Call<'_>, letter: u8) -> VmResult<(FieldKind, usize)> {
        let integer =
            if letter.is_ascii_lowercase() { FieldKind::Signed } else { FieldKind::Unsigned };
        Ok(match letter {
            b'b' | b'B' => (integer, 1),
            b'h' | b'H' => (integer, size_of::<c_short>()),
            b'i' | b'I' => (integer, self.integer_size(call, size_of::<c_int>())?),
            b'l' | b'L' => (integer, size_of::<c_long>()),
            b'j' | b'J' => (integer, size_of::<i64>()),
            b'T' => (integer, size_of::<usize>()),
            b'f' => (FieldKind::Single, size_of::<f32>()),
            b'd' | b'n' => (FieldKind::Double, size_of::<f64>()),
            b's' => (FieldKind::Counted, self.integer_size(call, size_of::<usize>())?),
            b'z' => (FieldKind::Terminated, 0),
            b'c' => match self.number() {
                Some(size) => (FieldKind::Fixed, size),
                None => return Err(call.error("missing size for format option 'c'")),
            },
            b'x' => (FieldKind::Filler, 1),
            _ => self.setting(call, letter).map(|()| (FieldKind::Filler, 0))?,
        })
    }

    fn setting(&mut self, call: &mut Call<'_>, letter: u8) -> VmResult<()> {
        match letter {
            b' ' | b'X' => {}
            b'<' => self.is_big_endian = false,
            b'>' => self.is_big_endian = true,
            b'=' => self.is_big_endian = cfg!(target_endian = "big"),
            b'!' => self.max_alignment = self.integer_size(call, NATIVE_ALIGNMENT)?,
            _ => return Err(call.error([b"invalid format option '", &[letter][..], b"'"].concat())),
        }
        Ok(())
    }

    #[inline]
    fn integer_size(&mut self, call: &mut Call<'_>, default: usize) -> VmResult<usize> {
        match self.number().unwrap_or(default) {
            size @ 1..=MAX_INT_SIZE => Ok(size),
            size => {
                // Real Lua shows it as an `int`.
                let size = size as i32;
                Err(call.error(format!("integral size ({size}) out of limits [1,{MAX_INT_SIZE}]")))
            }
        }
    }

    /// Digits that could make the number too large are left unread.
    #[inline]
    fn number(&mut self) -> Option<usize> {
        let mut number = None;
        while let [digit @ b'0'..=b'9', rest @ ..] = self.rest
            && let tens = number.unwrap_or(0)
            && tens <= self.max_tens
        {
            (number, self.rest) = (Some(tens * 10 + usize::from(digit - b'0')), rest);
        }
        number
    }
}
