//! An external command as an engine: one process for each script, or for each batch.

mod batch;
mod chunk_name;
mod error_format;
mod launch;
mod resident;
mod test_command;

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use memchr::memmem;

use crate::engine::process::watch::Watch;
use crate::engine::spec::Environment;
use crate::engine::{Ending, Engine, Limits, Outcome};
use chunk_name::ChunkName;
use error_format::ErrorFormat;
pub use launch::CommandError;
use launch::{Folder, Launcher};
pub(super) use resident::Resident;
pub(crate) use test_command::TestCommand;

const GREETING: &str = "luadiff-ready";

/// The time that a command has to start, on top of a script's. At first its caches are cold.
const FIRST_START: Duration = Duration::from_secs(5);

#[derive(Clone, Debug)]
pub(super) struct External {
    launcher: Launcher,
    error_format: ErrorFormat,
    chunk_name: ChunkName,
    /// How long the command takes to run a trivial script. That is not held against a script.
    start_up: Duration,
    /// Whether the batch driver works on this command; found out on first need, once for all threads.
    can_batch: Arc<OnceLock<bool>>,
    /// The same for keeping the command as a [`Resident`].
    can_stay: Arc<OnceLock<bool>>,
}

impl External {
    /// Checks that the command runs Lua, and learns how it reports errors.
    pub(super) fn examine(line: &str, time: Duration) -> Result<Self, CommandError> {
        let limits = Limits {
            time: time.saturating_add(FIRST_START),
            memory: u64::MAX,
            ..Limits::default()
        };
        let launcher = working_launcher(line, &limits)?;
        let run = |script: &str| launcher.run(script.as_bytes(), Watch::new(&limits)).ok();

        let started = Instant::now();
        let bare_error = run(&format!("error(\"{GREETING}\", 0)"));
        let start_up = started.elapsed().min(limits.time);
        let error_format =
            bare_error.and_then(|run| ErrorFormat::learn(GREETING, &run)).unwrap_or_default();

        let script = format!("error(\"{GREETING}\")");
        let placed_error = run(&script).map(|run| error_format.outcome_of(run).ending);
        let chunk_name = placed_error
            .and_then(|ending| ChunkName::learn(&script, GREETING, ending.error_message()?))
            .unwrap_or_default();
        Ok(Self {
            launcher,
            error_format,
            chunk_name,
            start_up,
            can_batch: Arc::default(),
            can_stay: Arc::default(),
        })
    }

    pub(super) fn within(&self, environment: Environment) -> Self {
        let mut engine = self.clone();
        engine.launcher.environment = environment;
        engine
    }

    pub(super) fn can_stay(&self) -> bool {
        *self.can_stay.get_or_init(|| Resident::new(self.clone()).works())
    }

    pub(super) fn watch(&self, limits: &Limits) -> Watch {
        Watch::new(&Limits { time: limits.time.saturating_add(self.start_up), ..*limits })
    }

    fn run_watched(&self, source: &[u8], watch: Watch) -> Outcome {
        let mut outcome = match self.launcher.run(source, watch) {
            Ok(finished) => self.error_format.outcome_of(finished),
            Err(error) => Outcome::not_run(format_args!("cannot run the command: {error}")),
        };
        self.chunk_name.correct(&mut outcome, source);
        outcome
    }
}

impl Engine for External {
    fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
        self.run_watched(source, self.watch(limits))
    }

    fn run_batch(&mut self, sources: &[&[u8]], limits: &Limits) -> Vec<Outcome> {
        let run = |source: &[u8]| {
            self.run_watched(source, self.watch(limits).with_checkpoint(batch::END))
        };
        let works =
            || batch::works(|driver| self.run_watched(driver, self.watch(&Limits::default())));
        if sources.len() > 1 && *self.can_batch.get_or_init(works) {
            batch::run_all(sources, run)
        } else {
            sources.iter().map(|source| self.run(source, limits)).collect()
        }
    }
}

/// The way to launch the command in which it runs a script that prints a line.
fn working_launcher(line: &str, limits: &Limits) -> Result<Launcher, CommandError> {
    let script = format!("print(\"{GREETING}\")");
    let greet = |launcher: &Launcher| {
        let finished = launcher.run(script.as_bytes(), Watch::new(limits))?;
        Ok(ErrorFormat::default().outcome_of(finished))
    };
    let mut launcher = Launcher::parse(line)?;
    let outcome = greet(&launcher)
        .map_err(|source| CommandError::CannotStart { command: line.to_owned(), source })?;
    let Some(symptom) = fault_in(&outcome) else { return Ok(launcher) };
    launcher.folder = Folder::Current;
    let is_stuck = matches!(outcome.ending, Ending::Limit(_));
    if !is_stuck && greet(&launcher).is_ok_and(|outcome| fault_in(&outcome).is_none()) {
        return Ok(launcher);
    }
    Err(CommandError::Broken { command: line.to_owned(), script, symptom })
}

/// What is wrong with the outcome of the greeting, if anything.
fn fault_in(outcome: &Outcome) -> Option<String> {
    // A command such as `cat` shows the greeting too, but in its quotes.
    let greets =
        |line: &[u8]| memmem::find(line, GREETING.as_bytes()).is_some() && !line.contains(&b'"');
    let beginning = &outcome.output[..outcome.output.len().min(200)];
    match &outcome.ending {
        Ending::Returned if outcome.lines().any(greets) => None,
        Ending::Returned if beginning.is_empty() => Some("it printed nothing".to_owned()),
        Ending::Returned => Some(format!("it printed \"{}\"", beginning.escape_ascii())),
        ending => Some(ending.to_string()),
    }
}
