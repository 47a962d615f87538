//! A script does in reflua what it does in real Lua, and leaves its state in order.
//!
//! reflua runs in this process, where the fuzzer sees its coverage. The oracle runs in a worker.

use std::cell::RefCell;
use std::collections::BTreeMap;

use reflua::StdLib;
use similar::TextDiff;

use super::{Checked, dialect_of};
use crate::compare::Setup;
use crate::engine::{Chaos, Ending, Engine, EngineSpec, Focus, Limits, Outcome};
use crate::generate::{Dialect, FeatureSet};
use crate::selftest::glibc::is_foreign_habit;
use crate::selftest::isolated_state::{IsolatedState, probed_features};
use crate::text::visible;

const FUEL: u64 = 2_000_000;

thread_local! {
    static ORACLES: RefCell<BTreeMap<Dialect, Box<dyn Engine>>> = RefCell::default();
}

/// Those that an [`IsolatedState`] has.
pub(super) fn features(dialect: Dialect) -> FeatureSet {
    probed_features(|probe| IsolatedState::new(dialect, StdLib::ALL).run(probe, FUEL))
}

pub(super) fn check(script: &[u8]) -> Checked {
    check_against_oracle(
        script,
        &IsolatedState::new(dialect_of(script), StdLib::ALL).run_and_close(script, FUEL),
    )
}

pub(super) fn check_against_oracle(script: &[u8], actual: &Outcome) -> Checked {
    if actual.ending.is_cut_short() {
        return Checked::Skipped;
    }
    let dialect = dialect_of(script);
    let expected = ORACLES.with_borrow_mut(|oracles| {
        let oracle =
            oracles.entry(dialect).or_insert_with(|| EngineSpec::oracle_for(dialect).start());
        oracle.run(script, &Limits::default())
    });
    match expected.ending {
        Ending::NotRun(reason) => panic!("the oracle does not run\n{reason}"),
        Ending::Limit(_) | Ending::Crash(_) => return Checked::Skipped,
        _ => {}
    }
    if expected != *actual && !(super::is_shrinking() && is_unspecified(script)) {
        if is_foreign_habit(
            &Setup::for_dialect(EngineSpec::reference_for(dialect), dialect).judge().screen(script),
        ) {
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
    Chaos::beside(&EngineSpec::oracle_for(dialect_of(script)), dialect_of(script))
        .search(script, &Focus::everything(), &Limits::default())
        .dependence
        .is_some()
}

fn shown_lines(outcome: &Outcome) -> String {
    let transcript = outcome.transcript();
    transcript.split(|&byte| byte == b'\n').map(|line| format!("{}\n", visible(line))).collect()
}
