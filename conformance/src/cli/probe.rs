//! `luadiff probe`: prints the profile of a target.

use std::io::{self, Write};

use super::engines::EngineArgs;
use super::{Error, Status};
use crate::probe::{self, ProbeError, Reason};
use crate::profile::Profile;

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
    let profile = match &args.engines.profile {
        Some(path) => Profile::load(path)?,
        None => find_profile(&args.engines)?,
    };
    io::stdout().write_all(profile.to_toml().as_bytes())?;
    Ok(Status::Clean)
}

/// A target of another dialect can be described before the user has an oracle for it.
fn find_profile(engines: &EngineArgs) -> Result<Profile, Error> {
    let mut setup = engines.bare_setup()?;
    setup.profile = match probe::profile(&setup) {
        Err(ProbeError::DialectMismatch { target, .. }) if engines.oracle.is_none() => {
            writeln!(
                io::stderr(),
                "luadiff: the target is Lua {target}, so comparing it needs a real Lua {target} as \
                 --oracle. Probe with one to learn how exactly its errors match."
            )?;
            setup.oracle = setup.target.clone();
            probe::profile(&setup)?
        }
        probed => probed?,
    };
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
