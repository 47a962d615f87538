//! Runs cases. They share processes, and a failure counts only once it has shown again.
//!
//! A shared process runs its scripts through `load`, and a target may be wrong only for files. So a
//! sample runs as files too, and if one of those fails only there, every case does.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use xxhash_rust::xxh3::xxh3_64;

use super::gate::Gate;
use super::grade::Abilities;
use super::pool::Pool;
use super::report::Method;
use super::script::{Graded, Script, failures, mark_unsteady};
use super::{Case, CaseResult, Status, Suite, Watcher};
use crate::compare::{Judge, Setup, Severity};
use crate::engine::Limits;
use crate::generate::ErrorFidelity;

/// One case in this many is in the sample. Its name decides, so it is the same one in every run.
const SAMPLED: u64 = 128;
/// How many scripts share a process at most, and how many where the first failure ends the run.
const LARGEST_BATCH: usize = 2000;
const HASTY_BATCH: usize = 200;
/// In a batch a script has this fraction of the time limit. One that meets it runs again with all of it.
const HASTE: u32 = 10;
/// Once failures have run alone for this long, the rest are confirmed in a second batch. Otherwise
/// a slow start and a thousand failures would take a quarter of an hour.
const TIME_ALONE: Duration = Duration::from_secs(10);
/// Against a known-failures file, a case must fail alone this often to fail the run.
const RUNS_FOR_RED: usize = 3;

pub(super) struct Run<'a> {
    suite: &'a Suite,
    gate: &'a Gate,
    watcher: &'a Watcher<'a>,
    setup: Setup,
    abilities: Abilities,
    is_stopped: AtomicBool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    results: Vec<CaseResult>,
    done: usize,
    method: Method,
    time_alone: Duration,
}

impl<'a> Run<'a> {
    pub(super) fn new(suite: &'a Suite, gate: &'a Gate, watcher: &'a Watcher<'a>) -> Self {
        let mut setup = suite.setup.clone();
        // Each case says how exactly it must match.
        setup.profile.config.errors = ErrorFidelity::Text;
        let abilities = Abilities::of(&setup);
        Self {
            suite,
            gate,
            watcher,
            setup,
            abilities,
            is_stopped: false.into(),
            state: Mutex::default(),
        }
    }

    /// A result for each case, and whether the run came to its end.
    pub(super) fn all(self, cases: &[&'static Case]) -> (Vec<CaseResult>, Method, bool) {
        self.state().results = cases.iter().map(|it| CaseResult::new(it, Status::NotRun)).collect();
        let mut runnable = Vec::new();
        for (place, &case) in cases.iter().enumerate() {
            match self.abilities.obstacle(case) {
                Some(result) => self.record(vec![(place, self.gate.placed(case, result))]),
                None => runnable.push((place, case)),
            }
        }
        let scripts = Script::all_of(&runnable);
        let (alone, shared): (Vec<_>, Vec<_>) =
            scripts.iter().partition(|script| self.suite.alone || script.is_alone());
        // A failure is confirmed only after its batch, in which a hundred other cases may hang.
        let most = if self.suite.fail_fast { HASTY_BATCH } else { LARGEST_BATCH };
        self.in_parallel(&shared, most, |judge, batch| self.together(judge, batch));
        self.in_parallel(&alone, 1, |judge, one| self.record(self.as_file(judge, one[0])));

        let has_shared = !shared.is_empty() && self.setup.target.loads_batches();
        let passed = shared.into_iter().filter(|it| has_shared && self.has_passed(it)).enumerate();
        let (sample, rest): (Vec<_>, Vec<_>) = passed.partition(|(place, it)| {
            *place == 0 || xxh3_64(it.name().as_bytes()).is_multiple_of(SAMPLED)
        });
        self.in_parallel(&sample, 1, |judge, one| self.check_as_file(judge, one[0].1));
        if !self.state().method.failed_only_alone.is_empty() {
            self.in_parallel(&rest, 1, |judge, one| self.record(self.as_file(judge, one[0].1)));
        }
        let State { results, mut method, .. } = std::mem::take(&mut *self.state());
        method.shared = has_shared;
        method.passed_only_alone.sort();
        method.failed_only_alone.sort();
        (results, method, !self.is_stopped.into_inner())
    }

    fn state(&self) -> std::sync::MutexGuard<'_, State> {
        self.state.lock().expect("no job panics while it records")
    }

    fn has_passed(&self, script: &Script) -> bool {
        let state = self.state();
        script.places().any(|place| state.results[place].status == Status::Passed)
    }

    fn in_parallel<T: Sync>(
        &self,
        items: &[T],
        most: usize,
        work: impl Fn(&mut Judge, &[T]) + Sync,
    ) {
        let pool = Pool { setup: &self.setup, jobs: self.suite.jobs, is_stopped: &self.is_stopped };
        pool.share(items, most, work);
    }

