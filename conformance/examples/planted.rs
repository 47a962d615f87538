//! Real Lua with planted faults, as a target for trying out and measuring luadiff.
//!
//! ```text
//! cargo build --example planted --features planted
//! planted --list
//! planted sequential-assignment,item-51-lost script.lua
//! ```

use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;

use luadiff::engine::{Ending, Limits};
use luadiff::planted::{self, FAULTS, Fault};

fn main() -> Result<ExitCode, Box<dyn Error>> {
    match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [flag] if flag == "--list" => {
            FAULTS.iter().try_for_each(|fault| writeln!(io::stdout(), "{}", fault.name))?;
            Ok(ExitCode::SUCCESS)
        }
        [names, script] => run(names, &std::fs::read(script)?),
        _ => Err("usage: planted --list | planted FAULT[,FAULT...] SCRIPT".into()),
    }
}

fn run(names: &str, source: &[u8]) -> Result<ExitCode, Box<dyn Error>> {
    let named = |name| Fault::named(name).ok_or(format!("no fault is called {name}; try --list"));
    let faults = names.split(',').map(named).collect::<Result<Vec<_>, _>>()?;
    // Whoever runs this command sets the limits.
    let mut limits = Limits::default();
    limits.time *= 100;
    let outcome = planted::engine(&faults).start().run(source, &limits);
    io::stdout().write_all(&outcome.output)?;
    if outcome.ending == Ending::Returned {
        return Ok(ExitCode::SUCCESS);
    }
    let ending = outcome.ending.to_string();
    let message = outcome.ending.error_message().unwrap_or(ending.as_bytes());
    io::stderr().write_all(&[b"lua: ", message, b"\n"].concat())?;
    Ok(ExitCode::FAILURE)
}
