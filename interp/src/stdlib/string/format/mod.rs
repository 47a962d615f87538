//! `string.format`.
//!
//! Some conversions check their modifiers before their argument and some after, as real Lua's do.

mod literal;
mod numbers;
mod spec;

use spec::{Accepts, Directive, Spec};

use crate::heap::Metamethod;
use crate::vm::{Buffer, Call, NativeResult, VmResult};

/// No number is longer than the largest float under `%99.99f`.
const MAX_FIELD: usize = 420;

const SIGNED: Accepts = Accepts { flags: b"-+ 0", precision: true };
const UNSIGNED: Accepts = Accepts { flags: b"-0", precision: true };
const PREFIXED: Accepts = Accepts { flags: b"-#0", precision: true };
const REAL: Accepts = Accepts { flags: b"-+ #0", precision: true };
const TEXT: Accepts = Accepts { flags: b"-", precision: true };
const WIDTH_ONLY: Accepts = Accepts { flags: b"-", precision: false };

pub(super) fn format(call: &mut Call<'_>) -> NativeResult {
    let template = call.text(1)?;
    let mut rest = template.bytes();
    call.charge(rest.len() / 4)?;
    let mut formatter = Formatter { buffer: Buffer::new(call), call, position: 1 };
    while let Some(escape) = rest.iter().position(|&byte| byte == b'%') {
        formatter.buffer.push(formatter.call, &rest[..escape])?;
        rest = formatter.directive(&rest[escape + 1..])?;
    }
    let mut buffer = formatter.buffer;
    buffer.push(call, rest)?;
    call.return_buffer(buffer)
}

struct Formatter<'c, 'vm> {
    call: &'c mut Call<'vm>,
    buffer: Buffer,
    /// The argument that was taken last.
    position: usize,
}

impl Formatter<'_, '_> {
    /// Carries out what follows a `%`, and returns the text after it.
    fn directive<'f>(&mut self, text: &'f [u8]) -> VmResult<&'f [u8]> {
        if let [b'%', rest @ ..] = text {
            return self.buffer.push(self.call, b"%").map(|()| rest);
        }
        self.position += 1;
        self.call.require(self.position <= self.call.count, self.position, "no value")?;
        let directive =
            Directive::read(text).ok_or_else(|| self.call.error("invalid format (too long)"))?;
        match directive.conversion {
            b'd' | b'i' => self.integer(directive, SIGNED),
            b'u' => self.integer(directive, UNSIGNED),
            b'o' | b'x' | b'X' => self.integer(directive, PREFIXED),
            b'a' | b'A' => self.spec(directive, REAL).and_then(|_| self.real(directive)),
            b'e' | b'E' | b'f' | b'g' | b'G' => self.real(directive),
            b's' => self.text(directive),
            b'c' => self.byte(directive),
            b'p' => self.pointer(directive),
            b'q' if directive.modifiers.is_empty() => {
                literal::write_literal(self.call, &mut self.buffer, self.position)
            }
            b'q' => Err(self.call.error("specifier '%q' cannot have modifiers")),
            _ => {
                let message = [b"invalid conversion ", &directive.quoted()[..], b" to 'format'"];
                Err(self.call.error(message.concat()))
            }
        }?;
        Ok(&text[directive.modifiers.len() + 1..])
    }

    #[inline]
    fn spec(&mut self, directive: Directive<'_>, accepts: Accepts) -> VmResult<Spec> {
        directive.parse(accepts).ok_or_else(|| {
            let message = [b"invalid conversion specification: ", &directive.quoted()[..]];
            self.call.error(message.concat())
        })
    }

    fn integer(&mut self, directive: Directive<'_>, accepts: Accepts) -> VmResult<()> {
        let (int, spec) = (self.call.int(self.position)?, self.spec(directive, accepts)?);
        let out = self.buffer.room(self.call, MAX_FIELD)?;
        numbers::write_integer(out, &spec, directive.conversion, int);
        Ok(())
    }

    fn real(&mut self, directive: Directive<'_>) -> VmResult<()> {
        let (float, spec) = (self.call.float(self.position)?, self.spec(directive, REAL)?);
        let (start, float) = (self.buffer.len(), self.call.shown_float(float));
        let out = self.buffer.room(self.call, MAX_FIELD)?;
        numbers::write_real(out, &spec, directive.conversion, float);
        self.call.charge(self.buffer.len() - start)
    }

    fn text(&mut self, directive: Directive<'_>) -> VmResult<()> {
        let value = self.call.arg(self.position);
        if directive.modifiers.is_empty()
            && self.call.heap.metamethod(value, Metamethod::ToString).is_none()
            && self.buffer.push_text(self.call, value)?
        {
            return Ok(());
        }
        let text = self.call.display(value)?;
        let text = text.bytes();
        self.call.charge_bytes(text.len())?;
        let is_allowed = directive.modifiers.is_empty() || !text.contains(&0);
        self.call.require(is_allowed, self.position, "string contains zeros")?;
        let spec = self.spec(directive, TEXT)?;
        self.padded(&spec, spec.precision.and_then(|len| text.get(..len)).unwrap_or(text))
    }

    fn byte(&mut self, directive: Directive<'_>) -> VmResult<()> {
        let (spec, code) = (self.spec(directive, WIDTH_ONLY)?, self.call.int(self.position)?);
        self.padded(&spec, &[code as u8])
    }

    fn pointer(&mut self, directive: Directive<'_>) -> VmResult<()> {
        let spec = self.spec(directive, WIDTH_ONLY)?;
        match self.call.arg(self.position).address() {
            None | Some(0) => self.padded(&spec, b"(null)"),
            Some(address) => {
                let text = format!("{:#x}", self.call.shown_address(address));
                self.padded(&spec, text.as_bytes())
            }
        }
    }

    fn padded(&mut self, spec: &Spec, text: &[u8]) -> VmResult<()> {
        let start = self.buffer.len();
        let out = self.buffer.room(self.call, text.len().max(spec.width))?;
        out.extend_from_slice(text);
        spec.pad(out, start, None);
        Ok(())
    }
}
