//! A job: a thread with engines of its own, which does one task at a time and touches no file.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::campaign::explore::{Chunk, Explorer, runs_through};
use crate::campaign::gate::Ruled;
use crate::campaign::judge::{Slots, examine};
use crate::campaign::plan::Before;
use crate::campaign::shrink::Reducer;
use crate::campaign::store::{Error, Sample};
use crate::compare::{DifferenceKind, Judge, Setup, Verdict, Way};
use crate::generate::FeatureSet;
use crate::identity::Identifier;
use crate::shrink::STACK_BYTES;

/// Something for a job to do, until it is told to stop.
pub(super) enum Task {
    /// With the samples that there were when it was handed out.
    Explore(Chunk, Slots),
    /// A sample, and the script to start from.
    Shrink(Box<Sample>, Vec<u8>),
}

pub(super) enum Done {
    Explored(Box<Explored>),
    Shrunk(Box<Sample>),
}

/// What a chunk came to. A stop may have left its last programs out.
pub(super) struct Explored {
    /// The place of its first program.
    pub(super) start: u64,
    pub(super) way: Way,
    pub(super) ways_differ: bool,
    /// The features of each program, and whether the target ran it as far as the oracle did.
    pub(super) ran_through: Vec<(FeatureSet, bool)>,
    pub(super) ruled: Ruled,
}

/// A job's answer to a task.
pub(super) struct TaskResult {
    pub(super) job: usize,
    pub(super) took: Duration,
    /// A panic is passed on, so that the run does not wait for ever.
    pub(super) result: thread::Result<Result<Done, Error>>,
}

pub(super) struct Job {
    tasks: Sender<Task>,
    thread: JoinHandle<()>,
    stop: Arc<AtomicBool>,
    activity: Activity,
}

#[derive(Clone, Copy, PartialEq)]
enum Activity {
    Idle,
    Exploring,
    /// With the end of its turn, if it has one.
    Shrinking(Option<Instant>),
}

impl Job {
    pub(super) fn start(
        number: usize,
        setup: Setup,
        identifier: Identifier,
        before: Before,
        answers: Sender<TaskResult>,
    ) -> Result<Self, Error> {
        let (tasks, inbox) = mpsc::channel::<Task>();
        let flag = Arc::new(AtomicBool::new(false));
        let stop = Arc::clone(&flag);
        let serve = move || {
            let (mut explorer, mut judge) = (Explorer::new(&setup, &before), setup.judge());
            let mut reducer = Reducer::new(&setup, identifier);
            for task in inbox {
                let began = Instant::now();
                let result = catch_unwind(AssertUnwindSafe(|| match task {
                    Task::Explore(chunk, slots) => {
                        explore(&mut explorer, &mut judge, &chunk, slots, &before, &stop)
                            .map(Box::new)
                            .map(Done::Explored)
                    }
                    Task::Shrink(sample, program) => {
                        reducer.reduce(*sample, &program, &stop).map(Box::new).map(Done::Shrunk)
                    }
                }));
                // A run that has stopped waiting has no use for the answer.
                let _ = answers.send(TaskResult { job: number, took: began.elapsed(), result });
            }
        };
        let thread =
            thread::Builder::new().stack_size(STACK_BYTES).spawn(serve).map_err(Error::NoThread)?;
        Ok(Self { tasks, thread, stop: flag, activity: Activity::Idle })
    }

    /// A shrink gets a `turn` of that length, if there is one.
    pub(super) fn give(&mut self, task: Task, turn: Option<Duration>) {
        self.activity = match task {
            Task::Explore(..) => Activity::Exploring,
            Task::Shrink(..) => {
                Activity::Shrinking(turn.and_then(|it| Instant::now().checked_add(it)))
            }
        };
        self.tasks.send(task).expect("a job listens until it is dismissed");
    }

    pub(super) fn is_idle(&self) -> bool {
        self.activity == Activity::Idle
    }

    pub(super) fn explores(&self) -> bool {
        self.activity == Activity::Exploring
    }

    pub(super) fn is_overdue(&self) -> bool {
        matches!(self.activity, Activity::Shrinking(Some(end)) if end < Instant::now())
    }

    pub(super) fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    /// Notes that its task has ended, and says whether it had been told to stop.
    pub(super) fn relieve(&mut self) -> bool {
        self.activity = Activity::Idle;
        self.stop.swap(false, Ordering::Relaxed)
    }

    /// Ends the job. One that is still held up by a slow target ends by itself, later.
    pub(super) fn dismiss(self) {
        drop(self.tasks);
        if self.activity == Activity::Idle {
            let _ = self.thread.join();
        }
    }
}

/// Takes a chunk through the stages up to the gate.
fn explore(
    explorer: &mut Explorer,
    judge: &mut Judge,
    chunk: &Chunk,
    mut slots: Slots,
    before: &Before,
    stop: &AtomicBool,
) -> Result<Explored, Error> {
    let looks = explorer.explore(judge, chunk, stop);
    if let Before::Baseline(has_crashed) = before {
        let crashes = |it: &Verdict| matches!(it, Verdict::Differ(it) if matches!(it.kind, DifferenceKind::Crash(_)));
        has_crashed.fetch_or(
            looks.iter().filter_map(|it| it.baseline.as_ref()).any(crashes),
            Ordering::Relaxed,
        );
    }
    let sources: Vec<_> = looks.iter().map(|look| look.source.clone()).collect();
    let sources: Vec<_> = sources.iter().map(Vec::as_slice).collect();
    let (ways_differ, mut ruled) = (looks.iter().any(|look| look.ways_differ), Ruled::default());
    let ran_through = looks.iter().map(|it| (it.features, runs_through(&it.verdict))).collect();
    for (place, look) in looks.into_iter().enumerate().take_while(|_| !stop.load(Ordering::Relaxed))
    {
        let case = examine(judge, look, &sources[..place], before, &slots)?;
        ruled.add(case, &mut slots);
    }
    Ok(Explored { start: chunk.places.start, way: chunk.way, ways_differ, ran_through, ruled })
}
