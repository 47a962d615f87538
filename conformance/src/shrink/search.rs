//! The state of a shrink, and the one place where candidates are tested.
//!
//! Candidates are considered strictly in order. Those tested ahead of their turn only have their
//! answers put aside, so every decision is the same for any number of jobs.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;
use std::sync::atomic::Ordering;

use super::memo::{ChangeId, Memo};
use super::script::Script;
use super::size::Size;
use super::style::Style;
use super::trace::Trace;
use super::{Answer, Options, Predicate, ShrinkProgress, Shrunk};

/// A pass gives up after this many bytes of candidates in a row have failed.
const PATIENCE: usize = 8 << 20;

/// However large the script, a pass gets this many tries in a row.
const LEAST_TRIES: usize = 24;

/// A [leap](Search::leap) chooses from this many candidates, and counts as that many tests.
const LEAP_WIDTH: usize = 150;
const TESTS_PER_LEAP: usize = 10;

/// How hard a round of passes tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effort {
    /// Only the changes that usually work.
    Quick,
    Thorough,
}

pub(super) struct Search<'a, 'o> {
    best: Rc<Script>,
    pub(super) style: Style,
    /// Whether large numbers stay large, since the least that fails would only just fail.
    pub(super) keeps_magnitudes: bool,
    /// Whether the outermost local functions may only go whole.
    pub(super) spares_helpers: bool,
    effort: Effort,
    predicate: &'a mut dyn Predicate,
    options: &'a mut Options<'o>,
    tests: usize,
    /// Whether each script tested so far is interesting, by its digest.
    cache: HashMap<u64, bool>,
    /// See [`Shrunk::sound`].
    sound: HashSet<u64>,
    /// Answers that were obtained ahead of their turn.
    early: HashMap<u64, Answer>,
    memo: Memo,
    others: BTreeMap<String, Vec<u8>>,
    /// Present in a dry run of the passes, in which each new candidate is noted here and taken to fail.
    proposed: Option<Vec<Vec<u8>>>,
}

/// A script that is smaller than the best one, waiting for its turn.
struct Candidate<K> {
    key: K,
    source: Vec<u8>,
    digest: u64,
    change: ChangeId,
}

impl<'a, 'o> Search<'a, 'o> {
    pub(super) fn new(
        source: &[u8],
        predicate: &'a mut dyn Predicate,
        options: &'a mut Options<'o>,
    ) -> Self {
        Self {
            best: Rc::new(Script::new(source.to_vec())),
            style: Style::Raw,
            keeps_magnitudes: false,
            spares_helpers: false,
            effort: Effort::Quick,
            predicate,
            options,
            tests: 0,
            cache: HashMap::from([(digest(source), true)]),
            sound: HashSet::new(),
            early: HashMap::new(),
            memo: Memo::default(),
            others: BTreeMap::new(),
            proposed: None,
        }
    }

    pub(super) fn finish(self) -> Shrunk {
        Shrunk {
            source: self.best.source.clone(),
            tests: self.tests,
            finished: !self.is_over(),
            others: self.others.into_values().collect(),
            sound: self.sound,
        }
    }

    /// Counts the tests of an earlier search towards this one's budget and progress, and does not
    /// repeat those in which nothing failed.
    pub(super) fn continuing(mut self, earlier: &Shrunk) -> Self {
        self.cache.extend(earlier.sound.iter().map(|&digest| (digest, false)));
        Self { tests: earlier.tests, sound: earlier.sound.clone(), ..self }
    }

    pub(super) fn best(&self) -> Rc<Script> {
        Rc::clone(&self.best)
    }

    pub(super) fn effort(&self) -> Effort {
        self.effort
    }

    /// Starts a round. A thorough one gives every change that has failed another chance.
    pub(super) fn begin_round(&mut self, effort: Effort) {
        self.effort = effort;
        if effort == Effort::Thorough {
            self.memo = Memo::default();
        }
    }

    /// Whether the passes should end.
    pub(super) fn is_over(&self) -> bool {
        self.is_spent() || self.proposed.as_ref().is_some_and(|it| it.len() >= LEAP_WIDTH)
    }

    /// Whether the budget is spent or a stop was asked for.
    fn is_spent(&self) -> bool {
        self.options.max_tests.is_some_and(|most| self.tests >= most)
            || self.options.stop.is_some_and(|stop| stop.load(Ordering::Relaxed))
    }

    /// How many tries in a row a pass may fail before it gives up.
    pub(super) fn patience(&self) -> usize {
        if self.is_over() { 0 } else { LEAST_TRIES.max(PATIENCE / (1 + self.best.source.len())) }
    }

    pub(super) fn observe(&mut self, script: &[u8]) -> Option<Vec<u8>> {
        if self.is_spent() { None } else { self.predicate.observe(script) }
    }

    /// What the best script does in real Lua, if it is cut as a tree.
    pub(super) fn trace(&mut self) -> Option<Rc<Trace>> {
        let best = self.best();
        let tree = best.tree.as_ref().filter(|_| self.style != Style::Raw)?;
        best.trace.get_or_init(|| Trace::of(self, tree.clone()).map(Rc::new)).clone()
    }

    /// See [`Predicate::telling_line`].
    pub(super) fn telling_line(&mut self) -> Option<usize> {
        if self.is_spent() { None } else { self.predicate.telling_line(&self.best.source) }
    }

