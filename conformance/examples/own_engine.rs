//! Tests a Lua implementation written in Rust: one trait to implement and one function to call.
//!
//! Run it with `cargo run --release --example own_engine`. In your own crate, `main` is a
//! `#[test]`, and your interpreter takes the place of reflua.

use luadiff::engine::{Ending, Engine, EngineSpec, Limits, Outcome, SCRIPT_NAME};

#[derive(Default)]
struct MyLua;

impl Engine for MyLua {
    /// Endless loops, panics and stack overflows need no care: this runs in a worker process.
    fn run(&mut self, source: &[u8], _: &Limits) -> Outcome {
        let lua = reflua::Lua::new();
        let ending = match lua.load(source).set_name(format!("@{SCRIPT_NAME}")).exec() {
            Ok(()) => Ending::Returned,
            Err(reflua::Error::Load(error)) => Ending::CompileError(error.message().to_vec()),
            Err(error) => Ending::RuntimeError(error.to_string().into_bytes()),
        };
        // This `print` writes to standard output, which the worker captures. An interpreter that
        // collects its output would give it here instead.
        Outcome::new([], ending)
    }
}

fn main() {
    const PROGRAMS: u64 = 1000;
    luadiff::assert_conforms(EngineSpec::isolated::<MyLua>("my Lua"), PROGRAMS);
    println!("my Lua agrees with real Lua on {PROGRAMS} programs");
}
