//! An engine while it is probed. A command may be slow to start, so it is asked nothing twice, and
//! what it will be asked is run ahead: together in one process, or alone side by side.

use std::sync::Arc;

use super::patience::{Impatient, probe_limits};
use super::{value_in, value_script};
use crate::engine::{Answers, Company, Engine, EngineSpec, Limits, Outcome, side_by_side};

/// Probes have limits of their own, whatever a user sets for scripts.
pub(super) struct ProbedEngine<'a> {
    original: &'a EngineSpec,
    /// It starts engines that share this one's answers and its patience.
    pub(super) spec: EngineSpec,
    engine: Box<dyn Engine>,
}

impl<'a> ProbedEngine<'a> {
    pub(super) fn of(original: &'a EngineSpec) -> Self {
        Self::running_as(original, &Impatient::spec(original))
    }

    /// The same, where `runner` runs what `original` has not answered yet.
    pub(super) fn running_as(original: &'a EngineSpec, runner: &EngineSpec) -> Self {
        let spec = match original.answers() {
            Some(answers) => runner.wrapped(runner.name(), move |engine| Remembering {
                engine,
                answers: Arc::clone(&answers),
            }),
            None => runner.clone(),
        };
        Self { original, engine: spec.start(), spec }
    }

    pub(super) fn run(&mut self, script: &str) -> Outcome {
        self.engine.run(script.as_bytes(), &probe_limits())
    }

    pub(super) fn run_together(&mut self, scripts: &[String]) -> Vec<Outcome> {
        let sources: Vec<_> = scripts.iter().map(String::as_bytes).collect();
        self.engine.run_batch(&sources, &probe_limits())
    }

    pub(super) fn run_each_alone(&mut self, scripts: &[String]) -> Vec<Outcome> {
        let (spec, Some(manners)) = (&self.spec, self.original.manners()) else {
            return scripts.iter().map(|script| self.run(script)).collect();
        };
        side_by_side(manners.width, scripts, |it| spec.start().run(it.as_bytes(), &probe_limits()))
    }

    /// What a command has done with `script` in a batch, if it has had it.
    pub(super) fn answer_in_batch(&self, script: &str) -> Option<Outcome> {
        self.original.answers()?.get(Company::InBatch, script.as_bytes())
    }

    /// Lets `outcome` stand for what `script` does alone.
    pub(super) fn settle(&self, script: &str, outcome: &Outcome) {
        if let Some(answers) = self.original.answers() {
            answers.keep(Company::Alone, script.as_bytes(), outcome);
        }
    }

    /// What `print` shows for the expression.
    pub(super) fn value_of(&mut self, expression: &str) -> Option<String> {
        let script = value_script(expression);
        let known = self.answer_in_batch(&script).and_then(|outcome| value_in(&outcome));
        known.or_else(|| value_in(&self.run(&script)))
    }
}

struct Remembering {
    engine: Box<dyn Engine>,
    answers: Arc<Answers>,
}

impl Engine for Remembering {
    fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
        self.answers.get(Company::Alone, source).unwrap_or_else(|| {
            let outcome = self.engine.run(source, limits);
            self.answers.keep(Company::Alone, source, &outcome);
            outcome
        })
    }

    fn run_batch(&mut self, sources: &[&[u8]], limits: &Limits) -> Vec<Outcome> {
        let known: Vec<_> =
            sources.iter().map(|source| self.answers.get(Company::InBatch, source)).collect();
        let open = sources.iter().zip(&known).filter(|(_, known)| known.is_none());
        let open: Vec<_> = open.map(|(&source, _)| source).collect();
        let mut new = self.engine.run_batch(&open, limits).into_iter().zip(open).map(|it| {
            self.answers.keep(Company::InBatch, it.1, &it.0);
            it.0
        });
        known.into_iter().filter_map(|known| known.or_else(|| new.next())).collect()
    }
}
