//! The compiler accepts what real Lua accepts, with the same message otherwise, and the verifier
//! passes its code, also after a trip through a binary chunk.

use super::{Checked, agreement, dialect_of_source, marked, quoted};
use crate::generate::Dialect;
use crate::selftest::real_lua::{self, CHUNK_NAME, NATIVE_DEPTH};

pub(super) fn check(source: &[u8]) -> Checked {
    // That starts a binary chunk, which never reaches a compiler.
    if source.starts_with(b"\x1b") {
        return Checked::Skipped;
    }
    let compiled = reflua::fuzzing::compile(
        source,
        CHUNK_NAME.as_bytes(),
        NATIVE_DEPTH,
        reflua::Dialect::Lua54,
    );
    let shown = |message: &Vec<u8>| message.escape_ascii().to_string();
    let (actual, expected) = (compiled.as_ref().err(), real_lua::load(source).err());
    assert_eq!(actual.map(shown), expected.as_ref().map(shown), "real Lua's compiler disagrees");
    if let Ok(chunk) = compiled {
        reflua::inspect::listing(&chunk, b"=dump").expect("the dump does not load");
    }
    match dialect_of_source(source) {
        Dialect::Lua54 => Checked::Held,
        dialect => agreement::check(&marked(dialect, loading(source))),
    }
}

/// A script that shows the same, for a real Lua that is not in this process.
fn loading(source: &[u8]) -> Vec<u8> {
    let load = format!("local f, message = load({}, '{CHUNK_NAME}', 't')", quoted(source));
    format!("{load} print(message or type(load(string.dump(f))))").into()
}
