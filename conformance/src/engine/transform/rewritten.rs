//! The engine: first the tool, and then real Lua in the sandbox.

use std::sync::Arc;

use super::Transform;
use super::passes::{Pass, Passes};
use crate::engine::{
    Ending, Engine, EngineSpec, Environment, Limits, Outcome, Sandboxed, Writable, unrun,
};

pub(in crate::engine) struct Rewritten {
    passes: Passes,
    lua: Box<dyn Engine>,
    guarded: Sandboxed,
}

impl Rewritten {
    pub(in crate::engine) fn new(transform: Arc<Transform>, mut environment: Environment) -> Self {
        let passes = Passes::new(transform, environment.invocation.clone());
        let lua = environment.runner.take().map_or_else(EngineSpec::oracle, Arc::unwrap_or_clone);
        let lua = lua.within(environment);
        let writable = if lua.is_enclosed() { Writable::Scratch } else { Writable::Nothing };
        Self { passes, guarded: Sandboxed::new(&lua, writable), lua: lua.start() }
    }

    fn outcome(&mut self, source: &[u8], pass: Pass, limits: &Limits) -> Outcome {
        let Pass { rewriting, failure } = pass;
        let outcome = match failure {
            Some(ending) => Outcome::new([], ending),
            None => self.execute(source, rewriting.text.as_deref().unwrap_or_default(), limits),
        };
        Outcome { rewriting: Some(Arc::new(rewriting)), ..outcome }
    }

    /// Runs the `text` that the tool has made of `source`.
    fn execute(&mut self, source: &[u8], text: &[u8], limits: &Limits) -> Outcome {
        let mut outcome = self.guarded.run(text, limits);
        if let Ending::Blocked(function) = &outcome.ending {
            // A user's own script may do such things, and is then let do them.
            if matches!(self.guarded.run(source, limits).ending, Ending::Blocked(_)) {
                return self.lua.run(text, limits);
            }
            let message = format!("the sandbox stopped it for calling {function}");
            outcome.ending = Ending::RuntimeError(message.into_bytes());
        }
        let is_invalid = match &outcome.ending {
            Ending::CompileError(_) => true,
            Ending::Failed { .. } if outcome.output.is_empty() => {
                self.lua.run(&unrun(text), limits).ending.error_message().is_some()
            }
            _ => false,
        };
        if let Some(message) = outcome.ending.error_message().filter(|_| is_invalid) {
            outcome.ending = Ending::InvalidOutput(message.to_vec());
        }
        outcome
    }
}

impl Engine for Rewritten {
    fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
        let pass = self.passes.one(source, limits);
        self.outcome(source, pass, limits)
    }

    fn run_batch(&mut self, sources: &[&[u8]], limits: &Limits) -> Vec<Outcome> {
        let passes = sources.iter().zip(self.passes.each(sources, limits));
        passes.map(|(source, pass)| self.outcome(source, pass, limits)).collect()
    }
}
