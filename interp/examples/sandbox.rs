//! Running scripts that are not trusted: `cargo run -p reflua --example sandbox`.

use reflua::{ChunkMode, Lua, Result, StdLib, Value};

fn sandbox() -> Result<Lua> {
    let lua =
        Lua::new_with(StdLib::ALL - StdLib::IO - StdLib::OS - StdLib::PACKAGE - StdLib::DEBUG);
    // The basic functions that read files.
    for name in ["dofile", "loadfile"] {
        lua.globals().set(name, Value::Nil)?;
    }
    lua.set_memory_limit(Some(4 << 20));
    Ok(lua)
}

fn main() -> Result<()> {
    let lua = sandbox()?;
    for script in [
        "while true do pcall(function() while true do end end) end",
        "local t = {} while true do t[#t + 1] = ('x'):rep(1000) end",
        "return io.open('secret')",
        "return ('still usable'):upper()",
    ] {
        lua.set_fuel(Some(1_000_000));
        match lua.load(script).set_name("=script").set_mode(ChunkMode::Text).call::<String>(()) {
            Ok(result) => println!("result: {result}"),
            Err(error) => println!("error: {error}"),
        }
    }
    Ok(())
}
