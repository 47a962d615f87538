//! Reading a library function's arguments, with real Lua's messages for wrong ones.
//! Positions count from 1.

use crate::bytecode::NameKind;
use crate::heap::{Gc, Metamethod, Str, TableObject, Tag, VmValue};
use crate::number::Number;
use crate::text::until_zero;
use crate::vm::{Call, Throw, VmResult};

impl Call<'_> {
    /// `bad argument #position to 'function' (problem)`.
    #[cold]
    pub(crate) fn arg_error(&mut self, position: usize, problem: impl AsRef<[u8]>) -> Throw {
        let called_as = self.stack.activation(0).and_then(|running| running.name());
        let is_method = called_as.as_ref().is_some_and(|name| name.kind == NameKind::Method);
        let name = match called_as {
            Some(called_as) => called_as.name.to_vec(),
            None => self
                .vm
                .exported_name(self.vm.stack.frame().function())
                .unwrap_or_else(|| b"?".into()),
        };
        let bad =
            |what, number| [format!("bad {what} #{number} to '").as_bytes(), &name, b"'"].concat();
        let subject = match position.saturating_sub(self.stack.frame().terms().extra_args().into())
        {
            0 => bad("extra argument", position),
            1 if is_method => [b"calling '", &name[..], b"' on bad self"].concat(),
            position => bad("argument", position - usize::from(is_method)),
        };
        self.error([&subject[..], b" (", until_zero(problem.as_ref()), b")"].concat())
    }

    /// `bad argument ... (expected expected, got type)`.
    #[cold]
    pub(crate) fn expected(&mut self, position: usize, expected: &str) -> Throw {
        let given = self.given(position);
        let own_name =
            given.and_then(|value| self.heap.metamethod(value, Metamethod::Name)?.as_str());
        let actual = match (&own_name, given) {
            (Some(name), _) => until_zero(name.bytes()),
            (None, Some(value)) if value.tag() == Tag::LightUserdata => b"light userdata",
            (None, Some(value)) => value.type_of().name().as_bytes(),
            (None, None) => b"no value",
        };
        self.arg_error(position, [expected.as_bytes(), b" expected, got ", actual].concat())
    }

    /// Raises the argument error `problem` unless `condition` holds.
    #[inline]
    pub(crate) fn require(
        &mut self,
        condition: bool,
        position: usize,
        problem: &str,
    ) -> VmResult<()> {
        if condition { Ok(()) } else { Err(self.arg_error(position, problem)) }
    }

    /// Any value, nil too, as long as it is given.
    #[inline]
    pub(crate) fn any(&mut self, position: usize) -> VmResult<VmValue> {
        self.given(position).ok_or_else(|| self.arg_error(position, "value expected"))
    }

    /// What `read` makes of an argument, unless that is nil or missing.
    #[inline(always)]
    pub(crate) fn optional<T>(
        &mut self,
        position: usize,
        read: impl FnOnce(&mut Self, usize) -> VmResult<T>,
    ) -> VmResult<Option<T>> {
        if self.arg(position).is_nil() { Ok(None) } else { read(self, position).map(Some) }
    }

    #[inline]
    pub(crate) fn number(&mut self, position: usize) -> VmResult<Number> {
        self.coerce_to_number(self.arg(position))?.ok_or_else(|| self.expected(position, "number"))
    }

    /// [`VmValue::to_number`], paying for the reading of a string.
    #[inline]
    pub(crate) fn coerce_to_number(&mut self, value: VmValue) -> VmResult<Option<Number>> {
        match value.as_str() {
            Some(text) => self.charge(text.len() / 8).map(|()| value.to_number()),
            None => Ok(value.as_number()),
        }
    }

    #[inline]
    pub(crate) fn float(&mut self, position: usize) -> VmResult<f64> {
        self.number(position).map(Number::to_float)
    }

    #[inline(always)]
    pub(crate) fn int(&mut self, position: usize) -> VmResult<i64> {
        self.arg(position).as_int().map_or_else(|| self.coerced_int(position), Ok)
    }

    #[inline(never)]
    fn coerced_int(&mut self, position: usize) -> VmResult<i64> {
        self.number(position)?
            .to_int()
            .ok_or_else(|| self.arg_error(position, "number has no integer representation"))
    }

    #[inline(always)]
    pub(crate) fn int_or(&mut self, position: usize, default: i64) -> VmResult<i64> {
        Ok(self.optional(position, Self::int)?.unwrap_or(default))
    }

    /// A string, or a number as one. That replaces the argument, and so lives as long as the call.
    #[inline(always)]
    pub(crate) fn text(&mut self, position: usize) -> VmResult<Gc<Str>> {
        self.arg(position).as_str().map_or_else(|| self.coerced_text(position), Ok)
    }

    #[cold]
    fn coerced_text(&mut self, position: usize) -> VmResult<Gc<Str>> {
        let value = self.arg(position);
        let string =
            self.coerce_to_string(value).ok_or_else(|| self.expected(position, "string"))?;
        self.vm.stack.set(self.base + position - 1, string.into());
        Ok(string)
    }

    #[inline]
    pub(crate) fn table(&mut self, position: usize) -> VmResult<Gc<TableObject>> {
        self.arg(position).as_table().ok_or_else(|| self.expected(position, "table"))
    }

    /// A table, or nil if that is given as such.
    pub(crate) fn table_or_nil(&mut self, position: usize) -> VmResult<Option<Gc<TableObject>>> {
        let value =
            self.given(position).filter(|value| value.is_nil() || value.as_table().is_some());
        value.map(VmValue::as_table).ok_or_else(|| self.expected(position, "nil or table"))
    }

    pub(crate) fn function(&mut self, position: usize) -> VmResult<VmValue> {
        Some(self.arg(position))
            .filter(|value| value.is_function())
            .ok_or_else(|| self.expected(position, "function"))
    }

    /// The one of `choices` that a string names.
    pub(crate) fn choice<'c, T: Copy + 'c>(
        &mut self,
        position: usize,
        choices: impl IntoIterator<Item = &'c (&'c str, T)>,
    ) -> VmResult<T> {
        let text = self.text(position)?;
        let name = until_zero(text.bytes());
        let found = choices.into_iter().find(|(candidate, _)| candidate.as_bytes() == name);
        found
            .map(|&(_, choice)| choice)
            .ok_or_else(|| self.arg_error(position, [b"invalid option '", name, b"'"].concat()))
    }
}
