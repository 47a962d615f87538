//! The command line. Its words are bytes, since Lua strings are.

use std::ffi::OsStr;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;

use reflua::{Dialect, UnknownDialect};

pub struct CommandLine {
    /// The program's name first.
    pub words: Vec<Vec<u8>>,
}

pub enum Request<'a> {
    Run(RunOptions<'a>),
    Inspect(Inspection, Dialect, &'a Path),
    Help,
}

#[derive(Clone, Copy)]
pub enum Inspection {
    Listing,
    Scopes,
}

#[derive(Default)]
pub struct RunOptions<'a> {
    pub dialect: Dialect,
    pub steps: Vec<StartupAction<'a>>,
    pub script: Option<Script<'a>>,
    pub interactive: bool,
    pub shows_version: bool,
    pub ignores_environment: bool,
}

/// An option that takes effect in its turn.
pub enum StartupAction<'a> {
    Execute(&'a [u8]),
    Require { global: &'a [u8], module: &'a [u8] },
    EnableWarnings,
}

pub struct Script<'a> {
    /// Its index among the words.
    pub position: usize,
    /// `None` for the standard input.
    pub path: Option<&'a Path>,
}

pub fn path_of(word: &[u8]) -> &Path {
    OsStr::from_bytes(word).as_ref()
}

fn dialect(version: &[u8]) -> Result<Dialect, String> {
    String::from_utf8_lossy(version).parse().map_err(|error: UnknownDialect| error.to_string())
}

impl CommandLine {
    pub fn of_process() -> Self {
        Self { words: std::env::args_os().map(OsStringExt::into_vec).collect() }
    }

    pub fn program(&self) -> &[u8] {
        self.words.first().filter(|name| !name.is_empty()).map_or(b"reflua", Vec::as_slice)
    }

    /// What the words ask for, or what is wrong with them.
    pub fn parse(&self) -> Result<Request<'_>, String> {
        let mut options = RunOptions::default();
        let mut words = self.words.iter().map(Vec::as_slice).enumerate().skip(1);
        let file = |(position, word)| Script { position, path: Some(path_of(word)) };
        options.script = loop {
            let Some((position, word)) = words.next() else { break None };
            let shown = || String::from_utf8_lossy(word);
            match word {
                b"--" => break words.next().map(file),
                b"--help" if options.is_plain() => return Ok(Request::Help),
                b"--list" | b"--trace-scopes" if options.is_plain() => {
                    let inspection =
                        if word == b"--list" { Inspection::Listing } else { Inspection::Scopes };
                    return match &self.words[position + 1..] {
                        [file] => Ok(Request::Inspect(inspection, options.dialect, path_of(file))),
                        _ => Err(format!("'{}' needs one file", shown())),
                    };
                }
                b"--dialect" => {
                    let (_, version) = words.next().ok_or("'--dialect' needs argument")?;
                    options.dialect = dialect(version)?;
                }
                _ if let Some(version) = word.strip_prefix(b"--dialect=") => {
                    options.dialect = dialect(version)?
                }
                b"-" => break Some(Script { position, path: None }),
                b"-i" => (options.interactive, options.shows_version) = (true, true),
                b"-v" => options.shows_version = true,
                b"-E" => options.ignores_environment = true,
                b"-W" => options.steps.push(StartupAction::EnableWarnings),
                [b'-', letter @ (b'e' | b'l'), attached @ ..] => {
                    let mut following = || {
                        words.next().map(|(_, word)| word).filter(|word| !word.starts_with(b"-"))
                    };
                    let argument = if attached.is_empty() { following() } else { Some(attached) };
                    let argument =
                        argument.ok_or_else(|| format!("'{}' needs argument", shown()))?;
                    let step = if *letter == b'e' {
                        StartupAction::Execute
                    } else {
                        StartupAction::require
                    };
                    options.steps.push(step(argument));
                }
                [b'-', ..] => return Err(format!("unrecognized option '{}'", shown())),
                _ => break Some(file((position, word))),
            }
        };
        Ok(Request::Run(options))
    }
}

impl<'a> StartupAction<'a> {
    /// `global=module`, or a module that names its global, without a `-version` at its end.
    fn require(argument: &'a [u8]) -> Self {
        let find = |mark| argument.iter().position(|&byte| byte == mark);
        match (find(b'='), find(b'-')) {
            (Some(at), _) => Self::Require { global: &argument[..at], module: &argument[at + 1..] },
            (None, Some(at)) => Self::Require { global: &argument[..at], module: argument },
            (None, None) => Self::Require { global: argument, module: argument },
        }
    }
}

impl RunOptions<'_> {
    /// Whether no option of the `lua` command has been given.
    fn is_plain(&self) -> bool {
        self.steps.is_empty() && !self.shows_version && !self.ignores_environment
    }

    /// Whether nothing was asked for, so that the standard input says what to do.
    pub fn is_idle(&self) -> bool {
        let executes = self.steps.iter().any(|step| matches!(step, StartupAction::Execute(_)));
        self.script.is_none() && !executes && !self.shows_version
    }
}

pub fn usage(program: &[u8]) -> String {
    let program = String::from_utf8_lossy(program);
    format!(
        "\
usage: {program} [options] [script [args]]
       {program} [--dialect VERSION] --list FILE | --trace-scopes FILE | --help
Options:
  -e CODE         run CODE
  -l MODULE       require MODULE into the global of that name
  -l NAME=MODULE  require MODULE into the global NAME
  -i              go on interactively after the script
  -v              show the version
  -E              ignore LUA_INIT, LUA_PATH and LUA_CPATH
  -W              show warnings
  --              end the options
  -               end the options, and read the script from the standard input
  --dialect V     be Lua V: 5.4, the default, or 5.5
  --list          show the bytecode of FILE
  --trace-scopes  show each local of FILE being declared, activated and removed
"
    )
}

pub fn help(program: &[u8]) -> String {
    let usage = usage(program);
    format!(
        "\
A Lua 5.4 and 5.5 interpreter that can stand in for the `lua` command.

{usage}
Examples:
  reflua                          type Lua line by line; Ctrl-D ends
  reflua script.lua one two       run a script with arg[1] and arg[2]
  reflua --dialect 5.5 new.lua    run a script as Lua 5.5
  reflua -e 'print(2^10)'         run a line
  reflua -i -l json=dkjson        try out a module
  echo 'x = 1' | reflua --list -  see what the compiler makes of a line
"
    )
}
