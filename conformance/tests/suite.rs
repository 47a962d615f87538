//! Each case of the suite for Lua 5.4 as a named test: the reference must agree with real Lua.

use std::process::ExitCode;
use std::time::Duration;

use luadiff::compare::Setup;
use luadiff::engine::EngineSpec;
use luadiff::suite::Suite;

fn main() -> ExitCode {
    let mut setup = Setup::new(EngineSpec::reference());
    // An unoptimised interpreter is slow on the cases about limits.
    setup.limits.time = Duration::from_secs(300);
    Suite::new(setup).test_main()
}
