//! The outcome of a run. `summary.json` is this record, and every other report is made from it.

mod junit;
mod page;
mod scoreboard;
mod tally;
mod words;

use std::cmp::Reverse;
use std::path::Path;
use std::time::Instant;

use serde::{Deserialize, Serialize};

pub use scoreboard::Scoreboard;
pub use tally::{Area, Tally};

use super::folder::{KIND, Kind};
use super::gate::{Gate, is_red};
use super::{CaseResult, EDITION, Status, Suite, SuiteError, cases, folder};
use crate::compare::Severity;
use crate::files::read_json;
use crate::generate::Dialect;

/// What a run comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Conclusion {
    /// Every case was decided, and none fails the run.
    Passed,
    /// A case has a new or a worse failure.
    Failed,
    /// None has, but the run was stopped, a case was inconclusive, or all were blocked.
    Incomplete,
}

/// How the cases were run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(in crate::suite) struct Method {
    /// Whether scripts shared a Lua state, and ran through `load`.
    pub(in crate::suite) shared: bool,
    /// How many scripts ran alone, as files.
    pub(in crate::suite) alone: usize,
    /// How many failures were seen in two batches, and never alone.
    pub(in crate::suite) confirmed_in_batches: usize,
    /// The cases that failed at first, and then passed alone.
    pub(in crate::suite) passed_only_alone: Vec<String>,
    /// The cases of the sample that passed in a batch and failed as files.
    pub(in crate::suite) failed_only_alone: Vec<String>,
}

/// The results of a run. It displays as `luadiff suite` prints it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Report {
    kind: String,
    luadiff: String,
    edition: u32,
    pub(super) dialect: Dialect,
    target: String,
    oracle: String,
    pub(super) filters: Vec<String>,
    fail_on: Severity,
    conclusion: Conclusion,
    stopped: bool,
    seconds: f64,
    method: Method,
    /// The names in the known-failures file that no case has.
    unknown_names: Vec<String>,
    total: Area,
    areas: Vec<Area>,
    pub(super) cases: Vec<CaseResult>,
}

impl Report {
    pub(super) fn of(
        suite: &Suite,
        gate: &Gate,
        run: impl FnOnce() -> (Vec<CaseResult>, Method, bool),
    ) -> Self {
        let (began, dialect) = (Instant::now(), suite.dialect());
        let (results, method, has_ended) = run();
        let mut report = Self {
            kind: KIND.to_owned(),
            luadiff: env!("CARGO_PKG_VERSION").to_owned(),
            edition: EDITION,
            dialect,
            target: suite.setup.target.name().to_owned(),
            oracle: suite.setup.oracle.name().to_owned(),
            filters: suite.filters.clone(),
            fail_on: gate.fail_on,
            conclusion: Conclusion::Incomplete,
            stopped: !has_ended,
            seconds: began.elapsed().as_secs_f64(),
            method,
            unknown_names: gate.known.iter().flat_map(|it| it.strangers(cases(dialect))).collect(),
            total: Area::of("All", &results),
            areas: results
                .chunk_by(|a, b| a.area == b.area)
                .map(|it| Area::of(&it[0].area, it))
                .collect(),
            cases: results,
        };
        if report.failures().next().is_some() {
            report.conclusion = Conclusion::Failed;
        } else if report.is_complete() && report.count(Status::Blocked) < report.cases.len() {
            report.conclusion = Conclusion::Passed;
        }
        report
    }

    /// Reads the `summary.json` at `path`, or in that folder.
    ///
    /// # Errors
    ///
    /// There is no such file, or it is not one of the suite's.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, SuiteError> {
        let path = path.as_ref();
        let path = &if path.is_dir() { path.join(folder::SUMMARY) } else { path.to_owned() };
        read_json::<Kind>(path)?.check(path)?;
        Ok(read_json(path)?)
    }

    /// What the run comes to.
    pub fn conclusion(&self) -> Conclusion {
        self.conclusion
    }

    /// One for each case, in the order of [`Suite::cases`].
    pub fn results(&self) -> &[CaseResult] {
        &self.cases
    }

    /// The results that fail the run, worst first.
    pub fn failures(&self) -> impl Iterator<Item = &CaseResult> {
        self.worst_first().into_iter().filter(|result| self.is_red(result))
    }

    /// The score of each area.
    pub fn areas(&self) -> &[Area] {
        &self.areas
    }

    /// The score of all areas together.
    pub fn total(&self) -> &Area {
        &self.total
    }

    pub(super) fn is_complete(&self) -> bool {
        !self.stopped && self.count(Status::Inconclusive) == 0
    }

    fn rows(&self) -> impl Iterator<Item = &Area> {
        self.areas.iter().chain([&self.total])
    }

    fn is_red(&self, result: &CaseResult) -> bool {
        is_red(result, self.fail_on)
    }

    fn count(&self, status: Status) -> usize {
        self.cases.iter().filter(|result| result.status == status).count()
    }

    /// All that have not passed.
    fn worst_first(&self) -> Vec<&CaseResult> {
        let mut results: Vec<_> =
            self.cases.iter().filter(|it| it.status != Status::Passed).collect();
        results.sort_by_key(|result| Reverse(result.severity));
        results
    }

    /// Results of one severity whose names differ only after the rule's, worst first. Such cases
    /// mostly fail for one reason.
    fn by_rule<'a>(results: impl Iterator<Item = &'a CaseResult>) -> Vec<Vec<&'a CaseResult>> {
        let mut groups: Vec<Vec<&CaseResult>> = Vec::new();
        let key = |it: &'a CaseResult| (it.label(), rule_of(&it.name));
        for result in results {
            match groups.last_mut() {
                Some(group) if key(group[0]) == key(result) => group.push(result),
                _ => groups.push(vec![result]),
            }
        }
        groups
    }
}

/// A name's section and the part after it.
fn rule_of(name: &str) -> &str {
    name.match_indices('/').nth(1).map_or(name, |(end, _)| &name[..end])
}
