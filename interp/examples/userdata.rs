//! A Rust type with fields, methods and operators: `cargo run -p reflua --example userdata`.

use reflua::{Error, FromLua, Lua, Result, UserData, UserDataRegistry, Value};

#[derive(Clone, Copy, Debug)]
struct Vector(f64, f64);

impl UserData for Vector {
    fn register(registry: &mut UserDataRegistry<Self>) {
        registry.add_field_method_get("x", |_, this| Ok(this.0));
        registry.add_field_method_get("y", |_, this| Ok(this.1));
        registry.add_method("length", |_, this, ()| Ok(this.0.hypot(this.1)));
        registry.add_method_mut("scale", |_, this, factor: f64| {
            *this = Self(this.0 * factor, this.1 * factor);
            Ok(())
        });
        registry
            .add_meta_function("__add", |_, (a, b): (Self, Self)| Ok(Self(a.0 + b.0, a.1 + b.1)));
        registry.add_meta_method("__tostring", |_, this, ()| Ok(format!("{this:?}")));
    }
}

/// Lets a function take a vector by value.
impl FromLua for Vector {
    fn from_lua(value: Value, _: &Lua) -> Result<Self> {
        match value {
            Value::UserData(userdata) => Ok(*userdata.borrow()?),
            other => Err(Error::wrong_type("Vector", &other)),
        }
    }
}

const SCRIPT: &str = "
local v = vector(1, 2) + vector(2, 2)
print(v, v.x, v:length())
print(pcall(v.scale, v, 'twice'))
v:scale(2)
return v
";

fn main() -> Result<()> {
    let lua = Lua::new();
    lua.globals().set("vector", lua.create_function(|_, (x, y)| Ok(Vector(x, y)))?)?;
    let result: Vector = lua.load(SCRIPT).set_name("=script").call(())?;
    println!("back in Rust: {result:?}");
    Ok(())
}
