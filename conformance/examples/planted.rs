//! Real Lua with planted faults, as a target for trying out and measuring luadiff.
//!
//! ```text
//! cargo build --example planted --features planted
//! planted --list
//! planted --spoiled item-51-lost > script.lua
//! planted sequential-assignment,item-51-lost script.lua
//! planted --rewrite semicolons-dropped < script.lua
//! ```
//!
//! `--rewrite` is a tool for `--transform`. `none` is its healthy form, and `--list-tools` names the others.

use std::error::Error;
use std::io::{self, Read, Write};
use std::process::ExitCode;
use std::time::Duration;

use luadiff::compare::{Setup, Verdict};
use luadiff::engine::{Ending, EngineSpec, Limits};
use luadiff::generate::{Config, Feature, Program};
use luadiff::planted::{self, FAULTS, Fault, TOOLS};

const MOST_PROGRAMS: u64 = 10_000;
const USAGE: &str = "usage: planted --list | planted --spoiled FAULTS | planted FAULTS SCRIPT \
    | planted --list-tools | planted --rewrite TOOL";

fn main() -> Result<ExitCode, Box<dyn Error>> {
    match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [flag] if flag == "--list" => {
            FAULTS.iter().try_for_each(|fault| writeln!(io::stdout(), "{}", fault.name))?;
            Ok(ExitCode::SUCCESS)
        }
        [flag] if flag == "--list-tools" => {
            TOOLS.iter().try_for_each(|(name, _)| writeln!(io::stdout(), "{name}"))?;
            Ok(ExitCode::SUCCESS)
        }
        [flag, name] if flag == "--rewrite" => rewrite(name),
        [flag, names] if flag == "--spoiled" => print_first_spoiled(engine(names)?),
        [names, script] => run(&engine(names)?, &std::fs::read(script)?),
        _ => Err(USAGE.into()),
    }
}

fn engine(names: &str) -> Result<EngineSpec, Box<dyn Error>> {
    let named = |name| Fault::named(name).ok_or(format!("no fault is called {name}; try --list"));
    let faults = names.split(',').map(named).collect::<Result<Vec<_>, _>>()?;
    Ok(planted::engine(&faults))
}

fn rewrite(name: &str) -> Result<ExitCode, Box<dyn Error>> {
    let tool = match TOOLS.iter().find(|(own, _)| *own == name) {
        Some(&(_, tool)) => tool,
        None if name == "none" => planted::reprint,
        None => return Err(format!("no tool is called {name}; try --list-tools").into()),
    };
    let mut source = Vec::new();
    io::stdin().read_to_end(&mut source)?;
    io::stdout().write_all(&tool(&source)?)?;
    Ok(ExitCode::SUCCESS)
}

/// Prints the first generated program of seed 1 that `faulty` gets wrong.
fn print_first_spoiled(faulty: EngineSpec) -> Result<ExitCode, Box<dyn Error>> {
    let mut config = Config::default();
    // Other reducers run their cuts of it with no sandbox.
    for feature in [Feature::Files, Feature::OsRemove, Feature::OsRename] {
        config.features.remove(feature);
    }
    let mut setup = Setup::new(faulty);
    // Some faults make programs hang, and none needs more than milliseconds otherwise.
    setup.limits.time = Duration::from_millis(250);
    let mut judge = setup.judge();
    let mut programs = (0..MOST_PROGRAMS).map(|index| Program::from_seed(1, index, &config).source);
    let spoiled = programs.find(|source| matches!(judge.judge(source), Verdict::Differ(_)));
    io::stdout().write_all(&spoiled.ok_or("no generated program shows that fault")?)?;
    Ok(ExitCode::SUCCESS)
}

fn run(faulty: &EngineSpec, source: &[u8]) -> Result<ExitCode, Box<dyn Error>> {
    // Whoever runs this command sets the limits.
    let mut limits = Limits::default();
    limits.time *= 100;
    let outcome = faulty.start().run(source, &limits);
    io::stdout().write_all(&outcome.output)?;
    if outcome.ending == Ending::Returned {
        return Ok(ExitCode::SUCCESS);
    }
    let ending = outcome.ending.to_string();
    let message = outcome.ending.error_message().unwrap_or(ending.as_bytes());
    io::stderr().write_all(&[b"lua: ", message, b"\n"].concat())?;
    Ok(ExitCode::FAILURE)
}
