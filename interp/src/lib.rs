//! A complete Lua 5.4 interpreter.

mod bytecode;
pub mod chaos;
mod compile;
mod heap;
pub mod inspect;
mod lua;
mod number;
mod stdlib;
mod vm;

pub use lua::run_file;
