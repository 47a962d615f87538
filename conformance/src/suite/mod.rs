//! The conformance suite: thousands of small cases, named for the sections of Lua's manual.
//!
//! A case prints what it sees, and real Lua gives the expected output when the suite runs.
//!
//! ```
//! use luadiff::compare::Setup;
//! use luadiff::engine::EngineSpec;
//! use luadiff::suite::{Conclusion, Suite};
//!
//! let report = Suite::new(Setup::new(EngineSpec::reference())).filter("patterns/balanced").run()?;
//! assert_eq!(report.conclusion(), Conclusion::Passed, "{report}");
//! # Ok::<(), luadiff::suite::SuiteError>(())
//! ```
//!
//! With the Cargo feature `harness`, `Suite::test_main` makes each case a test of `cargo test`.

mod case;
mod digits;
mod error;
mod export;
mod folder;
mod gate;
mod grade;
#[cfg(feature = "harness")]
mod harness;
mod known;
mod pool;
mod report;
mod result;
mod run;
mod script;
mod source;
#[cfg(test)]
mod tests;

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

pub use case::{Basis, Case};
pub use error::SuiteError;
pub use report::{Area, Conclusion, Report, Scoreboard, Tally};
pub use result::{CaseResult, Standing, Status};
pub use source::cases;

use crate::compare::{Setup, Severity};
use crate::generate::Dialect;
use gate::Gate;
use known::Known;

/// Grows with each release that adds cases, so a known-failures file can tell those that it never saw.
const EDITION: u32 = 1;

/// Is told how many cases are done, of how many, and says whether to go on.
type Watcher<'a> = dyn Fn(usize, usize) -> ControlFlow<()> + Sync + 'a;

/// Whether the files of a report were written.
type Written = Result<(), SuiteError>;

/// A choice of cases, and how to run them.
#[derive(Clone, Debug)]
#[must_use]
pub struct Suite {
    setup: Setup,
    filters: Vec<String>,
    known: Option<PathBuf>,
    out: Option<PathBuf>,
    fail_on: Severity,
    jobs: NonZeroUsize,
    alone: bool,
    fail_fast: bool,
}

impl Suite {
    /// Every case of the setup's dialect. Those that need a feature which its profile lacks are
    /// blocked, so take the setup of an unfinished target from [`probe::setup`](crate::probe::setup).
    pub fn new(setup: Setup) -> Self {
        Self {
            setup,
            filters: Vec::new(),
            known: None,
            out: None,
            fail_on: Severity::Habit,
            jobs: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
            alone: false,
            fail_fast: false,
        }
    }

    /// Takes only the cases with `text` in their names, and those of any other filter.
    pub fn filter(mut self, text: impl Into<String>) -> Self {
        self.filters.push(text.into());
        self
    }

    /// Accepts the failures in the `known.toml` of an earlier run.
    pub fn known(self, file: impl Into<PathBuf>) -> Self {
        Self { known: Some(file.into()), ..self }
    }

    /// Has a run write `summary.json`, `junit.xml`, `report.html` and `known.toml` into `folder`.
    pub fn out(self, folder: impl Into<PathBuf>) -> Self {
        Self { out: Some(folder.into()), ..self }
    }

    /// Lets milder failures pass. [`Severity::Missing`] leaves those against the manual.
    pub fn fail_on(self, severity: Severity) -> Self {
        Self { fail_on: severity, ..self }
    }

    /// How many cases run at once. The default is the number of cores.
    pub fn jobs(self, jobs: NonZeroUsize) -> Self {
        Self { jobs, ..self }
    }

    /// Whether every case runs as a file, in a process of its own.
    pub fn alone(self, alone: bool) -> Self {
        Self { alone, ..self }
    }

    /// Whether a run stops at the first case that fails it.
    pub fn fail_fast(self, fail_fast: bool) -> Self {
        Self { fail_fast, ..self }
    }

    /// The cases that the filters choose.
    ///
    /// # Errors
    ///
    /// A filter matches nothing.
    pub fn cases(&self) -> Result<Vec<&'static Case>, SuiteError> {
        let (dialect, all) = (self.dialect(), cases(self.dialect()));
        let is_idle = |filter: &&String| !all.iter().any(|case| case.name.contains(*filter));
        if let Some(filter) = self.filters.iter().find(is_idle) {
            return Err(SuiteError::NoMatch { filter: filter.clone(), dialect });
        }
        let is_chosen = |case: &&Case| {
            self.filters.is_empty() || self.filters.iter().any(|it| case.name.contains(it))
        };
        Ok(all.iter().filter(is_chosen).collect())
    }

    /// Runs the cases.
    ///
    /// # Errors
    ///
    /// A filter matches nothing, or a file or the folder cannot be used. A failing case is no error.
    pub fn run(&self) -> Result<Report, SuiteError> {
        self.run_watched(|_, _| ControlFlow::Continue(()))
    }

    /// [`run`](Self::run), telling `watcher` how many cases are done, and of how many. If that
    /// breaks, the report is [incomplete](Conclusion::Incomplete).
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn run_watched(
        &self,
        watcher: impl Fn(usize, usize) -> ControlFlow<()> + Sync,
    ) -> Result<Report, SuiteError> {
        let (report, written) = self.run_and_write(&watcher)?;
        written.map(|()| report)
    }

    /// The same, but the report outlives a failure to write its files.
    pub(crate) fn run_and_write(&self, watcher: &Watcher) -> Result<(Report, Written), SuiteError> {
        self.run_these(&self.cases()?, &self.gate()?, watcher)
    }

    /// Writes each case into `folder` as a `.lua` file, beside what real Lua prints for it, and a
    /// shell script that runs them. Gives the number of cases.
    ///
    /// # Errors
    ///
    /// A filter matches nothing, or the folder has other files or cannot be written.
    pub fn export(&self, folder: impl AsRef<Path>) -> Result<usize, SuiteError> {
        let cases = self.cases()?;
        export::write(&self.setup, &cases, folder.as_ref()).map(|()| cases.len())
    }

    fn dialect(&self) -> Dialect {
        self.setup.profile.config.dialect
    }

    fn gate(&self) -> Result<Gate, SuiteError> {
        let load = |path: &PathBuf| match Known::load(path)? {
            known if known.dialect == self.dialect() => Ok(known),
            Known { dialect: listed, .. } => Err(SuiteError::OtherDialect {
                path: path.clone(),
                listed,
                dialect: self.dialect(),
            }),
        };
        Ok(Gate { known: self.known.as_ref().map(load).transpose()?, fail_on: self.fail_on })
    }

    fn run_these(
        &self,
        cases: &[&'static Case],
        gate: &Gate,
        watcher: &Watcher,
    ) -> Result<(Report, Written), SuiteError> {
        let out = self.out.as_deref();
        out.map(|out| folder::prepare(out, self.known.as_deref())).transpose()?;
        let report = Report::of(self, gate, || run::Run::new(self, gate, watcher).all(cases));
        let written = out.map_or(Ok(()), |out| folder::write(out, &report, gate.known.as_ref()));
        Ok((report, written.map_err(SuiteError::from)))
    }
}
