//! Gathers evidence with the instrumented oracle. It never runs the target.

use std::collections::{BTreeMap, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::clues::Clues;
use super::trigger::{Background, Counts, SHOWING, Trigger};
use super::{Experiments, Repro};
use crate::engine::{Coverage, Tracer};
use crate::generate::{Config, Dialect, Program};
use crate::mutate::Edit;

/// How many generated programs show what ordinary programs exercise.
const ORDINARY_PROGRAMS: u64 = 48;

/// Says which bug a repro shows. Its clones share what they have worked out, on any thread.
#[derive(Clone, Debug)]
pub(crate) struct Identifier(Arc<Memory>);

#[derive(Debug)]
struct Memory {
    dialect: Dialect,
    triggers: Mutex<HashMap<u64, Arc<Trigger>>>,
    clues: Mutex<HashMap<Vec<u8>, Arc<Clues>>>,
    failure: OnceLock<String>,
}

impl Identifier {
    pub(crate) fn new(dialect: Dialect) -> Self {
        Self(Arc::new(Memory {
            dialect,
            triggers: Mutex::default(),
            clues: Mutex::default(),
            failure: OnceLock::new(),
        }))
    }

    /// Why the instrumented oracle could not be run, if it could not. With no evidence, only equal
    /// repros are taken for one bug.
    pub(crate) fn failure(&self) -> Option<&str> {
        self.0.failure.get().map(String::as_str)
    }

    pub(super) fn trigger(&self, repro: &Repro) -> Arc<Trigger> {
        let mut hasher = DefaultHasher::new();
        (&repro.source[..], &repro.experiments).hash(&mut hasher);
        let key = hasher.finish();
        let triggers = || self.0.triggers.lock().unwrap_or_else(PoisonError::into_inner);
        let remembered = triggers().get(&key).cloned();
        remembered.unwrap_or_else(|| {
            let trigger = Arc::new(self.find_trigger(repro));
            triggers().insert(key, Arc::clone(&trigger));
            trigger
        })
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

    /// The clues of scripts that are asked about again and again.
    pub(super) fn remembered_clues(&self, scripts: &[&[u8]]) -> Vec<Arc<Clues>> {
        let mut memory = self.0.clues.lock().unwrap_or_else(PoisonError::into_inner);
        let new: Vec<_> =
            scripts.iter().copied().filter(|&script| !memory.contains_key(script)).collect();
        memory.extend(
            new.iter()
                .map(|script| script.to_vec())
                .zip(self.trace(&new).into_iter().map(Arc::new)),
        );
        scripts.iter().map(|&script| Arc::clone(&memory[script])).collect()
    }

    pub(super) fn trace(&self, scripts: &[&[u8]]) -> Vec<Clues> {
        let coverages = Tracer::new(self.0.dialect).trace(scripts).unwrap_or_else(|reason| {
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
        static ALL: Mutex<BTreeMap<Dialect, Arc<Background>>> = Mutex::new(BTreeMap::new());
        let gather = || {
            let config = Config::new(self.0.dialect);
            let programs: Vec<_> =
                (0..ORDINARY_PROGRAMS).map(|index| Program::from_seed(0, index, &config)).collect();
            let sources: Vec<_> = programs.iter().map(|program| &program.source[..]).collect();
            let showing = self.trace(&SHOWING.map(|(script, _)| script.as_bytes()));
            Arc::new(Background { ordinary: Counts::of(&self.trace(&sources)), showing })
        };
        let mut all = ALL.lock().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(all.entry(self.0.dialect).or_insert_with(gather))
    }
}
