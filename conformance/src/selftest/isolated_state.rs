//! reflua in this process, in a state that can touch nothing outside itself and always stops.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use reflua::{Error, Lua, StdLib};

use crate::engine::{Ending, Limit, Outcome, SCRIPT_NAME, reported};
use crate::generate::{Dialect, Feature, FeatureSet};

pub(super) const MEMORY: usize = 64 << 20;
const MOST_OUTPUT: usize = 16 << 20;

/// What a script has printed. It stops growing soon after it is past its limit.
#[derive(Clone, Default)]
pub(super) struct SharedOutput(Rc<RefCell<Vec<u8>>>);

impl SharedOutput {
    pub(super) fn push(&self, bytes: &[u8]) {
        if !self.is_overfull() {
            self.0.borrow_mut().extend(bytes);
        }
    }

    fn is_overfull(&self) -> bool {
        self.0.borrow().len() > MOST_OUTPUT
    }

    /// The outcome of a script that has come to this ending. The output starts afresh.
    pub(super) fn finish(&self, ending: Ending) -> Outcome {
        let ending = if self.is_overfull() { Ending::Limit(Limit::Output) } else { ending };
        Outcome::new(self.0.take(), ending)
    }
}

impl Write for SharedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.push(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A state without files, processes or modules, with its output.
pub(super) struct IsolatedState {
    pub(super) lua: Lua,
    output: SharedOutput,
}

impl IsolatedState {
    pub(super) fn new(dialect: Dialect, libraries: StdLib) -> Self {
        let lua = Lua::with_dialect(
            dialect.in_reflua(),
            libraries - StdLib::IO - StdLib::OS - StdLib::PACKAGE,
        );
        let output = SharedOutput::default();
        lua.set_output(output.clone());
        lua.set_memory_limit(Some(MEMORY));
        let seal = "dofile, loadfile, (debug or {}).debug = nil";
        lua.load(seal).exec().expect("a new state runs code");
        Self { lua, output }
    }

    /// What the script does. It must leave the stack balanced.
    pub(super) fn run(&self, script: &[u8], fuel: u64) -> Outcome {
        self.output.finish(self.execute(script, fuel))
    }

    /// The same with all that finalizers print when the state is closed.
    pub(super) fn run_and_close(self, script: &[u8], fuel: u64) -> Outcome {
        let ending = self.execute(script, fuel);
        self.output.finish(self.lua.close().err().map_or(ending, ending_of))
    }

    fn execute(&self, script: &[u8], fuel: u64) -> Ending {
        self.lua.set_fuel(Some(fuel));
        let chunk = self.lua.load(script).set_name(format!("@{SCRIPT_NAME}")).into_function();
        let result = chunk.and_then(|chunk| chunk.call_as_script(()));
        let leftovers = reflua::fuzzing::leftovers(&self.lua);
        assert!(leftovers.is_empty(), "the stack is not balanced\n{leftovers:?}");
        result.map_or_else(ending_of, |()| Ending::Returned)
    }

    pub(super) fn check_is_usable(&self) {
        self.lua.set_fuel(None);
        self.lua.set_memory_limit(None);
        let probe = "local function last(a, ...) if ... then return last(...) end return {a} end
                     return last(1, 2, 3)[1]";
        assert_eq!(self.lua.load(probe).call(()).ok(), Some(3), "the state is no longer usable");
    }
}

fn ending_of(error: Error) -> Ending {
    match error {
        Error::Load(error) => Ending::CompileError(reported(error.message())),
        Error::Runtime(error) => Ending::RuntimeError(reported(error.message())),
        Error::OutOfFuel => Ending::Limit(Limit::Time),
        Error::MemoryLimit => Ending::Limit(Limit::Memory),
        other => panic!("the script ends in an error of the host\n{other}"),
    }
}

/// The features whose probes pass when they are given to `run`.
pub(super) fn probed_features(mut run: impl FnMut(&[u8]) -> Outcome) -> FeatureSet {
    let passes_probe = |feature: &Feature| {
        run(feature.probe().as_bytes()).output.starts_with(Feature::PROBE_MARK.as_bytes())
    };
    FeatureSet::all().iter().filter(passes_probe).collect()
}
