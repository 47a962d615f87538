//! Whole campaigns as one line of a test.

use std::fmt::Display;
use std::path::Path;

use crate::campaign::store::Known;
use crate::engine::EngineSpec;
use crate::{Campaign, probe};

/// The environment variable that makes [`assert_no_regressions`] write its file.
const RECORD: &str = "LUADIFF_RECORD";

/// Runs `programs` generated programs on `target` and on real Lua, for use in a test.
///
/// The target is probed first, so the oracle is of its version and programs use only what it
/// supports. They are the same on every call. [`EngineSpec::in_dialect`] sets the version, and
/// [`Campaign`] offers other seeds, oracles and profiles.
///
/// ```no_run
/// use luadiff::engine::EngineSpec;
///
/// luadiff::assert_conforms(EngineSpec::command("target/debug/mylua").unwrap(), 2000);
/// ```
///
/// # Panics
///
/// With a shrunk repro of each bug, if the target differs in more than a
/// [habit](crate::compare::Severity::Habit), or if it cannot be tested at all. A feature that it
/// lacks is left out, and is no failure.
#[track_caller]
pub fn assert_conforms(target: EngineSpec, programs: u64) {
    let (setup, dialect) = or_panic(probe::explained_setup(target));
    let summary = or_panic(Campaign::new(setup).count(programs).show_progress().run());
    assert!(
        summary.failures().next().is_none(),
        "the target differs from {oracle}\n\n{summary}\n\n\
         The target was taken for {dialect}. If that is wrong, give its EngineSpec \
         `.in_dialect(Dialect::Lua54)` or the like.\n\
         To accept these bugs and fail only on new ones, call \
         `luadiff::assert_no_regressions(target, {programs}, \"known.toml\")` instead, and run the \
         test once with {RECORD}=1.",
        oracle = summary.state.engines.oracle.name,
    );
}

/// Like [`assert_conforms`], but fails only on a program that agreed when `file` was written.
///
/// With `LUADIFF_RECORD=1` in the environment, it writes or renews that file instead. Commit the
/// file with your code.
///
/// ```no_run
/// use luadiff::engine::EngineSpec;
///
/// let target = EngineSpec::command("target/debug/mylua").unwrap();
/// luadiff::assert_no_regressions(target, 2000, "known.toml");
/// ```
///
/// # Panics
///
/// With a shrunk repro of each regression, if the file is missing or of other programs, or if the target cannot be tested.
#[track_caller]
pub fn assert_no_regressions(target: EngineSpec, programs: u64, file: impl AsRef<Path>) {
    let (file, name) = (file.as_ref(), file.as_ref().display());
    let is_recording = std::env::var_os(RECORD).is_some_and(|it| !it.is_empty() && it != "0");
    assert!(is_recording || file.exists(), "there is no {name}; to write it, set {RECORD}=1");
    // A change to the target must not change the version that it is held to.
    let known = if is_recording { None } else { or_panic(Known::load(&[file])).dialect() };
    let dialect = target.dialect().or(known);
    let target = dialect.into_iter().fold(target, EngineSpec::in_dialect);
    let campaign = Campaign::new(or_panic(probe::setup(target))).count(programs).show_progress();
    if is_recording {
        or_panic(campaign.seed(0).record(file));
        return;
    }
    let summary = or_panic(campaign.known(file).run());
    assert!(
        summary.failures().next().is_none(),
        "the target has got worse\n\n{summary}\n\nTo accept that, renew {name} with {RECORD}=1."
    );
    assert!(
        summary.is_exact(),
        "{summary}\n\n{name} is no record of these programs; renew it with {RECORD}=1."
    );
}

#[track_caller]
fn or_panic<T>(result: Result<T, impl Display>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}
