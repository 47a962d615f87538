//! Differential testing and fuzzing of Lua implementations.

mod syntax;
