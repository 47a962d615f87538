//! Differential testing and fuzzing of Lua implementations.

pub mod generate;
mod syntax;
