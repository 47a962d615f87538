//! The embedding interface.
//!
//! The host never holds a bare heap value. It holds copies of plain values and strings, and pinned
//! [`handle`]s to objects; every operation reaches the VM through [`state`].

mod callback;
mod chunk;
mod convert;
mod error;
mod failure;
mod function;
mod handle;
mod libraries;
mod limits;
mod lua;
mod multi;
mod registry;
mod state;
mod string;
mod table;
mod thread;
mod tracing;
mod userdata;
mod value;

pub use chunk::{Chunk, ChunkMode};
pub use convert::{FromLua, IntoLua};
pub use error::{ConversionError, Error, Result, ScriptError};
pub use function::Function;
pub use libraries::StdLib;
pub use limits::InterruptHandle;
pub use lua::Lua;
pub use multi::{FromLuaMulti, IntoLuaMulti, MultiValue, Variadic};
pub use registry::{UserData, UserDataRegistry};
pub use string::LuaString;
pub use table::Table;
pub use thread::{Thread, ThreadStatus};
pub use userdata::AnyUserData;
pub use value::{LightUserData, Value};
