//! A campaign at work.
//!
//! Jobs explore and shrink; the caller's thread hands out their tasks and alone changes the state
//! and the folder. Chunks enter the state in the order of their programs, however they finish, so
//! the state is always that of one job which has run a prefix of the stream.

mod explore;
mod job;
mod plan;
mod reduce;
mod rewrite;
mod schedule;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use explore::{Chunk, Explored, Sighting};
use job::{Answer, Done, Job, Task, Work};
pub(crate) use plan::Plan;
use schedule::{Choice, Phase, Schedule};

use super::ledger::{Ledger, Promise};
use super::sample::{Sample, Stage};
use super::{Budget, Error, Known, State, Store, Summary, Unshrunk};

/// How long an ending run waits for jobs that a slow target holds up.
const LAST_WAIT: Duration = Duration::from_secs(2);

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Progress {
    pub(crate) programs: u64,
    pub(crate) differed: u64,
    pub(crate) inconclusive: u64,
    pub(crate) seconds: f64,
    /// The part of the budget that is used, from 0 to 1.
    pub(crate) fraction: f64,
}

pub(crate) struct Run<'a> {
    store: &'a Store,
    state: State,
    ledger: Ledger,
    schedule: Schedule,
    jobs: Vec<Job>,
    answers: Receiver<Answer>,
    /// Chunks that finished before an earlier one, by their first place.
    early: BTreeMap<u64, Explored>,
    /// When the state's clock was last moved on.
    clock: Instant,
    /// Set in overtime, to stop the tasks that are not worth going over the time for.
    overtime: Arc<AtomicBool>,
    ending: Arc<AtomicBool>,
}

impl<'a> Run<'a> {
    /// Starts or resumes the campaign in `store`.
    pub(crate) fn start(plan: &Plan, store: &'a Store) -> Result<Self, Error> {
        let state = plan.first_state(store)?;
        let ledger = store.folder().samples()?.into_iter().collect();
        let (outbox, answers) = mpsc::channel();
        let start = |number| Job::start(number, plan.setup.clone(), outbox.clone());
        let jobs = (0..plan.jobs()).map(start).collect::<Result<_, _>>()?;
        store.save_state(&state)?;
        Ok(Self {
            store,
            schedule: Schedule::new(&state),
            state,
            ledger,
            jobs,
            answers,
            early: BTreeMap::new(),
            clock: Instant::now(),
            overtime: Arc::default(),
            ending: Arc::default(),
        })
    }

    /// Keeps the jobs busy, and waits at most `patience` for one. Returns whether work is left.
    pub(crate) fn advance(&mut self, patience: Duration) -> Result<bool, Error> {
        let phase = self.tick();
        self.overtime.store(phase >= Phase::Overtime, Ordering::Relaxed);
        while let Some(job) = self.jobs.iter().position(|job| !job.is_busy) {
            let Some(task) = self.next_task()? else { break };
            self.jobs[job].give(task);
        }
        let goes_on = phase < Phase::Ending && self.is_busy();
        if goes_on {
            self.receive(patience)?;
        }
        Ok(goes_on)
    }

    /// Stops the jobs, and keeps what they have found so far.
    pub(crate) fn wind_down(&mut self) -> Result<(), Error> {
        self.stop_tasks();
        let began = Instant::now();
        while let Some(patience) = LAST_WAIT.checked_sub(began.elapsed()).filter(|_| self.is_busy())
        {
            self.receive(patience)?;
        }
        // These will be run again on resuming, but what they found is real even if nobody resumes.
        let stranded = std::mem::take(&mut self.early).into_values();
        stranded.flat_map(|chunk| chunk.sightings).try_for_each(|sighting| self.admit(sighting))
    }

    /// Saves how far the run has come.
    pub(crate) fn checkpoint(&mut self) -> Result<(), Error> {
        self.tick();
        self.store.save_state(&self.state)
    }

