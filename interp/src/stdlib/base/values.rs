//! Inspecting, converting and printing values.

use std::io::Write;

use crate::heap::{Heap, Metamethod, Tag, Type, VmValue};
use crate::number::{decimal_digits, parse_in_base};
use crate::vm::{Call, NativeResult, Returned, Window};

pub(super) fn print(call: &mut Call<'_>) -> NativeResult {
    // As in real Lua, `print` does not report a failed write.
    for position in 1..=call.count {
        let text = call.vm.display(call.arg(position))?;
        call.charge_bytes(text.len())?;
        let _ = call.output.write_all(if position > 1 { b"\t" } else { b"" });
        let _ = call.output.write_all(text.bytes());
    }
    let _ = call.output.write_all(b"\n").and_then(|()| call.output.flush());
    call.return_nothing()
}

pub(super) fn type_of(call: &mut Call<'_>) -> NativeResult {
    let kind = call.any(1)?.type_of();
    call.return_one(call.heap.name_of_type(kind))
}

#[inline(always)]
pub(super) fn type_quickly(heap: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    Some(heap.name_of_type(args.first()?.type_of()).into())
}

pub(super) fn rawequal(call: &mut Call<'_>) -> NativeResult {
    let equal = call.any(1)?.raw_equals(call.any(2)?);
    call.return_one(equal)
}

#[inline(always)]
pub(super) fn rawequal_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    let [first, second, ..] = *args else { return None };
    (first.tag() != Tag::LongStr).then(|| first.raw_equals(second).into())
}

#[inline(always)]
pub(super) fn tostring_quickly(heap: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    let value = *args.first()?;
    heap.metamethod(value, Metamethod::ToString).is_none().then_some(())?;
    match value.as_int().and_then(|int| u64::try_from(int).ok()) {
        Some(natural) => Some(heap.intern(decimal_digits(natural, &mut [0; 20])).into()),
        None => value.as_str().map(|_| value),
    }
}

pub(super) fn tostring(call: &mut Call<'_>) -> NativeResult {
    let value = call.any(1)?;
    let text = call.display(value)?;
    call.return_one(text)
}

pub(super) fn tonumber(call: &mut Call<'_>) -> NativeResult {
    call.vm.charge_bytes(call.arg(1).as_str().map_or(0, |text| text.len()))?;
    let Some(base) = call.optional(2, Call::int)? else {
        let number = call.any(1)?.to_number();
        return call.return_one(number);
    };
    let text = call.arg(1).as_str().ok_or_else(|| call.expected(1, "string"))?;
    call.require((2..=36).contains(&base), 2, "base out of range")?;
    call.return_one(parse_in_base(text.bytes(), base as u32))
}

#[inline(always)]
pub(super) fn tonumber_quickly(_: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    let [value] = *args else { return None };
    (value.type_of() == Type::Number || value.as_short_str().is_some())
        .then(|| value.to_number().into())
}

fn asks_for_count(selector: VmValue) -> bool {
    selector.as_str().is_some_and(|text| text.bytes().starts_with(b"#"))
}

pub(super) fn select(call: &mut Call<'_>) -> NativeResult {
    if asks_for_count(call.arg(1)) {
        return call.return_one(call.count - 1);
    }
    let (index, count) = (call.int(1)?, call.count as i64);
    let skipped = if index < 0 { count + index } else { index.min(count) };
    call.require(skipped >= 1, 1, "index out of range")?;
    call.return_from(call.base + skipped as usize)
}

#[inline(always)]
pub(super) fn select_quickly(_: &mut Heap, call: Window<'_>) -> Option<Returned> {
    let (&selector, count) = (call.args().first()?, call.args().len());
    if asks_for_count(selector) {
        return call.return_all([(count - 1).into()]);
    }
    let skipped = usize::try_from(selector.as_int()?).ok().filter(|&skipped| skipped > 0)?;
    call.return_args_after(skipped.min(count))
}
