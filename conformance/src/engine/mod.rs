//! Engines: things that run a Lua script and say what happened.
//!
//! The oracle, the reference and external commands all run in child processes, so that whatever a
//! script does costs one outcome and never the harness. No child outlives the harness.

mod builtin;
mod command;
mod environment;
mod outcome;
mod parallel;
mod process;
mod project;
mod sandbox;
pub(crate) mod sanitizer;
mod script;
mod spec;
mod transform;

pub(crate) use builtin::carried::Carried;
pub(crate) use builtin::chaos::{Chaos, ChaosResult, Dependence, Focus};
pub(crate) use builtin::tracer::{Coverage, Edge, Tracer};
pub use command::CommandError;
pub(crate) use command::{Answers, Company, Manners, TestCommand};
pub(crate) use environment::{Environment, templates_for};
pub use outcome::{Ending, Limit, Limits, Outcome};
pub(crate) use parallel::side_by_side;
pub(crate) use process::enclosure::scratch_folder;
pub(crate) use process::open_files::fitting_jobs;
pub(crate) use project::{IN_PROJECT, Invocation, Project, ProjectError, is_cache};
pub(crate) use sandbox::{Confined, Sandboxed, Writable, confined, may_reach_out};
pub use script::SCRIPT_NAME;
#[cfg(any(test, feature = "fuzzing"))]
pub(crate) use script::reported;
pub(crate) use script::{behind, call_on_one_line, unrun};
pub use spec::EngineSpec;
pub use transform::Rewriter;
pub(crate) use transform::Rewriting;

/// A Lua implementation under comparison.
pub trait Engine {
    /// Runs `source` in a fresh Lua state, as `lua script.lua` would.
    ///
    /// Error messages should name the chunk [`SCRIPT_NAME`]. An engine started through
    /// [`EngineSpec::isolated`] may ignore `limits`, panic, or print to standard output: the harness
    /// enforces the first, reports the second and adds the third to the outcome.
    fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome;

    /// Runs several scripts and gives one outcome for each, in order.
    ///
    /// An engine may trade isolation for speed here: a difference is always confirmed by
    /// [`run`](Self::run).
    fn run_batch(&mut self, sources: &[&[u8]], limits: &Limits) -> Vec<Outcome> {
        sources.iter().map(|source| self.run(source, limits)).collect()
    }
}