    /// Whether the predicate tests many candidates about as quickly as one.
    pub(super) fn looks_ahead(&self) -> bool {
        self.predicate.looks_ahead()
    }

    /// Adopts the smallest interesting one of the candidates that `passes` would try if all failed.
    /// Says whether there were any.
    pub(super) fn leap(&mut self, passes: fn(&mut Search)) -> bool {
        let (style, effort, tests) = (self.style, self.effort, self.tests);
        self.proposed = Some(Vec::new());
        passes(self);
        let mut candidates = self.proposed.take().unwrap_or_default();
        (self.style, self.effort, self.memo) = (style, effort, Memo::default());
        candidates.retain(|it| Size::of(it) < self.best.size);
        candidates.sort_by_cached_key(|it| Size::of(it));
        self.predicate.announce(&candidates.iter().map(Vec::as_slice).collect::<Vec<_>>());
        let goes_on = !candidates.is_empty();
        _ = candidates.into_iter().any(|it| self.adopt(it));
        self.tests = self.tests.min(tests + TESTS_PER_LEAP);
        goes_on && !self.is_spent()
    }

    /// Adopts the first candidate that is smaller and interesting, and returns its key.
    pub(super) fn first<K>(&mut self, candidates: impl Iterator<Item = (K, Vec<u8>)>) -> Option<K> {
        let best = self.best();
        let smaller = candidates.filter(|(_, source)| Size::of(source) < best.size);
        let mut candidates = smaller.map(|(key, source)| {
            let change = ChangeId::between(&best.source, &source);
            Candidate { key, digest: digest(&source), change, source }
        });
        let mut queue = VecDeque::new();
        while !self.is_over() {
            let candidate = queue.pop_front().or_else(|| candidates.next())?;
            if self.memo.is_hopeless(candidate.change) {
                continue;
            }
            if !self.is_answered(candidate.digest) && self.proposed.is_none() {
                self.test_ahead(&candidate, &mut queue, &mut candidates);
            }
            if self.adopt(candidate.source) {
                self.memo.note_success(candidate.change);
                return Some(candidate.key);
            }
            self.memo.note_failure(candidate.change);
        }
        None
    }

    /// Adopts the first candidate that is smaller and interesting, if there is one.
    pub(super) fn attempt(&mut self, candidates: Vec<Vec<u8>>) -> bool {
        self.first(candidates.into_iter().map(|candidate| ((), candidate))).is_some()
    }

    /// Adopts `source` if it is interesting, whatever its size.
    pub(super) fn adopt(&mut self, source: Vec<u8>) -> bool {
        let is_interesting = self.holds(&source);
        if is_interesting && source != self.best.source {
            self.best = Rc::new(Script::new(source));
            self.report(true);
        }
        is_interesting
    }

    /// Whether `source` is interesting.
    pub(super) fn holds(&mut self, source: &[u8]) -> bool {
        let digest = digest(source);
        if let Some(&known) = self.cache.get(&digest) {
            return known;
        }
        if self.is_over() {
            return false;
        }
        if let Some(proposed) = &mut self.proposed {
            proposed.extend(proposed.iter().all(|it| it != source).then(|| source.to_vec()));
            return false;
        }
        let answer = self.early.remove(&digest).unwrap_or_else(|| self.predicate.test(source));
        let is_interesting = answer == Answer::Yes;
        self.tests += 1;
        self.cache.insert(digest, is_interesting);
        self.sound.extend((answer == Answer::Sound).then_some(digest));
        if let Answer::Other(description) = answer {
            let smallest = self.others.entry(description).or_insert_with(|| source.to_vec());
            if source.len() < smallest.len() {
                *smallest = source.to_vec();
            }
        }
        self.report(false);
        is_interesting
    }

    fn is_answered(&self, digest: u64) -> bool {
        self.cache.contains_key(&digest) || self.early.contains_key(&digest)
    }

    /// Tests `next` together with those after it that will need a test if it fails.
    fn test_ahead<K>(
        &mut self,
        next: &Candidate<K>,
        queue: &mut VecDeque<Candidate<K>>,
        rest: &mut impl Iterator<Item = Candidate<K>>,
    ) {
        let needs_test = |later: &Candidate<K>| {
            !self.is_answered(later.digest) && !self.memo.is_hopeless(later.change)
        };
        let spare_jobs = self.predicate.jobs() - 1;
        while queue.iter().filter(|later| needs_test(later)).count() < spare_jobs {
            let Some(later) = rest.next() else { break };
            queue.push_back(later);
        }
        let mut seen = HashSet::from([next.digest]);
        let later = queue.iter().filter(|later| needs_test(later) && seen.insert(later.digest));
        let batch: Vec<_> = std::iter::once(next).chain(later.take(spare_jobs)).collect();
        let sources: Vec<_> = batch.iter().map(|candidate| candidate.source.as_slice()).collect();
        let answers = self.predicate.test_all(&sources);
        self.early.extend(batch.iter().map(|candidate| candidate.digest).zip(answers));
    }

    fn report(&mut self, improved: bool) {
        if let Some(listener) = &mut self.options.on_progress {
            listener(ShrinkProgress { best: &self.best.source, improved, tests: self.tests });
        }
    }
}

fn digest(source: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    source.hash(&mut hasher);
    hasher.finish()
}
