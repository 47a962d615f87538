//! reflua and real Lua as engines in this process, with no library that reaches a file.
//!
//! Each counts steps in place of time, so a verdict does not depend on how busy the machine is.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::LazyLock;

use mlua::{Function, HookTriggers, Lua, LuaOptions, LuaString, StdLib, VmState};

use crate::engine::{Ending, Engine, EngineSpec, Limit, Limits, Outcome, SCRIPT_NAME, reported};
use crate::generate::{Dialect, Feature, FeatureSet};
use crate::selftest::isolated_state::{IsolatedState, MEMORY, SharedOutput, probed_features};
use crate::selftest::real_lua::load_in;

/// What a second of the time limit allows.
const STEPS_A_SECOND: f64 = 1e6;
const STEPS_BETWEEN_HOOKS: u32 = 100;

pub(super) fn reflua() -> EngineSpec {
    EngineSpec::in_process("reflua", || Reflua)
}

pub(super) fn mlua() -> EngineSpec {
    EngineSpec::in_process("Lua 5.4 through mlua", || Mlua)
}

/// What programs may use. Real Lua alone decides, so nothing that reflua lacks is left out.
pub(super) fn common_features() -> FeatureSet {
    static FEATURES: LazyLock<FeatureSet> = LazyLock::new(|| {
        let mut features = probed_features(|probe| Mlua.run(probe, &Limits::default()));
        // Warnings would go to the standard error of the test.
        features.remove(Feature::Warn);
        features.difference(FeatureSet::needing_an_enclosure())
    });
    *FEATURES
}

fn steps(limits: &Limits) -> u64 {
    (limits.time.as_secs_f64() * STEPS_A_SECOND) as u64
}

struct Reflua;

impl Engine for Reflua {
    fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
        // mlua has no debug library without unsafe code.
        let state = IsolatedState::new(Dialect::Lua54, reflua::StdLib::ALL - reflua::StdLib::DEBUG);
        // mlua calls no Rust function while it closes a state, so what is printed then is left out.
        state.run(source, steps(limits))
    }
}

#[derive(Default)]
pub(super) struct Mlua;

impl Engine for Mlua {
    fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
        let (output, steps_left) = (SharedOutput::default(), Rc::new(Cell::new(steps(limits))));
        let ending = match run_and_close(source, output.clone(), Rc::clone(&steps_left)) {
            _ if steps_left.get() == 0 => Ending::Limit(Limit::Time),
            Ok(ending) if ending.error_message() != Some(b"not enough memory") => ending,
            Ok(_) | Err(mlua::Error::MemoryError(_)) => Ending::Limit(Limit::Memory),
            Err(error) => Ending::NotRun(error.to_string()),
        };
        output.finish(ending)
    }
}

fn run_and_close(
    source: &[u8],
    output: SharedOutput,
    steps_left: Rc<Cell<u64>>,
) -> mlua::Result<Ending> {
    let libraries =
        StdLib::COROUTINE | StdLib::MATH | StdLib::STRING | StdLib::TABLE | StdLib::UTF8;
    let lua = Lua::new_with(libraries, LuaOptions::default())?;
    let write = lua.create_function(move |_, text: LuaString| {
        output.push(&text.as_bytes());
        Ok(())
    })?;
    let run: Function = lua.load(include_str!("host.lua")).set_name("=host").call(write)?;
    lua.set_memory_limit(MEMORY)?;
    let chunk = match load_in(&lua, source, &format!("@{SCRIPT_NAME}")) {
        Ok(chunk) => chunk,
        Err(message) => return Ok(Ending::CompileError(reported(&message))),
    };
    stop_when_spent(&lua, steps_left)?;
    let message: Option<LuaString> = run.call(chunk)?;
    Ok(message.map_or(Ending::Returned, |it| Ending::RuntimeError(reported(&it.as_bytes()))))
}

fn stop_when_spent(lua: &Lua, steps_left: Rc<Cell<u64>>) -> mlua::Result<()> {
    let every = |steps| HookTriggers::new().every_nth_instruction(steps);
    let stop = |_: &Lua, _: &mlua::debug::Debug| Err(mlua::Error::runtime("out of steps"));
    lua.set_global_hook(every(STEPS_BETWEEN_HOOKS), move |lua, _| {
        steps_left.set(steps_left.get().saturating_sub(STEPS_BETWEEN_HOOKS.into()));
        if steps_left.get() == 0 {
            // A `pcall` catches one error. With one at every step, the code after it fails too.
            lua.set_global_hook(every(1), stop)?;
        }
        Ok(VmState::Continue)
    })
}

#[test]
fn both_engines_do_what_the_lua_command_does() {
    let scripts = [
        "print(1, nil, 'a\\0b', 2^53) print()",
        "print(1) local t = {} t.a.b = 1",
        "error({})",
        "error(12)",
        "error()",
        "error('no place', 2)",
        "error(setmetatable({}, {__tostring = function() return 'own' end}))",
        "print(1) local = 1",
        "setmetatable({}, {__gc = function() print('collected') end}) collectgarbage()",
    ];
    for script in scripts {
        let run = |spec: EngineSpec| spec.start().run(script.as_bytes(), &Limits::default());
        let expected = run(EngineSpec::oracle());
        assert_eq!([run(mlua()), run(reflua())], [expected.clone(), expected], "{script}");
    }
}

#[test]
fn both_engines_stop_a_script_that_runs_away_and_offer_it_no_file() {
    let limits = Limits { time: std::time::Duration::from_millis(200), ..Limits::default() };
    let endless = "function() while true do end end";
    let scripts = [
        (format!("while true do pcall({endless}) end"), Limit::Time),
        (format!("while true do coroutine.resume(coroutine.create({endless})) end"), Limit::Time),
    ];
    for spec in [mlua(), reflua()] {
        let run = |script: &str, limits| spec.start().run(script.as_bytes(), &limits);
        for (script, limit) in &scripts {
            assert_eq!(run(script, limits).ending, Ending::Limit(*limit), "{spec:?}: {script}");
        }
        let ample = Limits { time: limits.time * 1000, ..limits };
        let growing = run("local s = 'a' while true do s = s .. s end", ample);
        assert_eq!(growing.ending, Ending::Limit(Limit::Memory), "{spec:?}");
        let printing = run("local s = ('a'):rep(1e6) for i = 1, 20 do print(s) end", ample);
        assert_eq!(printing.ending, Ending::Limit(Limit::Output), "{spec:?}");
        let reach = run("print(io or os or require or dofile or loadfile)", limits);
        assert_eq!(reach.output, b"nil\n", "{spec:?}");
    }
}
