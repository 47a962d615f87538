//! The flags of every subcommand that runs Lua, and the [`Setup`] that they describe.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::ValueHint;

use super::JobError;
use crate::compare::Setup;
use crate::engine::{EngineSpec, Limits, fitting_jobs, scratch_folder};
use crate::generate::Dialect;
use crate::probe::{self, ProbeError};
use crate::profile::Profile;

const CRLF: &str = "ends its lines with CR LF where real Lua has LF, so every line will differ. Have \
    it write in binary mode, or wrap it: bash -o pipefail -c 'CMD \"$0\" | sed \"s/\\r$//\"'";

#[derive(clap::Args, Clone, Debug)]
pub(super) struct EngineArgs {
    /// The implementation under test; {} stands for the script, which otherwise comes last
    /// [default: the built-in reflua]
    #[arg(long, value_name = "CMD", value_hint = ValueHint::CommandString)]
    pub(super) target: Option<String>,

    /// A formatter or minifier to test instead. It reads standard input or {}, and prints, changes
    /// {} or writes {out}
    #[arg(long, value_name = "CMD", value_hint = ValueHint::CommandString, conflicts_with = "target")]
    pub(super) transform: Option<String>,

    /// Also require that a second pass of that tool changes nothing
    #[arg(long, requires = "transform")]
    pub(super) idempotent: bool,

    /// Only some commands have a flag for it.
    #[arg(skip)]
    pub(super) baseline: Option<String>,

    /// How many processes of a command a probe may run at once. That is one, unless it is set.
    #[arg(skip)]
    pub(super) width: Option<NonZeroUsize>,

    /// The implementation that is right [default: the built-in real Lua of the dialect]
    #[arg(long, value_name = "CMD", value_hint = ValueHint::CommandString)]
    pub(super) oracle: Option<String>,

    /// The version of Lua: 5.1, 5.2, 5.3, 5.4 or 5.5 [default: found from what the target does]
    #[arg(long, value_name = "VERSION", value_parser = parse_dialect)]
    pub(super) dialect: Option<Dialect>,

    /// What the target supports, as printed by `luadiff probe`
    #[arg(long, value_name = "FILE")]
    pub(super) profile: Option<PathBuf>,

    /// How long one script may run, such as 500ms or 1m [default: 5s]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    pub(super) timeout: Option<Duration>,
}

impl EngineArgs {
    /// Whether a command is to be tested, and not the built-in reflua.
    pub(super) fn has_subject(&self) -> bool {
        self.target.is_some() || self.transform.is_some()
    }

    /// The same for a command whose `--jobs` is this.
    pub(super) fn for_jobs(&self, jobs: Option<NonZeroUsize>) -> Self {
        Self { width: Some(fitting_jobs(jobs)), ..self.clone() }
    }

    /// The setup for given scripts. Without `--profile` the target must match in everything.
    pub(super) fn setup(&self) -> Result<Setup, JobError> {
        self.setup_or_else(probe::strict_profile)
    }

    /// The setup for generated programs. Without `--profile` the target is probed.
    pub(super) fn probed_setup(&self) -> Result<Setup, JobError> {
        self.setup_or_else(probe::profile_in)
    }

    /// The engines and limits, in the dialect of `--dialect` or else the default one.
    pub(super) fn bare_setup(&self) -> Result<Setup, JobError> {
        scratch_folder()?;
        let time = self.timeout.unwrap_or(Limits::default().time);
        let engine = |flag: &str, line: Option<&str>| {
            let width = self.width.unwrap_or(NonZeroUsize::MIN);
            let spec = line.map(|line| EngineSpec::command_within(line, time, width));
            let spec = spec.transpose().map_err(|error| format!("{flag}: {error}"))?;
            if spec.as_ref().and_then(EngineSpec::manners).is_some_and(|it| it.prints_crlf) {
                let _ = writeln!(io::stderr(), "luadiff: warning: {flag} {CRLF}");
            }
            Ok::<_, String>(spec)
        };
        let tool = |flag: &str, line: Option<&str>| {
            let spec = line.map(|line| EngineSpec::transform_within(line, time));
            let spec = spec.transpose().map_err(|error| format!("{flag}: {error}"))?;
            Ok::<_, String>(spec.map(|it| if self.idempotent { it.idempotent() } else { it }))
        };
        let target = engine("--target", self.target.as_deref())?;
        let target = target.or(tool("--transform", self.transform.as_deref())?);
        let dialect = self.dialect.unwrap_or_default();
        let target = target.unwrap_or_else(|| EngineSpec::reference_for(dialect));
        let mut setup = Setup::for_dialect(target, dialect);
        setup.oracle = engine("--oracle", self.oracle.as_deref())?.unwrap_or(setup.oracle);
        setup.baseline = match self.transform {
            Some(_) => tool("--baseline", self.baseline.as_deref())?,
            None => engine("--baseline", self.baseline.as_deref())?,
        };
        setup.limits.time = time;
        Ok(setup)
    }

    /// The profile of `--profile`, in the dialect of `--dialect`.
    pub(super) fn given_profile(&self) -> Result<Option<Profile>, JobError> {
        let profile = self.profile.as_ref().map(Profile::load).transpose()?;
        Ok(profile.map(|profile| match self.dialect {
            Some(dialect) => profile.in_dialect(dialect),
            None => profile,
        }))
    }

    fn setup_or_else(
        &self,
        find_profile: fn(&Setup, Dialect) -> Result<Profile, ProbeError>,
    ) -> Result<Setup, JobError> {
        let profile = self.given_profile()?;
        let given = profile.as_ref().map(|it| it.config.dialect).or(self.dialect);
        let mut setup = self.bare_setup()?;
        let is_built_in = !self.has_subject() && self.oracle.is_none() && self.baseline.is_none();
        let dialect = match given {
            Some(dialect) => dialect,
            None if is_built_in => return Ok(Setup { profile: Profile::default(), ..setup }),
            None => self.found_dialect(&setup)?,
        };
        if !self.has_subject() {
            setup.target = EngineSpec::reference_for(dialect);
        }
        match &self.oracle {
            None => setup.oracle = EngineSpec::oracle_for(dialect),
            Some(_) if given.is_some() => probe::check_oracle(&setup.oracle, dialect)?,
            Some(_) => {}
        }
        setup.profile = profile.map_or_else(|| find_profile(&setup, dialect), Ok)?;
        Ok(setup)
    }

    /// Says what it has found, and why.
    fn found_dialect(&self, setup: &Setup) -> Result<Dialect, JobError> {
        // If a tool now refuses the grammar that it took before, that is a regression.
        let older = setup.baseline.as_ref().filter(|it| it.is_transform());
        let choice = probe::find_dialect(older.unwrap_or(&setup.target));
        let dialect = match self.oracle {
            Some(_) => probe::common_dialect(&choice, &setup.oracle)?,
            None => choice.dialect,
        };
        let _ = if dialect == choice.dialect {
            let advice = ": if it is wrong, give --dialect 5.1, 5.2, 5.3, 5.4 or 5.5";
            writeln!(
                io::stderr(),
                " dialect: {choice}{}",
                if choice.is_guess { advice } else { "" }
            )
        } else {
            writeln!(io::stderr(), " dialect: Lua {dialect}, since the oracle is")
        };
        Ok(dialect)
    }
}

pub(super) fn parse_dialect(name: &str) -> Result<Dialect, &'static str> {
    Dialect::from_name(name).ok_or("choose 5.1 (for LuaJIT too), 5.2, 5.3, 5.4 or 5.5")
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
