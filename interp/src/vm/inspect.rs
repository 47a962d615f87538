//! Looking at the call stack: positions, function names and tracebacks.

use super::Vm;
use crate::bytecode::{Line, NameKind, VariableName, chunk_id};
use crate::dialect::Change;
use crate::heap::{Frame, Gc, Link, Prototype, Stack, TableObject, ThreadObject, VmValue};
use crate::text::until_zero;

/// The registry's key for `package.loaded`.
pub(crate) const LOADED: &[u8] = b"_LOADED";
/// How many levels a long traceback shows before and after its gap.
const TRACEBACK_HEAD: usize = 10;
const TRACEBACK_TAIL: usize = 11;

/// One function on a call stack.
#[derive(Clone, Copy)]
pub(crate) struct Activation {
    /// Its position among the stack's frames.
    pub(crate) index: usize,
    pub(crate) frame: Frame,
    caller: Frame,
}

/// The name under which `caller` makes a call of this kind.
pub(super) fn name_of_callee(caller: &Frame, link: Link) -> Option<VariableName> {
    let named = |kind, name: &[u8]| Some(VariableName::new(kind, name));
    match link {
        Link::Hook => named(NameKind::Hook, b"?"),
        Link::Finalizer => named(NameKind::Metamethod, b"__gc"),
        _ => caller.closure()?.prototype.proto.callee_name(caller.pc()?),
    }
}

impl Activation {
    /// `None` for a native function.
    pub(crate) fn prototype(&self) -> Option<Gc<Prototype>> {
        Some(self.frame.closure()?.prototype)
    }

    pub(crate) fn line(&self) -> Option<Line> {
        self.prototype()?.proto.line_at(self.frame.pc()?)
    }

    /// The name that its caller used for it.
    pub(crate) fn name(&self) -> Option<VariableName> {
        if self.frame.is_tail_call() {
            None
        } else {
            name_of_callee(&self.caller, self.frame.link())
        }
    }

    fn short_source(&self) -> Vec<u8> {
        let Some(prototype) = self.prototype() else { return b"[C]".into() };
        chunk_id(prototype.proto.source())
    }

    /// `file:line: `, if the line is known.
    pub(super) fn position(&self) -> Option<Vec<u8>> {
        let line = format!(":{}: ", self.line()?.0);
        Some([self.short_source(), line.into()].concat())
    }
}

impl Stack {
    /// The running function at level 0, its caller at level 1, and so on.
    pub(crate) fn activation(&self, level: usize) -> Option<Activation> {
        let index = (self.depth() - 1)
            .checked_sub(level)
            .filter(|&index| index >= self.abandoned_frames as usize)?;
        Some(Activation {
            index,
            frame: self.frames()[index],
            caller: self.frames()[index.checked_sub(1)?],
        })
    }
}

impl Vm {
    /// `file:line: ` for the function at `level`, or nothing if that is unknown.
    pub(crate) fn position(&self, level: usize) -> Vec<u8> {
        self.stack
            .activation(level)
            .and_then(|activation| activation.position())
            .unwrap_or_default()
    }

    /// The name of a function that a loaded module exports, such as `string.rep` or `print`.
    pub(crate) fn exported_name(&mut self, function: VmValue) -> Option<Vec<u8>> {
        let loaded = self.heap.roots.registry.get_field(self.heap.intern(LOADED)).as_table()?;
        let key_of = |table: Gc<TableObject>| {
            table
                .entries()
                .find_map(|(key, value)| key.as_str().filter(|_| value.raw_equals(function)))
        };
        loaded.entries().find_map(|(name, module)| {
            let name = name.as_str()?;
            if module.raw_equals(function) {
                return Some(name.bytes().into());
            }
            let path = [name.bytes(), b".", key_of(module.as_table()?)?.bytes()].concat();
            Some(until_zero(path.strip_prefix(b"_G.").unwrap_or(&path)).into())
        })
    }

    /// The text of `debug.traceback` from `first` down, starting with `stack traceback:`.
    pub(crate) fn traceback(&mut self, thread: Gc<ThreadObject>, first: usize) -> Vec<u8> {
        let levels = self.with_stack(thread, |stack, _| stack.depth() - 1);
        let is_long = levels.saturating_sub(first) > TRACEBACK_HEAD + TRACEBACK_TAIL + 1;
        let gap =
            if is_long { first + TRACEBACK_HEAD..levels - TRACEBACK_TAIL } else { levels..levels };
        let mut text = b"stack traceback:".to_vec();
        (first..gap.start).for_each(|level| self.describe_level(thread, level, &mut text));
        if is_long {
            // Real Lua reports one level fewer than it leaves out.
            text.extend(format!("\n\t...\t(skipping {} levels)", gap.len() - 1).bytes());
        }
        (gap.end..levels).for_each(|level| self.describe_level(thread, level, &mut text));
        text
    }

    fn describe_level(&mut self, thread: Gc<ThreadObject>, level: usize, text: &mut Vec<u8>) {
        let Some(activation) = self.with_stack(thread, |stack, _| stack.activation(level)) else {
            return;
        };
        let position = activation
            .position()
            .unwrap_or_else(|| [&activation.short_source()[..], b": "].concat());
        text.extend(
            [b"\n\t", &position[..], b"in ", &self.describe_function(&activation)].concat(),
        );
        if activation.frame.is_tail_call() {
            text.extend(b"\n\t(...tail calls...)");
        }
    }

    fn describe_function(&mut self, activation: &Activation) -> Vec<u8> {
        let is_main =
            activation.prototype().is_some_and(|prototype| prototype.proto.span.is_none());
        let has_better_name =
            self.has(Change::CallersNameFirst) && (is_main || activation.name().is_some());
        if !has_better_name && let Some(name) = self.exported_name(activation.frame.function()) {
            return [b"function '", &name[..], b"'"].concat();
        }
        if let Some(VariableName { kind, name }) = activation.name() {
            return [kind.as_str().as_bytes(), b" '", &name, b"'"].concat();
        }
        match activation.prototype().map(|prototype| prototype.proto.span) {
            None => b"?".into(),
            Some(None) => b"main chunk".into(),
            Some(Some((line, _))) => {
                [b"function <", &activation.short_source()[..], format!(":{}>", line.0).as_bytes()]
                    .concat()
            }
        }
    }
}
