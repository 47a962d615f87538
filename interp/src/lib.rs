//! A complete Lua 5.4 interpreter.

mod bytecode;
mod compile;
pub mod inspect;
mod number;
