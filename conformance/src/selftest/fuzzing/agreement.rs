//! A script does in reflua what it does in real Lua, and leaves its state in order.
//!
//! reflua runs in this process, where the fuzzer sees its coverage. The oracle runs in a worker.

use std::cell::RefCell;

use reflua::StdLib;
use similar::TextDiff;

use super::Checked;
use crate::compare::Setup;
use crate::engine::{Chaos, Ending, Engine, EngineSpec, Focus, Limits, Outcome};
use crate::generate::FeatureSet;
use crate::selftest::glibc::is_foreign_habit;
use crate::selftest::isolated_state::{IsolatedState, probed_features};
use crate::text::visible;

const FUEL: u64 = 2_000_000;

thread_local! {
    static ORACLE: RefCell<Box<dyn Engine>> = RefCell::new(EngineSpec::oracle().start());
}

/// Those that an [`IsolatedState`] has.
pub(super) fn features() -> FeatureSet {
    probed_features(|probe| IsolatedState::new(StdLib::ALL).run(probe, FUEL))
}

pub(super) fn check(script: &[u8]) -> Checked {
    check_against_oracle(script, &IsolatedState::new(StdLib::ALL).run_and_close(script, FUEL))
}

pub(super) fn check_against_oracle(script: &[u8], actual: &Outcome) -> Checked {
    if actual.ending.is_cut_short() {
        return Checked::Skipped;
    }
    let expected = ORACLE.with_borrow_mut(|oracle| oracle.run(script, &Limits::default()));
    match expected.ending {
        Ending::NotRun(reason) => panic!("the oracle does not run\n{reason}"),
        Ending::Limit(_) | Ending::Crash(_) => return Checked::Skipped,
        _ => {}
    }
    if expected != *actual && !(super::is_shrinking() && is_unspecified(script)) {
        if is_foreign_habit(&Setup::new(EngineSpec::reference()).judge().screen(script)) {
            return Checked::Skipped;
        }
        let [expected, actual] = [&expected, actual].map(shown_lines);
        let difference = TextDiff::from_lines(&expected, &actual);
        panic!("reflua disagrees with the oracle\n{}", difference.unified_diff().context_radius(0));
    }
    Checked::Held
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
