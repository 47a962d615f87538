//! A script does in reflua what it does in real Lua, and leaves its state in order.
//!
//! reflua runs in this process, where the fuzzer sees its coverage. The oracle runs in a worker.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use reflua::{Error, Lua, StdLib};
use similar::TextDiff;

use crate::engine::{
    Chaos, Ending, Engine, EngineSpec, Focus, Limits, Outcome, SCRIPT_NAME, reported,
};
use crate::generate::{Feature, FeatureSet};
use crate::text::visible;

const FUEL: u64 = 2_000_000;
const MEMORY: usize = 64 << 20;

thread_local! {
    static ORACLE: RefCell<Box<dyn Engine>> = RefCell::new(EngineSpec::oracle().start());
}

#[derive(Clone, Default)]
struct SharedOutput(Rc<RefCell<Vec<u8>>>);

impl Write for SharedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A state that can touch nothing outside itself, with its output.
pub(super) struct IsolatedState {
    pub(super) lua: Lua,
    output: SharedOutput,
}

impl IsolatedState {
    pub(super) fn new(libraries: StdLib) -> Self {
        let lua = Lua::new_with(libraries - StdLib::IO - StdLib::OS - StdLib::PACKAGE);
        let output = SharedOutput::default();
        lua.set_output(output.clone());
        lua.set_memory_limit(Some(MEMORY));
        let seal = "dofile, loadfile, (debug or {}).debug = nil";
        lua.load(seal).exec().expect("a new state runs code");
        Self { lua, output }
    }

    /// What the script does, unless it meets a limit.
    pub(super) fn run(&self, script: &[u8], fuel: u64) -> Option<Outcome> {
        self.lua.set_fuel(Some(fuel));
        let chunk = self.lua.load(script).set_name(format!("@{SCRIPT_NAME}")).into_function();
        let ending = match chunk.and_then(|chunk| chunk.call_as_script(())) {
            Ok(()) => Some(Ending::Returned),
            Err(Error::Load(error)) => Some(Ending::CompileError(reported(error.message()))),
            Err(Error::Runtime(error)) => Some(Ending::RuntimeError(reported(error.message()))),
            Err(Error::OutOfFuel | Error::MemoryLimit) => None,
            Err(other) => panic!("the script ends in an error of the host\n{other}"),
        };
        let leftovers = reflua::fuzzing::leftovers(&self.lua);
        assert!(leftovers.is_empty(), "the stack is not balanced\n{leftovers:?}");
        let output = self.output.0.take();
        ending.map(|ending| Outcome::new(output, ending))
    }

    pub(super) fn check_is_usable(&self) {
        self.lua.set_fuel(None);
        self.lua.set_memory_limit(None);
        let probe = "local function last(a, ...) if ... then return last(...) end return {a} end
                     return last(1, 2, 3)[1]";
        assert_eq!(self.lua.load(probe).call(()).ok(), Some(3), "the state is no longer usable");
    }
}

/// Those that a [`IsolatedState`] has.
pub(super) fn features() -> FeatureSet {
    let passes_probe = |feature: &Feature| {
        let outcome = IsolatedState::new(StdLib::ALL).run(feature.probe().as_bytes(), FUEL);
        outcome.is_some_and(|outcome| outcome.output.starts_with(Feature::PROBE_MARK.as_bytes()))
    };
    FeatureSet::all().iter().filter(passes_probe).collect()
}

pub(super) fn check(script: &[u8]) {
    let subject = IsolatedState::new(StdLib::ALL);
    let Some(mut actual) = subject.run(script, FUEL) else { return };
    if subject.lua.close().is_ok() {
        actual.output.extend(subject.output.0.take());
        check_against_oracle(script, &actual);
    }
}

pub(super) fn check_against_oracle(script: &[u8], actual: &Outcome) {
    let expected = ORACLE.with_borrow_mut(|oracle| oracle.run(script, &Limits::default()));
    match expected.ending {
        Ending::NotRun(reason) => panic!("the oracle does not run\n{reason}"),
        Ending::Limit(_) | Ending::Crash(_) => return,
        _ => {}
    }
    if expected != *actual && !(super::is_shrinking() && is_unspecified(script)) {
        let [expected, actual] = [&expected, actual].map(shown_lines);
        let difference = TextDiff::from_lines(&expected, &actual);
        panic!("reflua disagrees with the oracle\n{}", difference.unified_diff().context_radius(0));
    }
}

/// A generated script never is, but a cut may leave one that prints an address.
fn is_unspecified(script: &[u8]) -> bool {
    Chaos::beside(&EngineSpec::oracle(), crate::generate::Dialect::Lua54)
        .search(script, &Focus::everything(), &Limits::default())
        .dependence
        .is_some()
}

fn shown_lines(outcome: &Outcome) -> String {
    let transcript = outcome.transcript();
    transcript.split(|&byte| byte == b'\n').map(|line| format!("{}\n", visible(line))).collect()
}
