//! Differential testing and fuzzing of Lua implementations.
