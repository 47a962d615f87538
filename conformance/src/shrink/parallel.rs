//! Spreads a predicate over threads.
//!
//! Each thread builds a predicate of its own and keeps it to the end, since engines are not shared.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use super::{Answer, Predicate};

/// Calls `work` with a predicate that tests up to `jobs` candidates at once: one with `own`, and
/// the others with what `build` gives.
pub(super) fn in_parallel<P: Predicate, R>(
    jobs: usize,
    own: &mut dyn Predicate,
    build: impl Fn() -> P + Sync,
    work: impl FnOnce(&mut dyn Predicate) -> R,
) -> R {
    thread::scope(|scope| {
        let start_helper = |_| {
            let ((candidates, inbox), (outbox, answers)) = (channel::<Vec<u8>>(), channel());
            let build = &build;
            scope.spawn(move || {
                let mut predicate = build();
                inbox.iter().try_for_each(|candidate| outbox.send(predicate.test(&candidate)))
            });
            TestThread { candidates, answers }
        };
        work(&mut Pool { helpers: (1..jobs).map(start_helper).collect(), own })
    })
}

struct Pool<'a> {
    own: &'a mut dyn Predicate,
    helpers: Vec<TestThread>,
}

struct TestThread {
    candidates: Sender<Vec<u8>>,
    answers: Receiver<Answer>,
}

impl Predicate for Pool<'_> {
    fn test(&mut self, candidate: &[u8]) -> Answer {
        self.own.test(candidate)
    }

    fn jobs(&self) -> usize {
        1 + self.helpers.len()
    }

    fn test_all(&mut self, candidates: &[&[u8]]) -> Vec<Answer> {
        const ALIVE: &str = "a thread lives as long as its pool";
        let Some((first, rest)) = candidates.split_first() else { return Vec::new() };
        assert!(rest.len() <= self.helpers.len(), "more candidates than jobs");
        for (helper, candidate) in self.helpers.iter().zip(rest) {
            helper.candidates.send(candidate.to_vec()).expect(ALIVE);
        }
        let mut answers = vec![self.own.test(first)];
        let busy = &self.helpers[..rest.len()];
        answers.extend(busy.iter().map(|helper| helper.answers.recv().expect(ALIVE)));
        answers
    }

    fn looks_ahead(&self) -> bool {
        self.own.looks_ahead()
    }

    fn announce(&mut self, upcoming: &[&[u8]]) {
        self.own.announce(upcoming);
    }

    fn observe(&mut self, script: &[u8]) -> Option<Vec<u8>> {
        self.own.observe(script)
    }

    fn telling_line(&mut self, script: &[u8]) -> Option<usize> {
        self.own.telling_line(script)
    }
}
