//! JUnit reports in a form that strict readers take.

/// The text of `report`. The schema of Jenkins's xUnit has no `skipped` on the outermost element.
pub(crate) fn text_of(report: &quick_junit::Report) -> String {
    let text = report.to_string().expect("writing to a string does not fail");
    text.replacen(&format!(" skipped=\"{}\"", report.skipped), "", 1)
}
