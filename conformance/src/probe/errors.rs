//! How exactly a target's errors match the oracle's.
//!
//! The question is what the target aims at. One that gets most of these everyday errors right is
//! held to all of them, and its misses are findings.

use memchr::memmem;

use super::ProbedEngine;
use super::patience::probe_limits;
use crate::compare::{DifferenceKind, Judge, Setup, Verdict};
use crate::engine::Ending;
use crate::generate::{Dialect, ErrorFidelity, Feature};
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

/// Less common errors, by the part of Lua that words them. A port with a few slips misses in one
/// or two parts, and those are findings of their own.
const RARER_FAULTS: [[&str; 4]; 6] = [
    ["string.rep()", "setmetatable(1, {})", "ipairs()", "math.floor({})"],
    ["string.char(256)", "select(0)", "table.concat({{}})", "tonumber('1', 99)"],
    [
        "string.find('a', '[a')",
        "string.gsub('a', 'a', '%2')",
        "string.format('%y', 1)",
        "string.gsub('a', 'a', true)",
    ],
    [
        "assert(compile('x = = 1'))",
        "assert(compile('x = \"a'))",
        "assert(compile('break'))",
        "assert(compile('for i do end'))",
    ],
    [
        "for i = {}, 1 do end",
        "for k in 1 do end",
        "local t = {} t[0/0] = 1",
        "local t = {} t:absent()",
    ],
    [
        "coroutine.resume(1)",
        "local f = coroutine.wrap(function() end) f() f()",
        "coroutine.yield()",
        "coroutine.wrap(1)",
    ],
];
/// A target has its own wording if it misses in this many of those parts.
const OWN_WORDING: usize = 3;

/// All that [`examine`] is likely to run.
pub(super) fn scripts(dialect: Dialect) -> Vec<String> {
    let everyday = FAULTS.into_iter().map(caught);
    everyday.chain([FAULTS[0].to_owned()]).chain(rarer_faults(dialect)).collect()
}

/// A script that prints the message of `fault` and nothing else, so that no other bug shows in it.
fn caught(fault: &str) -> String {
    format!("local ok, message = pcall(function() {fault} end) print(message)")
}

fn rarer_faults(dialect: Dialect) -> Vec<String> {
    let compile = if dialect == Dialect::Lua51 { "loadstring" } else { "load" };
    RARER_FAULTS.as_flattened().iter().map(|it| it.replace("compile", compile)).collect()
}

fn judge_at(fidelity: ErrorFidelity, setup: &Setup, profile: &Profile) -> Judge {
    let target = ProbedEngine::running_as(&setup.target, &setup.target).spec;
    let mut trial =
        Setup { target, profile: profile.clone(), limits: probe_limits(), ..setup.clone() };
    trial.profile.config.errors = fidelity;
    trial.judge()
}

/// Fills in the profile's error fidelity, and whether errors are panics.
pub(super) fn examine(setup: &Setup, profile: &mut Profile) {
    let mut target = ProbedEngine::of(&setup.target);
    let has_raised =
        target.answer_in_batch(FAULTS[0]).is_some_and(|it| it.ending.error_message().is_some());
    let raises = has_raised && setup.target.manners().is_some_and(|it| it.reports_errors);
    let panics = |fault: &&str| matches!(target.run(fault).ending, Ending::Panic(_));
    profile.panics_are_errors = !raises && FAULTS[..3].iter().all(panics);
    let exact = [ErrorFidelity::Text, ErrorFidelity::Line];
    let reached = exact.into_iter().find(|&fidelity| {
        !profile.panics_are_errors && miss_at(fidelity, setup, profile).is_none()
    });
    profile.config.errors = reached.unwrap_or(ErrorFidelity::Raised);
    if reached == Some(ErrorFidelity::Text) && in_own_words(setup, profile).is_some() {
        (profile.config.errors, profile.has_own_wording) = (ErrorFidelity::Line, true);
    }
}

/// A script that shows it, if the target words its less common errors its own way.
pub(super) fn in_own_words(setup: &Setup, profile: &Profile) -> Option<String> {
    let scripts = rarer_faults(profile.config.dialect);
    let verdicts = judge_at(ErrorFidelity::Text, setup, profile).screen_batch(&scripts);
    // A function that the target lacks raises another error too.
    let is_reworded = |verdict: &Verdict| {
        matches!(verdict, Verdict::Differ(found) if matches!(found.kind, DifferenceKind::ErrorText(_))
            && memmem::find(&found.actual_line(), b"a nil value").is_none())
    };
    let tried: Vec<_> = scripts.into_iter().zip(verdicts).collect();
    let parts = tried.chunks(RARER_FAULTS[0].len());
    let misses: Vec<_> =
        parts.filter_map(|part| part.iter().find(|(_, it)| is_reworded(it))).collect();
    (misses.len() >= OWN_WORDING).then(|| misses[0].0.clone())
}

/// A script that shows it, if too few of the target's errors match at `fidelity`.
pub(super) fn miss_at(fidelity: ErrorFidelity, setup: &Setup, profile: &Profile) -> Option<String> {
    let mut judge = judge_at(fidelity, setup, profile);
    // Programs see messages through `pcall`; the command's own report of an error may be plainer.
    let can_catch = profile.config.features.contains(Feature::Pcall);
    let scripts = FAULTS.map(|fault| if can_catch { caught(fault) } else { fault.to_owned() });
    let verdicts = judge.screen_batch(&scripts);
    let misses =
        scripts.into_iter().zip(verdicts).filter(|(_, verdict)| *verdict != Verdict::Agree);
    misses.map(|(script, _)| script).nth(FAULTS.len() - ENOUGH)
}
