//! `gsub`.

use std::ops::Range;

use super::pattern::{CapturedValue, Matcher};
use super::search::split_anchor;
use crate::bytecode::Arity;
use crate::heap::{Gc, Str, Type, VmValue};
use crate::vm::{Buffer, Call, NativeResult, Vm, VmResult};

#[derive(Clone, Copy)]
enum Replacement {
    /// Text without a `%`.
    Literal(Gc<Str>),
    Template(Gc<Str>),
    Table(VmValue),
    Function(VmValue),
}

impl Replacement {
    fn at(call: &mut Call<'_>, position: usize) -> VmResult<Self> {
        let value = call.arg(position);
        match value.type_of() {
            Type::String | Type::Number => {
                let text = call.text(position)?;
                call.charge_bytes(text.len())?;
                let is_template = text.bytes().contains(&b'%');
                Ok(if is_template { Self::Template(text) } else { Self::Literal(text) })
            }
            Type::Table => Ok(Self::Table(value)),
            Type::Function => Ok(Self::Function(value)),
            _ => Err(call.expected(position, "string/function/table")),
        }
    }
}

pub(super) fn gsub(call: &mut Call<'_>) -> NativeResult {
    let (subject, pattern, limit) = (call.text(1)?, call.text(2)?, call.int_or(4, i64::MAX)?);
    let replacement = Replacement::at(call, 3)?;
    let (pattern, is_anchored) = split_anchor(pattern.bytes());
    let limit = if is_anchored { limit.min(1) } else { limit };
    let matcher = Matcher::new(call, subject.bytes(), pattern, is_anchored)?;
    let mut output = Output { subject: subject.bytes(), buffer: Buffer::new(call), done: None };
    let (mut count, mut previous_end) = (0, None);
    while count < limit
        && let Some(found) = matcher.find(call, previous_end.unwrap_or(0), previous_end)?
    {
        (count, previous_end) = (count + 1, Some(found.end));
        output.replace(call, &matcher, &found, replacement)?;
    }
    let result = output.finish(call)?.unwrap_or(subject.into());
    call.return_all(&[result, count.into()])
}

struct Output<'s> {
    subject: &'s [u8],
    buffer: Buffer,
    /// How much of the subject the buffer stands for, once something has been replaced.
    done: Option<usize>,
}

impl Output<'_> {
    #[inline]
    fn replace(
        &mut self,
        vm: &mut Vm,
        matcher: &Matcher<'_>,
        found: &Range<usize>,
        replacement: Replacement,
    ) -> VmResult<()> {
        let value = match replacement {
            Replacement::Literal(text) => text.into(),
            Replacement::Template(template) => {
                self.cut_out(vm, found)?;
                return self.expand(vm, template.bytes(), matcher, found);
            }
            Replacement::Table(table) => {
                let key = matcher.capture(vm, 0, found)?.into_value(vm)?;
                vm.get(table, key)?
            }
            Replacement::Function(function) => {
                let func = vm.stack.top();
                vm.stack.push(function);
                matcher.push_captures(vm, found)?;
                vm.call_on_stack(func, Arity::exactly(1))?;
                vm.stack.pop()
            }
        };
        if value.is_truthy() {
            self.cut_out(vm, found)?;
            if !self.buffer.push_text(vm, value)? {
                let kind = value.type_of().name();
                return Err(vm.error(format!("invalid replacement value (a {kind})")));
            }
        }
        // Keys made for a table are garbage, and no call may come to collect them.
        vm.collect_if_due()
    }

    /// Copies the subject up to a match, and leaves the match out.
    #[inline]
    fn cut_out(&mut self, vm: &mut Vm, found: &Range<usize>) -> VmResult<()> {
        let kept = self.done.replace(found.end).unwrap_or(0)..found.start;
        self.buffer.push(vm, &self.subject[kept])
    }

    fn expand(
        &mut self,
        vm: &mut Vm,
        mut template: &[u8],
        matcher: &Matcher<'_>,
        found: &Range<usize>,
    ) -> VmResult<()> {
        vm.charge(template.len() / 4)?;
        while let Some(escape) = template.iter().position(|&byte| byte == b'%') {
            self.buffer.push(vm, &template[..escape])?;
            let piece = match template.get(escape + 1) {
                Some(b'%') => CapturedValue::Text(b"%"),
                Some(b'0') => CapturedValue::Text(&self.subject[found.clone()]),
                Some(digit @ b'1'..=b'9') => {
                    matcher.capture(vm, usize::from(digit - b'1'), found)?
                }
                _ => return Err(vm.error("invalid use of '%' in replacement string")),
            };
            match piece {
                CapturedValue::Text(text) => self.buffer.push(vm, text)?,
                CapturedValue::Position(position) => {
                    _ = self.buffer.push_text(vm, position.into())?
                }
            }
            template = &template[escape + 2..];
        }
        self.buffer.push(vm, template)
    }

    /// The new string, unless nothing was replaced.
    fn finish(mut self, vm: &mut Vm) -> VmResult<Option<VmValue>> {
        let Some(done) = self.done else { return Ok(None) };
        self.buffer.push(vm, &self.subject[done..])?;
        self.buffer.finish(vm).map(Some)
    }
}
