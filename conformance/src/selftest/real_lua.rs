//! Real Lua's compiler in this process, where it is some hundred times cheaper than in a worker.

use mlua::{Function, Lua, LuaString, Value};

pub(super) const CHUNK_NAME: &str = "=input";
/// The C calls around the compiler: `pcall`, which keeps mlua's message handler out, and `load`.
pub(super) const NATIVE_DEPTH: u16 = 2;

thread_local! {
    static LUA: Lua = Lua::new();
}

/// What `load` makes of source text: a function, or else its message.
pub(super) fn load(source: &[u8]) -> Result<Function, Vec<u8>> {
    LUA.with(|lua| load_in(lua, source, CHUNK_NAME))
}

/// The same in a state of the caller's.
pub(super) fn load_in(lua: &Lua, source: &[u8], name: &str) -> Result<Function, Vec<u8>> {
    let loaded = lua.create_string(source).and_then(|source| {
        let (pcall, load): (Function, Function) =
            (lua.globals().get("pcall")?, lua.globals().get("load")?);
        pcall.call::<(bool, Value, Option<LuaString>)>((load, source, name, "t"))
    });
    match loaded.expect("real Lua can call its own `load`") {
        (_, Value::Function(function), _) => Ok(function),
        (_, _, message) => Err(message.expect("`load` gives a message").as_bytes().to_vec()),
    }
}

/// The value of a chunk that returns one literal.
pub(super) fn literal(chunk: &[u8]) -> Option<reflua::Value> {
    Some(match load(chunk).ok()?.call(()).ok()? {
        Value::Integer(int) => reflua::Value::Integer(int),
        Value::Number(float) => reflua::Value::Number(float),
        Value::String(text) => reflua::Value::String(text.as_bytes().to_vec().into()),
        _ => return None,
    })
}
