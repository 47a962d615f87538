//! An external command as an engine: one process for each script, or for each batch.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use memchr::memmem;

use super::chunk_name::ChunkName;
use super::error_format::ErrorFormat;
use super::launch::{CommandError, Folder, Launcher};
use super::spec::Environment;
use super::watch::Watch;
use super::{Ending, Engine, Limits, Outcome, batch};

const GREETING: &str = "luadiff-ready";

/// The first run may have to build the target or fill caches.
const FIRST_RUN_TIME: Duration = Duration::from_secs(20);

#[derive(Clone, Debug)]
pub(super) struct External {
    launcher: Launcher,
    error_format: ErrorFormat,
    chunk_name: ChunkName,
    /// How long the command takes to run a trivial script. That is not held against a script.
    start_up: Duration,
    /// Whether the batch driver works on this command; found out on first need, once for all threads.
    can_batch: Arc<OnceLock<bool>>,
}

impl External {
    /// Checks that the command runs Lua, and learns how it reports errors.
    pub(super) fn examine(line: &str) -> Result<Self, CommandError> {
        let mut launcher = Launcher::parse(line)?;
        if let Err(error) = greet(&launcher, line) {
            launcher.folder = Folder::Current;
            greet(&launcher, line).map_err(|_| error)?;
        }
        let started = Instant::now();
        let error_format = learn_error_format(&launcher).unwrap_or_default();
        let start_up = started.elapsed();
        let chunk_name = learn_chunk_name(&launcher, &error_format).unwrap_or_default();
        Ok(Self { launcher, error_format, chunk_name, start_up, can_batch: Arc::default() })
    }

    pub(super) fn within(&self, environment: Environment) -> Self {
        let mut engine = self.clone();
        engine.launcher.environment = environment;
        engine
    }

    fn watch(&self, limits: &Limits) -> Watch {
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

fn first_run_watch() -> Watch {
    Watch::new(&Limits { time: FIRST_RUN_TIME, memory: u64::MAX, ..Limits::default() })
}

fn greet(launcher: &Launcher, line: &str) -> Result<(), CommandError> {
    let script = format!("print(\"{GREETING}\")");
    let finished = launcher
        .run(script.as_bytes(), first_run_watch())
        .map_err(|source| CommandError::CannotStart { command: line.to_owned(), source })?;
    let Outcome { output, ending } = ErrorFormat::default().outcome_of(finished);
    let symptom = match ending {
        Ending::Returned if output.split(|&byte| byte == b'\n').any(is_greeting) => return Ok(()),
        Ending::Returned if output.is_empty() => "it printed nothing".to_owned(),
        Ending::Returned => {
            format!("it printed \"{}\"", output[..output.len().min(200)].escape_ascii())
        }
        ending => ending.to_string(),
    };
    Err(CommandError::Broken { command: line.to_owned(), script, symptom })
}

/// A command such as `cat` shows the greeting too, but in its quotes.
fn is_greeting(line: &[u8]) -> bool {
    memmem::find(line, GREETING.as_bytes()).is_some() && !line.contains(&b'"')
}

fn learn_error_format(launcher: &Launcher) -> Option<ErrorFormat> {
    let script = format!("error(\"{GREETING}\", 0)");
    let finished = launcher.run(script.as_bytes(), first_run_watch()).ok()?;
    ErrorFormat::learn(GREETING, &finished)
}

fn learn_chunk_name(launcher: &Launcher, format: &ErrorFormat) -> Option<ChunkName> {
    let script = format!("error(\"{GREETING}\")");
    let outcome = format.outcome_of(launcher.run(script.as_bytes(), first_run_watch()).ok()?);
    ChunkName::learn(&script, GREETING, outcome.ending.error_message()?)
}
