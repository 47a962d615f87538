//! The bodies of the fuzz targets in `fuzz/`. Not part of the promised interface.
//!
//! A target turns its input into a Lua script, and panics if a property fails for that script. So
//! every failure can be kept, shrunk and replayed as a script, whatever becomes of the generators.
//!
//! A script is for Lua 5.5 if it starts with [`LUA_5_5`], and else for 5.4.

mod agreement;
mod chunk;
mod lexer;
mod parser;
mod round_trip;
mod stack_programs;
mod strings;
#[cfg(test)]
mod tests;

use std::sync::{LazyLock, Once};
use std::{env, fs};

pub use chunk::dump_of_source;

use crate::generate::{Config, Dialect, Program};
use crate::syntax::{self, Expr, Stat};

/// What became of an input that broke no property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "a run in which every input is skipped has checked nothing"]
enum Checked {
    Held,
    /// It met a limit or was refused, before the main part of the property was tried.
    Skipped,
}

/// `scripts/fuzz` fails a run whose log lacks this line.
const FIRST_HELD: &str = "an input was checked in full";

#[doc(hidden)]
pub struct FuzzTarget {
    script: fn(&[u8]) -> Vec<u8>,
    check: fn(&[u8]) -> Checked,
    /// Settles most inputs without making a script of them.
    needs_check: fn(&[u8]) -> bool,
}

const fn target(script: fn(&[u8]) -> Vec<u8>, check: fn(&[u8]) -> Checked) -> FuzzTarget {
    FuzzTarget { script, check, needs_check: |_| true }
}

pub const LEXER: FuzzTarget = target(<[u8]>::to_vec, lexer::check);
pub const PARSER: FuzzTarget = target(<[u8]>::to_vec, parser::check);
pub const SYNTAX: FuzzTarget = target(<[u8]>::to_vec, round_trip::check);
pub const VM_STACK: FuzzTarget = target(
    |input| marked(dialect_for(input), stack_programs::script(input)),
    stack_programs::check,
);
pub const DIFFERENTIAL: FuzzTarget = target(generated_program, agreement::check);
pub const STRINGS: FuzzTarget =
    target(|input| marked(dialect_for(input), strings::script(input)), agreement::check);
pub const CHUNK: FuzzTarget =
    FuzzTarget { needs_check: chunk::loads, ..target(chunk::script, chunk::check) };

/// A statement and not a comment, so that the shrinker keeps it if it matters.
const LUA_5_5: &str = "_VERSION = \"Lua 5.5\"";

/// Half of all inputs are for each dialect.
fn dialect_for(input: &[u8]) -> Dialect {
    if input.len().is_multiple_of(2) { Dialect::Lua54 } else { Dialect::Lua55 }
}

/// The dialect of an input that is source text. Real Lua 5.5 runs in a worker, which is slow.
fn dialect_of_source(source: &[u8]) -> Dialect {
    if memchr::memmem::find(source, b"global").is_some() { Dialect::Lua55 } else { Dialect::Lua54 }
}

fn marked(dialect: Dialect, script: Vec<u8>) -> Vec<u8> {
    if dialect == Dialect::Lua55 { [LUA_5_5.as_bytes(), b"; ", &script].concat() } else { script }
}

fn dialect_of(script: &[u8]) -> Dialect {
    if script.starts_with(LUA_5_5.as_bytes()) { Dialect::Lua55 } else { Dialect::Lua54 }
}

fn generated_program(choices: &[u8]) -> Vec<u8> {
    static CONFIGS: LazyLock<[Config; 2]> = LazyLock::new(|| {
        [Dialect::Lua54, Dialect::Lua55].map(|dialect| Config {
            features: agreement::features(dialect),
            ..Config::new(dialect)
        })
    });
    let dialect = dialect_for(choices);
    marked(
        dialect,
        Program::from_bytes(choices, &CONFIGS[usize::from(dialect == Dialect::Lua55)]).source,
    )
}

/// What a fuzz binary does with its input; `scripts/fuzz` chooses through the environment.
enum Mode {
    Fuzz,
    WriteScript(std::ffi::OsString),
    CheckScript,
}

static MODE: LazyLock<Mode> = LazyLock::new(|| match env::var_os("FUZZ_WRITE_SCRIPT") {
    Some(path) => Mode::WriteScript(path),
    None if env::var_os("FUZZ_INPUT_IS_SCRIPT").is_some() => Mode::CheckScript,
    None => Mode::Fuzz,
});

/// Whether the input is a script that `scripts/fuzz` is cutting down.
fn is_shrinking() -> bool {
    matches!(*MODE, Mode::CheckScript)
}

impl FuzzTarget {
    /// The entry for libFuzzer.
    pub fn run(&self, input: &[u8]) {
        match &*MODE {
            Mode::Fuzz => {
                static ANNOUNCEMENT: Once = Once::new();
                if self.check_input(input) == Checked::Held {
                    ANNOUNCEMENT.call_once(|| eprintln!("{FIRST_HELD}"));
                }
            }
            Mode::CheckScript => _ = (self.check)(input),
            Mode::WriteScript(path) => {
                fs::write(path, (self.script)(input)).expect("the script can be written");
            }
        }
    }

    fn check_input(&self, input: &[u8]) -> Checked {
        if !(self.needs_check)(input) {
            return Checked::Skipped;
        }
        (self.check)(&(self.script)(input))
    }
}

/// A string literal with these bytes, in ASCII on one line.
fn quoted(bytes: &[u8]) -> String {
    let statement = syntax::print(&vec![Stat::Return(vec![Expr::string(bytes)])]);
    String::from_utf8_lossy(statement["return ".len()..].trim_ascii_end()).into_owned()
}
