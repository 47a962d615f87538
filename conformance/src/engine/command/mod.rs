//! An external command as an engine: one process for each script, or for each batch.

mod answers;
mod banner;
mod batch;
pub(super) mod build_files;
mod calibration;
mod chunk_name;
mod error_format;
mod launch;
mod resident;
mod sharing;
mod test_command;
mod tool;
mod unmarked;
mod vanishing;

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use memchr::memmem;

use crate::engine::builtin::carried::Carried;
use crate::engine::process::watch::Watch;
use crate::engine::sanitizer::{self, Allowance};
use crate::engine::{Ending, Engine, Environment, Limit, Limits, Outcome};
pub(crate) use answers::{Answers, Company};
use banner::Banner;
use chunk_name::ChunkName;
use error_format::ErrorFormat;
pub use launch::CommandError;
use launch::{Finished, Launcher, WorkingFolder};
pub(super) use resident::Resident;
pub(crate) use test_command::TestCommand;
pub(super) use tool::ToolCommand;
use unmarked::Unmarked;

/// A sanitizer may need this long to name the frames of a report.
const REPORTING: Duration = Duration::from_secs(10);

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
    allowance: Allowance,
    pub(super) manners: Manners,
    learned: Arc<Learned>,
}

/// What a probe need not ask a command again.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Manners {
    /// How many of its processes may run at once.
    pub(crate) width: NonZeroUsize,
    /// Whether it prints no debug lines for a script that prints one line.
    pub(crate) is_quiet: bool,
    /// Whether it ends a line with a carriage return and a line feed.
    pub(crate) prints_crlf: bool,
    /// Whether an uncaught `error` ends in a message, and not in a panic.
    pub(crate) reports_errors: bool,
}

impl Default for Manners {
    fn default() -> Self {
        Self {
            width: NonZeroUsize::MIN,
            is_quiet: false,
            prints_crlf: false,
            reports_errors: false,
        }
    }
}

/// What is found out on first need, once for all threads.
#[derive(Debug, Default)]
struct Learned {
    /// Whether the batch driver works on the command.
    can_batch: OnceLock<bool>,
    /// Whether it can be kept as a [`Resident`].
    can_stay: OnceLock<bool>,
    /// The transcripts that did not come of its [vanishing].
    cleared: Mutex<HashSet<Vec<u8>>>,
    answers: Arc<Answers>,
}

impl External {
    pub(super) fn of_oracle(oracle: Carried) -> Self {
        Self {
            launcher: Launcher::of_oracle(oracle),
            banner: Banner::default(),
            error_format: ErrorFormat::after("lua: "),
            unmarked: None,
            chunk_name: ChunkName::default(),
            start_up: Duration::ZERO,
            allowance: Allowance::PLAIN,
            manners: Manners::default(),
            learned: Arc::default(),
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
        self.learned.can_batch.get() == Some(&true)
    }

    pub(super) fn can_stay(&self) -> bool {
        *self.learned.can_stay.get_or_init(|| Resident::new(self.clone()).works())
    }

    pub(super) fn answers(&self) -> Arc<Answers> {
        Arc::clone(&self.learned.answers)
    }

    pub(super) fn watch(&self, limits: &Limits) -> Watch {
        let limits = self.allowance.of(limits);
        Watch::new(&Limits { time: limits.time.saturating_add(self.start_up), ..limits })
    }

    fn run_watched(&self, source: &[u8], watch: Watch) -> Outcome {
        let limits = watch.limits();
        let run = self.launcher.run(source, watch).and_then(|run| {
            // Half a report would have another name.
            if run.status == Err(Limit::Time) && self.crash_in(&run, source).is_some() {
                let time = limits.time.saturating_add(REPORTING);
                return self.launcher.run(source, Watch::new(&Limits { time, ..limits }));
            }
            Ok(run)
        });
        let run = match run {
            Ok(run) => run,
            Err(error) => return Outcome::not_run(format_args!("cannot run the command: {error}")),
        };
        let was_read = memmem::find(&run.stderr, self.launcher.script_name().as_bytes()).is_some();
        let outcome = self.outcome_of(run, source, &limits);
        let cause = if was_read { None } else { self.has_vanished(&outcome) };
        cause.map_or(outcome, Outcome::not_run)
    }

    /// What a `run` of `source` comes to. That may take a second run, within `limits`.
    fn outcome_of(&self, run: Finished, source: &[u8], limits: &Limits) -> Outcome {
        let (run, name) = (self.banner.remove_from(run), self.launcher.script_name());
        let output_of =
            |script: &[u8]| Some(self.launcher.run(script, Watch::new(limits)).ok()?.stdout);
        let mut outcome = match self.crash_in(&run, source) {
            Some(crash) => crash,
            None if self.error_format.is_mimicked(&run, source, &name, output_of) => {
                ErrorFormat::without_error(run)
            }
            None => self.error_format.outcome_of(run, &name),
        };
        self.chunk_name.correct(&mut outcome, source, &name);
        if let Some(unmarked) = &self.unmarked {
            unmarked.correct(&mut outcome, source, &name, output_of);
        }
        if let Some(invocation) = &self.launcher.environment.invocation {
            invocation.unify_names(&mut outcome);
        }
        outcome
    }

    /// The outcome of a run in which a sanitizer has reported something, however the process ended.
    fn crash_in(&self, run: &Finished, source: &[u8]) -> Option<Outcome> {
        let is_merged = self.error_format.is_on_stdout();
        let (output, report) = match sanitizer::report_in(&run.stderr, source) {
            _ if self.launcher.is_built_in() => return None,
            Some(report) => (&run.stdout[..], report),
            None => {
                let report = is_merged.then(|| sanitizer::report_in(&run.stdout, source))??;
                (&run.stdout[..report.start], report)
            }
        };
        Some(Outcome::new(output, Ending::Crash(report.summary)))
    }
}

impl Engine for External {
    fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
        self.run_watched(source, self.watch(limits))
    }

    fn run_batch(&mut self, sources: &[&[u8]], limits: &Limits) -> Vec<Outcome> {
        self.run_together(sources, limits)
    }
}
