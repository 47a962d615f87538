//! A job: a thread with engines of its own, which does one task at a time and touches no file.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::campaign::explore::{Chunk, Explorer};
use crate::campaign::gate::Ruled;
use crate::campaign::judge::{Slots, examine};
use crate::campaign::plan::Before;
use crate::campaign::shrink::Reducer;
use crate::campaign::store::{Error, Sample};
use crate::compare::{DifferenceKind, Judge, Setup, Verdict, Way};
use crate::identity::Identifier;
use crate::shrink::STACK_BYTES;

/// Something for a job to do, until it is told to stop.
pub(super) struct Task {
    pub(super) work: Work,
    pub(super) stop_rule: StopRule,
}

/// When a task is told to stop. All do when the run ends.
#[derive(Clone, Default)]
pub(super) struct StopRule {
    pub(super) stop: Arc<AtomicBool>,
    pub(super) deadline: Option<Instant>,
    /// Whether it is not worth going over the campaign's time for.
    pub(super) ends_in_overtime: bool,
    /// When it began, if it explores.
    pub(super) explores_since: Option<Instant>,
}

pub(super) enum Work {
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
    /// That of its task, while it has one.
    pub(super) stop_rule: Option<StopRule>,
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
        let serve = move || {
            let (mut explorer, mut judge) =
                (Explorer::new(&setup, &identifier, &before), setup.judge());
            let mut reducer = Reducer::new(&setup, identifier);
            for Task { work, stop_rule: StopRule { stop, .. } } in inbox {
                let began = Instant::now();
                let result = catch_unwind(AssertUnwindSafe(|| match work {
                    Work::Explore(chunk, slots) => {
                        explore(&mut explorer, &mut judge, &chunk, slots, &before, &stop)
                            .map(Box::new)
                            .map(Done::Explored)
                    }
                    Work::Shrink(sample, program) => {
                        reducer.reduce(*sample, &program, &stop).map(Box::new).map(Done::Shrunk)
                    }
                }));
                // A run that has stopped waiting has no use for the answer.
                let _ = answers.send(TaskResult { job: number, took: began.elapsed(), result });
            }
        };
        let thread =
            thread::Builder::new().stack_size(STACK_BYTES).spawn(serve).map_err(Error::NoThread)?;
        Ok(Self { tasks, thread, stop_rule: None })
    }

    pub(super) fn give(&mut self, task: Task) {
        self.stop_rule = Some(task.stop_rule.clone());
        self.tasks.send(task).expect("a job listens until it is dismissed");
    }

    /// Ends the job. One that is still held up by a slow target ends by itself, later.
    pub(super) fn dismiss(self) {
        drop(self.tasks);
        if self.stop_rule.is_none() {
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
    for (place, look) in looks.into_iter().enumerate().take_while(|_| !stop.load(Ordering::Relaxed))
    {
        let case = examine(judge, look, &sources[..place], before, &slots)?;
        ruled.add(case, &mut slots);
    }
    Ok(Explored { start: chunk.places.start, way: chunk.way, ways_differ, ruled })
}
