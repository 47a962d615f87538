//! `pack`, `packsize` and `unpack`: values to and from binary data.

mod layout;

use layout::{Field, FieldKind, Layout, MAX_INT_SIZE};

use super::max_size;
use super::position::start_offset;
use crate::dialect::Change;
use crate::heap::VmValue;
use crate::vm::{Buffer, Call, NativeResult, VmResult};

const TOO_SHORT: &str = "data string too short";

impl Field {
    /// The lowest bits of `number`, as many as the field has, taken as signed or not.
    fn truncate(self, number: i128) -> i128 {
        let unused = 8 * (MAX_INT_SIZE - self.size);
        match self.kind {
            FieldKind::Signed => number << unused >> unused,
            _ => ((number << unused).cast_unsigned() >> unused).cast_signed(),
        }
    }

    fn write(self, call: &mut Call<'_>, buffer: &mut Buffer, number: i128) -> VmResult<()> {
        if self.is_big_endian {
            buffer.push(call, &number.to_be_bytes()[MAX_INT_SIZE - self.size..])
        } else {
            buffer.push(call, &number.to_le_bytes()[..self.size])
        }
    }

    fn read(self, bytes: &[u8]) -> i128 {
        let shift_in = |number: i128, &byte: &u8| number << 8 | i128::from(byte);
        self.truncate(if self.is_big_endian {
            bytes.iter().fold(0, shift_in)
        } else {
            bytes.iter().rev().fold(0, shift_in)
        })
    }
}

pub(super) fn packsize(call: &mut Call<'_>) -> NativeResult {
    let format = call.text(1)?;
    let (mut layout, mut total) = (Layout::new(call, format.bytes())?, 0_usize);
    while let Some(field) = layout.next_field(call, total)? {
        let is_fixed = !matches!(field.kind, FieldKind::Counted | FieldKind::Terminated);
        call.require(is_fixed, 1, "variable-length format")?;
        total = total.saturating_add(field.padding + field.size);
        call.require(total <= max_size(call), 1, "format result too large")?;
    }
    call.return_one(total)
}

pub(super) fn pack(call: &mut Call<'_>) -> NativeResult {
    let format = call.text(1)?;
    // Real Lua reports the first missing value as a nil.
    call.stack.push(VmValue::NIL);
    call.count += 1;
    let (mut layout, mut buffer) = (Layout::new(call, format.bytes())?, Buffer::new(call));
    let mut position = 1;
    while let Some(field) = layout.next_field(call, buffer.len())? {
        if call.has(Change::HugeStrings) {
            let fits = field.padding + field.size <= max_size(call) - buffer.len();
            call.require(fits, position, "result too long")?;
        }
        buffer.fill(call, 0, field.padding)?;
        position += usize::from(field.kind != FieldKind::Filler);
        pack_field(call, &mut buffer, field, position)?;
    }
    call.return_buffer(buffer)
}

fn pack_field(
    call: &mut Call<'_>,
    buffer: &mut Buffer,
    field: Field,
    position: usize,
) -> VmResult<()> {
    let (number, problem) = match field.kind {
        FieldKind::Signed => (call.int(position)?.into(), "integer overflow"),
        FieldKind::Unsigned => (call.int(position)?.cast_unsigned().into(), "unsigned overflow"),
        FieldKind::Single => {
            let bits = (shown_float(call, position)? as f32).to_bits();
            return field.write(call, buffer, bits.into());
        }
        FieldKind::Double => {
            let bits = shown_float(call, position)?.to_bits();
            return field.write(call, buffer, bits.into());
        }
        FieldKind::Filler => return buffer.fill(call, 0, field.size),
        FieldKind::Fixed | FieldKind::Counted | FieldKind::Terminated => {
            return pack_string(call, buffer, field, position);
        }
    };
    call.require(field.truncate(number) == number, position, problem)?;
    field.write(call, buffer, number)
}

