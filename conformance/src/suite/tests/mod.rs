//! Tests of the cases themselves, and of the rules that need no process.

mod cases;
mod gate;
