//! `%q`: a value as source code that gives it back.

use super::MAX_FIELD;
use super::numbers::write_real;
use super::spec::Spec;
use crate::heap::View;
use crate::number::write_int;
use crate::vm::{Buffer, Call, Vm, VmResult};

pub(super) fn write_literal(
    call: &mut Call<'_>,
    buffer: &mut Buffer,
    position: usize,
) -> VmResult<()> {
    let value = call.arg(position);
    match value.view() {
        View::Str(text) => write_quoted(call, buffer, text.bytes()),
        // In decimal it would be read as the negation of a float.
        View::Int(i64::MIN) => buffer.push(call, b"0x8000000000000000"),
        View::Int(_) => buffer.push_text(call, value).map(drop),
        View::Float(f64::INFINITY) => buffer.push(call, b"1e9999"),
        View::Float(f64::NEG_INFINITY) => buffer.push(call, b"-1e9999"),
        View::Float(float) if float.is_nan() => buffer.push(call, b"(0/0)"),
        View::Float(float) => {
            buffer.room(call, MAX_FIELD).map(|out| write_real(out, &Spec::default(), b'a', float))
        }
        View::Nil | View::Bool(_) => {
            let text = call.display(value)?;
            buffer.push(call, text.bytes())
        }
        _ => Err(call.arg_error(position, "value has no literal form")),
    }
}

fn write_quoted(vm: &mut Vm, buffer: &mut Buffer, mut text: &[u8]) -> VmResult<()> {
    let needs_escape = |byte: &u8| matches!(byte, b'"' | b'\\') || byte.is_ascii_control();
    buffer.push(vm, b"\"")?;
    while let Some(at) = text.iter().position(needs_escape) {
        vm.charge(1 + at / 8)?;
        buffer.push(vm, &text[..at])?;
        let (byte, out) = (text[at], buffer.room(vm, r"\000".len())?);
        text = &text[at + 1..];
        out.push(b'\\');
        match byte {
            b'"' | b'\\' | b'\n' => out.push(byte),
            _ if text.first().is_some_and(u8::is_ascii_digit) => {
                out.extend([byte / 100, byte / 10 % 10, byte % 10].map(|digit| b'0' + digit));
            }
            _ => write_int(out, byte.into()),
        }
    }
    vm.charge(text.len() / 8)?;
    buffer.push(vm, text)?;
    buffer.push(vm, b"\"")
}
