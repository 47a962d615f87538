//! Scripts that share a process of a command: whether they can, and whose a sanitizer's report is.

use std::cell::{Cell, RefCell};

use memchr::memmem;

use super::{External, batch};
use crate::engine::{Ending, Engine, Limits, Outcome, sanitizer};

impl External {
    /// An outcome for each of `sources`, from as few processes as the command allows.
    pub(super) fn run_together(&mut self, sources: &[&[u8]], limits: &Limits) -> Vec<Outcome> {
        let mut first = None;
        let works = || {
            first = self.behind_samples(sources, limits);
            // One of the scripts may have taken the samples' output with it.
            first.is_some()
                || batch::works(|driver| self.run_watched(driver, self.watch(&Limits::default())))
        };
        if sources.len() > 1
            && self.launcher.environment.invocation.is_none()
            && *self.learned.can_batch.get_or_init(works)
        {
            first.unwrap_or_else(|| self.with_reports_pinned(sources, limits))
        } else {
            sources.iter().map(|source| self.run(source, limits)).collect()
        }
    }

    fn run_driver(&self, driver: &[u8], limits: &Limits) -> Outcome {
        self.run_watched(driver, self.watch(limits).with_checkpoint(batch::END))
    }

    /// Tries the driver and runs the first batch with one start.
    fn behind_samples(&self, sources: &[&[u8]], limits: &Limits) -> Option<Vec<Outcome>> {
        let is_sound = Cell::new(None);
        let run = |script: &[u8]| {
            if is_sound.get() == Some(false) {
                return Outcome::not_run("the driver does not work");
            }
            let outcome = self.run_driver(script, limits);
            let suits = || {
                let reported = batch::split(&outcome.output);
                reported.get(..batch::SAMPLES.len()).is_some_and(batch::suits_samples)
            };
            is_sound.set(Some(is_sound.get().unwrap_or_else(suits) && !has_report(&outcome)));
            outcome
        };
        let mut outcomes = batch::run_all(&[&batch::SAMPLES, sources].concat(), run);
        is_sound.get()?.then(|| outcomes.split_off(batch::SAMPLES.len()))
    }

    /// A report mostly ends the process, and the script that was running then runs alone. If it does
    /// not get the same report there, the report is an earlier script's, or came at the exit. Then
    /// each half runs again in a new process, where every place is reported anew.
    fn with_reports_pinned(&self, sources: &[&[u8]], limits: &Limits) -> Vec<Outcome> {
        let (unclaimed, is_lost) = (RefCell::new(None), Cell::new(false));
        let run = |script: &[u8]| {
            if is_lost.get() {
                return Outcome::not_run("it runs again");
            }
            let outcome = self.run_driver(script, limits);
            let is_shared = memmem::find(&outcome.output, batch::END).is_some();
            match unclaimed.take() {
                Some(report) if is_shared || report != outcome.ending => {
                    is_lost.set(true);
                    unclaimed.replace(Some(report));
                }
                None if is_shared && has_report(&outcome) => {
                    unclaimed.replace(Some(outcome.ending.clone()));
                }
                _ => {}
            }
            outcome
        };
        let outcomes = batch::run_all(sources, run);
        let Some(report) = unclaimed.take().filter(|_| sources.len() > 1) else { return outcomes };
        let (first, second) = sources.split_at(sources.len() / 2);
        let mut outcomes = [first, second].map(|it| self.with_reports_pinned(it, limits)).concat();
        // It takes several scripts. One of them carries it, so that it is counted and run again alone.
        if !outcomes.iter().any(has_report)
            && let Some(last) = outcomes.last_mut()
        {
            last.ending = report;
        }
        outcomes
    }
}

fn has_report(outcome: &Outcome) -> bool {
    matches!(&outcome.ending, Ending::Crash(crash) if sanitizer::name_in(crash).is_some())
}
