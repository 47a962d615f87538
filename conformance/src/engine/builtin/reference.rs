//! reflua, run the way its own command runs a script.
//!
//! Output goes to standard output, so the engine belongs in a worker process, which captures that.

use reflua::{Error, Function, Lua, Variadic};

use crate::engine::project::words_of_this_worker;
use crate::engine::{Ending, Engine, Limit, Limits, Outcome, SCRIPT_NAME, script};

#[derive(Default)]
pub(in crate::engine) struct Reference;

impl Engine for Reference {
    fn run(&mut self, source: &[u8], _: &Limits) -> Outcome {
        Outcome::new([], run_and_close(Lua::new(), source, |_| {}))
    }
}

/// The reference with a collection at every allocation and a stack that moves at every call.
#[cfg(feature = "checked")]
#[derive(Default)]
pub(in crate::engine) struct Stressed;

#[cfg(feature = "checked")]
impl Engine for Stressed {
    fn run(&mut self, source: &[u8], _: &Limits) -> Outcome {
        let lua = Lua::new();
        lua.stress();
        Outcome::new([], run_and_close(lua, source, |_| {}))
    }
}

/// Runs a script in `lua`, shows the state to `inspect`, and then closes it.
pub(in crate::engine) fn run_and_close(
    lua: Lua,
    source: &[u8],
    inspect: impl FnOnce(&Lua),
) -> Ending {
    let ran = run_script(&lua, source);
    inspect(&lua);
    match lua.close().and(ran) {
        Ok(()) => Ending::Returned,
        // The system keeps only the low byte of a status.
        Err(Error::Exit { code, .. }) if code % 256 == 0 => Ending::Returned,
        Err(Error::Exit { code, .. }) => Ending::Exited(code.rem_euclid(256)),
        Err(Error::Load(error)) => Ending::CompileError(script::reported(error.message())),
        Err(Error::Runtime(error)) => Ending::RuntimeError(script::reported(error.message())),
        Err(Error::OutOfFuel | Error::Stopped) => Ending::Limit(Limit::Time),
        Err(Error::MemoryLimit) => Ending::Limit(Limit::Memory),
        Err(other) => Ending::Crash(other.to_string()),
    }
}

fn run_script(lua: &Lua, source: &[u8]) -> reflua::Result<()> {
    let own = words_of_this_worker().and_then(<[String]>::split_first);
    let (name, arguments) =
        own.map_or((SCRIPT_NAME, &[][..]), |(name, rest)| (name.as_str(), rest));
    let words = ["lua", name].into_iter().chain(arguments.iter().map(String::as_str));
    lua.globals().set("arg", lua.create_table_from((-1..).zip(words))?)?;
    lua.globals().get::<Function>("collectgarbage")?.call::<()>("generational")?;
    let chunk = lua.load_file_contents(source).set_name(format!("@{name}"));
    chunk
        .into_function()?
        .call_as_script(arguments.iter().map(String::as_str).collect::<Variadic<_>>())
}
