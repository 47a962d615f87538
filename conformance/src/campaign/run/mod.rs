//! A campaign at work.
//!
//! Jobs explore and shrink; the caller's thread hands out their tasks and alone changes the state
//! and the folder. Chunks enter the state in the order of their programs, however they finish, so
//! the state is always that of one job which has run a prefix of the stream.

mod clock;
mod explore;
mod job;
mod plan;
mod reduce;
mod rewrite;
mod schedule;
mod steer;
mod suspect;

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

pub(crate) use clock::TimeLimit;
use clock::{Phase, Spent};
use explore::{Chunk, Explored};
use job::{Answer, Done, Job, Leash, Task, Work};
pub(crate) use plan::Plan;
use schedule::Schedule;

use super::group::Groups;
use super::ledger::{Ledger, Promise};
use super::sample::{Sample, SampleKey, Stage};
use super::{Budget, Error, Gate, Known, State, Store, Summary, Survey, Unshrunk};
use crate::compare::Severity;
use crate::generate::{FeatureSet, Seeded};
use crate::identity::Identifier;

/// How long an ending run waits for jobs that a slow target holds up.
const LAST_WAIT: Duration = Duration::from_secs(2);

/// A sample that no finding explains goes before others until it has had this many turns.
const MOST_TURNS: u32 = 2;
/// A crash or a hang matters most and is slow to shrink, so it starts as if it had had this many.
const BREAKDOWN_TURNS: u32 = 2;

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
    gate: Gate,
    identifier: Identifier,
    source: Seeded,
    schedule: Schedule,
    jobs: Vec<Job>,
    answers: Receiver<Answer>,
    /// Chunks that finished before an earlier one, by their first place.
    early: BTreeMap<u64, Explored>,
    /// When the state's clock was last moved on.
    clock: Instant,
    spent: Spent,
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
        let (outbox, answers) = mpsc::channel();
        let start = |number| {
            Job::start(
                number,
                plan.setup.clone(),
                identifier.clone(),
                familiar.cloned(),
                outbox.clone(),
            )
        };
        let jobs = (0..plan.jobs()).map(start).collect::<Result<_, _>>()?;
        store.save_state(&state)?;
        let mut run = Self {
            store,
            gate,
            identifier,
            source: Seeded { seed: state.streams[0].seed, config, avoided: FeatureSet::default() },
            schedule: plan.schedule(&state),
            state,
            ledger,
            jobs,
            answers,
            early: BTreeMap::new(),
            clock: plan.time_limit.map_or_else(Instant::now, |limit| limit.began),
            spent: Spent::default(),
        };
        surveyed.into_iter().try_for_each(|sample| run.admit(sample))?;
        Ok(run)
    }

    /// Keeps the jobs busy, and waits at most `patience` for one. Returns whether work is left.
    pub(crate) fn advance(&mut self, patience: Duration) -> Result<bool, Error> {
        let phase = self.tick();
        self.stop_tasks(|leash| {
            (leash.ends_in_overtime && phase >= Phase::Overtime)
                || leash.deadline.is_some_and(|end| end < self.clock)
        });
        while let Some(job) = self.jobs.iter().position(|job| job.leash.is_none()) {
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
        if self.schedule.clock.is_timed() {
            self.source.avoided = steer::features_to_avoid(summary, self.source.avoided);
            self.state
                .tally
                .steered
                .extend(self.source.avoided.iter().map(|it| it.name().to_owned()));
        }
    }

    pub(crate) fn known(&self) -> &Known {
        &self.gate.known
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
        self.jobs.iter().any(|job| job.leash.is_some())
    }

    fn stop_tasks(&self, is_due: impl Fn(&Leash) -> bool) {
        let leashes = self.jobs.iter().filter_map(|job| job.leash.as_ref());
        leashes
            .filter(|leash| is_due(leash))
            .for_each(|leash| leash.stop.store(true, Ordering::Relaxed));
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
        let chunks = self.jobs.iter().filter_map(|job| job.leash.as_ref()?.explores_since);
        let under_way: f64 = chunks.map(|began| began.elapsed().as_secs_f64()).sum();
        Spent { exploring: self.spent.exploring + under_way, ..self.spent }
    }

    fn next_task(&mut self, phase: Phase) -> Result<Option<Task>, Error> {
        let spent = self.spent();
        while let Some((promise, key)) = self.ledger.most_promising(&self.state.tally)
            && self.schedule.has_time_for(promise, spent)
        {
            if self.schedule.clock.is_timed()
                && !promise.is_urgent()
                && let Some(key) =
                    self.unexplained().find(|&key| self.ledger.turns(key) < MOST_TURNS)
            {
                return self.shrinking(key, true).map(Some);
            }
            let is_familiar = matches!(promise, Promise::Familiar { .. });
            if !(is_familiar && self.ledger.recognise(key, &self.identifier)) {
                let is_urgent = promise.is_urgent() || !self.schedule.clock.has_end();
                return self.shrinking(key, is_urgent).map(Some);
            }
        }
        if let Some(places) = self.schedule.chunk(spent) {
            let work = Work::Explore(Chunk {
                source: Box::new(self.source.clone()),
                stream: self.state.streams[0],
                places,
                holders: self.ledger.holders().clone(),
                is_timed: self.schedule.clock.is_timed(),
                only_news: self.schedule.clock.is_timed() && self.ledger.has_backlog(),
            });
            let leash = Leash { explores_since: Some(Instant::now()), ..Leash::default() };
            return Ok(Some(Task { work, leash }));
        }
        let may_shrink = phase == Phase::Overtime && self.schedule.may_shrink(spent);
        let key = may_shrink.then(|| self.unexplained().next()).flatten();
        key.map(|key| self.shrinking(key, true)).transpose()
    }

    /// Only an urgent shrink goes on in overtime.
    fn shrinking(&mut self, key: SampleKey, is_urgent: bool) -> Result<Task, Error> {
        let sample = self.ledger.take(key);
        let head_start = if sample.repro.severity >= Severity::Hang { BREAKDOWN_TURNS } else { 0 };
        let turn = self.schedule.turn(self.ledger.turns(key) + head_start, self.spent());
        // With a count, a stop on the way must change no result, so each shrink starts afresh.
        let script = if turn.is_some() {
            sample.repro.source.to_vec()
        } else {
            self.store.folder().program(key)?
        };
        let deadline = turn.and_then(|turn| Instant::now().checked_add(turn));
        let leash = Leash { deadline, ends_in_overtime: !is_urgent, ..Leash::default() };
        Ok(Task { work: Work::Shrink(Box::new(sample), script), leash })
    }

    /// The waiting samples that would be reported unshrunk if the run ended now.
    fn unexplained(&self) -> impl Iterator<Item = SampleKey> + use<> {
        let groups = Groups::of(
            &self.state,
            &self.ledger,
            Unshrunk::Show,
            &self.gate.known,
            &self.identifier,
        );
        let mut keys = groups.unexplained();
        keys.retain(|&key| self.ledger.is_waiting(key));
        keys.into_iter()
    }

    fn receive(&mut self, patience: Duration) -> Result<(), Error> {
        let Ok(Answer { job, took, result }) = self.answers.recv_timeout(patience) else {
            return Ok(());
        };
        let was_stopped =
            self.jobs[job].leash.take().is_some_and(|leash| leash.stop.load(Ordering::Relaxed));
        match result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))? {
            Done::Explored(chunk) => {
                self.state.tally.exploring_seconds += took.as_secs_f64();
                self.spent.exploring += took.as_secs_f64();
                self.schedule.pace(chunk.tally.programs, took, self.spent());
                self.early.insert(chunk.start, *chunk);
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
