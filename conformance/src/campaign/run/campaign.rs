//! A campaign as the library offers it.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{ProgressLines, Replay, Watcher, conduct, merge, record, replay};
use crate::campaign::store::{Budget, CampaignError, Error, Finding, Folder, Known, Shard, Store};
use crate::campaign::{Gate, Plan, Summary, TimeLimit};
use crate::compare::{Setup, Severity};
use crate::engine::EngineSpec;
use crate::files::FileError;
use crate::mutate::Corpus;

/// A test that ends sooner shows no progress.
const FIRST_PROGRESS: Duration = Duration::from_secs(10);

/// What `luadiff fuzz` does, as a library call. By default it runs for ten seconds on all cores.
///
/// [`probe::setup`](crate::probe::setup) comes first, so that programs use only what the target has.
/// Without it, each thing that an unfinished target lacks is a bug, and takes seconds to shrink.
///
/// ```
/// use luadiff::{Campaign, engine::EngineSpec, probe};
///
/// # let target = EngineSpec::reference();
/// # /*
/// let target = EngineSpec::command("target/debug/mylua")?;
/// # */
/// let summary = Campaign::new(probe::setup(target)?).count(20).show_progress().run()?;
/// assert_eq!(summary.failures().count(), 0, "{summary}");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a campaign does nothing until it is run"]
pub struct Campaign {
    plan: Plan,
    setup: Setup,
    folder: Option<PathBuf>,
    known: Vec<PathBuf>,
    corpus: Option<PathBuf>,
    fail_on: Severity,
    shows_progress: bool,
}

impl Campaign {
    /// A campaign on these engines, within the setup's profile.
    pub fn new(setup: Setup) -> Self {
        Self {
            plan: Plan::default(),
            setup,
            folder: None,
            known: Vec::new(),
            corpus: None,
            shows_progress: false,
            fail_on: Gate::default().fail_on,
        }
    }

    /// Ends after this many programs, and not after a time.
    pub fn count(mut self, programs: u64) -> Self {
        self.plan.budget = Some(Budget::Programs(programs));
        self
    }

    /// Ends after this time, and not after a count.
    pub fn time(mut self, time: Duration) -> Self {
        self.plan.budget = Some(Budget::Seconds(time.as_secs_f64()));
        self
    }

    /// Chooses the programs. The default is 0 with a count, and a fresh seed with a time.
    pub fn seed(mut self, seed: u64) -> Self {
        self.plan.seed = Some(seed);
        self
    }

    /// Runs this many programs at once. Zero stands for the number of cores.
    pub fn jobs(mut self, jobs: usize) -> Self {
        self.plan.jobs = NonZeroUsize::new(jobs);
        self
    }

    /// Keeps the findings and reports in this folder, which must not hold a campaign yet.
    pub fn folder(mut self, path: impl Into<PathBuf>) -> Self {
        self.folder = Some(path.into());
        self
    }

    /// Runs only the part with this `number`, from 1, `of` so many equal parts of the programs.
    ///
    /// # Panics
    ///
    /// If there is no such part.
    pub fn shard(mut self, number: u32, of: u32) -> Self {
        self.plan.shard = Some(Shard::new(number, of).expect("a shard's number is from 1 to `of`"));
        self
    }

    /// Goes on with the campaign in the [`folder`](Self::folder), if that holds one.
    pub fn resume(mut self) -> Self {
        self.plan.resume = true;
        self
    }

    /// Reports only regressions: scripts on which this older build agrees with the oracle and the
    /// target does not.
    pub fn baseline(mut self, baseline: EngineSpec) -> Self {
        self.setup.baseline = Some(baseline);
        self
    }

    /// Accepts what this known-findings file lists. If it has a [`record`](Self::record) of this
    /// count and seed, only regressions are reported, and the gate [is exact](Summary::is_exact).
    pub fn known(mut self, path: impl Into<PathBuf>) -> Self {
        self.known.push(path.into());
        self
    }

