//! `find`, `match` and `gmatch`.

use memchr::{memchr, memmem};

use super::pattern::Matcher;
use super::position::start_offset;
use crate::heap::{Gc, Str, VmValue};
use crate::vm::{Call, NativeResult, Shortcut, VmResult};

const SHORT_SUBJECT: usize = 64;

// The upvalues of the function that `gmatch` returns.
const SUBJECT: usize = 0;
const PATTERN: usize = 1;
const START: usize = 2;
/// Nil until there has been a match.
const PREVIOUS_END: usize = 3;

/// The subject, the pattern, and the offset to start from, which may be beyond the subject.
#[inline(always)]
fn arguments(call: &mut Call<'_>) -> VmResult<(Gc<Str>, Gc<Str>, usize)> {
    let (subject, pattern) = (call.text(1)?, call.text(2)?);
    Ok((subject, pattern, start_offset(call.int_or(3, 1)?, subject.len())))
}

/// The pattern without a leading `^`, and whether it had one.
#[inline]
pub(super) fn split_anchor(pattern: &[u8]) -> (&[u8], bool) {
    pattern.strip_prefix(b"^").map_or((pattern, false), |rest| (rest, true))
}

fn is_special(byte: &u8) -> bool {
    matches!(byte, b'^' | b'$' | b'*' | b'+' | b'?' | b'.' | b'(' | b'[' | b'%' | b'-')
}

pub(super) fn find(call: &mut Call<'_>) -> NativeResult {
    let (subject, pattern, start) = arguments(call)?;
    if call.arg(4).is_truthy() || !pattern.bytes().iter().any(is_special) {
        return find_text(call, subject.bytes(), pattern.bytes(), start);
    }
    let (pattern, is_anchored) = split_anchor(pattern.bytes());
    let matcher = Matcher::new(call, subject.bytes(), pattern, is_anchored)?;
    let Some(found) = matcher.find(call, start, None)? else {
        return call.return_one(VmValue::NIL);
    };
    let results = call.stack.top();
    call.stack.push_all(&[(found.start + 1).into(), found.end.into()]);
    if matcher.capture_count() > 0 {
        matcher.push_captures(call, &found)?;
    }
    call.return_from(results)
}

fn find_text(call: &mut Call<'_>, subject: &[u8], text: &[u8], start: usize) -> NativeResult {
    call.charge_bytes(text.len())?;
    let Some(rest) = subject.get(start..) else { return call.return_one(VmValue::NIL) };
    let found = match *text {
        [byte] => memchr(byte, rest),
        // Preparing the general search takes longer than trying a few places.
        [first, ..] if rest.len() <= SHORT_SUBJECT => {
            rest.windows(text.len()).position(|window| window[0] == first && window == text)
        }
        _ => memmem::find(rest, text),
    };
    call.charge_bytes(found.unwrap_or(rest.len()))?;
    match found.map(|skipped| start + skipped) {
        Some(offset) => call.return_all(&[(offset + 1).into(), (offset + text.len()).into()]),
        None => call.return_one(VmValue::NIL),
    }
}

pub(super) fn first_match(call: &mut Call<'_>) -> NativeResult {
    let (subject, pattern, start) = arguments(call)?;
    let (pattern, is_anchored) = split_anchor(pattern.bytes());
    let matcher = Matcher::new(call, subject.bytes(), pattern, is_anchored)?;
    let Some(found) = matcher.find(call, start, None)? else {
        return call.return_one(VmValue::NIL);
    };
    let results = call.stack.top();
    matcher.push_captures(call, &found)?;
    call.return_from(results)
}

pub(super) fn gmatch(call: &mut Call<'_>) -> NativeResult {
    let (subject, pattern, start) = arguments(call)?;
    let state = [subject.into(), pattern.into(), start.into(), VmValue::NIL];
    let iterator = call.heap.new_native(next_match, Shortcut::NONE, &state);
    call.return_one(iterator)
}

fn next_match(call: &mut Call<'_>) -> NativeResult {
    let offset = |upvalue| usize::try_from(call.upvalue(upvalue).as_int()?).ok();
    let previous_end = offset(PREVIOUS_END);
    // Only the debug library can leave other values there.
    let (Some(subject), Some(pattern), Some(start)) = (
        call.upvalue(SUBJECT).as_str(),
        call.upvalue(PATTERN).as_str(),
        previous_end.or_else(|| offset(START)),
    ) else {
        return call.return_nothing();
    };
    let matcher = Matcher::new(call, subject.bytes(), pattern.bytes(), false)?;
    let Some(found) = matcher.find(call, start, previous_end)? else {
        return call.return_nothing();
    };
    call.set_upvalue(PREVIOUS_END, found.end);
    let results = call.stack.top();
    matcher.push_captures(call, &found)?;
    call.return_from(results)
}
