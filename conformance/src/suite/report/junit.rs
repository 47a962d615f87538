//! `junit.xml`: a test for each case. One that neither passes nor fails the run is skipped.

use std::time::Duration;

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use super::{Conclusion, Report};
use crate::suite::{CaseResult, Status};

impl Report {
    pub(in crate::suite) fn junit(&self) -> String {
        let mut document = quick_junit::Report::new("luadiff suite");
        document.set_time(Duration::try_from_secs_f64(self.seconds).unwrap_or_default());
        for results in self.cases.chunk_by(|one, other| one.area == other.area) {
            let mut suite = TestSuite::new(results[0].area.as_str());
            suite.add_test_cases(results.iter().map(|result| self.test_of(result)));
            document.add_test_suite(suite);
        }
        // Without this test, a run whose cases were all skipped would look green.
        let status = match self.conclusion {
            Conclusion::Incomplete => TestCaseStatus::non_success(NonSuccessKind::Error),
            _ => TestCaseStatus::success(),
        };
        let (mut run, mut suite) =
            (TestCase::new("cases were compared", status), TestSuite::new("Run"));
        run.set_classname("Run")
            .set_system_out([self.notes(), vec![self.headline()]].concat().join("\n"));
        suite.add_test_case(run);
        crate::junit::text_of(document.add_test_suite(suite))
    }

    fn test_of(&self, result: &CaseResult) -> TestCase {
        let mut status = match result.status {
            Status::Passed => TestCaseStatus::success(),
            Status::Inconclusive => TestCaseStatus::non_success(NonSuccessKind::Error),
            _ if self.is_red(result) => TestCaseStatus::non_success(NonSuccessKind::Failure),
            _ => TestCaseStatus::skipped(),
        };
        status
            .set_type(result.label())
            .set_message(result.brief())
            .set_description(result.to_string());
        let mut test = TestCase::new(result.name.as_str(), status);
        test.set_classname(result.area.as_str());
        test
    }
}
