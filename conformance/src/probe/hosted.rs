//! What belongs to the process and not to Lua: its end, and its standard input.
//!
//! The `lua` command owns its process. An embedded interpreter does not, so it may rightly turn
//! `os.exit` into an error for its host, or give scripts no input.

use super::ProbedEngine;
use crate::engine::{Ending, EngineSpec};
use crate::generate::{Feature, FeatureSet};

/// For each such feature, a script and how it ends where the engine does as the command does.
const TRIALS: [(Feature, &str, Ending); 2] = [
    (Feature::OsExit, "if pcall then pcall(os.exit, 3) else os.exit(3) end", Ending::Exited(3)),
    (Feature::IoInput, "local input = io.input() io.input(input) input:read(0)", Ending::Returned),
];

/// Those of `features` that an engine which is no command has, but leaves to its host.
pub(super) fn left_to_host(spec: &EngineSpec, features: FeatureSet) -> FeatureSet {
    let mut engine = ProbedEngine::of(spec);
    let is_embedded = spec.command_line().is_none();
    let trials = TRIALS.into_iter().filter(|it| is_embedded && features.contains(it.0));
    trials
        .filter(|(_, script, ending)| engine.run(script).ending != *ending)
        .map(|it| it.0)
        .collect()
}
