//! A complete Lua 5.4 and 5.5 interpreter that matches real Lua to the byte.
//!
//! ```
//! use reflua::{Function, Lua};
//!
//! let lua = Lua::new();
//! let greet = lua.create_function(|_, name: String| Ok(format!("Hello, {name}!")))?;
//! lua.globals().set("greet", greet)?;
//!
//! let shout: Function = lua.load("function(name) return greet(name):upper() end").eval()?;
//! assert_eq!(shout.call::<String>("Lua")?, "HELLO, LUA!");
//! # Ok::<(), reflua::Error>(())
//! ```
//!
//! Start at [`Lua`]. A [`Table`], [`Function`], [`Thread`] or [`AnyUserData`] is a handle: it is
//! cheap to clone, and keeps its object alive. Using one with another state, or after its own is
//! gone, is an [`Error`].

mod api;
mod bytecode;
pub mod chaos;
mod compile;
mod dialect;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
mod heap;
pub mod inspect;
mod number;
mod stdlib;
mod text;
mod vm;

pub use api::{
    AnyUserData, Chunk, ChunkMode, ConversionError, Error, FromLua, FromLuaMulti, Function,
    InterruptHandle, IntoLua, IntoLuaMulti, LightUserData, Lua, LuaString, MultiValue, Result,
    ScriptError, StdLib, Table, Thread, ThreadStatus, UserData, UserDataRegistry, Value, Variadic,
};
pub use dialect::{Dialect, UnknownDialect};
