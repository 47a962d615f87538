//! `luadiff lua`: the built-in oracle as a command, for running a repro where no Lua is installed.

use std::io::{self, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;

use super::engines::parse_dialect;
use super::{Error, Status};
use crate::engine::{self, Carried};
use crate::generate::Dialect;

const EXAMPLES: &str = "\
Examples:
  luadiff lua repro.lua
  luadiff lua --dialect 5.1 repro.lua

As in every comparison, error messages call the file script.lua. An error exits with 1.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The script
    file: PathBuf,

    /// The version of Lua: 5.1, 5.2, 5.3, 5.4 or 5.5
    #[arg(long, value_name = "VERSION", value_parser = parse_dialect, default_value_t)]
    dialect: Dialect,
}

pub(super) fn run(args: &Args) -> Result<Status, Error> {
    if let Some(oracle) = Carried::oracle(args.dialect) {
        let status = oracle.run_here(&args.file)?;
        // As a shell reports a signal.
        std::process::exit(status.code().or(status.signal().map(|it| 128 + it)).unwrap_or(1));
    }
    let source = std::fs::read(&args.file)
        .map_err(|error| format!("cannot read {}: {error}", args.file.display()))?;
    let ending = engine::run_real_lua_here(&source);
    let Some(message) = ending.error_message() else { return Ok(Status::Clean) };
    io::stderr().write_all(&[b"lua: ", message, b"\n"].concat())?;
    // The number that `lua` exits with.
    Ok(Status::Differs)
}
