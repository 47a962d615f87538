//! Lua as a configuration language: `cargo run -p reflua --example config`.

use std::collections::BTreeMap;

use reflua::{FromLua, Function, Lua, Result, Table, Value};

const CONFIG: &str = r#"
servers = {}
for i = 1, 2 do servers[i] = {host = "node" .. i, port = 8000 + i} end
limits = {upload = megabytes(8), header = 4096}
function backoff(attempt) return math.min(2 ^ attempt, 30) end
"#;

struct Server {
    host: String,
    port: u16,
}

impl FromLua for Server {
    fn from_lua(value: Value, lua: &Lua) -> Result<Self> {
        let table = Table::from_lua(value, lua)?;
        Ok(Self { host: table.get("host")?, port: table.get("port")? })
    }
}

fn main() -> Result<()> {
    let lua = Lua::new();
    let globals = lua.globals();
    globals.set("megabytes", lua.create_function(|_, count: f64| Ok(count * 1048576.0))?)?;
    lua.load(CONFIG).set_name("=config").exec()?;

    for Server { host, port } in globals.get::<Vec<_>>("servers")? {
        println!("server {host}:{port}");
    }
    for (name, bytes) in globals.get::<BTreeMap<String, u64>>("limits")? {
        println!("{name} limit: {bytes} bytes");
    }
    let backoff: Function = globals.get("backoff")?;
    println!("third retry after {} s", backoff.call::<f64>(3)?);
    Ok(())
}
