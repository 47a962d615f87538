//! A campaign at work.
//!
//! Jobs explore and shrink; the caller's thread hands out their tasks and alone changes the state
//! and the folder. Chunks enter the state in the order of their programs, however they finish, so
//! the state is always that of one job which has run a prefix of the stream.

mod campaign;
mod conduct;
mod job;
mod merge;
mod progress;
mod replay;
mod schedule;

use std::collections::BTreeMap;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

pub use campaign::Campaign;
pub(crate) use conduct::{Watcher, conduct, record};
use job::{Done, Explored, Job, Task, TaskResult};
pub(crate) use merge::merge;
pub(crate) use progress::{Progress, ProgressLines, say};
pub(crate) use replay::{Replay, replay};
use schedule::Schedule;

use super::explore::{Chunk, Programs};
use super::gate::Gate;
use super::group::Unshrunk;
use super::judge::survey;
use super::plan::{Plan, Start, TimeLimit};
use super::report::Summary;
use super::shrink::Ledger;
use super::store::{Error, Marks, Sample, Stage, State, Store, Tally};
use crate::compare::{Setup, Way};
use crate::identity::Identifier;

/// How long an ending run waits for jobs that a slow target holds up.
const LAST_WAIT: Duration = Duration::from_secs(2);

struct Run<'a> {
    store: &'a Store,
    state: State,
    ledger: Ledger,
    gate: Gate,
    identifier: Identifier,
    programs: Programs,
    schedule: Schedule,
    jobs: Vec<Job>,
    answers: Receiver<TaskResult>,
    /// Chunks that finished before an earlier one, by their first place.
    early: BTreeMap<u64, Explored>,
    /// When the state's clock was last moved on.
    clock: Instant,
}

impl<'a> Run<'a> {
    /// Starts or resumes the campaign in `store`.
    fn start(plan: &Plan, setup: Setup, store: &'a Store, mut gate: Gate) -> Result<Self, Error> {
        let (own_plan, own_store) = (plan.clone(), store.clone());
        let prepare = move || {
            let mut start = own_plan.start(setup, &gate.known, &own_store)?;
            let surveyed = survey(&mut start, &mut gate.known);
            let programs = Programs::of(&start.setup, &mut start.state);
            Ok::<_, Error>((start, surveyed, programs, gate))
        };
        let (Start { mut state, setup, before, .. }, surveyed, programs, gate) =
            TimeLimit::allows(plan.time_limit, prepare)??;
        let identifier = Identifier::new(setup.profile.config.dialect);
        let ledger: Ledger = store.folder().samples(&state)?.into_iter().collect();
        let (outbox, answers) = mpsc::channel();
        let start = |number| {
            Job::start(number, setup.clone(), identifier.clone(), before.clone(), outbox.clone())
        };
        let jobs = (0..plan.jobs()).map(start).collect::<Result<_, _>>()?;
        state.unfinished = Some(vec![State::STOPPED.to_owned()]);
        store.save_state(&state)?;
        let mut run = Self {
            store,
            gate,
            identifier,
            programs,
            schedule: Schedule::of(plan, &state),
            state,
            ledger,
            jobs,
            answers,
            early: BTreeMap::new(),
            clock: plan.time_limit.map_or_else(Instant::now, |limit| limit.began),
        };
        surveyed.into_iter().try_for_each(|sample| run.admit(sample))?;
        Ok(run)
    }

    /// Keeps the jobs busy, and waits at most `patience` for one. Returns whether work is left.
    fn advance(&mut self, patience: Duration) -> Result<bool, Error> {
        self.tick();
        self.jobs.iter().filter(|job| job.is_overdue()).for_each(Job::stop);
        while let Some(job) = self.jobs.iter().position(Job::is_idle) {
            let Some((task, turn)) = self.next_task()? else { break };
            self.jobs[job].give(task, turn);
        }
        let goes_on = !self.schedule.is_over() && self.is_busy();
        if goes_on {
            self.receive(patience)?;
        } else {
            self.state.unfinished = Some(Vec::new());
        }
        Ok(goes_on)
    }

    /// What an idle job does next, and for how long at most.
    fn next_task(&mut self) -> Result<Option<(Task, Option<Duration>)>, Error> {
        let (is_timed, tally) = (self.schedule.is_timed(), &self.state.tally);
        // The first repro does not wait until exploring has made up for the probe.
        let is_first =
            tally.shrinking_seconds < tally.exploring_seconds && self.ledger.worst().is_none();
        if (is_first && !self.schedule.is_pressed() || !self.schedule.owes_exploring())
            && let Some((sample, had)) = self.ledger.take(self.schedule.is_pressed())
        {
            // With a count, a stop on the way must change no result, so each shrink starts afresh.
            let script = match is_timed {
                true => sample.repro.source.to_vec(),
                false => self.store.folder().program(sample.key)?,
            };
            return Ok(Some((Task::Shrink(Box::new(sample), script), self.schedule.turn(had))));
        }
        Ok(self.schedule.chunk().map(|places| {
            let mut slots = self.ledger.slots().clone();
            let is_plain = is_timed && !self.state.is_exact() && self.gate.known.entries.is_empty();
            slots.settled = self.ledger.worst().filter(|_| is_plain);
            let (source, stream) = (self.programs.source(), self.state.streams[0]);
            let way = if self.state.as_files { Way::File } else { Way::Batch };
            (Task::Explore(Chunk { source, stream, places, way, is_timed }, slots), None)
        }))
    }

