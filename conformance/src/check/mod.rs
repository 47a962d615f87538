//! Verdicts on a user's own scripts, each of which runs as it does in its project.
//!
//! A script is first [placed](placing): it gets a root, a working folder and the same
//! [surroundings] on both sides. If both sides then stop [before they have run it](unreached), they
//! have not agreed.

mod patterns;
mod placing;
mod report;
mod result;
mod surroundings;
mod unreached;

use std::path::Path;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use regex::bytes::Regex;
use xxhash_rust::xxh3::xxh3_64;

pub(crate) use patterns::Patterns;
pub(crate) use placing::{Placed, Placer, ProjectOptions, ProjectScript};
pub(crate) use report::CheckReport;
pub(crate) use result::{Conclusion, ScriptDifference, ScriptResult};
pub(crate) use unreached::{unreadable_text, why_unreached};

use crate::compare::{Difference, DifferenceKind, Doubt, Judge, Judged, Setup, Severity, Verdict};
use crate::engine::{Limits, Outcome};
use crate::identity::{Identifier, Repro};
use crate::shrink::{Options, first_bug};
use crate::text::regex;

/// Without `--timeout`, the oracle has this long, and the target this many times what that took.
const ORACLE_TIME: Duration = Duration::from_secs(60);
const TARGET_FACTOR: u32 = 10;
/// A long test may need many more to become minimal. `luadiff shrink` has no such limit.
const MOST_TESTS: usize = 3000;

pub(crate) struct Checker {
    pub(crate) placer: Placer,
    /// Whether the time limit follows what each script needs.
    pub(crate) adapts_time: bool,
    pub(crate) shrinks: bool,
}

impl Checker {
    pub(crate) fn check(&self, script: &ProjectScript) -> ScriptResult {
        let began = Instant::now();
        let conclusion = match std::fs::read(&script.path) {
            Ok(source) => self.conclude(script, &source).unwrap_or_else(Conclusion::from),
            Err(error) => Conclusion::NotRun(format!("cannot read it: {error}")),
        };
        ScriptResult { path: script.path.clone(), conclusion, time: began.elapsed() }
    }

    fn conclude(&self, script: &ProjectScript, source: &[u8]) -> Result<Conclusion, Doubt> {
        if let Some(cause) = unreadable_text(source) {
            return Ok(Conclusion::Inconclusive(cause));
        }
        let usual = self.placer.setup().limits;
        let time = if self.adapts_time { ORACLE_TIME } else { usual.time };
        let Placed { mut setup, expected, took } =
            self.placer.place(script, source, Limits { time, ..usual });
        let expected = expected?;
        if self.adapts_time {
            setup.limits.time = usual.time.max(took * TARGET_FACTOR);
        }
        let mut judge = setup.judge();
        let Judged { verdict, masked, set_aside } = judge.judge_all_lines(source, &expected);
        Ok(match verdict {
            Verdict::Differ(difference) => Conclusion::Differ(Box::new(ScriptDifference {
                id: id_of(&script.name, &difference, &judge),
                severity: Severity::of(source, &difference),
                repro: self.shrinks.then(|| shrunk(setup, source)),
                difference: *difference,
                set_aside,
                is_known: false,
            })),
            Verdict::Inconclusive(doubt) => doubt.into(),
            Verdict::Agree => match why_unreached(&mut judge, source, &expected) {
                Some(cause) => Conclusion::Inconclusive(format!(
                    "{cause}, and --exclude leaves the script out"
                )),
                None => Conclusion::Agree { ending: expected.ending, masked },
            },
        })
    }
}

/// A name for all that differs in a script, so that accepting it accepts no later bug there.
/// Stored ids rest on its own pattern for addresses, so that must not change.
fn id_of(script: &Path, difference: &Difference, judge: &Judge) -> String {
    static ADDRESS: LazyLock<Regex> =
        LazyLock::new(|| regex(r"0x[[:xdigit:]]{6,}|: [[:xdigit:]]{7,}\b|/tmp/lua_\w+"));
    let Difference { kind, actual, .. } = difference;
    let mut text = [script.as_os_str().as_encoded_bytes(), kind.to_string().as_bytes()].join(&0);
    match kind {
        // How far it gets depends on the machine.
        DifferenceKind::Runaway(_) => {}
        DifferenceKind::Crash(_) => text.extend(actual.lines().count().to_string().bytes()),
        _ => {
            let ending = Outcome::new([], actual.ending.clone()).transcript();
            let lines = judge.surplus_lines(difference).into_iter().chain([(&ending[..], 0)]);
            let steady = |(line, surplus): (&[u8], i64)| {
                [&ADDRESS.replace_all(line, b""), surplus.to_string().as_bytes()].concat()
            };
            let mut lines: Vec<_> = lines.map(steady).collect();
            lines.sort();
            // Lines that have only changed places are known by the first of them.
            let place = (lines.len() == 1).then(|| difference.line.to_string());
            text.extend(lines.concat().into_iter().chain(place.unwrap_or_default().bytes()));
        }
    }
    format!("script-{:010x}", xxh3_64(&text) >> 24)
}

/// The repro of a script's first difference, or why there is none.
fn shrunk(setup: Setup, source: &[u8]) -> Result<Repro, String> {
    let identifier = Identifier::new(setup.profile.config.dialect);
    let mut judge = setup.for_shrinking().judge();
    if let Err(Doubt::Blocked(function)) = judge.expect(source) {
        return Err(format!(
            "it calls {function}; `luadiff shrink --allow-side-effects` can shrink it"
        ));
    }
    let options = Options { max_tests: Some(MOST_TESTS), ..Options::default() };
    let found = first_bug(&mut judge, &identifier, source, options);
    found
        .map(|it| it.repro)
        .ok_or_else(|| "its first differing line is not certain in every run".to_owned())
}
