//! Differential testing and fuzzing of Lua implementations.

pub mod cli;
pub mod compare;
pub mod engine;
pub mod generate;
pub mod probe;
pub mod profile;
mod shrink;
mod syntax;
mod text;