    /// Runs mutants of the Lua tests in this folder, instead of generated programs.
    pub fn corpus(mut self, path: impl Into<PathBuf>) -> Self {
        self.corpus = Some(path.into());
        self
    }

    /// Sets the mildest severity that counts among the [failures](Summary::failures). By default all
    /// but [`Severity::Habit`] do.
    pub fn fail_on(mut self, severity: Severity) -> Self {
        self.fail_on = severity;
        self
    }

    /// Ends as soon as there is a shrunk finding among the [failures](Summary::failures).
    pub fn fail_fast(mut self) -> Self {
        self.plan.fail_fast = true;
        self
    }

    /// Runs every program of a command as a file. By default most share a process, through `load`.
    pub fn as_files(mut self) -> Self {
        self.plan.as_files = true;
        self
    }

    /// Names each finding on standard error as it is found, and now and then says how far it is.
    pub fn show_progress(mut self) -> Self {
        self.shows_progress = true;
        self
    }

    /// Runs the campaign to its end.
    ///
    /// # Errors
    ///
    /// A file cannot be read or written, the folder is taken, or too few programs could be compared.
    pub fn run(&self) -> Result<Summary, CampaignError> {
        let time_limit = match self.plan.budget {
            Some(Budget::Seconds(it)) => {
                Duration::try_from_secs_f64(it).ok().map(TimeLimit::from_now)
            }
            _ => None,
        };
        let plan = Plan { time_limit, ..self.plan.clone() };
        Ok(self.in_folder(|store, gate| {
            conduct(&plan, self.setup()?, store, gate, &mut *self.watcher())
        })?)
    }

    /// Writes or renews the record in `file` of which programs of the [`count`](Self::count) agree.
    /// It shrinks nothing. The repros of [`known`](Self::known) files go into it too.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), or the campaign is not one whole count of generated programs.
    pub fn record(&self, file: impl AsRef<Path>) -> Result<Summary, CampaignError> {
        Ok(record(&self.plan, self.setup()?, file.as_ref(), &self.known, &mut *self.watcher())?)
    }

    /// Joins the `folders` of shards, or of campaigns with different seeds. It runs no program.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), or the folders do not belong together, or one is unfinished.
    pub fn merge(&self, folders: &[impl AsRef<Path>]) -> Result<Summary, CampaignError> {
        let folders: Vec<_> = folders.iter().map(|it| Folder::new(it.as_ref())).collect();
        Ok(self.in_folder(|store, gate| merge(&folders, || Ok(store.clone()), &gate))?)
    }

    /// Those findings of the campaign in `folder` that this one's target is not sure to have fixed.
    ///
    /// # Errors
    ///
    /// The folder cannot be read.
    pub fn replay(&self, folder: impl AsRef<Path>) -> Result<Vec<Finding>, CampaignError> {
        let (findings, _) = Folder::new(folder.as_ref()).findings()?;
        let setup = self.setup()?;
        let results = replay(&setup, &findings).filter(|(_, it)| !matches!(it, Replay::Fixed));
        Ok(results.map(|(finding, _)| finding.clone()).collect())
    }

    fn in_folder(
        &self,
        work: impl FnOnce(&Store, Gate) -> Result<Summary, Error>,
    ) -> Result<Summary, Error> {
        let gate = Gate { known: Known::load(&self.known)?, fail_on: self.fail_on };
        let scratch = tempfile::tempdir().map_err(FileError::writing(&std::env::temp_dir()))?;
        let summary = work(&Store::lock(self.folder.as_deref().unwrap_or(scratch.path()))?, gate)?;
        summary.ensure_compared().map(|()| summary)
    }

    fn setup(&self) -> Result<Setup, Error> {
        let corpus = self.corpus.as_deref().map(Corpus::load).transpose()?;
        Ok(corpus.into_iter().fold(self.setup.clone(), Setup::with_corpus))
    }

    fn watcher(&self) -> Box<dyn Watcher> {
        if self.shows_progress {
            Box::new(ProgressLines::first_after(FIRST_PROGRESS))
        } else {
            Box::new(())
        }
    }
}