    /// Stops the jobs, and keeps what they have found so far.
    fn wind_down(&mut self) -> Result<(), Error> {
        self.jobs.iter().for_each(Job::stop);
        let began = Instant::now();
        while let Some(patience) = LAST_WAIT.checked_sub(began.elapsed()).filter(|_| self.is_busy())
        {
            self.receive(patience)?;
        }
        // These will be run again on resuming, but what they found is real even if nobody resumes.
        let stranded = std::mem::take(&mut self.early).into_values();
        stranded
            .flat_map(|chunk| chunk.ruled.finish().1)
            .try_for_each(|sighting| self.admit(sighting))
    }

    /// Saves how far the run has come.
    fn checkpoint(&mut self) -> Result<(), Error> {
        self.tick();
        self.state.samples = Some(self.ledger.samples().count());
        self.store.save_state(&self.state)
    }

    fn summary(&self, unshrunk: Unshrunk) -> Summary {
        Summary::of(
            &self.state,
            &self.ledger,
            unshrunk,
            &self.gate,
            &self.identifier,
            self.store.folder(),
        )
    }

    fn progress(&self) -> Progress {
        Progress::of(&self.state, &self.ledger)
    }

    fn is_busy(&self) -> bool {
        !self.jobs.iter().all(Job::is_idle)
    }

    /// Moves the clocks on. The jobs have had their present tasks since the last tick.
    fn tick(&mut self) {
        let last = std::mem::replace(&mut self.clock, Instant::now());
        let (seconds, tally) = ((self.clock - last).as_secs_f64(), &mut self.state.tally);
        let exploring = self.jobs.iter().filter(|job| job.explores()).count() as f64;
        let busy = self.jobs.iter().filter(|job| !job.is_idle()).count() as f64;
        tally.seconds += seconds;
        tally.exploring_seconds += seconds * exploring;
        tally.shrinking_seconds += seconds * (busy - exploring);
        self.schedule.pass(seconds, exploring / self.jobs.len() as f64);
    }

    fn receive(&mut self, patience: Duration) -> Result<(), Error> {
        let Ok(TaskResult { job, took, result }) = self.answers.recv_timeout(patience) else {
            return Ok(());
        };
        self.tick();
        let was_stopped = self.jobs[job].relieve();
        match result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))? {
            Done::Explored(chunk) => {
                self.schedule.pace(chunk.ruled.programs(), took);
                // A record says itself how its programs run.
                if chunk.ways_differ && self.state.record.is_none() {
                    self.turn_to_files();
                }
                if (chunk.way == Way::File) == self.state.as_files || self.schedule.is_timed() {
                    self.early.insert(chunk.start, *chunk);
                }
                self.commit_in_order()
            }
            Done::Shrunk(sample) => {
                self.ledger.charge(&sample.symptom, took);
                if was_stopped && sample.own_stage() == Stage::Saved {
                    self.ledger.give_back(sample.key);
                }
                let saved = self.store.update_sample(&sample);
                self.ledger.put(*sample);
                saved
            }
        }
    }

    /// Runs all programs as files from now on. A count begins again, so that it leaves none out.
    fn turn_to_files(&mut self) {
        let State { as_files, streams, tally, .. } = &mut self.state;
        if !std::mem::replace(as_files, true) && !self.schedule.is_timed() {
            let (seconds, steered) = (tally.seconds, tally.steered.clone());
            let marks = tally.marks.as_ref().map(|_| Marks::default());
            (streams[0].done, *tally) = (0, Tally { seconds, steered, marks, ..Tally::default() });
            self.early.clear();
            self.schedule.begin_again();
        }
    }

    fn commit_in_order(&mut self) -> Result<(), Error> {
        while let Some(chunk) = self.early.remove(&self.state.streams[0].done) {
            let (tally, samples) = chunk.ruled.finish();
            self.programs.learn(chunk.ran_through, &mut self.state);
            samples.into_iter().try_for_each(|sighting| self.admit(sighting))?;
            self.state.streams[0].done += tally.programs;
            self.state.tally.add(tally);
        }
        Ok(())
    }

    /// Makes a sighting a sample, unless an earlier one has taken its slot meanwhile.
    fn admit(&mut self, sighting: Sample) -> Result<(), Error> {
        if self.ledger.slots().wants(&sighting) {
            let sample = Sample { seconds: self.state.tally.seconds, ..sighting };
            self.store.add_sample(&sample, &sample.repro.source)?;
            self.ledger.put(sample);
        }
        Ok(())
    }
}

impl Drop for Run<'_> {
    fn drop(&mut self) {
        self.jobs.iter().for_each(Job::stop);
        self.jobs.drain(..).for_each(Job::dismiss);
    }
}
