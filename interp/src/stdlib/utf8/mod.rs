//! The `utf8` library.

mod codec;

use codec::{Repertoire, decode, is_continuation};

use super::{Export, export};
use crate::compile::push_utf8;
use crate::dialect::Change;
use crate::heap::{Gc, TableObject, VmValue};
use crate::vm::{Buffer, Call, NativeFn, NativeResult, Shortcut, Vm, VmResult};

const EXPORTS: &[Export] = &[
    export("char", char),
    export("codepoint", codepoint),
    export("codes", codes),
    export("len", len),
    export("offset", offset),
];

const CHARACTERS_PER_TICK: usize = 4;
const INVALID: &str = "invalid UTF-8 code";
const AT_CONTINUATION: &str = "initial position is a continuation byte";

pub(super) fn open(vm: &mut Vm) -> VmResult<Gc<TableObject>> {
    let library = vm.heap.new_sized_table(0, EXPORTS.len() + 1)?;
    vm.add_exports(library, EXPORTS, &[])?;
    let pattern = vm.string(b"[\0-\x7f\xc2-\xfd][\x80-\xbf]*")?;
    vm.set_field(library, "charpattern", pattern).map(|()| library)
}

/// An optional argument as a position from 1. One from the end that is before the start gives 0.
fn position(call: &mut Call<'_>, argument: usize, default: i64, text: &[u8]) -> VmResult<i64> {
    let given = call.int_or(argument, default)?;
    Ok(if given < 0 { (given + text.len() as i64 + 1).max(0) } else { given })
}

/// The offset of a position that is in `text` or just after it.
fn offset_in(text: &[u8], position: i64) -> Option<usize> {
    usize::try_from(position - 1).ok().filter(|&offset| offset <= text.len())
}

fn repertoire(call: &Call<'_>, argument: usize) -> Repertoire {
    if call.arg(argument).is_truthy() { Repertoire::Lax } else { Repertoire::Strict }
}

fn continues_at(text: &[u8], offset: usize) -> bool {
    text.get(offset).is_some_and(|&byte| is_continuation(byte))
}

fn char(call: &mut Call<'_>) -> NativeResult {
    call.vm.charge(call.count)?;
    let mut buffer = Buffer::new(call);
    for argument in 1..=call.count {
        let code = call.int(argument)?;
        call.require((0..=i32::MAX.into()).contains(&code), argument, "value out of range")?;
        push_utf8(buffer.room(call, 6)?, code as u32);
    }
    call.return_buffer(buffer)
}

fn codepoint(call: &mut Call<'_>) -> NativeResult {
    let text = call.text(1)?;
    let text = text.bytes();
    let first = position(call, 2, 1, text)?;
    let last = position(call, 3, first, text)?;
    call.require(first >= 1, 2, "out of bounds")?;
    call.require(last <= text.len() as i64, 3, "out of bounds")?;
    if first > last {
        return call.return_nothing();
    }
    let (mut at, end, results) = (first as usize - 1, last as usize, call.stack.top());
    call.make_room(end - at, "string slice too long")?;
    call.charge(end - at)?;
    let repertoire = repertoire(call, 4);
    while at < end {
        let (code, len) = decode(&text[at..], repertoire).ok_or_else(|| call.error(INVALID))?;
        call.stack.push(i64::from(code));
        at += len;
    }
    call.return_from(results)
}

fn len(call: &mut Call<'_>) -> NativeResult {
    let text = call.text(1)?;
    let text = text.bytes();
    let (first, last) = (position(call, 2, 1, text)?, position(call, 3, -1, text)?);
    let start = offset_in(text, first)
        .ok_or_else(|| call.arg_error(2, "initial position out of bounds"))?;
    call.require(last <= text.len() as i64, 3, "final position out of bounds")?;
    let (mut at, mut count, repertoire) = (start, 0_usize, repertoire(call, 4));
    while at < last as usize
        && let Some((_, len)) = decode(&text[at..], repertoire)
    {
        (at, count) = (at + len, count + 1);
        if count.is_multiple_of(CHARACTERS_PER_TICK) {
            call.charge(1)?;
        }
    }
    if at < last as usize {
        return call.return_all(&[VmValue::NIL, (at + 1).into()]);
    }
    call.return_one(count)
}

fn offset(call: &mut Call<'_>) -> NativeResult {
    let (text, n) = (call.text(1)?, call.int(2)?);
    let text = text.bytes();
    let start = position(call, 3, if n < 0 { text.len() as i64 + 1 } else { 1 }, text)?;
    let start =
        offset_in(text, start).ok_or_else(|| call.arg_error(3, "position out of bounds"))?;
    if n != 0 && continues_at(text, start) {
        return Err(call.error(AT_CONTINUATION));
    }
    let is_boundary = |&at: &usize| at == 0 || !continues_at(text, at);
    let distance = usize::try_from(n.unsigned_abs()).unwrap_or(usize::MAX);
    let (found, limit) = if n > 0 {
        ((start..text.len() + 1).filter(is_boundary).nth(distance - 1), text.len())
    } else {
        ((0..start + 1).rev().filter(is_boundary).nth(distance), 0)
    };
    call.charge(found.unwrap_or(limit).abs_diff(start) / 8)?;
    match found {
        Some(at) if call.has(Change::CharacterEnd) => return_span(call, text, at),
        _ => call.return_one(found.map(|at| at + 1)),
    }
}

/// Returns the first and the last position of the character at the offset `at`.
fn return_span(call: &mut Call<'_>, text: &[u8], at: usize) -> NativeResult {
    let tail = match text[at..] {
        [first, ..] if is_continuation(first) => return Err(call.error(AT_CONTINUATION)),
        [0x80..=0xff, ref rest @ ..] => {
            rest.iter().take_while(|&&byte| is_continuation(byte)).count()
        }
        _ => 0,
    };
    call.charge(tail / 8)?;
    call.return_all(&[(at + 1).into(), (at + 1 + tail).into()])
}

fn codes(call: &mut Call<'_>) -> NativeResult {
    let text = call.text(1)?;
    call.require(!continues_at(text.bytes(), 0), 1, INVALID)?;
    let (key, step): (_, NativeFn) = match repertoire(call, 2) {
        Repertoire::Strict => ("utf8.codes", |call| next_code(call, Repertoire::Strict)),
        Repertoire::Lax => ("utf8.codes lax", |call| next_code(call, Repertoire::Lax)),
    };
    // Every loop gets the same function, as in real Lua.
    let registry = call.heap.roots.registry;
    let mut iterator = call.field(registry, key);
    if iterator.is_nil() {
        iterator = call.heap.new_native(step, Shortcut::NONE, &[]).into();
        call.set_field(registry, key, iterator)?;
    }
    call.return_all(&[iterator, text.into(), 0_i64.into()])
}

fn next_code(call: &mut Call<'_>, repertoire: Repertoire) -> NativeResult {
    let text = call.text(1)?;
    let text = text.bytes();
    let previous = usize::try_from(call.arg(2).to_int().unwrap_or(0)).unwrap_or(usize::MAX);
    let start = (previous..text.len()).find(|&at| !continues_at(text, at));
    call.charge(start.unwrap_or(text.len()).saturating_sub(previous) / 8)?;
    let Some(start) = start else { return call.return_nothing() };
    match decode(&text[start..], repertoire) {
        Some((code, len)) if !continues_at(text, start + len) => {
            call.return_all(&[(start + 1).into(), i64::from(code).into()])
        }
        _ => Err(call.error(INVALID)),
    }
}
