//! A campaign at work.
//!
//! Jobs explore and shrink; the caller's thread hands out their tasks and alone changes the state
//! and the folder. Chunks enter the state in the order of their programs, however they finish, so
//! the state is always that of one job which has run a prefix of the stream.

mod campaign;
mod clock;
mod conduct;
mod job;
mod merge;
mod progress;
mod replay;
mod schedule;
mod steer;
mod tasks;

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

pub use campaign::Campaign;
use clock::{Phase, Spent};
pub(crate) use conduct::{Watcher, conduct, record};
use job::{Done, Explored, Job, StopRule, TaskResult};
pub(crate) use merge::merge;
pub(crate) use progress::{Progress, ProgressLines, say};
pub(crate) use replay::{Replay, replay};
use schedule::Schedule;

use super::explore::Mutants;
use super::explore::steer::around_old_bugs;
use super::gate::Gate;
use super::group::Unshrunk;
use super::judge::survey;
use super::plan::{Plan, Start, TimeLimit};
use super::report::Summary;
use super::shrink::Ledger;
use super::store::{Budget, Error, Marks, Sample, Stage, State, Store, Tally};
use crate::compare::{Setup, Way};
use crate::generate::{Feature, Seeded};
use crate::identity::Identifier;

/// A baseline's pilot takes at most this fraction of a campaign's time.
const PILOT_RARITY: u32 = 5;
/// How long an ending run waits for jobs that a slow target holds up.
const LAST_WAIT: Duration = Duration::from_secs(2);

/// Where a run's programs come from.
enum ProgramSource {
    Generator(Seeded),
    Corpus(Mutants),
}

struct Run<'a> {
    store: &'a Store,
    state: State,
    ledger: Ledger,
    gate: Gate,
    identifier: Identifier,
    source: ProgramSource,
    schedule: Schedule,
    jobs: Vec<Job>,
    answers: Receiver<TaskResult>,
    /// Chunks that finished before an earlier one, by their first place.
    early: BTreeMap<u64, Explored>,
    /// When the state's clock was last moved on.
    clock: Instant,
    spent: Spent,
    unexplained: tasks::Review,
}

impl<'a> Run<'a> {
    /// Starts or resumes the campaign in `store`.
    fn start(plan: &Plan, setup: Setup, store: &'a Store, mut gate: Gate) -> Result<Self, Error> {
        let (own_plan, own_store) = (plan.clone(), store.clone());
        let prepare = move || {
            let mut start = own_plan.start(setup, &gate.known, &own_store)?;
            let surveyed = survey(&mut start, &mut gate.known);
            steer_from_the_start(&mut start);
            Ok::<_, Error>((start, surveyed, gate))
        };
        let (Start { mut state, setup, before, .. }, surveyed, gate) =
            TimeLimit::allows(plan.time_limit, prepare)??;
        let (config, seed) = (setup.profile.config.clone(), state.streams[0].seed);
        let identifier = Identifier::new(config.dialect);
        let ledger: Ledger = store.folder().samples(&state)?.into_iter().collect();
        let (outbox, answers) = mpsc::channel();
        let start = |number| {
            Job::start(number, setup.clone(), identifier.clone(), before.clone(), outbox.clone())
        };
        let jobs = (0..plan.jobs()).map(start).collect::<Result<_, _>>()?;
        state.unfinished = Some(vec![State::STOPPED.to_owned()]);
        store.save_state(&state)?;
        let avoided = state.tally.steered.iter().filter_map(|it| Feature::from_name(it)).collect();
        let source = match setup.corpus.clone() {
            Some(corpus) => ProgramSource::Corpus(Mutants::new(seed, corpus, &setup)),
            None => ProgramSource::Generator(Seeded { seed, config, avoided }),
        };
        let mut run = Self {
            store,
            gate,
            identifier,
            source,
            schedule: Schedule::of(plan, &state),
            state,
            ledger,
            jobs,
            answers,
            early: BTreeMap::new(),
            clock: plan.time_limit.map_or_else(Instant::now, |limit| limit.began),
            spent: Spent::default(),
            unexplained: tasks::Review::default(),
        };
        surveyed.into_iter().try_for_each(|sample| run.admit(sample))?;
        Ok(run)
    }

    /// Keeps the jobs busy, and waits at most `patience` for one. Returns whether work is left.
    fn advance(&mut self, patience: Duration) -> Result<bool, Error> {
        let phase = self.tick();
        self.stop_tasks(|stop_rule| {
            (stop_rule.ends_in_overtime && phase >= Phase::Overtime)
                || stop_rule.deadline.is_some_and(|end| end < self.clock)
        });
        while let Some(job) = self.jobs.iter().position(|job| job.stop_rule.is_none()) {
            let Some(task) = self.next_task(phase)? else { break };
            self.jobs[job].give(task);
        }
        let goes_on = phase < Phase::Ending && self.is_busy();
        if goes_on {
            self.receive(patience)?;
        } else {
            self.state.unfinished = Some(Vec::new());
        }
        Ok(goes_on)
    }

