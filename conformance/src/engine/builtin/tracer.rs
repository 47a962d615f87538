//! An instrumented real Lua, which says what a script exercises. `oracles/tracer.c` is its program.

use std::time::Duration;

use super::carried::Carried;
use crate::engine::Environment;
use crate::engine::process::worker::Worker;
use crate::engine::{Ending, Engine, EngineSpec, Limits};
use crate::generate::Dialect;
use crate::syntax::chunk_of;

/// How many blocks of real Lua's C code a script may run. A test first has to load its modules.
const REPRO_STEPS: u32 = 4_000_000;
const TEST_STEPS: u32 = 20_000_000;

/// A script is stopped by a count of its steps, long before this.
const PATIENCE: Duration = Duration::from_secs(30);

/// One thing that real Lua's C code did: a block that ran, or a jump from one block to another.
///
/// The numbers depend on the C compiler, so they are never stored and their order means nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge(u32);

/// The edges that real Lua takes while it compiles and runs a script.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Coverage {
    /// In order.
    edges: Vec<Edge>,
    /// False if the script was stopped, for taking too long or for reaching out to the system.
    pub(crate) is_whole: bool,
}

impl Coverage {
    pub(crate) fn edges(&self) -> &[Edge] {
        &self.edges
    }
}

/// The harness's end. Its process starts on first use.
pub(crate) struct Tracer(Worker);

impl Tracer {
    pub(crate) fn new(dialect: Dialect) -> Self {
        Self::start(dialect, REPRO_STEPS, Environment::default())
    }

    /// One for whole tests, which find the same modules as they do on `oracle`.
    pub(crate) fn beside(oracle: &EngineSpec, dialect: Dialect) -> Self {
        Self::start(dialect, TEST_STEPS, oracle.environment().clone())
    }

    fn start(dialect: Dialect, steps: u32, environment: Environment) -> Self {
        let command = move || {
            let mut command = Carried::tracer(dialect).command()?;
            command.arg(steps.to_string());
            Ok(command)
        };
        Self(Worker::new(command, environment))
    }

    /// # Errors
    ///
    /// The instrumented Lua could not be run, for the reason given.
    pub(crate) fn trace(&mut self, scripts: &[&[u8]]) -> Result<Vec<Coverage>, String> {
        let chunks: Vec<_> = scripts.iter().map(|source| chunk_of(source)).collect();
        let outcomes = self.0.run_batch(&chunks, &Limits { time: PATIENCE, ..Limits::default() });
        let coverages = outcomes.into_iter().map(|outcome| {
            if !matches!(outcome.ending, Ending::Returned | Ending::Limit(_)) {
                return Err(format!("the instrumented Lua failed ({})", outcome.ending));
            }
            let numbers = outcome.output.as_chunks().0.iter();
            let mut edges: Vec<_> = numbers.map(|&bytes| Edge(u32::from_ne_bytes(bytes))).collect();
            edges.sort_unstable();
            Ok(Coverage { edges, is_whole: outcome.ending == Ending::Returned })
        });
        coverages.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn traced(dialect: Dialect, script: &str) -> Coverage {
        Tracer::new(dialect).trace(&[script.as_bytes()]).unwrap().remove(0)
    }

    #[test]
    fn a_script_takes_the_same_edges_in_every_process_and_another_script_others() {
        let script =
            "t = {} for i = 1, 50 do t[{}], t['k' .. i] = math.random(9), i end t[print] = 1";
        for &dialect in Dialect::ALL {
            let coverage = traced(dialect, script);
            assert!(coverage.is_whole, "{dialect}");
            assert_eq!(coverage, traced(dialect, script), "{dialect}");
            assert!(coverage.edges().len() > traced(dialect, "t = 1").edges().len(), "{dialect}");
        }
    }

    #[test]
    fn an_endless_script_and_one_that_removes_a_file_are_stopped() {
        let file = tempfile::NamedTempFile::new().unwrap();
        for script in ["while true do end".to_owned(), format!("os.remove({:?})", file.path())] {
            let coverage = traced(Dialect::Lua54, &script);
            assert!(!coverage.is_whole && !coverage.edges().is_empty(), "{script}");
        }
        assert!(file.path().exists());
    }

    #[test]
    fn a_script_may_use_files_of_its_own_and_finds_none_of_another_script() {
        let script: &[u8] = b"if io.open('own') then os.execute() end io.open('own', 'w'):close()";
        for &dialect in Dialect::ALL {
            let coverages = Tracer::new(dialect).trace(&[script, script]).unwrap();
            assert!(coverages[0].is_whole && coverages[0] == coverages[1], "{dialect}");
        }
    }
}
