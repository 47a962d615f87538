//! Concatenation. Operands are folded from the right, each run of strings and numbers in one go.

use super::faults::{BlamedOperand, Origin};
use super::{Vm, VmResult};
use crate::bytecode::{Arity, MAX_SHORT_STRING, Register};
use crate::dialect::Dialect;
use crate::heap::{Gc, Heap, Link, Metamethod, OutOfMemory, Slot, Str, Tag, View, VmValue};
use crate::number::{write_float, write_int};

/// A join of up to this size pays no fuel, and gathers its bytes without a string for each number.
const SMALL: usize = 1024;

#[inline(always)]
fn is_text(value: VmValue) -> bool {
    matches!(value.tag(), Tag::ShortStr | Tag::LongStr | Tag::Int | Tag::Float)
}

/// Appends a string or a number as text. False for any other value.
#[inline(always)]
pub(crate) fn write_text(buffer: &mut Vec<u8>, value: VmValue, dialect: Dialect) -> bool {
    match value.view() {
        View::Str(string) => match *string.bytes() {
            [byte] => buffer.push(byte),
            ref bytes => buffer.extend_from_slice(bytes),
        },
        View::Int(int) => write_int(buffer, int),
        View::Float(float) => write_float(buffer, float, dialect),
        _ => return false,
    }
    true
}

/// The bytes of the strings among `values`, if all are strings or numbers.
#[inline]
fn string_bytes(values: &[VmValue]) -> Option<usize> {
    values.iter().try_fold(0_usize, |bytes, &value| {
        is_text(value)
            .then(|| bytes.saturating_add(value.as_str().map_or(0, |string| string.len())))
    })
}

/// Joins strings and numbers, unless there is another value or the result is large.
#[inline]
pub(super) fn join_small(
    heap: &mut Heap,
    scratch: &mut Vec<u8>,
    values: &[VmValue],
) -> Option<Gc<Str>> {
    let bytes = string_bytes(values).filter(|&bytes| bytes <= SMALL)?;
    if bytes > MAX_SHORT_STRING && values.iter().all(|value| value.as_str().is_some()) {
        return heap
            .join_strings(bytes, values.iter().filter_map(|part| part.as_str().map(Bytes)))
            .ok();
    }
    scratch.clear();
    values.iter().for_each(|&value| _ = write_text(scratch, value, heap.dialect));
    heap.new_string(scratch).ok()
}

/// The bytes of a value that is a string.
struct Bytes(Gc<Str>);

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        self.0.bytes()
    }
}

impl Vm {
    /// A string as it is, or a number as text. `None` for any other value.
    #[inline]
    pub(crate) fn coerce_to_string(&mut self, value: VmValue) -> Option<Gc<Str>> {
        let number = match value.view() {
            View::Str(string) => return Some(string),
            View::Float(float) => self.shown_float(float).into(),
            _ => value,
        };
        join_small(&mut self.heap, &mut self.scratch, &[number])
    }

    /// Concatenates the values from `first` to the top, or goes as far as a metamethod's call,
    /// whose result then takes the place of its two operands.
    pub(super) fn concatenate(&mut self, first: Slot) -> VmResult<()> {
        while let [.., lhs, rhs] = *self.stack.values_from(first) {
            let run = self
                .stack
                .values_from(first)
                .iter()
                .rev()
                .take_while(|&&value| is_text(value))
                .count();
            if run < 2 {
                return self.begin_concat_call(lhs, rhs);
            }
            self.join_top(run)?;
        }
        self.collect_if_due()
    }

    fn join_top(&mut self, count: usize) -> VmResult<()> {
        let first = self.stack.top() - count;
        for slot in (0..count).map(|index| first + index) {
            let text = self.coerce_to_string(self.stack.get(slot));
            self.stack.set(slot, text.into());
        }
        let parts = self.stack.values_from(first);
        let len = string_bytes(parts).ok_or(OutOfMemory::System)?;
        let joined = self
            .heap
            .join_strings(len, parts.iter().filter_map(|part| part.as_str().map(Bytes)))?;
        self.stack.set_top(first);
        self.stack.push(joined);
        self.charge_bytes(len)
    }

    fn begin_concat_call(&mut self, lhs: VmValue, rhs: VmValue) -> VmResult<()> {
        let func = self.stack.top();
        let Some(handler) = self.binary_metamethod(Metamethod::Concat, lhs, rhs) else {
            let (value, slot) = if is_text(lhs) { (rhs, func - 1) } else { (lhs, func - 2) };
            let origin = Origin::Register(Register::new((slot - self.stack.base()) as u8));
            return Err(self.type_error("concatenate", BlamedOperand { value, origin }));
        };
        self.stack.push_all(&[handler, lhs, rhs]);
        self.begin_nested_call(func, Arity::exactly(1), Link::Metamethod)
    }

    /// Goes on with [`Self::concatenate`] after a metamethod has returned.
    pub(super) fn resume_concatenation(&mut self, first: Slot, result: VmValue) -> VmResult<()> {
        self.stack.set_top(self.stack.top() - 2);
        self.stack.push(result);
        self.concatenate(first)
    }
}
