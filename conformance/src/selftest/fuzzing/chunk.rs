//! A damaged binary chunk is refused, or runs safely under fuel.

use reflua::StdLib;

use super::{Checked, dialect_of, dialect_of_source, marked, quoted};
use crate::generate::Dialect;
use crate::selftest::isolated_state::IsolatedState;

const FUEL: u64 = 5_000;
const MEMORY: usize = 1 << 20;
/// How the script fails if its `load` gives no function.
const REFUSED: &[u8] = b"attempt to call a nil value (local 'f')";

/// The binary chunk of an input that is source text. So seeds outlive changes to the bytecode.
pub fn dump_of_source(input: &[u8]) -> Option<Vec<u8>> {
    reflua::fuzzing::compile(input, b"=seed", 0, dialect_of_source(input).in_reflua()).ok()
}

/// Its checksum is made right, or no damage would reach the verifier.
fn chunk_of(input: &[u8]) -> Vec<u8> {
    let mut chunk = dump_of_source(input).unwrap_or_else(|| input.to_vec());
    reflua::fuzzing::reseal(&mut chunk);
    chunk
}

/// By the version in its header.
fn dialect_of_chunk(chunk: &[u8]) -> Dialect {
    if chunk.starts_with(b"\x1bLua\x55") { Dialect::Lua55 } else { Dialect::Lua54 }
}

pub(super) fn loads(input: &[u8]) -> bool {
    let chunk = chunk_of(input);
    chunk.starts_with(b"\x1b")
        && reflua::inspect::listing_in(dialect_of_chunk(&chunk).in_reflua(), &chunk, b"=chunk")
            .is_ok()
}

pub(super) fn script(input: &[u8]) -> Vec<u8> {
    let chunk = chunk_of(input);
    let script = format!("local f = load({}, '=chunk', 'b')\nf(1, 'two', {{3}})\n", quoted(&chunk));
    marked(dialect_of_chunk(&chunk), script.into())
}

pub(super) fn check(script: &[u8]) -> Checked {
    let subject =
        IsolatedState::new(dialect_of(script), StdLib::COROUTINE | StdLib::STRING | StdLib::TABLE);
    subject.lua.set_memory_limit(Some(MEMORY));
    // Loading costs a unit for each byte, once of the script and once of the chunk.
    let outcome = subject.run(script, FUEL + 2 * script.len() as u64);
    let is_refused = outcome.ending.error_message().is_some_and(|it| it.ends_with(REFUSED));
    if is_refused { Checked::Skipped } else { Checked::Held }
}
