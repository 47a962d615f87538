//! Starts the engines that a campaign's folder names, so that nobody has to repeat their flags.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use super::JobError;
use super::engines::EngineArgs;
use crate::campaign::store::{EngineRecord, Engines, Passes};
use crate::compare::Setup;
use crate::engine::EngineSpec;
use crate::mutate::Corpus;

impl EngineArgs {
    /// The setup that was recorded in `folder`, but for the flags that are given.
    pub(super) fn recorded_setup(
        &self,
        engines: &Engines,
        folder: &Path,
    ) -> Result<Setup, JobError> {
        let profile = match self.given_profile()? {
            Some(profile) => profile,
            None => engines.terms.profile(folder)?,
        };
        let dialect = self.dialect.unwrap_or(profile.config.dialect);
        let passes = engines.target.transform.filter(|_| self.target.is_none());
        let (flag, given) = match passes.is_some() || self.transform.is_some() {
            true => ("--transform", &self.transform),
            false => ("--target", &self.target),
        };
        let subject = command(flag, given, &engines.target, &EngineSpec::reference())?;
        let flags = Self {
            target: subject.clone().filter(|_| flag == "--target"),
            transform: subject.filter(|_| flag == "--transform"),
            idempotent: self.idempotent || passes == Some(Passes::Idempotent),
            oracle: command("--oracle", &self.oracle, &engines.oracle, &EngineSpec::oracle())?,
            dialect: Some(dialect),
            timeout: self.timeout.or(Duration::try_from_secs_f64(engines.timeout_seconds).ok()),
            ..self.clone()
        };
        let setup = Setup { profile: profile.in_dialect(dialect), ..flags.bare_setup()? };
        // Many repros need no module, so a replay is worth a try where the corpus is gone.
        Ok(match engines.corpus.as_ref().map(|corpus| Corpus::load(corpus.folder.as_ref())) {
            Some(Ok(corpus)) => setup.with_corpus(corpus),
            Some(Err(error)) => {
                let _ = writeln!(io::stderr(), "Warning: {error}");
                setup
            }
            None => setup,
        })
    }
}

/// The command line for `flag`, or none for the built-in engine.
fn command(
    flag: &str,
    given: &Option<String>,
    record: &EngineRecord,
    built_in: &EngineSpec,
) -> Result<Option<String>, String> {
    // The name of a built-in engine ends in a version, which a later release may have raised.
    let is_built_in = record.name.split(' ').next() == built_in.name().split(' ').next();
    match given {
        Some(_) => Ok(given.clone()),
        None if record.is_command => Ok(Some(record.name.clone())),
        None if is_built_in => Ok(None),
        None => Err(format!(
            "the campaign ran `{}` as a Rust library; give a command for it with {flag}",
            record.name
        )),
    }
}
