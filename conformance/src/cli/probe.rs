//! `luadiff probe`: prints the profile of a target.

use std::io::{self, Write};

use super::engines::EngineArgs;
use super::{JobError, Status};
use crate::probe::{self, Reason};
use crate::profile::Profile;

const EXAMPLES: &str = "\
Examples:
  luadiff probe --target ./mylua > mylua.toml
  luadiff probe --target ./mylua --dialect 5.1

With --profile, that profile is checked and printed in full instead.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct ProbeArgs {
    #[command(flatten)]
    engines: EngineArgs,
}

pub(super) fn run(args: &ProbeArgs) -> Result<Status, JobError> {
    let profile = match args.engines.given_profile()? {
        Some(profile) => profile,
        None => find_profile(&args.engines)?,
    };
    io::stdout().write_all(profile.to_toml().as_bytes())?;
    Ok(Status::Clean)
}

fn find_profile(engines: &EngineArgs) -> Result<Profile, JobError> {
    let setup = engines.probed_setup()?;
    for gap in probe::gaps(&setup).iter().filter(|gap| gap.reason == Reason::Misbehaves) {
        writeln!(
            io::stderr(),
            "luadiff: warning: the target has `{}`, but it misbehaves. This profile leaves it out; \
             `luadiff fuzz` without a profile shows the bug.",
            gap.name
        )?;
    }
    Ok(setup.profile)
}
