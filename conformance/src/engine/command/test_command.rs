//! The `CMD` of `shrink --test`: a command that judges a script by its exit status.

use std::io;
use std::process::ExitStatus;

use super::launch::{Launcher, WorkingFolder};
use crate::engine::process::watch::Watch;
use crate::engine::{CommandError, Environment, Limit, Limits};

/// Runs under the same guard as an engine, in a copy of the script's project.
#[derive(Clone, Debug)]
pub(crate) struct TestCommand(Launcher);

impl TestCommand {
    pub(crate) fn parse(line: &str, environment: Environment) -> Result<Self, CommandError> {
        let mut launcher = Launcher::parse(line)?;
        launcher.folder = WorkingFolder::ScratchWithFullPath;
        launcher.environment = environment;
        Ok(Self(launcher))
    }

    /// How the command ended, and what it wrote to standard error.
    pub(crate) fn run(
        &self,
        source: &[u8],
        limits: &Limits,
    ) -> io::Result<(Result<ExitStatus, Limit>, Vec<u8>)> {
        self.0.run(source, Watch::new(limits)).map(|finished| (finished.status, finished.stderr))
    }
}
