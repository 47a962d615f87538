//! `luadiff lua`: the built-in oracle as a command, for running a repro where no Lua is installed.

use std::io::{self, Write};
use std::path::PathBuf;

use super::{Error, Status};
use crate::engine;

const EXAMPLES: &str = "\
Example:
  luadiff lua repro.lua

As in every comparison, error messages call the file script.lua. An error exits with 1.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The script
    file: PathBuf,
}

pub(super) fn run(args: &Args) -> Result<Status, Error> {
    let source = std::fs::read(&args.file)
        .map_err(|error| format!("cannot read {}: {error}", args.file.display()))?;
    let ending = engine::run_real_lua_here(&source);
    let Some(message) = ending.error_message() else { return Ok(Status::Clean) };
    io::stderr().write_all(&[b"lua: ", message, b"\n"].concat())?;
    // The number that `lua` exits with.
    Ok(Status::Differs)
}
