//! Each case of the suite for Lua 5.4 as a named test: the reference must agree with real Lua.

use std::process::ExitCode;
use std::time::Duration;

use luadiff::compare::{Setup, Severity};
use luadiff::engine::EngineSpec;
use luadiff::suite::Suite;

fn main() -> ExitCode {
    let mut setup = Setup::new(EngineSpec::reference());
    // An unoptimised interpreter is slow on the cases about limits.
    setup.limits.time = Duration::from_secs(300);
    let least =
        if luadiff::glibc::oracle_has_glibc() { Severity::Habit } else { Severity::Message };
    Suite::new(setup).fail_on(least).test_main()
}
