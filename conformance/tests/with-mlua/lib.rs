//! The crate's own Lua 5.3 and luadiff's real Lua 5.4 run from one test executable.
#![cfg(test)]

use luadiff::compare::{Setup, Verdict};
use luadiff::engine::{Ending, Engine, EngineSpec, Limits, Outcome, SCRIPT_NAME};
use luadiff::generate::Dialect;

#[derive(Default)]
struct OwnLua;

impl Engine for OwnLua {
    fn run(&mut self, source: &[u8], _: &Limits) -> Outcome {
        let ending = match mlua::Lua::new().load(source).set_name(format!("@{SCRIPT_NAME}")).exec() {
            Ok(()) => Ending::Returned,
            Err(error) => Ending::RuntimeError(error.to_string().into_bytes()),
        };
        Outcome::new([], ending)
    }
}

#[test]
fn the_crate_keeps_its_own_lua_beside_each_oracle() {
    let verdict = |dialect| {
        let setup = Setup::for_dialect(EngineSpec::isolated::<OwnLua>("own Lua"), dialect);
        setup.judge().judge(b"print(_VERSION)")
    };
    assert_eq!(verdict(Dialect::Lua53), Verdict::Agree);
    let Verdict::Differ(difference) = verdict(Dialect::Lua54) else { panic!("the versions agree") };
    assert_eq!([difference.expected_line(), difference.actual_line()], [b"Lua 5.4\n", b"Lua 5.3\n"]);
}
