//! From source text or a binary chunk to a function.

use super::{Handler, Result, Vm};
use crate::bytecode::{Verified, undump};
use crate::compile::{self, compile, gather_source};
use crate::heap::Value;

/// The first byte of a binary chunk, which no source text starts with.
pub(crate) const BINARY_MARK: u8 = 0x1b;

/// The `mode` of `load`: it allows text if it has a `t`, and binary chunks if it has a `b`.
#[derive(Clone, Copy)]
pub(crate) struct LoadMode<'a>(pub(crate) &'a [u8]);

impl LoadMode<'_> {
    pub(crate) const ANY: Self = Self(b"bt");

    fn allows(self, chunk: &[u8]) -> bool {
        self.0.contains(if is_binary(chunk) { &b'b' } else { &b't' })
    }
}

fn is_binary(chunk: &[u8]) -> bool {
    chunk.first() == Some(&BINARY_MARK)
}

/// The message for a chunk that does not load.
enum Refusal {
    Invalid(Vec<u8>),
    /// A run-time error of the compiler, which the message handler gets to see.
    Overflow(Vec<u8>),
}

impl Vm {
    /// The chunk as a function whose first upvalue is `env`, or else the message of `load`.
    pub(crate) fn load(
        &mut self,
        chunk: &[u8],
        name: &[u8],
        mode: LoadMode<'_>,
        env: Value,
    ) -> Result<std::result::Result<Value, Value>> {
        self.charge(chunk.len())?;
        let prototype = match self.translate(chunk, name, mode) {
            Ok(verified) => self.heap.link(&verified)?,
            Err(Refusal::Invalid(message)) => return self.string(message).map(Err),
            Err(Refusal::Overflow(message)) => {
                return self.protected(Handler::Inherited, |vm| Err(vm.plain_error(message)));
            }
        };
        let closure = self.heap.new_closure(prototype, |heap, index| {
            heap.new_closed_upvalue(if index == 0 { env } else { Value::NIL })
        });
        Ok(Ok(closure.into()))
    }

    /// The pieces of a chunk that real Lua would ask for: none after a syntax error, and only the
    /// first if `mode` forbids the chunk. `read` appends one, or returns false at the end.
    pub(crate) fn gather_chunk<E>(
        &mut self,
        mode: LoadMode<'_>,
        mut read: impl FnMut(&mut Self, &mut Vec<u8>) -> std::result::Result<bool, E>,
    ) -> std::result::Result<Vec<u8>, E> {
        let mut chunk = Vec::new();
        if !read(self, &mut chunk)? || !mode.allows(&chunk) {
            return Ok(chunk);
        }
        if is_binary(&chunk) {
            while read(self, &mut chunk)? {}
            return Ok(chunk);
        }
        let (options, mut outcome) = (self.compile_options(), Ok(true));
        let mut feed = |source: &mut Vec<u8>, depth| {
            self.stack.native_depth = depth;
            outcome = read(self, source);
            matches!(outcome, Ok(true))
        };
        let source = gather_source(chunk, &mut feed, options);
        self.stack.native_depth = options.native_depth;
        outcome.map(|_| source)
    }

    fn compile_options(&self) -> compile::Options {
        compile::Options { native_depth: self.stack.native_depth }
    }

    fn translate(
        &mut self,
        chunk: &[u8],
        name: &[u8],
        mode: LoadMode<'_>,
    ) -> std::result::Result<Verified, Refusal> {
        if !mode.allows(chunk) {
            let kind: &[u8] = if is_binary(chunk) { b"binary" } else { b"text" };
            return Err(Refusal::Invalid(
                [b"attempt to load a ", kind, b" chunk (mode is '", mode.0, b"')"].concat(),
            ));
        }
        if is_binary(chunk) {
            return undump(chunk, name).map_err(|error| Refusal::Invalid(error.message()));
        }
        let options = self.compile_options();
        let compiled = match &mut self.chaos {
            Some(chaos) => chaos.compile(&self.stack, (chunk, name), options),
            None => compile(chunk, name, options),
        };
        compiled.map_err(|error| {
            if error.is_runtime() {
                Refusal::Overflow(error.message())
            } else {
                Refusal::Invalid(error.message())
            }
        })
    }
}
