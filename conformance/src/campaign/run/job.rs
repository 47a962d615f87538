//! A job: a thread with engines of its own, which does one task at a time and touches no file.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::explore::{Chunk, Explored, Explorer};
use super::reduce::Reducer;
use crate::campaign::Error;
use crate::campaign::known::EarlierShrinks;
use crate::campaign::sample::Sample;
use crate::compare::Setup;
use crate::identity::{Digest, Identifier};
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
    Explore(Chunk),
    /// A sample, and the script to start from.
    Shrink(Box<Sample>, Vec<u8>),
}

pub(super) enum Done {
    Explored(Box<Explored>),
    Shrunk(Box<Sample>),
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
        familiar: Option<BTreeSet<Digest>>,
        earlier: Arc<EarlierShrinks>,
        answers: Sender<TaskResult>,
    ) -> Result<Self, Error> {
        let (tasks, inbox) = mpsc::channel::<Task>();
        let serve = move || {
            let mut explorer = Explorer::new(&setup, &identifier, familiar);
            let mut reducer = Reducer::new(&setup, identifier, earlier);
            for Task { work, stop_rule: StopRule { stop, .. } } in inbox {
                let began = Instant::now();
                let result = catch_unwind(AssertUnwindSafe(|| match work {
                    Work::Explore(chunk) => {
                        explorer.explore(chunk, &stop).map(Box::new).map(Done::Explored)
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
