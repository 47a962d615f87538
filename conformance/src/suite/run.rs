//! Runs cases. They share processes, and a failure counts only once it has shown again.
//!
//! A shared process runs its scripts through `load`, and a target may treat files otherwise. So a
//! sample of the passes runs as files too, and if one of those fails there, they all do. The same holds
//! for the failures, the other way round.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use memchr::memmem;
use xxhash_rust::xxh3::xxh3_64;

use super::gate::Gate;
use super::grade::Abilities;
use super::pool::Pool;
use super::report::Method;
use super::script::{Graded, Script, mark_unsteady};
use super::{Case, CaseResult, Status, Suite, Watcher};
use crate::compare::{Judge, Setup, Severity, Verdict};
use crate::engine::{Ending, Limits};
use crate::generate::ErrorFidelity;

/// One pass in this many is in the sample, and one failure. The name decides, so every run has the same.
const SAMPLED_PASSES: u64 = 128;
const SAMPLED_FAILURES: u64 = 64;
/// How many scripts share a process at most, and how many where the first failure ends the run.
const LARGEST_BATCH: usize = 2000;
const HASTY_BATCH: usize = 200;
/// In a batch a script has this fraction of the time limit. One that meets it runs again with all of it.
const HASTE: u32 = 10;
/// All failures run alone if the sample shows that they need at most this long. Otherwise a slow start
/// and a thousand failures would take a quarter of an hour.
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
    /// The names of the scripts that have failed alike in two batches, and of those that ran as files.
    failed_twice: HashSet<String>,
    ran_alone: HashSet<String>,
}

impl State {
    fn has_passed(&self, script: &Script) -> bool {
        script.places().any(|place| self.results[place].status == Status::Passed)
    }

