//! `summary.md`, for a CI job's summary page or a comment on a pull request.
//!
//! Text from outside stands only in code spans and blocks, fenced by more backticks than it holds.

use std::fmt::{self, Display, Formatter};

use super::Summary;
use super::notes::notes;
use super::terminal::Listings;
use super::wording;
use crate::campaign::store::Finding;

/// GitHub drops a job summary above 1 MiB.
const MOST_LISTINGS: usize = 50;

pub(super) struct MarkdownPage<'a>(pub(super) &'a Summary);

impl Display for MarkdownPage<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let summary = self.0;
        writeln!(
            f,
            "## luadiff: {}\n\n{}.\n",
            wording::verdict(summary),
            wording::totals(summary)
        )?;
        for (name, value) in wording::settings(summary) {
            writeln!(f, "- {name}: {}", span(&value))?;
        }
        notes(summary).iter().try_for_each(|note| writeln!(f, "\n{note}"))?;
        let listed = summary.in_full_and_folded().0.len().min(MOST_LISTINGS);
        let (in_full, in_brief) = summary.findings.split_at(listed);
        in_full.iter().try_for_each(|finding| write_finding(f, finding))?;
        if !in_brief.is_empty() {
            writeln!(f, "\n### Other findings\n")?;
        }
        in_brief.iter().try_for_each(|finding| {
            let state = if finding.known { "known" } else { "new" };
            writeln!(
                f,
                "- {state}: {}, {}",
                span(&wording::heading(finding)),
                wording::provenance(finding)
            )
        })
    }
}

fn write_finding(f: &mut Formatter<'_>, finding: &Finding) -> fmt::Result {
    let listing = Listings(finding).to_string();
    let fence = fence(&listing, 3);
    writeln!(f, "\n### {}\n\n{fence}text\n{listing}{fence}\n", span(&wording::heading(finding)))?;
    writeln!(f, "- in common: {}", span(&wording::common(finding)))?;
    writeln!(f, "- {}", wording::provenance(finding))?;
    wording::remarks(&finding.repro).iter().try_for_each(|it| writeln!(f, "- {}", span(it)))?;
    writeln!(f, "- {}", span(&wording::replay(finding)))
}

fn span(text: &str) -> String {
    let (fence, padding) = (fence(text, 1), if text.contains('`') { " " } else { "" });
    format!("{fence}{padding}{text}{padding}{fence}")
}

fn fence(text: &str, shortest: usize) -> String {
    let longest_run = text.split(|char| char != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(shortest.max(longest_run + 1))
}
