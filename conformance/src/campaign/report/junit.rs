//! `junit.xml`: a failing test for each finding that fails the run, and a skipped one for any other.

use std::time::Duration;

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::Summary;
use super::notes::notes;
use super::wording;
use crate::campaign::store::Finding;
use crate::text::visible;

const NAME: &str = "luadiff";

pub(super) fn document(summary: &Summary) -> String {
    let mut suite = TestSuite::new(NAME);
    suite.add_properties(
        wording::settings(summary).iter().map(|(name, value)| (*name, value.as_str())),
    );
    suite
        .add_test_case(campaign_case(summary))
        .add_test_cases(summary.findings.iter().map(|finding| finding_case(finding, summary)));
    let mut report = Report::new(NAME);
    report
        .set_time(Duration::try_from_secs_f64(summary.state.tally.seconds).unwrap_or_default())
        .add_test_suite(suite);
    crate::junit::text_of(&report)
}

/// Stands for the run itself, because CI servers take a report without tests for a broken one.
fn campaign_case(summary: &Summary) -> TestCase {
    let status = match summary.ensure_compared() {
        Ok(()) => TestCaseStatus::success(),
        Err(error) => {
            let mut status = TestCaseStatus::non_success(NonSuccessKind::Error);
            status.set_message(visible(error.to_string().as_bytes()));
            status
        }
    };
    let mut case = TestCase::new("programs were compared", status);
    case.set_classname(NAME)
        .set_system_out([vec![wording::totals(summary)], notes(summary)].concat().join("\n"));
    case
}

fn finding_case(finding: &Finding, summary: &Summary) -> TestCase {
    let mut status = match finding.known || finding.severity() < summary.fail_on {
        true => TestCaseStatus::skipped(),
        false => TestCaseStatus::non_success(NonSuccessKind::Failure),
    };
    status
        .set_type(finding.repro.kind.as_str())
        .set_message(format!("[{}] {}", finding.severity(), wording::title(&finding.repro)))
        .set_description(format!("{finding}\n  {}", wording::replay(finding)));
    let mut case = TestCase::new(finding.id.as_str(), status);
    case.set_classname(NAME);
    case
}