    fn record(&self, graded: Graded) {
        let mut state = self.state();
        let is_red = graded.iter().any(|(_, result)| self.gate.is_red(result));
        for (place, result) in graded {
            let before = std::mem::replace(&mut state.results[place], result);
            state.done += usize::from(before.status == Status::NotRun);
        }
        let answer = (self.watcher)(state.done, state.results.len());
        if answer == ControlFlow::Break(()) || (is_red && self.suite.fail_fast) {
            self.is_stopped.store(true, Relaxed);
        }
    }

    fn batch(&self, judge: &mut Judge, scripts: &[&Script]) -> Vec<Graded> {
        let limits = Limits { time: self.setup.limits.time / HASTE, ..self.setup.limits };
        let sources: Vec<_> = scripts.iter().map(|script| script.source()).collect();
        let verdicts = judge.within(limits, |judge| judge.screen_batch(sources));
        let graded =
            |(script, verdict): (&&Script, _)| script.graded(&verdict, &self.abilities, self.gate);
        scripts.iter().zip(verdicts).map(graded).collect()
    }

    fn together(&self, judge: &mut Judge, scripts: &[&Script]) {
        let mut put_off = Vec::new();
        for (&script, graded) in scripts.iter().zip(self.batch(judge, scripts)) {
            if !graded.iter().any(|(_, result)| self.gate.is_in_doubt(result)) {
                self.record(graded);
            } else if self.is_stopped.load(Relaxed) {
                continue;
            } else if self.may_stay_in_batches(&graded) {
                put_off.push((script, graded));
            } else {
                self.record(self.confirmed(judge, script));
            }
        }
        // In this order, each comes after other scripts than before.
        put_off.reverse();
        let scripts: Vec<_> = put_off.iter().map(|(script, _)| *script).collect();
        let again = if scripts.is_empty() { Vec::new() } else { self.batch(judge, &scripts) };
        let labels = |graded: &Graded| graded.iter().map(|it| it.1.label()).collect::<Vec<_>>();
        for ((script, first), second) in put_off.into_iter().zip(again) {
            if labels(&first) == labels(&second) {
                self.state().method.confirmed_in_batches += failures(&second);
                self.record(second);
            } else if !self.is_stopped.load(Relaxed) {
                self.record(self.confirmed(judge, script));
            }
        }
    }

    fn may_stay_in_batches(&self, graded: &Graded) -> bool {
        let is_plain = |it: &CaseResult| {
            it.status != Status::Inconclusive && it.severity < Some(Severity::Hang)
        };
        self.gate.known.is_none()
            && self.setup.target.loads_batches()
            && self.state().time_alone > TIME_ALONE
            && graded.iter().all(|(_, result)| is_plain(result))
    }

    fn once_alone(&self, judge: &mut Judge, script: &Script) -> Graded {
        script.graded(&judge.screen(script.source()), &self.abilities, self.gate)
    }

    /// The last word on a script that has failed once.
    fn confirmed(&self, judge: &mut Judge, script: &Script) -> Graded {
        let began = Instant::now();
        let mut graded = self.once_alone(judge, script);
        for _ in 1..RUNS_FOR_RED {
            if self.gate.known.is_some() && graded.iter().any(|(_, it)| self.gate.is_red(it)) {
                mark_unsteady(&mut graded, &self.once_alone(judge, script));
            }
        }
        let mut state = self.state();
        state.time_alone += began.elapsed();
        state.method.alone += 1;
        if graded.iter().all(|(_, result)| result.status == Status::Passed) {
            state.method.passed_only_alone.push(script.name().to_owned());
        }
        graded
    }

    fn as_file(&self, judge: &mut Judge, script: &Script) -> Graded {
        let mut graded = self.once_alone(judge, script);
        let runs = if self.gate.known.is_some() { RUNS_FOR_RED } else { 2 };
        for _ in 1..runs {
            if graded.iter().any(|(_, result)| self.gate.is_red(result)) {
                mark_unsteady(&mut graded, &self.once_alone(judge, script));
            }
        }
        self.state().method.alone += 1;
        graded
    }

    /// A command often words an uncaught error otherwise than `pcall` does, which is no cause for alarm.
    fn check_as_file(&self, judge: &mut Judge, script: &Script) {
        let graded = self.as_file(judge, script);
        let mut state = self.state();
        let is_news = |(place, now): &(usize, CaseResult)| {
            state.results[*place].status == Status::Passed
                && now.status == Status::Failed
                && now.severity >= Some(Severity::Wrong)
        };
        if graded.iter().any(is_news) {
            state.method.failed_only_alone.push(script.name().to_owned());
        }
        drop(state);
        self.record(graded);
    }
}