    pub(crate) fn summary(&self, unshrunk: Unshrunk, known: &Known) -> Summary {
        Summary::of(&self.state, &self.ledger, unshrunk, known, self.store.folder())
    }

    pub(crate) fn progress(&self) -> Progress {
        let State { tally, budget, streams, .. } = &self.state;
        let fraction = match *budget {
            Budget::Seconds(seconds) => tally.seconds / seconds,
            Budget::Programs(count) => tally.programs as f64 / streams[0].shard.share(count) as f64,
        };
        Progress {
            programs: tally.programs,
            differed: tally.total_differed(),
            inconclusive: tally.total_inconclusive(),
            seconds: tally.seconds,
            fraction: fraction.min(1.0),
        }
    }

    fn is_busy(&self) -> bool {
        self.jobs.iter().any(|job| job.is_busy)
    }

    fn stop_tasks(&self) {
        self.overtime.store(true, Ordering::Relaxed);
        self.ending.store(true, Ordering::Relaxed);
    }

    fn tick(&mut self) -> Phase {
        let last = std::mem::replace(&mut self.clock, Instant::now());
        self.state.tally.seconds += (self.clock - last).as_secs_f64();
        self.schedule.phase(self.state.tally.seconds)
    }

    fn next_task(&mut self) -> Result<Option<Task>, Error> {
        let best = self.ledger.most_promising(&self.state.tally);
        let (work, stop) =
            match (self.schedule.choose(&self.state, best.map(|(promise, _)| promise)), best) {
                (Choice::Explore(places), _) => {
                    let holders = self.ledger.holders().clone();
                    (
                        Work::Explore(Chunk { stream: self.state.streams[0], places, holders }),
                        &self.ending,
                    )
                }
                (Choice::Shrink, Some((promise, key))) => {
                    let work = Work::Shrink(
                        Box::new(self.ledger.take(key)),
                        self.store.folder().program(key)?,
                    );
                    (work, if promise == Promise::NewShape { &self.ending } else { &self.overtime })
                }
                _ => return Ok(None),
            };
        Ok(Some(Task { work, stop: Arc::clone(stop) }))
    }

    fn receive(&mut self, patience: Duration) -> Result<(), Error> {
        let Ok(Answer { job, took, result }) = self.answers.recv_timeout(patience) else {
            return Ok(());
        };
        self.jobs[job].is_busy = false;
        match result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))? {
            Done::Explored(chunk) => {
                self.state.tally.exploring_seconds += took.as_secs_f64();
                self.schedule.pace(chunk.tally.programs, took, self.state.tally.seconds);
                self.early.insert(chunk.start, chunk);
                self.commit_in_order()
            }
            Done::Shrunk(sample) => {
                self.state.tally.shrinking_seconds += took.as_secs_f64();
                self.ledger.charge(&sample.symptom, took);
                let saved = self.store.update_sample(&sample);
                self.ledger.put(sample);
                saved
            }
        }
    }

    fn commit_in_order(&mut self) -> Result<(), Error> {
        while let Some(chunk) = self.early.remove(&self.state.streams[0].done) {
            chunk.sightings.into_iter().try_for_each(|sighting| self.admit(sighting))?;
            self.state.streams[0].done += chunk.tally.programs;
            self.state.tally.add(chunk.tally);
        }
        Ok(())
    }

    /// Makes a sighting a sample, unless an earlier one has taken its slot meanwhile.
    fn admit(&mut self, Sighting { key, symptom, repro }: Sighting) -> Result<(), Error> {
        if self.ledger.holders().wants(&symptom, key) {
            let seconds = self.state.tally.seconds;
            let sample =
                Sample { key, symptom, seconds, stage: Stage::Saved, repro, others: Vec::new() };
            self.store.add_sample(&sample, &sample.repro.source)?;
            self.ledger.put(sample);
        }
        Ok(())
    }
}

impl Drop for Run<'_> {
    fn drop(&mut self) {
        self.stop_tasks();
        self.jobs.drain(..).for_each(Job::dismiss);
    }
}
