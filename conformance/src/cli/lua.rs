//! `luadiff lua`: the built-in oracle as a command, for running a repro where no Lua is installed.

use std::ffi::{OsStr, OsString};
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;

use super::engines::parse_dialect;
use super::{JobError, Status};
use crate::engine::{Carried, IN_PROJECT};
use crate::generate::Dialect;

const EXAMPLES: &str = "\
Examples:
  luadiff lua repro.lua
  luadiff lua --dialect 5.1 repro.lua

As in a campaign, error messages call the file script.lua. It keeps its own name if it has
arguments, or if `luadiff check` started this command. An error exits with 1.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct LuaArgs {
    /// The script
    file: PathBuf,

    /// Arguments for the script
    #[arg(value_name = "ARG", allow_hyphen_values = true)]
    arguments: Vec<OsString>,

    /// The version of Lua: 5.1, 5.2, 5.3, 5.4 or 5.5
    #[arg(long, value_name = "VERSION", value_parser = parse_dialect, default_value_t)]
    dialect: Dialect,
}

pub(super) fn run(args: &LuaArgs) -> Result<Status, JobError> {
    let name = serde_json::json!(args.file.to_string_lossy()).to_string();
    let keeps_its_name = !args.arguments.is_empty()
        || std::env::var(IN_PROJECT).is_ok_and(|words| words.contains(&name));
    let once = (!keeps_its_name).then_some(OsStr::new("--once"));
    let rest = args.arguments.iter().map(OsString::as_os_str);
    let words: Vec<_> = once.into_iter().chain([args.file.as_os_str()]).chain(rest).collect();
    let status = Carried::oracle(args.dialect).run_here(&words)?;
    // As a shell reports a signal.
    std::process::exit(status.code().or(status.signal().map(|it| 128 + it)).unwrap_or(1))
}
