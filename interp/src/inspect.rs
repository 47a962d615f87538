//! A look at what the compiler makes of a chunk, for people: the text may change between releases.
//! As in a file, a byte-order mark and a `#!` line are skipped.

use crate::bytecode::{Listing, undump};
use crate::compile::{Options, compile, trace_scopes};
use crate::dialect::Dialect;
use crate::stdlib::chunk_of_file;
use crate::vm::BINARY_MARK;

/// Why a chunk cannot be inspected. It displays as the message that `load` would give.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct InvalidChunk(String);

impl InvalidChunk {
    fn new(error: impl ToString) -> Self {
        Self(error.to_string())
    }
}

/// The bytecode of `chunk`, which may be source text or a binary chunk, as `reflua --list` shows it.
///
/// `chunk_name` is as for Lua's `load`: `@path` or `=name`.
///
/// ```
/// let listing = reflua::inspect::listing(b"local a, b = ...; return a + b", b"=sum")?;
/// assert!(listing.contains("dst=r2 lhs=r0 rhs=r1"));
/// # Ok::<(), reflua::inspect::InvalidChunk>(())
/// ```
pub fn listing(chunk: &[u8], chunk_name: &[u8]) -> Result<String, InvalidChunk> {
    listing_in(Dialect::default(), chunk, chunk_name)
}

/// [`listing`] for any version of Lua.
pub fn listing_in(
    dialect: Dialect,
    chunk: &[u8],
    chunk_name: &[u8],
) -> Result<String, InvalidChunk> {
    let chunk = chunk_of_file(chunk);
    let function = if chunk.starts_with(&[BINARY_MARK]) {
        undump(chunk, chunk_name, dialect).map_err(InvalidChunk::new)?
    } else {
        compile(chunk, chunk_name, Options { dialect, ..Options::default() })
            .map_err(InvalidChunk::new)?
    };
    Ok(Listing(function.proto()).to_string())
}

/// A line for each time that a local of `source` is declared, activated or removed, with its
/// register, as `reflua --trace-scopes` shows it.
pub fn scope_trace(source: &[u8], chunk_name: &[u8]) -> Result<String, InvalidChunk> {
    scope_trace_in(Dialect::default(), source, chunk_name)
}

/// [`scope_trace`] for any version of Lua.
pub fn scope_trace_in(
    dialect: Dialect,
    source: &[u8],
    chunk_name: &[u8],
) -> Result<String, InvalidChunk> {
    let options = Options { dialect, ..Options::default() };
    let events =
        trace_scopes(chunk_of_file(source), chunk_name, options).map_err(InvalidChunk::new)?;
    Ok(events.iter().map(|event| format!("{event}\n")).collect())
}
