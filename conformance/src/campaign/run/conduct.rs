//! Campaigns from start to end: the run, its checkpoints and its reports.
//!
//! `luadiff fuzz` and the library both come through here, so they find and write the same.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::{Progress, Run};
use crate::campaign::gate::Gate;
use crate::campaign::group::Unshrunk;
use crate::campaign::plan::Plan;
use crate::campaign::report::{self, Summary};
use crate::campaign::store::{Budget, Error, Known, Store};
use crate::compare::Setup;
use crate::files::{self, FileError};

/// How often a watcher hears of progress, and is asked whether to stop.
const HEARTBEAT: Duration = Duration::from_millis(100);
/// Checkpoints are this many times further apart than they take, within the gaps below.
const CHECKPOINT_RARITY: u32 = 30;
const SHORTEST_GAP: Duration = Duration::from_secs(1);
const LONGEST_GAP: Duration = Duration::from_secs(10);

/// Follows a campaign as it runs.
pub(crate) trait Watcher {
    /// Hears that the folder is up to date: first before any program runs, then every few seconds.
    fn saved(&mut self, _summary: &Summary) {}

    /// Hears of progress, and says whether to go on.
    fn goes_on(&mut self, _progress: Progress) -> bool {
        true
    }
}

/// Nobody watches.
impl Watcher for () {}

/// Runs `plan` until it is done or `watcher` stops it, keeping the folder up to date.
pub(crate) fn conduct(
    plan: &Plan,
    setup: Setup,
    store: &Store,
    gate: Gate,
    watcher: &mut dyn Watcher,
) -> Result<Summary, Error> {
    let mut run = Run::start(plan, setup, store, gate)?;
    let save = |run: &mut Run, unshrunk| {
        run.checkpoint()?;
        let summary = run.summary(unshrunk);
        report::write(store, &summary).map(|()| summary)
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

/// Writes or renews the record in `file`, which takes over the entries of the `others`.
///
/// It runs the programs that it had, unless the plan says otherwise.
pub(crate) fn record(
    plan: &Plan,
    setup: Setup,
    file: &Path,
    others: &[PathBuf],
    watcher: &mut dyn Watcher,
) -> Result<Summary, Error> {
    let own = Some(file.to_owned()).filter(|it| it.exists());
    let mut known =
        Known::load(&own.into_iter().chain(others.iter().cloned()).collect::<Vec<_>>())?;
    let earlier = known.record.take();
    let budget = plan.budget.or(earlier.as_ref().map(|it| Budget::Programs(it.count)));
    let as_files = plan.as_files || earlier.as_ref().is_some_and(|it| it.as_files);
    let plan = Plan {
        as_files,
        budget,
        seed: plan.seed.or(earlier.map(|it| it.seed)),
        records: true,
        ..plan.clone()
    };
    let scratch = tempfile::tempdir().map_err(FileError::writing(&std::env::temp_dir()))?;
    // A record accepts the loss of a feature as it accepts any other bug.
    (known.had, known.outdated) = Default::default();
    let gate = Gate { known, ..Gate::default() };
    let mut summary = conduct(&plan, setup, &Store::lock(scratch.path())?, gate, watcher)?;
    let known = summary.renewed_known();
    summary.findings.clear();
    summary.ensure_compared()?;
    if summary.agreed() == 0 {
        return Err(Error::NothingAgreed);
    }
    files::replace(file, known.into_text().as_bytes())?;
    Ok(summary)
}
