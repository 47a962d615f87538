//! One run of the interpreter: `LUA_INIT`, the options in their order, the script, the prompt.

use std::env;
use std::io::{self, IsTerminal};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process;

use reflua::{
    Error, FromLuaMulti, Function, IntoLuaMulti, Lua, LuaString, MultiValue, Result, StdLib, Value,
};

use crate::lines::show;
use crate::options::{CommandLine, RunOptions, StartupAction, path_of};
use crate::signals::CtrlC;
use crate::{complain, repl};

/// More than a Lua stack holds.
const MAX_ARGUMENTS: i64 = 1_000_000;

pub struct Session<'a> {
    pub lua: &'a Lua,
    ctrl_c: CtrlC,
    program: &'a [u8],
}

pub fn run(command_line: &CommandLine, options: &RunOptions<'_>) -> ! {
    let (lua, program) = (Lua::with_dialect(options.dialect, StdLib::NONE), command_line.program());
    let session = Session { lua: &lua, ctrl_c: CtrlC::install(lua.interrupt_handle()), program };
    let outcome = session.prepare(command_line, options).and_then(|()| session.perform(options));
    let status = match outcome {
        Ok(()) => 0,
        Err(Error::Exit { code, .. }) => code,
        Err(error) => {
            report(Some(program), &error);
            1
        }
    };
    match lua.close() {
        Err(Error::Exit { code, .. }) => process::exit(code),
        _ => process::exit(status),
    }
}

/// Prints an error up to its first zero byte, as real Lua does.
pub fn report(program: Option<&[u8]>, error: &Error) {
    match error {
        Error::Load(error) | Error::Runtime(error) => {
            complain(program, error.message().split(|&byte| byte == 0).next().unwrap_or_default());
        }
        other => complain(program, other.to_string().as_bytes()),
    }
}

impl Session<'_> {
    fn prepare(&self, command_line: &CommandLine, options: &RunOptions<'_>) -> Result<()> {
        let lua = self.lua;
        if options.ignores_environment {
            lua.registry().set("LUA_NOENV", true)?;
        }
        lua.load_std_libs(StdLib::ALL)?;
        let first = options.script.as_ref().map_or(0, |script| -(script.position as i64));
        let words = command_line.words.iter().map(|word| LuaString::from(&word[..]));
        lua.globals().set("arg", lua.create_table_from((first..).zip(words))?)?;
        #[cfg(feature = "checked")]
        if env::var_os("REFLUA_STRESS").is_some() {
            lua.stress();
        }
        // The mode that the `lua` command starts in.
        lua.globals().get::<Function>("collectgarbage")?.call("generational")
    }

    fn perform(&self, options: &RunOptions<'_>) -> Result<()> {
        if options.shows_version {
            self.show_version();
        }
        if !options.ignores_environment {
            self.run_init()?;
        }
        options.steps.iter().try_for_each(|step| self.take(step))?;
        if let Some(script) = &options.script {
            self.call::<()>(&self.load_file(script.path)?, self.script_arguments()?)?;
        }
        if options.interactive {
            repl::run(self)
        } else if options.is_idle() {
            self.serve_stdin()
        } else {
            Ok(())
        }
    }

    /// Tools that look for Lua read the start and the end of this line.
    fn show_version(&self) {
        let (lua, own) = (self.lua.dialect().release(), env!("CARGO_PKG_VERSION"));
        show(
            format!("Lua {lua} (reflua {own})  The Lua language is by Lua.org, PUC-Rio\n")
                .as_bytes(),
        );
    }

    fn run_init(&self) -> Result<()> {
        let versioned = format!("LUA_INIT_{}", self.lua.dialect()).replace('.', "_");
        let mut variables = [&versioned, "LUA_INIT"].into_iter();
        let Some((name, value)) = variables.find_map(|name| Some((name, env::var_os(name)?)))
        else {
            return Ok(());
        };
        match value.as_bytes() {
            [b'@', path @ ..] => self.call(&self.load_file(Some(path_of(path)))?, ()),
            code => self.execute(code, name),
        }
    }

    fn take(&self, step: &StartupAction<'_>) -> Result<()> {
        match *step {
            StartupAction::Execute(code) => self.execute(code, "(command line)"),
            StartupAction::Require { global, module } => {
                let require = self.global_function("require")?;
                let module: Value = self.call(&require, LuaString::from(module))?;
                self.lua.globals().set(LuaString::from(global), module)
            }
            StartupAction::EnableWarnings => {
                self.lua.set_warnings(true);
                Ok(())
            }
        }
    }

    /// As in real Lua, an error of a script that is read this way leaves the exit status at 0.
    fn serve_stdin(&self) -> Result<()> {
        if io::stdin().is_terminal() {
            self.show_version();
            return repl::run(self);
        }
        match self.load_file(None).and_then(|script| self.call(&script, ())) {
            Err(error @ (Error::Load(_) | Error::Runtime(_))) => {
                report(Some(self.program), &error);
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// They come from `arg`, which an option may have changed.
    fn script_arguments(&self) -> Result<MultiValue> {
        let Value::Table(arg) = self.lua.globals().get("arg")? else {
            return Err(Error::external("'arg' is not a table"));
        };
        let count = arg.len()?;
        if count >= MAX_ARGUMENTS {
            return Err(Error::external("stack overflow (too many arguments to script)"));
        }
        (1..=count).map(|index| arg.raw_get(index)).collect()
    }

    /// A global that the command itself calls, and that a script may have replaced.
    pub fn global_function(&self, name: &str) -> Result<Function> {
        match self.lua.globals().get(name)? {
            Value::Function(function) => Ok(function),
            callable @ (Value::Table(_) | Value::UserData(_)) => self
                .lua
                .load("local f = ...; return function(...) return f(...) end")
                .call(callable),
            other => Err(Error::external(format!("attempt to call a {} value", other.type_name()))),
        }
    }

    fn load_file(&self, path: Option<&Path>) -> Result<Function> {
        path.map_or_else(|| self.lua.load_stdin(), |path| self.lua.load_file(path))
    }

    fn execute(&self, code: &[u8], name: &str) -> Result<()> {
        self.call(&self.lua.load(code).set_name(format!("={name}")).into_function()?, ())
    }

    pub fn call<R: FromLuaMulti>(&self, chunk: &Function, args: impl IntoLuaMulti) -> Result<R> {
        self.ctrl_c.interrupts(|| chunk.call_as_script(args))
    }
}
