//! `known.toml`: the cases that did not pass, by name. Every other case of its edition did.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::folder::{KIND, Kind};
use super::{Case, CaseResult, EDITION, Report, Standing, Status, SuiteError};
use crate::compare::Severity;
use crate::files::{FileError, Header};
use crate::generate::Dialect;
use crate::text::read_settings;

const FORMAT: u64 = 1;
const HEADING: &str = "\
# The cases of `luadiff suite` that are expected not to pass. Give this file with --known.
# Delete a line once its case passes, so that it stays so.
";

/// How badly a case may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "&str")]
pub(super) enum Entry {
    Blocked,
    Fails(Severity),
}

impl Entry {
    pub(super) fn of(result: &CaseResult) -> Option<Self> {
        result
            .severity
            .map(Self::Fails)
            .or((result.status == Status::Blocked).then_some(Self::Blocked))
    }
}

impl From<Entry> for &str {
    fn from(entry: Entry) -> Self {
        match entry {
            Entry::Blocked => "blocked",
            Entry::Fails(severity) => severity.name(),
        }
    }
}

impl TryFrom<String> for Entry {
    type Error = String;

    fn try_from(word: String) -> Result<Self, String> {
        let all = || Severity::ALL.map(Self::Fails).into_iter().chain([Self::Blocked]);
        all().find(|&entry| <&str>::from(entry) == word).ok_or_else(|| {
            let names: Vec<_> = all().map(<&str>::from).collect();
            format!("`{word}` is not one of {}", names.join(", "))
        })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Known {
    format: u64,
    kind: String,
    pub(super) dialect: Dialect,
    edition: u32,
    #[serde(default)]
    cases: BTreeMap<String, Entry>,
}

impl Known {
    pub(super) fn load(path: &Path) -> Result<Self, SuiteError> {
        let malformed = |error: toml::de::Error| SuiteError::Malformed {
            path: path.to_owned(),
            problem: error.to_string().trim().to_owned(),
        };
        let text = read_settings(path).map_err(FileError::reading(path))?;
        toml::from_str::<Kind>(&text).map_err(malformed)?.check(path)?;
        toml::from_str::<Header>(&text).map_err(malformed)?.check(path, FORMAT)?;
        toml::from_str(&text).map_err(malformed)
    }

    /// Accepts all that `report` shows. What a filter left out stays as `earlier` has it.
    pub(super) fn of(report: &Report, earlier: Option<&Self>) -> Self {
        let earlier = earlier.filter(|_| !report.filters.is_empty());
        let mut cases = earlier.map(|it| it.cases.clone()).unwrap_or_default();
        for result in &report.cases {
            match Entry::of(result) {
                Some(entry) => cases.insert(result.name.clone(), entry),
                None => cases.remove(&result.name),
            };
        }
        let edition = earlier.map_or(EDITION, |it| it.edition);
        Self { format: FORMAT, kind: KIND.to_owned(), dialect: report.dialect, edition, cases }
    }

    pub(super) fn to_toml(&self) -> String {
        format!("{HEADING}{}", toml::to_string(self).expect("it holds only strings and numbers"))
    }

    /// The names that it lists and that none of `cases` has.
    pub(super) fn strangers(&self, cases: &[Case]) -> Vec<String> {
        let mut names = self.cases.clone();
        for case in cases {
            names.remove(case.name());
        }
        names.into_keys().collect()
    }

    pub(super) fn standing(&self, case: &Case, result: &CaseResult) -> Option<Standing> {
        match (Entry::of(result), self.cases.get(case.name())) {
            (None, Some(_)) if result.status == Status::Passed => Some(Standing::Fixed),
            (None, _) => None,
            (Some(now), Some(&before)) if now <= before => Some(Standing::Known),
            (Some(_), Some(_)) => Some(Standing::Worse),
            (Some(_), None) if case.traits.edition > self.edition => Some(Standing::Added),
            (Some(_), None) => Some(Standing::New),
        }
    }
}
