//! Source text to verified bytecode, in one pass and with no syntax tree.
//!
//! The `lexer` makes tokens, the `parser` follows the grammar and the scopes, and `codegen` turns
//! what it finds into instructions. Whatever a program can observe of real Lua's compiler is kept:
//! messages, the line of each instruction, the order of evaluation, and where its limits lie.

mod codegen;
mod error;
mod lexer;
mod parser;
#[cfg(test)]
mod tests;
mod trace;

pub(crate) use error::CompileError;
#[cfg(feature = "fuzzing")]
pub(crate) use lexer::fuzzing::lexemes;
pub(crate) use lexer::push_utf8;
use lexer::{Feed, Lexer};
pub(crate) use parser::MAX_DEPTH;
use parser::Parser;
pub(crate) use trace::ScopeEvent;

use crate::bytecode::{Supervisor, Verified, unsupervised, verify_supervised};
use crate::chaos::Chooser;
use crate::dialect::Dialect;

/// The circumstances of a compilation.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    /// How many native calls are in progress. They count against the limit on nested syntax.
    pub(crate) native_depth: u16,
    pub(crate) dialect: Dialect,
}

/// Compiles a chunk into a vararg function whose only upvalue is `_ENV`.
pub(crate) fn compile(
    source: &[u8],
    chunk_name: &[u8],
    options: Options,
) -> Result<Verified, CompileError> {
    compile_supervised(source, chunk_name, options, &mut unsupervised)
}

pub(crate) fn compile_supervised(
    source: &[u8],
    chunk_name: &[u8],
    options: Options,
    supervisor: Supervisor<'_>,
) -> Result<Verified, CompileError> {
    let proto = Parser::new(source, chunk_name, options).supervised(supervisor).run()?;
    verify_supervised(proto, supervisor).map_err(CompileError::unverified)
}

/// A chunk that has compiled to `usual`, with the deviations that `chooser` asks for.
pub(crate) fn compile_in_chaos(
    source: &[u8],
    chunk_name: &[u8],
    options: Options,
    usual: Verified,
    chooser: &mut Chooser,
) -> Result<Verified, CompileError> {
    // Deviations take registers and instructions, which must not decide what compiles.
    match Parser::new(source, chunk_name, options).with_chaos(chooser).run() {
        Ok(proto) => verify_supervised(proto, &mut unsupervised).map_err(CompileError::unverified),
        Err(_) => Ok(usual),
    }
}

/// Gathers the source that goes on from `start`: all of it, or as far as its first error.
pub(crate) fn gather_source(
    start: Vec<u8>,
    feed: Feed<'_>,
    options: Options,
    supervisor: Supervisor<'_>,
) -> Vec<u8> {
    Parser::with_lexer(Lexer::with_feed(start, feed), b"", options)
        .supervised(supervisor)
        .into_source()
}

/// Compiles a chunk only to learn what happens to each of its locals.
pub(crate) fn trace_scopes(
    source: &[u8],
    chunk_name: &[u8],
    options: Options,
) -> Result<Vec<ScopeEvent>, CompileError> {
    Parser::new(source, chunk_name, options).trace()
}
