//! reflua, run the way its own command runs a script.
//!
//! Output goes to standard output, so the engine belongs in a worker process, which captures that.

use reflua::{Error, Function, Lua, StdLib, Variadic};

use crate::engine::project::words_of_this_worker;
use crate::engine::{Ending, Engine, Limit, Limits, Outcome, SCRIPT_NAME, script};
use crate::generate::Dialect;

impl Dialect {
    /// The dialect of reflua that is closest to this one.
    pub(crate) fn in_reflua(self) -> reflua::Dialect {
        if self >= Self::Lua55 { reflua::Dialect::Lua55 } else { reflua::Dialect::Lua54 }
    }

    pub(crate) fn is_spoken_by_reflua(self) -> bool {
        self.in_reflua().to_string() == self.name()
    }
}

/// A worker is started from a type alone, so that holds the settings. Under stress, reflua collects
/// at every allocation and moves its stack at every call.
#[derive(Default)]
pub(in crate::engine) struct Reference<const IS_5_5: bool, const IS_STRESSED: bool = false>;

impl<const IS_5_5: bool, const IS_STRESSED: bool> Engine for Reference<IS_5_5, IS_STRESSED> {
    fn run(&mut self, source: &[u8], _: &Limits) -> Outcome {
        let dialect = if IS_5_5 { reflua::Dialect::Lua55 } else { reflua::Dialect::Lua54 };
        let lua = Lua::with_dialect(dialect, StdLib::ALL);
        #[cfg(feature = "checked")]
        if IS_STRESSED {
            lua.stress();
        }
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
