//! An external command as an engine: one process for each script, or for each batch.

mod banner;
mod batch;
pub(super) mod build_files;
mod chunk_name;
mod error_format;
mod launch;
mod resident;
mod test_command;
mod unmarked;

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use memchr::memmem;

use crate::engine::Environment;
use crate::engine::builtin::carried::Carried;
use crate::engine::process::watch::Watch;
use crate::engine::{Ending, Engine, Limits, Outcome, SCRIPT_NAME};
use banner::Banner;
use chunk_name::ChunkName;
use error_format::ErrorFormat;
pub use launch::CommandError;
use launch::{Finished, Launcher, WorkingFolder};
pub(super) use resident::Resident;
pub(crate) use test_command::TestCommand;
use unmarked::Unmarked;

const GREETING: &str = "luadiff-ready";

/// The time that a command has to start, on top of a script's. At first its caches are cold.
const FIRST_START: Duration = Duration::from_secs(5);

#[derive(Clone, Debug)]
pub(super) struct External {
    launcher: Launcher,
    banner: Banner,
    error_format: ErrorFormat,
    /// Present if the command has no error format.
    unmarked: Option<Unmarked>,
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
        let (launcher, greeting) = working_launcher(line, &limits)?;
        let run = |script: &str| launcher.run(script.as_bytes(), Watch::new(&limits)).ok();
        let banner = Banner::learn(&format!("{GREETING}\n"), greeting, || run(Banner::CHECK.0));
        let banner = banner.unwrap_or_default();

        let started = Instant::now();
        let bare_error =
            run(&format!("error(\"{GREETING}\", 0)")).map(|run| banner.remove_from(run));
        let start_up = started.elapsed().min(limits.time);
        let error_format = bare_error.as_ref().and_then(|run| ErrorFormat::learn(GREETING, run));
        let unmarked = bare_error.filter(|_| error_format.is_none());
        let mut external = Self {
            launcher,
            banner,
            unmarked: unmarked.and_then(|run| Unmarked::learn(GREETING, &run)),
            error_format: error_format.unwrap_or_default(),
            chunk_name: ChunkName::default(),
            start_up,
            can_batch: Arc::default(),
            can_stay: Arc::default(),
        };

        let script = format!("error(\"{GREETING}\")");
        let ending = external.run_watched(script.as_bytes(), Watch::new(&limits)).ending;
        let name = ending.error_message().and_then(|it| ChunkName::learn(&script, GREETING, it));
        external.chunk_name = name.unwrap_or_default();
        Ok(external)
    }

    pub(super) fn of_oracle(oracle: Carried) -> Self {
        Self {
            launcher: Launcher::of_oracle(oracle),
            banner: Banner::default(),
            error_format: ErrorFormat::after("lua: "),
            unmarked: None,
            chunk_name: ChunkName::default(),
            start_up: Duration::ZERO,
            can_batch: Arc::default(),
            can_stay: Arc::default(),
        }
    }

    /// What the command prints around every script's output.
    pub(super) fn banner(&self) -> Vec<u8> {
        self.banner.text()
    }

    pub(super) fn has_scratch(&self) -> bool {
        self.launcher.folder != WorkingFolder::Current
    }

    pub(super) fn within(&self, environment: Environment) -> Self {
        let mut engine = self.clone();
        engine.launcher.environment = environment;
        engine
    }

    pub(super) fn has_batched(&self) -> bool {
        self.can_batch.get() == Some(&true)
    }

    pub(super) fn can_stay(&self) -> bool {
        *self.can_stay.get_or_init(|| Resident::new(self.clone()).works())
    }

    pub(super) fn watch(&self, limits: &Limits) -> Watch {
        Watch::new(&Limits { time: limits.time.saturating_add(self.start_up), ..*limits })
    }

    fn run_watched(&self, source: &[u8], watch: Watch) -> Outcome {
        let (limits, name) = (watch.limits(), self.launcher.script_name());
        let run = |source: &[u8], watch| match self.launcher.run(source, watch) {
            Ok(finished) => self.error_format.outcome_of(self.banner.remove_from(finished), &name),
            Err(error) => Outcome::not_run(format_args!("cannot run the command: {error}")),
        };
        let mut outcome = run(source, watch);
        self.chunk_name.correct(&mut outcome, source, &name);
        if let Some(unmarked) = &self.unmarked {
            unmarked
                .correct(&mut outcome, source, &name, |script| run(script, Watch::new(&limits)));
        }
        if let Some(invocation) = &self.launcher.environment.invocation {
            invocation.unify_names(&mut outcome);
        }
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
        if sources.len() > 1
            && self.launcher.environment.invocation.is_none()
            && *self.can_batch.get_or_init(works)
        {
            batch::run_all(sources, run)
        } else {
            sources.iter().map(|source| self.run(source, limits)).collect()
        }
    }
}

/// The way to launch the command in which it runs a script that prints a line, and that run.
fn working_launcher(line: &str, limits: &Limits) -> Result<(Launcher, Finished), CommandError> {
    let script = format!("print(\"{GREETING}\")");
    let greet = |launcher: &Launcher| launcher.run(script.as_bytes(), Watch::new(limits));
    let fault =
        |run: &Finished| fault_in(&ErrorFormat::default().outcome_of(run.clone(), SCRIPT_NAME));
    let mut launcher = Launcher::parse(line)?;
    let run = greet(&launcher)
        .map_err(|source| CommandError::CannotStart { command: line.to_owned(), source })?;
    let Some(symptom) = fault(&run) else { return Ok((launcher, run)) };
    launcher.folder = WorkingFolder::Current;
    // A command that is stuck would be so again.
    match run.status.ok().and_then(|_| greet(&launcher).ok()) {
        Some(run) if fault(&run).is_none() => Ok((launcher, run)),
        _ => Err(CommandError::Broken { command: line.to_owned(), script, symptom }),
    }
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
