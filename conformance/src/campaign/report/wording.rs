//! The phrases that all reports share. Whatever comes from here is printable text.

use super::Summary;
use crate::campaign::store::{EngineRecord, Finding, Origin};
use crate::identity::{Opinion, Repro};
use crate::text::visible;
pub(super) use crate::text::{counted, grouped, time};

/// How much of a script or an output a report shows.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub(super) lines: usize,
    pub(super) columns: usize,
}

impl Room {
    /// For a terminal or a CI page, where findings are read one after the other.
    pub(super) const BRIEF: Self = Self { lines: 30, columns: 200 };
    pub(super) const AMPLE: Self = Self { lines: 400, columns: 4000 };

    /// The lines of `text`, with all that is not visible spelled out, but for tabs.
    pub(super) fn lines(self, text: &[u8]) -> Vec<String> {
        let mut lines = text.split_inclusive(|&byte| byte == b'\n');
        let mut shown: Vec<_> =
            lines.by_ref().take(self.lines).map(|line| self.line(line)).collect();
        shown.extend(
            Some(lines.count())
                .filter(|&rest| rest > 0)
                .map(|rest| format!("[{} more]", counted(rest as u64, "line"))),
        );
        shown
    }

    fn line(self, line: &[u8]) -> String {
        let cells = line.strip_suffix(b"\n").unwrap_or(line).split(|&byte| byte == b'\t');
        let mut text = cells.map(visible).collect::<Vec<_>>().join("\t");
        if let Some((end, _)) = text.char_indices().nth(self.columns) {
            text.replace_range(end.., " [cut]");
        }
        text
    }

    /// Like [`lines`](Self::lines), but never empty.
    pub(super) fn output(self, transcript: &[u8]) -> Vec<String> {
        if transcript.is_empty() { vec!["[no output]".to_owned()] } else { self.lines(transcript) }
    }
}

/// An engine's name, with its version if the name does not give it.
fn engine(record: &EngineRecord) -> String {
    let version = record.version.as_ref().filter(|_| record.is_command);
    let version = version.map(|version| format!(" ({version})")).unwrap_or_default();
    visible(format!("{}{version}", record.name).as_bytes())
}

pub(super) fn title(repro: &Repro) -> String {
    visible(repro.title.as_bytes())
}

/// The texts that a tool has made of a repro, each with its heading.
pub(super) fn passes(repro: &Repro) -> impl Iterator<Item = (&'static str, &[u8])> {
    let first = repro.rewritten.as_deref().map(|text| match text.trim_ascii() {
        [] => ("The tool's output is empty.", &[][..]),
        _ => ("The tool's output:", text),
    });
    first
        .into_iter()
        .chain(repro.second_pass.as_deref().map(|it| ("Its output in a second pass:", it)))
}

/// One line that names a finding.
pub(crate) fn heading(finding: &Finding) -> String {
    format!(
        "[{}] {}: {}",
        finding.severity(),
        visible(finding.id.as_bytes()),
        title(&finding.repro)
    )
}

/// How often and where a finding was seen.
pub(super) fn provenance(finding: &Finding) -> String {
    let state = match (finding.shrunk, finding.sometimes) {
        (true, false) => "shrunk from",
        (true, true) => "differs only sometimes; shrunk from",
        (false, true) => "DIFFERS ONLY SOMETIMES:",
        (false, false) => "NOT YET SHRUNK:",
    };
    let (count, sample) = (counted(finding.count, "program"), finding.sample);
    match sample.origin {
        _ if finding.is_of_probes() => "seen by the probe".to_owned(),
        _ if finding.count == 0 => "an old bug, which the gate does not count".to_owned(),
        Origin::Script => format!("{state} the given script"),
        Origin::Probe => format!("seen in {count}; {state} the probe of a feature"),
        Origin::Known => format!("seen in {count}; {state} the repro of an earlier finding"),
        Origin::Program => {
            format!("seen in {count}; {state} program {} of seed {}", sample.index, sample.seed)
        }
    }
}

/// What the repros of a finding have in common.
pub(super) fn common(finding: &Finding) -> String {
    visible(finding.common.as_bytes())
}

pub(super) fn replay(finding: &Finding) -> String {
    visible(finding.replay.as_bytes())
}

/// What reflua makes of a repro if it was asked, and what else a reader should know of it.
pub(super) fn remarks(repro: &Repro) -> Vec<String> {
    let opinion = repro.reference.as_ref().map(|opinion| match opinion {
        Opinion::Oracle => "reflua agrees with the oracle",
        Opinion::Target => "reflua agrees with the target, so check the oracle too",
        Opinion::Neither { .. } => "reflua agrees with neither",
    });
    let all = opinion.into_iter().chain(repro.remarks.iter().map(String::as_str));
    all.map(|remark| visible(remark.as_bytes())).collect()
}

/// The campaign's result, such as `2 new findings, 1 known`.
pub(super) fn verdict(summary: &Summary) -> String {
    let new = summary.new_findings().count() as u64;
    let known = summary.findings.len() as u64 - new;
    let noun = match (summary.is_exact(), known) {
        (true, _) => "regression",
        (false, 0) => "finding",
        (false, _) => "new finding",
    };
    let new = if new == 0 { format!("No {noun}s") } else { counted(new, noun) };
    let found = if known == 0 { new } else { format!("{new}, {known} known") };
    if summary.ensure_compared().is_ok() { found } else { format!("NO VERDICT. {found} so far") }
}

/// What became of the programs.
pub(super) fn totals(summary: &Summary) -> String {
    let reasons = if summary.inconclusive() > 0 {
        format!(" ({})", summary.reasons())
    } else {
        String::new()
    };
    format!(
        "{} in {}: {} agreed, {} differed, {} inconclusive{}",
        counted(summary.state.tally.programs, "program"),
        time(summary.state.tally.seconds),
        grouped(summary.state.tally.agreed),
        grouped(summary.state.tally.total_differed()),
        grouped(summary.inconclusive()),
        visible(reasons.as_bytes()),
    )
}

/// What was compared, as names and values.
pub(crate) fn settings(summary: &Summary) -> Vec<(&'static str, String)> {
    let engines = &summary.state.engines;
    let streams: Vec<_> = summary.state.streams.iter().map(ToString::to_string).collect();
    let mut settings = vec![
        (
            if engines.target.transform.is_some() { "tool" } else { "target" },
            engine(&engines.target),
        ),
        ("oracle", engine(&engines.oracle)),
        ("programs", streams.join("; ")),
    ];
    settings.extend(engines.baseline.as_ref().map(|it| ("baseline", engine(it))));
    let mut names = engines.terms.left_out();
    crate::probe::terms_left_out(&summary.profile).for_each(|name| names.push(name));
    let left_out = visible(names.join(", ").as_bytes());
    settings.extend((!left_out.is_empty()).then_some(("left out", left_out)));
    settings
}
