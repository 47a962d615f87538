//! What the fuzz targets need of the internals. Not part of the promised interface.

use std::ops::Range;

use crate::bytecode::{checksum, dump};
use crate::compile::{self, Options};
use crate::heap::Slot;
use crate::vm::Vm;
use crate::{Dialect, Lua, Value};

/// One token of the source.
#[derive(Debug)]
pub struct Lexeme {
    pub span: Range<usize>,
    pub kind: LexemeKind,
}

#[derive(Debug)]
pub enum LexemeKind {
    Literal(Value),
    /// The lexer raised an error here, and stops.
    Malformed,
    End,
    Other,
}

/// The tokens, up to the end or to the first error.
pub fn lexemes(source: &[u8]) -> impl Iterator<Item = Lexeme> {
    compile::lexemes(source)
}

/// The verified binary chunk for `source`, or the message of `load`.
pub fn compile(
    source: &[u8],
    name: &[u8],
    native_depth: u16,
    dialect: Dialect,
) -> Result<Vec<u8>, Vec<u8>> {
    match compile::compile(source, name, Options { native_depth, dialect }) {
        Ok(function) => Ok(dump(function.proto(), false, dialect)),
        Err(error) => Err(error.message()),
    }
}

/// Makes the checksum of a changed binary chunk right again.
pub fn reseal(chunk: &mut [u8]) {
    if let Some((body, sum)) = chunk.split_last_chunk_mut() {
        *sum = checksum(body);
    }
}

/// `Lua::stress`. Without `checked`, calls on the fast path do not move the stack.
pub fn stress(lua: &Lua) {
    lua.access(Vm::stress);
}

/// What a finished call has left behind on the stack, if anything.
pub fn leftovers(lua: &Lua) -> Vec<&'static str> {
    lua.access(|vm| {
        let stack = &vm.stack;
        let checks = [
            ("a running coroutine", !vm.is_main_thread()),
            // The bottom frame and the host's stay.
            ("frames", stack.depth() != 2),
            ("values", stack.top() != Slot::FIRST + 1),
            ("protected calls", !stack.catchers.is_empty()),
            ("open variables", stack.has_open_variables()),
            ("native calls", stack.native_depth != 1 || stack.host_calls != 0),
            ("a running hook or finalizer", stack.hooks_suspended || vm.is_finalizing()),
        ];
        checks.into_iter().filter_map(|(what, is_left)| is_left.then_some(what)).collect()
    })
}
