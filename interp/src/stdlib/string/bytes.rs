//! The functions that treat a string as plain bytes.

use std::iter;

use super::max_size;
use super::position::span;
use crate::heap::{Gc, Heap, VmValue};
use crate::vm::{Buffer, Call, NativeResult, Returned, Window};

/// The most bytes that a shortcut copies, as it pays no fuel.
const MAX_FREE_COPY: usize = 128;
/// `rep` copies blocks of about this size.
const BLOCK: usize = 4096;

pub(super) fn len(call: &mut Call<'_>) -> NativeResult {
    let len = call.text(1)?.len();
    call.return_one(len)
}

#[inline(always)]
pub(super) fn len_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    Some(args.first()?.as_str()?.len().into())
}

pub(super) fn sub(call: &mut Call<'_>) -> NativeResult {
    let text = call.text(1)?;
    let part = &text.bytes()[span(call.int(2)?, call.int_or(3, -1)?, text.len())];
    call.charge_bytes(part.len())?;
    call.return_string(part)
}

#[inline(always)]
pub(super) fn sub_quickly(heap: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    let (text, first, last) = match *args {
        [text, first, last] => (text.as_str()?, first.as_int()?, last.as_int()?),
        [text, first] => (text.as_str()?, first.as_int()?, -1),
        _ => return None,
    };
    if let Some(byte) = lone_byte(text.bytes(), first, last) {
        return Some(heap.string_of_byte(byte).into());
    }
    let part = text.bytes().get(span(first, last, text.len()))?;
    if part.len() > MAX_FREE_COPY { None } else { heap.new_string(part).ok().map(VmValue::from) }
}

pub(super) fn byte(call: &mut Call<'_>) -> NativeResult {
    let (text, first) = (call.text(1)?, call.int_or(2, 1)?);
    let part = &text.bytes()[span(first, call.int_or(3, first)?, text.len())];
    call.make_room(part.len(), "string slice too long")?;
    call.charge(part.len() / 2)?;
    let results = call.stack.top();
    part.iter().for_each(|&byte| call.stack.push(i64::from(byte)));
    call.return_from(results)
}

#[inline(always)]
pub(super) fn byte_quickly(_: &mut Heap, call: Window<'_>) -> Option<Returned> {
    let (text, first, last) = match *call.args() {
        [text, position] => (text.as_str()?, position.as_int()?, position.as_int()?),
        [text] => (text.as_str()?, 1, 1),
        [text, first, last] => (text.as_str()?, first.as_int()?, last.as_int()?),
        _ => return None,
    };
    if let Some(byte) = lone_byte(text.bytes(), first, last) {
        return call.return_all([i64::from(byte).into()]);
    }
    let part = text.bytes().get(span(first, last, text.len()))?;
    call.return_each(part.len(), |offset| i64::from(part[offset]).into())
}

/// The byte from position `first` to position `last`, if those are one and the same inside `text`.
#[inline(always)]
fn lone_byte(text: &[u8], first: i64, last: i64) -> Option<u8> {
    let offset = usize::try_from(first.wrapping_sub(1).cast_unsigned()).ok();
    text.get(offset.filter(|_| first == last)?).copied()
}

pub(super) fn char(call: &mut Call<'_>) -> NativeResult {
    call.vm.charge(call.count / 2)?;
    let mut buffer = Buffer::new(call);
    let out = buffer.room(call.vm, call.count)?;
    for position in 1..=call.count {
        let code = u8::try_from(call.int(position)?);
        out.push(code.map_err(|_| call.arg_error(position, "value out of range"))?);
    }
    call.return_buffer(buffer)
}

#[inline(always)]
pub(super) fn char_quickly(heap: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    let [code] = *args else { return None };
    Some(heap.string_of_byte(code.as_int()?.try_into().ok()?).into())
}

/// Returns the pieces joined, each as `change` leaves it. A stop is noticed between two of them.
fn transform<'a>(
    call: &mut Call<'_>,
    len: usize,
    pieces: impl Iterator<Item = &'a [u8]>,
    change: impl Fn(&mut [u8]),
) -> NativeResult {
    let mut buffer = Buffer::new(call);
    buffer.room(call, len)?;
    for piece in pieces {
        let start = buffer.len();
        call.charge_bytes(piece.len())?;
        buffer.push(call, piece)?;
        change(&mut buffer[start..]);
    }
    call.return_buffer(buffer)
}

pub(super) fn lower(call: &mut Call<'_>) -> NativeResult {
    let text = call.text(1)?;
    transform(call, text.len(), text.bytes().chunks(BLOCK), <[u8]>::make_ascii_lowercase)
}

pub(super) fn upper(call: &mut Call<'_>) -> NativeResult {
    let text = call.text(1)?;
    transform(call, text.len(), text.bytes().chunks(BLOCK), <[u8]>::make_ascii_uppercase)
}

pub(super) fn reverse(call: &mut Call<'_>) -> NativeResult {
    let text = call.text(1)?;
    transform(call, text.len(), text.bytes().rchunks(BLOCK), <[u8]>::reverse)
}

pub(super) fn rep(call: &mut Call<'_>) -> NativeResult {
    let (text, count, separator) = (call.text(1)?, call.int(2)?, call.optional(3, Call::text)?);
    let separator = separator.as_ref().map_or(&[][..], Gc::bytes);
    let period = text.len() + separator.len();
    if count <= 0 || period == 0 {
        return call.return_string("");
    }
    let len = usize::try_from(count).ok().and_then(|count| period.checked_mul(count));
    // A string also needs room for a zero after it.
    let len =
        len.filter(|&len| len <= max_size(call) && len - separator.len() < isize::MAX as usize);
    let len = len.ok_or_else(|| call.error("resulting string too large"))? - separator.len();
    call.heap.check_room(len)?;
    call.charge_bytes(len)?;
    let mut block = Buffer::new(call);
    block.push(call, text.bytes())?;
    block.push(call, separator)?;
    while block.len() < len.min(BLOCK) {
        let size = block.len();
        block.room(call, size)?.extend_from_within(..);
    }
    let parts = iter::repeat_n(&block[..], len / block.len()).chain([&block[..len % block.len()]]);
    let repeated = call.heap.join_strings(len, parts)?;
    call.return_one(repeated)
}
