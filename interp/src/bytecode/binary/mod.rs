//! Binary chunks, for `string.dump` and `load`.
//!
//! A chunk is real Lua's header, which programs inspect, then [`MAKER`] and [`VERSION`], the
//! source's name, the function, and a checksum of all that. Only the version that wrote a chunk
//! reads it. Integers are variable-length, and a list is its length followed by its items. In
//! place of a text may stand minus the number of an earlier one, from 1.

mod read;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use read::{undump, undump_supervised};
pub(crate) use write::{dump, dump_size_bound};

use crate::dialect::{Change, Dialect};

/// The parts of a chunk's start, each with what is said when it differs.
fn header(dialect: Dialect) -> impl Iterator<Item = (&'static [u8], &'static str)> {
    let real = if dialect.has(Change::ChunkFormat) { HEADER_55 } else { HEADER_54 };
    real.iter().copied().chain([MAKER, VERSION])
}

const HEADER_54: &[(&[u8], &str)] = &[
    (b"\x1bLua", "not a binary chunk"),
    (b"\x54", "version mismatch"),
    (b"\0", "format mismatch"),
    (b"\x19\x93\r\n\x1a\n", "corrupted chunk"),
    (b"\x04", "Instruction size mismatch"),
    (b"\x08", "lua_Integer size mismatch"),
    (b"\x08", "lua_Number size mismatch"),
    (&0x5678i64.to_ne_bytes(), "integer format mismatch"),
    (&370.5f64.to_ne_bytes(), "float format mismatch"),
];

const HEADER_55: &[(&[u8], &str)] = &[
    (b"\x1bLua", "not a binary chunk"),
    (b"\x55", "version mismatch"),
    (b"\0", "format mismatch"),
    (b"\x19\x93\r\n\x1a\n", "corrupted chunk"),
    (b"\x04", "int size mismatch"),
    (&(-0x5678i32).to_ne_bytes(), "int format mismatch"),
    (b"\x04", "instruction size mismatch"),
    (&0x1234_5678u32.to_ne_bytes(), "instruction format mismatch"),
    (b"\x08", "Lua integer size mismatch"),
    (&(-0x5678i64).to_ne_bytes(), "Lua integer format mismatch"),
    (b"\x08", "Lua number size mismatch"),
    (&(-370.5f64).to_ne_bytes(), "Lua number format mismatch"),
];

const MAKER: (&[u8], &str) =
    (b"reflua ", "made by luac or another Lua, not by reflua; load the source instead");

const VERSION: (&[u8], &str) = (
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_bytes(),
    "made by another version of reflua; load the source instead",
);

/// The byte that says what kind of constant follows.
mod tag {
    pub(super) const NIL: u8 = 0;
    pub(super) const FALSE: u8 = 1;
    pub(super) const TRUE: u8 = 2;
    pub(super) const INT: u8 = 3;
    pub(super) const FLOAT: u8 = 4;
    pub(super) const STRING: u8 = 5;
}

/// 32-bit FNV-1a. It catches accidents; safety is the verifier's job.
pub(crate) fn checksum(bytes: &[u8]) -> [u8; 4] {
    let mix = |hash: u32, &byte: &u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    bytes.iter().fold(0x811c_9dc5, mix).to_le_bytes()
}
