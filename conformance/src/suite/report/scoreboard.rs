//! Several reports side by side.

use std::fmt;

use askama::Template;

use super::{Area, Report, Tally};
use crate::suite::Basis;
use crate::text::visible;

const TABLES: [(&str, Basis); 2] =
    [("What the manual demands", Basis::Manual), ("Real Lua's wording and habits", Basis::Habit)];

/// The scores of several implementations. It displays as a table in Markdown.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Scoreboard {
    columns: Vec<(String, Report)>,
}

#[derive(Template)]
#[template(path = "scoreboard.html")]
struct Page<'a> {
    board: &'a Scoreboard,
}

impl Scoreboard {
    /// Adds a column under `name`.
    pub fn with(mut self, name: &str, report: Report) -> Self {
        self.columns.push((visible(name.as_bytes()), report));
        self
    }

    /// One page with no scripts and no outside files.
    pub fn to_html(&self) -> String {
        Page { board: self }.render().expect("writing to a string does not fail")
    }

    /// Each area's name with its score in every column, and then the totals.
    fn rows(&self) -> Vec<(&str, Vec<Option<&Area>>)> {
        let reports = || self.columns.iter().map(|(_, report)| report);
        let mut names = Vec::new();
        for area in reports().flat_map(|it| &it.areas).chain(reports().map(|it| &it.total)) {
            if !names.contains(&area.name.as_str()) {
                names.push(area.name.as_str());
            }
        }
        let row = |name| {
            let own = reports().map(|it| it.rows().find(|it| it.name == name));
            (name, own.collect())
        };
        names.into_iter().map(row).collect()
    }

    /// Why a column cannot be read as the score of the whole of today's suite.
    fn caveats(&self) -> Vec<String> {
        let latest = self.columns.iter().map(|(_, report)| report.edition).max();
        let caveats = self.columns.iter().flat_map(|(name, report)| {
            let all = [
                (!report.filters.is_empty(), "ran only the cases of a filter"),
                (!report.is_complete(), "has cases that were not run, or were inconclusive"),
                (Some(report.edition) < latest, "ran an earlier edition of the suite"),
            ];
            all.into_iter().filter(|it| it.0).map(move |(_, what)| format!("{name} {what}."))
        });
        caveats.collect()
    }
}

/// Rounded down, so that only a full score reads as 100%.
fn percent(tally: &Tally) -> String {
    let share = tally.passed.saturating_mul(100).checked_div(tally.cases);
    share.map_or_else(String::new, |share| format!("{share}%"))
}

impl fmt::Display for Scoreboard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut line =
            |first: &str, cells: Vec<String>| writeln!(f, "| {first} | {} |", cells.join(" | "));
        let each = |cell: &dyn Fn(&str, &Report) -> String| {
            self.columns.iter().map(|(name, report)| cell(name, report)).collect()
        };
        line("", each(&|name, _| name.replace('|', "\\|")))?;
        line("---", each(&|_, _| "--:".to_owned()))?;
        line("Dialect", each(&|_, it| it.dialect.to_string()))?;
        for (name, areas) in self.rows() {
            let cell =
                |area: &Option<&Area>| area.map(|it| percent(&it.manual)).unwrap_or_default();
            line(name, areas.iter().map(cell).collect())?;
        }
        line("Cases of the manual", each(&|_, it| it.total.manual.to_string()))?;
        line(
            "Blocked among them",
            each(&|_, it| crate::text::grouped(it.total.manual.blocked as u64)),
        )?;
        line("Wording and habits", each(&|_, it| it.total.habit.to_string()))?;
        self.caveats().iter().try_for_each(|caveat| write!(f, "\n{caveat}\n"))
    }
}
