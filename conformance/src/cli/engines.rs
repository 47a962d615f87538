//! The flags of every subcommand that runs Lua, and the [`Setup`] that they describe.

use std::path::PathBuf;
use std::time::Duration;

use clap::ValueHint;

use super::Error;
use crate::compare::Setup;
use crate::engine::{EngineSpec, Limits};
use crate::probe::{self, ProbeError};
use crate::profile::Profile;

#[derive(clap::Args, Clone, Debug)]
pub(super) struct EngineArgs {
    /// The implementation under test; {} stands for the script, which otherwise comes last
    /// [default: the built-in reflua]
    #[arg(long, value_name = "CMD", value_hint = ValueHint::CommandString)]
    pub(super) target: Option<String>,

    /// The implementation that is right [default: the built-in real Lua 5.4]
    #[arg(long, value_name = "CMD", value_hint = ValueHint::CommandString)]
    pub(super) oracle: Option<String>,

    /// What the target supports, as printed by `luadiff probe`
    #[arg(long, value_name = "FILE")]
    pub(super) profile: Option<PathBuf>,

    /// How long one script may run, such as 500ms or 1m [default: 5s]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    pub(super) timeout: Option<Duration>,
}

impl EngineArgs {
    /// The setup for given scripts. Without `--profile` the target must match in everything.
    pub(super) fn setup(&self) -> Result<Setup, Error> {
        self.setup_or_else(probe::strict_profile)
    }

    /// The setup for generated programs. Without `--profile` the target is probed.
    pub(super) fn probed_setup(&self) -> Result<Setup, Error> {
        self.setup_or_else(probe::profile)
    }

    /// The engines and limits, with the default profile.
    pub(super) fn bare_setup(&self) -> Result<Setup, Error> {
        let time = self.timeout.unwrap_or(Limits::default().time);
        let engine = |flag: &str, line: Option<&str>| {
            let spec = line.map(|line| EngineSpec::command_within(line, time));
            spec.transpose().map_err(|error| format!("{flag}: {error}"))
        };
        let target = engine("--target", self.target.as_deref())?;
        let mut setup = Setup::new(target.unwrap_or_else(EngineSpec::reference));
        setup.oracle = engine("--oracle", self.oracle.as_deref())?.unwrap_or(setup.oracle);
        setup.limits.time = time;
        Ok(setup)
    }

    fn setup_or_else(
        &self,
        find_profile: fn(&Setup) -> Result<Profile, ProbeError>,
    ) -> Result<Setup, Error> {
        let profile = self.profile.as_ref().map(Profile::load).transpose()?;
        let mut setup = self.bare_setup()?;
        if let Some(profile) = profile {
            probe::check_oracle(&setup, profile.config.dialect)?;
            setup.profile = profile;
        } else if self.target.is_some() || self.oracle.is_some() {
            setup.profile = find_profile(&setup)?;
        }
        Ok(setup)
    }
}

/// Reads `90`, `1.5s`, `200ms`, `10m` or `1h 30m`. A bare number is seconds.
pub(super) fn parse_duration(text: &str) -> Result<Duration, String> {
    let duration = match text.trim().parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(text).ok(),
    };
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or_else(|| "expected a time above zero, such as 500ms, 10s, 5m or 2h".to_owned())
}
