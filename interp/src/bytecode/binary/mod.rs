//! Binary chunks, for `string.dump` and `load`.
//!
//! A chunk is real Lua's header, which programs inspect, then [`MAKER`] and [`VERSION`], the
//! source's name, the function, and a checksum of all that. Only the version that wrote a chunk
//! reads it. Integers are variable-length, and a list is its length followed by its items.

mod read;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use read::{undump, undump_supervised};
pub(crate) use write::{dump, dump_size_bound};

/// The parts of real Lua's header, each with what is said when it differs.
const HEADER: [(&[u8], &str); 9] = [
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
