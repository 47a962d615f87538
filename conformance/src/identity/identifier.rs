//! Gathers evidence, and remembers it: a repro that many samples come down to is examined once.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use super::clues::Clues;
use super::trigger::{Background, Counts, SHOWING, Trigger};
use super::{Experiments, Repro};
use crate::compare::{Difference, Judge};
use crate::engine::{Coverage, Tracer};
use crate::generate::{Config, Dialect, Program};
use crate::mutate::Edit;

/// How many generated programs show what ordinary programs exercise.
const ORDINARY_PROGRAMS: u64 = 48;

/// Says which bug of one target a repro shows. Its clones share what they have worked out, on any thread.
#[derive(Clone, Debug)]
pub(crate) struct Identifier(Arc<Memory>);

#[derive(Debug, Default)]
struct Memory {
    dialect: Dialect,
    /// By the script, and by whether only regressions count.
    experiments: Memo<(Vec<u8>, bool), Experiments>,
    triggers: Memo<(Vec<u8>, Option<Experiments>), Arc<Trigger>>,
    clues: Memo<Vec<u8>, Arc<Clues>>,
    failure: OnceLock<String>,
}

/// A thread waits only for another that is working out the very same value.
#[derive(Debug)]
struct Memo<K, V>(Mutex<HashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    fn get(&self, key: K, work: impl FnOnce() -> V) -> V {
        let cell = Arc::clone(
            self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default(),
        );
        cell.get_or_init(work).clone()
    }
}

impl Identifier {
    pub(crate) fn new(dialect: Dialect) -> Self {
        Self(Arc::new(Memory { dialect, ..Memory::default() }))
    }

    /// The experiments on `source`, which has shown `difference`.
    pub(crate) fn experiments(
        &self,
        judge: &mut Judge,
        source: &[u8],
        difference: &Difference,
    ) -> Experiments {
        let key = (source.to_vec(), judge.sees_only_regressions);
        self.0.experiments.get(key, || Experiments::run(judge, source, difference))
    }

    /// Why the instrumented oracle could not be run, if it could not. With no evidence, only equal
    /// repros are taken for one bug.
    pub(crate) fn failure(&self) -> Option<&str> {
        self.0.failure.get().map(String::as_str)
    }

    pub(super) fn trigger(&self, repro: &Repro) -> Arc<Trigger> {
        let key = (repro.source.to_vec(), repro.experiments.clone());
        self.0.triggers.get(key, || Arc::new(self.find_trigger(repro)))
    }

    fn find_trigger(&self, Repro { source, experiments, .. }: &Repro) -> Trigger {
        let experiments = experiments.clone().unwrap_or_else(|| Experiments::presumed(source));
        let applied = |edit: &Edit| edit.applied_to(source);
        let weighted = |edit| Some((applied(edit)?, experiments.weight(edit)));
        let (differing, weights): (Vec<_>, Vec<_>) =
            experiments.differ.iter().filter_map(weighted).unzip();
        let agreeing: Vec<_> = experiments.agree.iter().filter_map(applied).collect();
        let all = differing.iter().chain(&agreeing).map(Vec::as_slice);
        let clues = self.trace(&std::iter::once(&source[..]).chain(all).collect::<Vec<_>>());
        let (differing, agreeing) = clues[1..].split_at(differing.len());
        let background = self.background();
        if self.failure().is_some() {
            return Trigger::default();
        }
        let differing = Counts::weighted(differing.iter().zip(weights));
        Trigger::of(&clues[0], &differing, &Counts::of(agreeing), &background)
    }

    pub(super) fn clues(&self, script: &[u8]) -> Arc<Clues> {
        self.0.clues.get(script.to_vec(), || Arc::new(self.trace(&[script]).remove(0)))
    }

    fn trace(&self, scripts: &[&[u8]]) -> Vec<Clues> {
        thread_local!(static TRACERS: RefCell<BTreeMap<Dialect, Tracer>> = RefCell::default());
        let dialect = self.0.dialect;
        let traced = TRACERS.with_borrow_mut(|all| {
            all.entry(dialect).or_insert_with(|| Tracer::new(dialect)).trace(scripts)
        });
        let coverages = traced.unwrap_or_else(|reason| {
            self.0.failure.get_or_init(|| reason);
            vec![Coverage::default(); scripts.len()]
        });
        scripts
            .iter()
            .zip(&coverages)
            .map(|(source, coverage)| Clues::of(source, coverage))
            .collect()
    }

    /// The programs are fixed, so a repro has the same trigger in every campaign.
    fn background(&self) -> Arc<Background> {
        static ALL: LazyLock<Memo<Dialect, Arc<Background>>> = LazyLock::new(Memo::default);
        ALL.get(self.0.dialect, || {
            let config = Config::new(self.0.dialect);
            let programs: Vec<_> =
                (0..ORDINARY_PROGRAMS).map(|index| Program::from_seed(0, index, &config)).collect();
            let sources: Vec<_> = programs.iter().map(|program| &program.source[..]).collect();
            let showing = self.trace(&SHOWING.map(|(script, _)| script.as_bytes()));
            Arc::new(Background { ordinary: Counts::of(&self.trace(&sources)), showing })
        })
    }
}
