//! A campaign at work.
//!
//! Jobs explore and shrink; the caller's thread hands out their tasks and alone changes the state
//! and the folder. Chunks enter the state in the order of their programs, however they finish, so
//! the state is always that of one job which has run a prefix of the stream.
//!
//! 1. Up to three differing lines of a program are each reduced to a *symptom*: the construct that printed
//!    the line, and what came instead of what was expected. This runs nothing. A crash is always the first
//!    symptom, and a hang or other runaway the only one.
//! 2. The first few programs of each symptom become *samples*, and a few more each time the campaign has
//!    grown fourfold. A sample is confirmed by a rerun and saved at once. Other programs are only counted.
//!    While 64 samples wait, a timed campaign takes only those with a new kind of symptom.
//! 3. Each sample is shrunk towards its own line, so a frequent bug does not hide a rare one further down.
//!    A new kind of symptom comes first, and crashes first among those. In a timed campaign, a sample that takes over two seconds waits
//!    for a longer turn. If the target has `loadfile`, it is shrunk in one process that stays. No candidate may change
//!    a file outside its scratch folder.
//! 4. The repros are grouped into findings. Symptoms have no say in that.
//!
//! With `--known`, a symptom that the known-findings file has not seen gets samples of its own, which are
//! shrunk first. The others get a fifth of the time. A sample that the file records is not shrunk
//! again, if the repros that it led to still differ as they did.
//!
//! A program counts as a hang if the target needs 200 times as long as the oracle, and at least a second
//! or a fifth of `--timeout`. It never gets more than twice `--timeout`. A timed campaign waits that long only
//! for samples. It counts further cases of the hang after 100 times the oracle's mean time, and at least 80 ms.
//!
//! One program in 1,024 is also run in rewritten forms that must print the same, such as with its locals
//! turned into upvalues. If the oracle itself fails that, the program is inconclusive and the report shows it.

mod clock;
mod explore;
mod job;
mod mutants;
mod plan;
mod reduce;
mod rewrite;
mod schedule;
mod steer;
mod suspect;
mod tasks;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

pub(crate) use clock::TimeLimit;
use clock::{Phase, Spent};
use explore::Explored;
use job::{Done, Job, StopRule, TaskResult};
use mutants::Mutants;
pub(crate) use plan::Plan;
use schedule::Schedule;

use super::ledger::Ledger;
use super::sample::{Sample, Stage};
use super::{Budget, Error, Gate, Known, State, Store, Summary, Survey, Tally, Unshrunk};
use crate::generate::{FeatureSet, Seeded};
use crate::identity::Identifier;

/// How long an ending run waits for jobs that a slow target holds up.
const LAST_WAIT: Duration = Duration::from_secs(2);

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Progress {
    pub(crate) programs: u64,
    pub(crate) differed: u64,
    pub(crate) inconclusive: u64,
    /// Samples that wait to be shrunk.
    pub(crate) unshrunk: usize,
    pub(crate) seconds: f64,
    /// The part of the budget that is used, from 0 to 1.
    pub(crate) fraction: f64,
}

/// Where a run's programs come from.
enum ProgramSource {
    Generator(Seeded),
    Corpus(Mutants),
}

pub(crate) struct Run<'a> {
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
    pub(crate) fn start(plan: &Plan, store: &'a Store, mut gate: Gate) -> Result<Self, Error> {
        let mut state = plan.first_state(store)?;
        let (setup, earlier) = (plan.setup.clone(), state.survey.clone());
        let survey = move || (Survey::take(&setup, &mut gate.known, &earlier), gate);
        let ((survey, surveyed), gate) = TimeLimit::allows(plan.time_limit, survey)?;
        state.survey = survey;
        let config = plan.setup.profile.config.clone();
        let identifier = Identifier::new(config.dialect);
        let familiar = Some(gate.known.seen())
            .filter(|seen| !seen.is_empty() && gate.known.accepts_any(&state.survey));
        let ledger = store.folder().samples()?.into_iter().collect();
        let earlier = Arc::new(gate.known.shrunk.clone());
        let (outbox, answers) = mpsc::channel();
        let start = |number| {
            Job::start(
                number,
                plan.setup.clone(),
                identifier.clone(),
                familiar.cloned(),
                Arc::clone(&earlier),
                outbox.clone(),
            )
        };
        let jobs = (0..plan.jobs()).map(start).collect::<Result<_, _>>()?;
        store.save_state(&state)?;
        let seed = state.streams[0].seed;
        let source = match plan.setup.corpus.clone() {
            Some(corpus) => ProgramSource::Corpus(Mutants::new(seed, corpus, &plan.setup)),
            None => {
                ProgramSource::Generator(Seeded { seed, config, avoided: FeatureSet::default() })
            }
        };
        let mut run = Self {
            store,
            gate,
            identifier,
            source,
            schedule: plan.schedule(&state),
            state,
            ledger,
            jobs,
            answers,
            early: BTreeMap::new(),
            clock: plan.time_limit.map_or_else(Instant::now, |limit| limit.began),
            spent: Spent::default(),
            unexplained: tasks::Review::default(),
        };
        if plan.as_files {
            run.turn_to_files();
        }
        surveyed.into_iter().try_for_each(|sample| run.admit(sample))?;
        Ok(run)
    }

    /// Keeps the jobs busy, and waits at most `patience` for one. Returns whether work is left.
    pub(crate) fn advance(&mut self, patience: Duration) -> Result<bool, Error> {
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
        }
        Ok(goes_on)
    }

    /// Stops the jobs, and keeps what they have found so far.
    pub(crate) fn wind_down(&mut self) -> Result<(), Error> {
        self.stop_tasks(|_| true);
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

    pub(crate) fn summary(&self, unshrunk: Unshrunk) -> Summary {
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
    pub(crate) fn steer(&mut self, summary: &Summary) {
        if self.schedule.clock.is_timed()
            && let ProgramSource::Generator(Seeded { avoided, .. }) = &mut self.source
        {
            *avoided = steer::features_to_avoid(summary, *avoided);
            self.state.tally.steered.extend(avoided.iter().map(|it| it.name().to_owned()));
        }
    }

    pub(crate) fn known(&self) -> &Known {
        &self.gate.known
    }

    pub(crate) fn progress(&self) -> Progress {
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
                self.schedule.pace(chunk.tally.programs, took);
                if chunk.ways_differ {
                    self.turn_to_files();
                }
                if chunk.as_files == self.state.as_files || self.schedule.clock.is_timed() {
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
            (streams[0].done, *tally) = (0, Tally { seconds: tally.seconds, ..Tally::default() });
            self.early.clear();
            self.schedule.begin_again();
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
    fn admit(&mut self, sighting: Sample) -> Result<(), Error> {
        if self.ledger.holders().wants(sighting.claim()) {
            let sample = Sample { seconds: self.state.tally.seconds, ..sighting };
            self.store.add_sample(&sample, &sample.repro.source)?;
            self.ledger.put(sample);
        }
        Ok(())
    }
}

impl Drop for Run<'_> {
    fn drop(&mut self) {
        self.stop_tasks(|_| true);
        self.jobs.drain(..).for_each(Job::dismiss);
    }
}