fn shown_float(call: &mut Call<'_>, position: usize) -> VmResult<f64> {
    call.float(position).map(|float| call.shown_float(float))
}

fn pack_string(
    call: &mut Call<'_>,
    buffer: &mut Buffer,
    field: Field,
    position: usize,
) -> VmResult<()> {
    let text = call.text(position)?;
    let zeros = match field.kind {
        FieldKind::Counted => {
            let len = text.len() as i128;
            let fits = field.truncate(len) == len;
            call.require(fits, position, "string length does not fit in given size")?;
            field.write(call, buffer, len).map(|()| 0)?
        }
        FieldKind::Terminated => {
            call.charge_bytes(text.len())?;
            call.require(!text.bytes().contains(&0), position, "string contains zeros")
                .map(|()| 1)?
        }
        _ => {
            let spare = field.size.checked_sub(text.len());
            spare.ok_or_else(|| call.arg_error(position, "string longer than given size"))?
        }
    };
    buffer.push(call, text.bytes())?;
    buffer.fill(call, 0, zeros)
}

pub(super) fn unpack(call: &mut Call<'_>) -> NativeResult {
    let (format, data) = (call.text(1)?, call.text(2)?);
    let rest = data.bytes().get(start_offset(call.int_or(3, 1)?, data.len())..);
    let mut rest = rest.ok_or_else(|| call.arg_error(3, "initial position out of string"))?;
    let (mut layout, results) = (Layout::new(call, format.bytes())?, call.stack.top());
    while let Some(field) = layout.next_field(call, data.len() - rest.len())? {
        let bytes = rest.split_off(..field.padding + field.size);
        let bytes = &bytes.ok_or_else(|| call.arg_error(2, TOO_SHORT))?[field.padding..];
        call.make_room(2, "too many results")?;
        if let Some(value) = unpack_field(call, field, bytes, &mut rest)? {
            call.stack.push(value);
        }
    }
    call.stack.push(data.len() - rest.len() + 1);
    call.return_from(results)
}

/// The value of the field made of `bytes`. A string whose length varies is taken off `rest`.
fn unpack_field<'d>(
    call: &mut Call<'_>,
    field: Field,
    bytes: &'d [u8],
    rest: &mut &'d [u8],
) -> VmResult<Option<VmValue>> {
    let text = match field.kind {
        FieldKind::Filler => return Ok(None),
        FieldKind::Signed | FieldKind::Unsigned => {
            return Ok(Some(read_int(call, field, bytes)?.into()));
        }
        FieldKind::Single => {
            return Ok(Some(f64::from(f32::from_bits(field.read(bytes) as u32)).into()));
        }
        FieldKind::Double => return Ok(Some(f64::from_bits(field.read(bytes) as u64).into())),
        FieldKind::Fixed => bytes,
        FieldKind::Counted => {
            let len = usize::try_from(read_int(call, field, bytes)?).ok();
            len.and_then(|len| rest.split_off(..len)).ok_or_else(|| call.arg_error(2, TOO_SHORT))?
        }
        FieldKind::Terminated => {
            let len = memchr::memchr(0, rest);
            call.charge_bytes(len.unwrap_or(rest.len()))?;
            let text = len.and_then(|len| rest.split_off(..=len)?.get(..len));
            text.ok_or_else(|| call.arg_error(2, "unfinished string for format 'z'"))?
        }
    };
    call.charge_bytes(text.len())?;
    call.string(text).map(Some)
}

/// An unsigned integer of 64 bits wraps around.
fn read_int(call: &mut Call<'_>, field: Field, bytes: &[u8]) -> VmResult<i64> {
    let number = field.read(bytes);
    let int = match field.kind {
        FieldKind::Signed => i64::try_from(number),
        _ => u64::try_from(number).map(u64::cast_signed),
    };
    int.map_err(|_| {
        call.error(format!("{}-byte integer does not fit into Lua Integer", field.size))
    })
}