    fn has_failed_twice(&self, script: &Script) -> bool {
        self.failed_twice.contains(script.name())
    }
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
        if has_shared {
            let those = |is_wanted: fn(&State, &Script) -> bool| -> Vec<_> {
                let state = self.state();
                shared
                    .iter()
                    .copied()
                    .filter(|it| !state.ran_alone.contains(it.name()) && is_wanted(&state, it))
                    .collect()
            };
            self.check_failures(&those(State::has_failed_twice));
            self.check_passes(&those(State::has_passed));
            let places = those(State::has_failed_twice).into_iter().flat_map(Script::places);
            let mut state = self.state();
            state.method.confirmed_in_batches =
                places.filter(|&place| state.results[place].status == Status::Failed).count();
        }
        let State { results, mut method, ran_alone, .. } = std::mem::take(&mut *self.state());
        method.alone = ran_alone.len();
        method.shared = has_shared;
        method.passed_only_alone.sort();
        method.failed_only_alone.sort();
        (results, method, !self.is_stopped.into_inner())
    }

    fn check_failures(&self, scripts: &[&Script]) {
        let (sample, rest) = sampled(scripts, SAMPLED_FAILURES);
        let passes =
            || self.state().results.iter().filter(|it| it.status == Status::Passed).count();
        let (passes_before, spent) = (passes(), Mutex::new(Duration::ZERO));
        let confirm = |judge: &mut Judge, one: &[&Script]| {
            let began = Instant::now();
            self.record(self.confirmed(judge, one[0]));
            *spent.lock().expect("no job panics while it adds") += began.elapsed();
        };
        self.in_parallel(&sample, 1, confirm);
        let spent = *spent.lock().expect("no job panics while it adds");
        let is_quick = spent * rest.len() as u32 <= TIME_ALONE * sample.len() as u32;
        if is_quick || passes() > passes_before {
            self.in_parallel(&rest, 1, confirm);
        }
    }

    fn check_passes(&self, scripts: &[&Script]) {
        let (sample, rest) = sampled(scripts, SAMPLED_PASSES);
        self.in_parallel(&sample, 1, |judge, one| self.check_as_file(judge, one[0]));
        if !self.state().method.failed_only_alone.is_empty() {
            self.in_parallel(&rest, 1, |judge, one| self.record(self.as_file(judge, one[0])));
        }
    }

    fn state(&self) -> std::sync::MutexGuard<'_, State> {
        self.state.lock().expect("no job panics while it records")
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

    fn batch(&self, judge: &mut Judge, scripts: &[&Script]) -> Vec<Verdict> {
        let limits = Limits { time: self.setup.limits.time / HASTE, ..self.setup.limits };
        let sources: Vec<_> = scripts.iter().map(|script| script.source()).collect();
        judge.within(limits, |judge| judge.screen_batch(sources))
    }

    fn together(&self, judge: &mut Judge, scripts: &[&Script]) {
        let verdicts = self.batch(judge, scripts);
        let is_thrifty =
            self.gate.known.is_none() && !self.suite.fail_fast && self.setup.target.loads_batches();
        let mut put_off = Vec::new();
        for (&script, verdict) in scripts.iter().zip(verdicts) {
            let graded = script.graded(&verdict, &self.abilities, self.gate);
            if !graded.iter().any(|(_, result)| self.gate.is_in_doubt(result)) {
                self.record(graded);
            } else if self.is_stopped.load(Relaxed) {
                continue;
            } else if is_thrifty && has_crashed(&verdict) {
                // A script that ends its batch has been run again alone already.
                self.state().ran_alone.insert(script.name().to_owned());
                self.record(graded);
            } else if is_thrifty && may_fail_alike_alone(&verdict) {
                put_off.push((script, graded));
            } else {
                self.record(self.confirmed(judge, script));
            }
        }
        self.together_again(judge, put_off);
    }

    /// In the opposite order, no script comes after any that it came after before. So a failure that
    /// shows both times is not owed to what another script left behind.
    fn together_again(&self, judge: &mut Judge, mut failed: Vec<(&Script, Graded)>) {
        failed.reverse();
        let scripts: Vec<_> = failed.iter().map(|(script, _)| *script).collect();
        let again = if scripts.is_empty() { Vec::new() } else { self.batch(judge, &scripts) };
        let labels = |graded: &Graded| graded.iter().map(|it| it.1.label()).collect::<Vec<_>>();
        for ((script, first), verdict) in failed.into_iter().zip(again) {
            let second = script.graded(&verdict, &self.abilities, self.gate);
            if labels(&first) == labels(&second) {
                self.state().failed_twice.insert(script.name().to_owned());
                self.record(second);
            } else if !self.is_stopped.load(Relaxed) {
                self.record(self.confirmed(judge, script));
            }
        }
    }

    fn once_alone(&self, judge: &mut Judge, script: &Script) -> Graded {
        self.state().ran_alone.insert(script.name().to_owned());
        script.graded(&judge.screen(script.source()), &self.abilities, self.gate)
    }

    /// The last word on a script that has failed once.
    fn confirmed(&self, judge: &mut Judge, script: &Script) -> Graded {
        let mut graded = self.once_alone(judge, script);
        for _ in 1..RUNS_FOR_RED {
            if self.gate.known.is_some() && graded.iter().any(|(_, it)| self.gate.is_red(it)) {
                mark_unsteady(&mut graded, &self.once_alone(judge, script));
            }
        }
        if graded.iter().all(|(_, result)| result.status == Status::Passed) {
            self.state().method.passed_only_alone.push(script.name().to_owned());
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

/// The first script and one in `every` of the others, and then the rest.
fn sampled<'a, 's>(
    scripts: &[&'a Script<'s>],
    every: u64,
) -> (Vec<&'a Script<'s>>, Vec<&'a Script<'s>>) {
    let is_first = |script: &Script| script.name() == scripts[0].name();
    scripts
        .iter()
        .partition(|it| is_first(it) || xxh3_64(it.name().as_bytes()).is_multiple_of(every))
}

fn has_crashed(verdict: &Verdict) -> bool {
    matches!(verdict, Verdict::Differ(it) if matches!(it.actual.ending, Ending::Crash(_) | Ending::Panic(_)))
}

/// A command may take off an uncaught error what `load` and `pcall` have put around it.
fn may_fail_alike_alone(verdict: &Verdict) -> bool {
    let Verdict::Differ(found) = verdict else { return false };
    let messages = found.expected.ending.error_message().zip(found.actual.ending.error_message());
    !found.actual.ending.is_cut_short()
        && messages.is_none_or(|(expected, actual)| memmem::find(actual, expected).is_none())
}
