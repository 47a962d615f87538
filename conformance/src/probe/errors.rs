//! How exactly a target's errors match the oracle's.
//!
//! The question is what the target aims at. One that gets most of these everyday errors right is
//! held to all of them, and its misses are findings.

use super::Subject;
use crate::compare::{Setup, Verdict};
use crate::engine::Ending;
use crate::generate::{ErrorFidelity, Feature};
use crate::profile::Profile;

pub(super) const FAULTS: [&str; 8] = [
    "local t = nil\nlocal v = t.key",
    "local t = {}\n\nt.inner.key = 1",
    "\n\nundefined()",
    "local t = {}\nlocal v = t + 1",
    "local t = {}\n\nlocal v = \"text\" .. t",
    "local n = 1\nlocal v = n < \"text\"",
    "local b = true\n\nlocal v = #b",
    "local t, k = {}, nil\nt[k] = 1",
];

/// How many of [`FAULTS`] must match.
const ENOUGH: usize = 6;

/// Fills in the profile's error fidelity, and whether errors are panics.
pub(super) fn examine(setup: &Setup, profile: &mut Profile) {
    let mut target = Subject::of(&setup.target);
    let panics = |fault: &&str| matches!(target.run(fault).ending, Ending::Panic(_));
    profile.panics_are_errors = FAULTS[..3].iter().all(panics);
    let exact = [ErrorFidelity::Text, ErrorFidelity::Line];
    let reached = exact.into_iter().find(|&fidelity| {
        !profile.panics_are_errors && miss_at(fidelity, setup, profile).is_none()
    });
    profile.config.errors = reached.unwrap_or(ErrorFidelity::Raised);
}

/// A script that shows it, if too few of the target's errors match at `fidelity`.
pub(super) fn miss_at(fidelity: ErrorFidelity, setup: &Setup, profile: &Profile) -> Option<String> {
    let mut trial = Setup { profile: profile.clone(), ..setup.clone() };
    trial.profile.config.errors = fidelity;
    // Programs see messages through `pcall`; the command's own report of an error may be plainer.
    let can_catch = profile.config.features.contains(Feature::Pcall);
    let scripts = FAULTS.map(|fault| {
        if can_catch { format!("print(pcall(function() {fault} end))") } else { fault.to_owned() }
    });
    let verdicts = trial.judge().screen_batch(&scripts.each_ref().map(String::as_bytes));
    let misses =
        scripts.into_iter().zip(verdicts).filter(|(_, verdict)| *verdict != Verdict::Agree);
    misses.map(|(script, _)| script).nth(FAULTS.len() - ENOUGH)
}
