//! `report.html`: one page with no scripts and no outside files. The template escapes every value.

use askama::Template;

use super::{Area, Report, Tally, rule_of};
use crate::suite::result::shown_lines;
use crate::suite::{CaseResult, Standing};

#[derive(Template)]
#[template(path = "suite.html")]
struct Page<'a> {
    report: &'a Report,
    /// Each heading, with the results under it by rule.
    parts: Vec<(&'static str, Vec<Vec<&'a CaseResult>>)>,
}

impl Report {
    pub(in crate::suite) fn html(&self) -> String {
        let others = self.worst_first().into_iter().filter(|it| !self.is_red(it));
        let (failed, undecided): (Vec<_>, Vec<_>) = others.partition(|it| it.severity.is_some());
        let fixed = self.cases.iter().filter(|it| it.standing == Some(Standing::Fixed));
        let mut parts = vec![
            ("Failures", Self::by_rule(self.failures())),
            ("Known failures that now pass", Self::by_rule(fixed)),
            ("Failures that do not fail the run", Self::by_rule(failed.into_iter())),
            ("Not decided", Self::by_rule(undecided.into_iter())),
        ];
        parts.retain(|(_, rules)| !rules.is_empty());
        Page { report: self, parts }.render().expect("writing to a string does not fail")
    }
}

fn shown(text: &[u8]) -> String {
    shown_lines(text).join("\n")
}

fn tallies(area: &Area) -> [Tally; 2] {
    [area.manual, area.habit]
}
