//! The result of a whole check: its last line, its JSON and its JUnit XML.

use std::cmp::Reverse;
use std::fmt;

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};
use serde::Serialize;

use super::{Conclusion, ScriptDifference, ScriptResult};
use crate::compare::{Setup, Severity};
use crate::engine::Ending;
use crate::files::to_json;
use crate::text::{Text, visible};

const NAME: &str = "luadiff check";

pub(crate) struct CheckReport {
    /// Those that differ come first, worst first.
    scripts: Vec<ScriptResult>,
    excluded: Vec<String>,
    fail_on: Severity,
}

impl CheckReport {
    pub(crate) fn new(
        mut scripts: Vec<ScriptResult>,
        excluded: Vec<String>,
        fail_on: Severity,
    ) -> Self {
        scripts
            .sort_by_key(|it| Reverse(it.found().map(|found| (!found.is_known, found.severity))));
        Self { scripts, excluded, fail_on }
    }

    pub(crate) fn differences(&self) -> impl Iterator<Item = (&ScriptResult, &ScriptDifference)> {
        self.scripts.iter().filter_map(|script| Some((script, script.found()?)))
    }

    pub(crate) fn count(&self, is_meant: impl Fn(&Conclusion) -> bool) -> usize {
        self.scripts.iter().filter(|it| is_meant(&it.conclusion)).count()
    }

    pub(crate) fn fails_on(&self, found: &ScriptDifference) -> bool {
        !found.is_known && found.severity >= self.fail_on
    }

    pub(crate) fn json(&self, setup: &Setup) -> Vec<u8> {
        #[derive(Serialize)]
        struct File<'a> {
            oracle: &'a str,
            target: &'a str,
            fail_on: Severity,
            scripts: Vec<ScriptRecord<'a>>,
            excluded: &'a [String],
        }
        let (oracle, target, Self { fail_on, excluded, .. }) =
            (setup.oracle.name(), setup.target.name(), self);
        to_json(&File {
            oracle,
            target,
            fail_on: *fail_on,
            scripts: self.scripts.iter().map(ScriptRecord::of).collect(),
            excluded,
        })
    }

    pub(crate) fn junit(&self) -> String {
        let excluded = self.excluded.iter().map(|name| {
            let mut status = TestCaseStatus::skipped();
            status.set_message("left out by --exclude");
            TestCase::new(name.as_str(), status)
        });
        let mut suite = TestSuite::new(NAME);
        for mut case in self.scripts.iter().map(|it| self.case(it)).chain(excluded) {
            case.set_classname(NAME);
            suite.add_test_case(case);
        }
        let mut report = quick_junit::Report::new(NAME);
        report.add_test_suite(suite);
        crate::junit::text_of(&report)
    }

    fn case(&self, script: &ScriptResult) -> TestCase {
        let mut status = match &script.conclusion {
            Conclusion::Agree { .. } => TestCaseStatus::success(),
            Conclusion::Differ(found) if self.fails_on(found) => {
                TestCaseStatus::non_success(NonSuccessKind::Failure)
            }
            Conclusion::Differ(_) | Conclusion::Inconclusive(_) => TestCaseStatus::skipped(),
            Conclusion::NotRun(_) => TestCaseStatus::non_success(NonSuccessKind::Error),
        };
        status.set_message(script.detail());
        if let Some(ScriptDifference { severity, difference, .. }) = script.found() {
            let (line, [expected, actual]) = difference.shown_lines();
            let (expected, actual) = (visible(&expected), visible(&actual));
            status.set_type(severity.name()).set_description(format!(
                "output line {line}\nexpected: {expected}\nactual: {actual}"
            ));
        }
        let mut case = TestCase::new(script.name(), status);
        case.set_time(script.time);
        case
    }
}

impl fmt::Display for CheckReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let agree = self.count(|it| matches!(it, Conclusion::Agree { .. }));
        let inconclusive = self.count(|it| matches!(it, Conclusion::Inconclusive(_)));
        write!(
            f,
            "{agree} agree, {} differ, {inconclusive} inconclusive",
            self.differences().count()
        )?;
        let found = || self.differences().map(|(_, found)| found);
        let more = [
            (self.count(|it| matches!(it, Conclusion::NotRun(_))), ", ", "not run"),
            (self.excluded.len(), ", ", "excluded"),
            (self.count(|it| matches!(it, Conclusion::Agree { ending, .. } if *ending != Ending::Returned)), "; ", "of those that agree ended in an error on both sides"),
            (found().filter(|it| it.is_known).count(), "; ", "of those that differ known"),
            (found().filter(|it| !it.is_known && !self.fails_on(it)).count(), "; ", "milder than --fail-on"),
        ];
        more.iter()
            .filter(|it| it.0 > 0)
            .try_for_each(|(count, gap, what)| write!(f, "{gap}{count} {what}"))
    }
}

#[derive(Serialize)]
struct ScriptRecord<'a> {
    script: String,
    verdict: &'static str,
    detail: String,
    seconds: f64,
    #[serde(flatten)]
    found: Option<FoundRecord<'a>>,
}

#[derive(Serialize)]
struct FoundRecord<'a> {
    id: &'a str,
    severity: Severity,
    known: bool,
    line: usize,
    expected: Text,
    actual: Text,
    repro: Option<&'a Text>,
}

impl<'a> ScriptRecord<'a> {
    fn of(script: &'a ScriptResult) -> Self {
        let verdict = match script.conclusion {
            Conclusion::Agree { ending: Ending::Returned, .. } => "agree",
            Conclusion::Agree { .. } => "agree-on-error",
            Conclusion::Differ(_) => "differ",
            Conclusion::Inconclusive(_) => "inconclusive",
            Conclusion::NotRun(_) => "not-run",
        };
        let found = script.found().map(|found| {
            let (line, lines) = found.difference.shown_lines();
            let ([expected, actual], repro) =
                (lines.map(Text), found.repro.iter().flatten().next());
            FoundRecord {
                id: &found.id,
                severity: found.severity,
                known: found.is_known,
                line,
                expected,
                actual,
                repro: repro.map(|it| &it.source),
            }
        });
        Self {
            script: script.name(),
            verdict,
            detail: script.detail(),
            seconds: script.time.as_secs_f64(),
            found,
        }
    }
}
