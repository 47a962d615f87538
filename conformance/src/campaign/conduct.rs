//! Campaigns from start to end: the run, its checkpoints and its reports.
//!
//! `luadiff fuzz` and the library both come through [`conduct`], so they find and write the same.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::{
    Budget, CampaignError, Error, Gate, Known, Plan, Progress, ProgressLines, Run, Store, Summary,
    TimeLimit, Unshrunk, report,
};
use crate::compare::{Setup, Severity};
use crate::files::FileError;
use crate::mutate::Corpus;

/// How often a watcher hears of progress, and is asked whether to stop.
const HEARTBEAT: Duration = Duration::from_millis(100);
/// Checkpoints are this many times further apart than they take, within the gaps below.
const CHECKPOINT_RARITY: u32 = 30;
const SHORTEST_GAP: Duration = Duration::from_secs(1);
const LONGEST_GAP: Duration = Duration::from_secs(10);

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
    pub(super) plan: Plan,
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
            plan: Plan::new(setup),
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
        self.plan.budget = Some(time.into());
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

    /// Marks the findings that this known-findings file lists.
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
        let gate = Gate { known: Known::load(&self.known)?, fail_on: self.fail_on };
        let scratch = tempfile::tempdir()
            .map_err(FileError::writing(&std::env::temp_dir()))
            .map_err(Error::from)?;
        let store = Store::lock(self.folder.as_deref().unwrap_or(scratch.path()))?;
        let time_limit = match self.plan.budget {
            Some(Budget::Seconds(time)) => {
                Duration::try_from_secs_f64(time).ok().map(TimeLimit::from_now)
            }
            _ => None,
        };
        let mut plan = Plan { time_limit, ..self.plan.clone() };
        if let Some(folder) = &self.corpus {
            plan.setup = plan.setup.with_corpus(Corpus::load(folder).map_err(Error::from)?);
        }
        let summary = match self.shows_progress {
            true => conduct(&plan, &store, gate, &mut ProgressLines::first_after(FIRST_PROGRESS))?,
            false => conduct(&plan, &store, gate, &mut Unwatched)?,
        };
        summary.ensure_compared()?;
        Ok(summary)
    }
}

/// Follows a campaign as it runs.
pub(crate) trait Watcher {
    /// Hears that the folder is up to date: first before any program runs, then every few seconds.
    fn saved(&mut self, _summary: &Summary) {}

    /// Hears of progress, and says whether to go on.
    fn goes_on(&mut self, _progress: Progress) -> bool {
        true
    }
}

pub(super) struct Unwatched;

impl Watcher for Unwatched {}

/// Runs `plan` until it is done or `watcher` stops it, keeping the folder up to date.
pub(crate) fn conduct(
    plan: &Plan,
    store: &Store,
    gate: Gate,
    watcher: &mut impl Watcher,
) -> Result<Summary, Error> {
    let mut run = Run::start(&plan.with_features_decided(store)?, store, gate)?;
    let save = |run: &mut Run, unshrunk| {
        run.checkpoint()?;
        let summary = run.summary(unshrunk);
        if unshrunk == Unshrunk::Wait {
            run.steer(&summary);
        }
        report::write(store, &summary, run.known()).map(|()| summary)
    };
    let mut work = || {
        let mut next_save = Instant::now();
        loop {
            let now = Instant::now();
            if now >= next_save {
                let summary = save(&mut run, Unshrunk::Wait)?;
                watcher.saved(&summary);
                if plan.fail_fast && summary.failures().next().is_some() {
                    return Ok(());
                }
                let gap = (now.elapsed() * CHECKPOINT_RARITY).clamp(SHORTEST_GAP, LONGEST_GAP);
                next_save = Instant::now() + gap;
            }
            if !(watcher.goes_on(run.progress()) && run.advance(HEARTBEAT)?) {
                return Ok(());
            }
        }
    };
    // Whatever went wrong, save as much as can be saved before saying so.
    let (worked, wound_down) = (work(), run.wind_down());
    let saved = save(&mut run, Unshrunk::Show);
    worked.and(wound_down).and(saved)
}
