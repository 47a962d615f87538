//! `luadiff probe`: prints the profile of a target.

use std::io::{self, Write};

use super::engines::EngineArgs;
use super::{Error, Status};

const EXAMPLES: &str = "\
Examples:
  luadiff probe --target ./mylua > mylua.toml
  luadiff probe --target luajit --oracle lua5.1

With --profile, that profile is checked and printed in full instead.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    engines: EngineArgs,
}

pub(super) fn run(args: &Args) -> Result<Status, Error> {
    let profile = args.engines.probed_setup()?.profile;
    io::stdout().write_all(profile.to_toml().as_bytes())?;
    Ok(Status::Clean)
}
