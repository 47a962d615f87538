//! The report for a terminal, and the sentences that the other reports share with it.

use std::collections::BTreeMap;
use std::fmt;

use super::{Area, Conclusion, Report, Tally, rule_of};
use crate::suite::grade::OTHER_DIGITS;
use crate::suite::{CaseResult, Standing, Status};
use crate::text::{counted, grouped, visible};

/// A terminal gets this many rules with a case in full, and this many more by name.
const RULES_SHOWN: (usize, usize) = (10, 30);
/// A note names this many things. `summary.json` has them all.
const MOST_NAMED: usize = 8;

fn cases(count: usize) -> String {
    counted(count as u64, "case")
}

fn some_of(names: &[impl AsRef<str>]) -> String {
    let shown: Vec<_> =
        names.iter().take(MOST_NAMED).map(|it| visible(it.as_ref().as_bytes())).collect();
    format!("{}{}", shown.join(", "), if names.len() > MOST_NAMED { ", and more" } else { "" })
}

impl Report {
    pub(super) fn headline(&self) -> String {
        let Area { manual, habit, .. } = &self.total;
        let score = format!("{manual} cases of the manual pass, and {habit} on wording and habits");
        match self.conclusion {
            Conclusion::Passed => format!("Passed: {score}."),
            Conclusion::Incomplete => format!("INCOMPLETE: {score}."),
            Conclusion::Failed => {
                format!(
                    "FAILED, with a new failure in {}: {score}.",
                    cases(self.failures().count())
                )
            }
        }
    }

    /// All that was skipped, allowed for or accepted, a sentence for each kind.
    pub(in crate::suite) fn notes(&self) -> Vec<String> {
        let names = |test: &dyn Fn(&CaseResult) -> bool| -> Vec<&str> {
            self.cases.iter().filter(|it| test(it)).map(|it| it.name.as_str()).collect()
        };
        let with = |status| names(&|it| it.status == status);
        let standing = |standing| names(&|it| it.standing == Some(standing));
        let is_mild = |it: &CaseResult| {
            it.status == Status::Failed
                && matches!(it.standing, Some(Standing::New | Standing::Worse))
                && !self.is_red(it)
        };
        let method = &self.method;
        let counts = [
            ("Not run, since the run was stopped", with(Status::NotRun).len()),
            ("Accepted as known", standing(Standing::Known).len()),
            ("Failed too mildly to fail the run", names(&is_mild).len()),
            (
                "Passed with another spelling of a float",
                names(&|it| it.reason.as_deref() == Some(OTHER_DIGITS)).len(),
            ),
            ("Failed in two batches, and not run alone to save time", method.confirmed_in_batches),
        ];
        let lists = [
            ("Inconclusive", with(Status::Inconclusive)),
            ("Failed in some runs and passed in others", with(Status::Unsteady)),
            ("Newer than the known-failures file, and not passing", standing(Standing::Added)),
            ("Listed as known, and now passing", standing(Standing::Fixed)),
            (
                "Listed as known, but not in this suite",
                self.unknown_names.iter().map(String::as_str).collect(),
            ),
            (
                "Failed at first, and passed alone",
                method.passed_only_alone.iter().map(String::as_str).collect(),
            ),
            (
                "Failed only as a file, so every case ran as one",
                method.failed_only_alone.iter().map(String::as_str).collect(),
            ),
        ];
        let counts = counts.into_iter().filter(|(_, count)| *count > 0);
        let lists = lists.into_iter().filter(|(_, names)| !names.is_empty());
        let mut notes: Vec<_> = self.blocked_note().into_iter().collect();
        notes.extend(counts.map(|(what, count)| format!("{what}: {}.", cases(count))));
        notes.extend(
            lists.map(|(what, names)| {
                format!("{what}: {} ({}).", cases(names.len()), some_of(&names))
            }),
        );
        if !self.filters.is_empty() {
            notes.push(format!(
                "Only the cases with these in their names ran: {}.",
                some_of(&self.filters)
            ));
        }
        if method.shared {
            let alone = counted(method.alone as u64, "script");
            notes.push(format!(
                "Cases shared processes, through `load` or in a bundle. {alone} ran alone, as files."
            ));
        }
        notes
    }

    fn blocked_note(&self) -> Option<String> {
        let mut counts = BTreeMap::<&str, u64>::new();
        for result in self.cases.iter().filter(|it| it.status == Status::Blocked) {
            let reason = result.reason.as_deref().unwrap_or_default();
            *counts.entry(reason.trim_start_matches("needs ")).or_default() += 1;
        }
        let mut counts: Vec<_> = counts.into_iter().collect();
        counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let needs: Vec<_> =
            counts.iter().map(|(need, count)| format!("{need} ({})", grouped(*count))).collect();
        let blocked = cases(self.count(Status::Blocked));
        (!needs.is_empty()).then(|| format!("Blocked: {blocked}, for lack of {}.", some_of(&needs)))
    }

    fn write_failures(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let doubts = self.cases.iter().filter(|it| it.status == Status::Inconclusive);
        let rules = Self::by_rule(self.failures().chain(doubts));
        let (in_full, by_name) = RULES_SHOWN;
        for (place, rule) in rules.iter().take(in_full + by_name).enumerate() {
            let (first, name) = (rule[0], rule_of(&rule[0].name));
            match rule.len() {
                1 if place < in_full => writeln!(f, "{first}\n")?,
                count if place < in_full => {
                    writeln!(f, "{first}\n  and {} more in {name}\n", count - 1)?
                }
                1 => writeln!(f, "[{}] {}", first.label(), first.name)?,
                count => writeln!(f, "[{}] {name}: {}", first.label(), cases(count))?,
            }
        }
        let rest: usize = rules.iter().skip(in_full + by_name).map(Vec::len).sum();
        if rest > 0 {
            writeln!(f, "and {} more. A filter shows them, and so does report.html.", cases(rest))?;
        }
        if rules.len() > in_full { writeln!(f) } else { Ok(()) }
    }

    fn write_table(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cells = |tally: &Tally| {
            let [failed, blocked] = [tally.failed, tally.blocked].map(|it| grouped(it as u64));
            format!("{tally:>17}{failed:>8}{blocked:>9}")
        };
        let heading = |basis| format!("{basis:>17}{:>8}{:>9}", "failed", "blocked");
        writeln!(
            f,
            "{:18}{}{}",
            format!("Lua {}", self.dialect),
            heading("the manual"),
            heading("habits")
        )?;
        for Area { name, manual, habit } in self.rows() {
            writeln!(f, "{name:18}{}{}", cells(manual), cells(habit))?;
        }
        writeln!(f)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_failures(f)?;
        self.write_table(f)?;
        self.notes().iter().try_for_each(|note| writeln!(f, "{note}"))?;
        f.write_str(&self.headline())
    }
}