    /// Stops the jobs, and keeps what they have found so far.
    fn wind_down(&mut self) -> Result<(), Error> {
        self.stop_tasks(|_| true);
        let began = Instant::now();
        while let Some(patience) = LAST_WAIT.checked_sub(began.elapsed()).filter(|_| self.is_busy())
        {
            self.receive(patience)?;
        }
        // These will be run again on resuming, but what they found is real even if nobody resumes.
        let stranded = std::mem::take(&mut self.early).into_values();
        stranded.flat_map(|chunk| chunk.ruled.samples).try_for_each(|sighting| self.admit(sighting))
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

    /// Keeps most programs away from the frequent bugs in `summary`. With a count, a program must
    /// not depend on what was found before it.
    fn steer(&mut self, summary: &Summary) {
        if self.schedule.clock.is_timed()
            && !self.state.is_exact()
            && let ProgramSource::Generator(Seeded { avoided, .. }) = &mut self.source
        {
            *avoided = steer::features_to_avoid(summary, *avoided);
            self.state.tally.steered.extend(avoided.iter().map(|it| it.name().to_owned()));
        }
    }

    fn progress(&self) -> Progress {
        let State { tally, budget, streams, .. } = &self.state;
        let unshrunk = self.ledger.unshrunk_count();
        let fraction = match *budget {
            Budget::Seconds(seconds) => tally.seconds / seconds,
            // A count is not done until its samples are shrunk.
            Budget::Programs(count) => {
                let samples = self.ledger.samples().count();
                let shrunk = (1 + samples - unshrunk) as f64 / (1 + samples) as f64;
                shrunk * tally.programs as f64 / streams[0].shard.share(count) as f64
            }
        };
        Progress {
            programs: tally.programs,
            differed: tally.total_differed(),
            inconclusive: tally.total_inconclusive(),
            unshrunk,
            seconds: tally.seconds,
            fraction: fraction.min(1.0),
        }
    }

    fn is_busy(&self) -> bool {
        self.jobs.iter().any(|job| job.stop_rule.is_some())
    }

    fn stop_tasks(&self, is_due: impl Fn(&StopRule) -> bool) {
        let rules = self.jobs.iter().filter_map(|job| job.stop_rule.as_ref());
        rules
            .filter(|stop_rule| is_due(stop_rule))
            .for_each(|stop_rule| stop_rule.stop.store(true, Ordering::Relaxed));
    }

    fn tick(&mut self) -> Phase {
        let last = std::mem::replace(&mut self.clock, Instant::now());
        let seconds = (self.clock - last).as_secs_f64();
        self.state.tally.seconds += seconds;
        self.spent.by_the_clock += seconds;
        self.schedule.clock.phase(self.spent)
    }

    /// With the chunks that are under way.
    fn spent(&self) -> Spent {
        let chunks = self.jobs.iter().filter_map(|job| job.stop_rule.as_ref()?.explores_since);
        let under_way: f64 = chunks.map(|began| began.elapsed().as_secs_f64()).sum();
        Spent { exploring: self.spent.exploring + under_way, ..self.spent }
    }

    fn receive(&mut self, patience: Duration) -> Result<(), Error> {
        let Ok(TaskResult { job, took, result }) = self.answers.recv_timeout(patience) else {
            return Ok(());
        };
        let was_stopped = self.jobs[job]
            .stop_rule
            .take()
            .is_some_and(|stop_rule| stop_rule.stop.load(Ordering::Relaxed));
        match result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))? {
            Done::Explored(chunk) => {
                self.state.tally.exploring_seconds += took.as_secs_f64();
                self.spent.exploring += took.as_secs_f64();
                self.schedule.pace(chunk.ruled.programs(), took);
                // A record says itself how its programs run.
                if chunk.ways_differ && self.state.record.is_none() {
                    self.turn_to_files();
                }
                if (chunk.way == Way::File) == self.state.as_files || self.schedule.clock.is_timed()
                {
                    self.early.insert(chunk.start, *chunk);
                }
                self.commit_in_order()
            }
            Done::Shrunk(sample) => {
                self.state.tally.shrinking_seconds += took.as_secs_f64();
                self.spent.shrinking += took.as_secs_f64();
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
        if !std::mem::replace(as_files, true) && !self.schedule.clock.is_timed() {
            let (seconds, steered) = (tally.seconds, tally.steered.clone());
            let marks = tally.marks.as_ref().map(|_| Marks::default());
            (streams[0].done, *tally) = (0, Tally { seconds, steered, marks, ..Tally::default() });
            self.early.clear();
            self.schedule.begin_again();
        }
    }

    fn commit_in_order(&mut self) -> Result<(), Error> {
        while let Some(chunk) = self.early.remove(&self.state.streams[0].done) {
            let tally = chunk.ruled.tally();
            chunk.ruled.samples.into_iter().try_for_each(|sighting| self.admit(sighting))?;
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

/// A new campaign learns from its baseline which features to avoid. That is the same in every shard.
fn steer_from_the_start(Start { state, setup, .. }: &mut Start) {
    let (programs, time) = match state.budget {
        _ if state.tally.seconds > 0.0 || setup.corpus.is_some() => return,
        Budget::Programs(count) => (count, Duration::MAX),
        Budget::Seconds(it) => {
            (u64::MAX, Duration::try_from_secs_f64(it).unwrap_or(Duration::MAX) / PILOT_RARITY)
        }
    };
    let avoided = around_old_bugs(setup, programs, time);
    state.tally.steered.extend(avoided.iter().map(|it| it.name().to_owned()));
}

impl Drop for Run<'_> {
    fn drop(&mut self) {
        self.stop_tasks(|_| true);
        self.jobs.drain(..).for_each(Job::dismiss);
    }
}
