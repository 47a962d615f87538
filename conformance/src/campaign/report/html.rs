//! `report.html`: one page with no scripts and no outside files. The template escapes every value.

use askama::Template;
use similar::{Algorithm, ChangeTag};

use super::Summary;
use super::notes;
use super::wording::{self, Room};
use crate::identity::{Opinion, Repro};

/// The size of the plot in the chart of findings over time, which the template frames.
const PLOT_WIDTH: f64 = 720.0;
const PLOT_HEIGHT: f64 = 150.0;

#[derive(Template)]
#[template(path = "report.html")]
struct HtmlPage<'a> {
    summary: &'a Summary,
}

pub(super) fn page(summary: &Summary) -> String {
    HtmlPage { summary }.render().expect("writing to a string does not fail")
}

/// A finding's place on the chart.
struct Point<'a> {
    x: f64,
    y: f64,
    id: &'a str,
    seconds: f64,
}

impl HtmlPage<'_> {
    /// The findings in order of discovery, each a step higher than the last.
    fn timeline(&self) -> Vec<Point<'_>> {
        let mut findings: Vec<_> = self.summary.findings.iter().collect();
        findings.sort_by(|one, other| one.first_seen_seconds.total_cmp(&other.first_seen_seconds));
        let (step, total) = (PLOT_HEIGHT / findings.len() as f64, self.summary.state.tally.seconds);
        let points = (1..).zip(findings).map(|(number, finding)| Point {
            x: (finding.first_seen_seconds / total).min(1.0) * PLOT_WIDTH,
            y: PLOT_HEIGHT - f64::from(number) * step,
            id: &finding.id,
            seconds: finding.first_seen_seconds,
        });
        points.collect()
    }
}

fn lines(source: &[u8]) -> Vec<String> {
    Room::AMPLE.lines(source)
}

/// The two outputs as one list, each line with its class in the style sheet.
fn diff(repro: &Repro) -> Vec<(&'static str, String)> {
    let [expected, actual] = [&repro.expected, &repro.actual].map(|text| Room::AMPLE.output(text));
    let operations = similar::capture_diff_slices(Algorithm::Myers, &expected, &actual);
    let changes =
        operations.iter().flat_map(|operation| operation.iter_changes(&expected, &actual));
    let class = |tag| match tag {
        ChangeTag::Equal => "both",
        ChangeTag::Delete => "expected",
        ChangeTag::Insert => "actual",
    };
    let mut lines: Vec<_> = changes.map(|change| (class(change.tag()), change.value())).collect();
    if let Some(Opinion::Neither { output }) = &repro.reference {
        lines.extend(Room::AMPLE.output(output).into_iter().map(|line| ("reflua", line)));
    }
    lines
}
