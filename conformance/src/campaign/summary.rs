//! What a campaign has come to: `summary.json`, and what every report is made from.

use std::collections::BTreeMap;

use serde::Serialize;

use super::group::{self, Unshrunk};
use super::ledger::Ledger;
use super::sample::Stage;
use super::tally::Example;
use super::{Contradiction, Engines, Error, Finding, Folder, Known, State, Stream};

/// The result of a campaign. It displays as the report that `luadiff fuzz` prints.
#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    pub(crate) programs: u64,
    pub(crate) agreed: u64,
    pub(crate) differed: u64,
    pub(crate) inconclusive: u64,
    pub(crate) inconclusive_reasons: BTreeMap<String, u64>,
    pub(crate) inconclusive_examples: BTreeMap<String, Vec<Example>>,
    pub(crate) rewritten: u64,
    pub(crate) contradictions: Vec<Contradiction>,
    pub(crate) seconds: f64,
    pub(crate) exploring_seconds: f64,
    pub(crate) shrinking_seconds: f64,
    /// Samples that wait to be shrunk.
    pub(crate) unshrunk: usize,
    pub(crate) digest: u32,
    pub(crate) streams: Vec<Stream>,
    pub(crate) engines: Engines,
    pub(crate) findings: Vec<Finding>,
    pub(crate) features: BTreeMap<String, u64>,
}

impl Summary {
    pub(super) fn of(
        state: &State,
        ledger: &Ledger,
        unshrunk: Unshrunk,
        known: &Known,
        folder: &Folder,
    ) -> Self {
        let tally = &state.tally;
        Self {
            programs: tally.programs,
            agreed: tally.agreed,
            differed: tally.total_differed(),
            inconclusive: tally.total_inconclusive(),
            inconclusive_reasons: tally.inconclusive.clone(),
            inconclusive_examples: tally.inconclusive_examples.clone(),
            rewritten: tally.rewritten,
            contradictions: tally.contradictions.clone(),
            seconds: tally.seconds,
            exploring_seconds: tally.exploring_seconds,
            shrinking_seconds: tally.shrinking_seconds,
            unshrunk: ledger.samples().filter(|sample| sample.stage == Stage::Saved).count(),
            digest: tally.digest,
            streams: state.streams.clone(),
            engines: state.engines.clone(),
            findings: group::findings(ledger, tally, unshrunk, known, folder),
            features: tally.features.clone(),
        }
    }

    /// How many programs were run.
    pub fn programs(&self) -> u64 {
        self.programs
    }

    /// On how many the target did what the oracle did.
    pub fn agreed(&self) -> u64 {
        self.agreed
    }

    /// How many could not tell, for instance because they ran into a limit.
    pub fn inconclusive(&self) -> u64 {
        self.inconclusive
    }

    /// The distinct bugs: new ones first, then the most frequent.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The findings that no known-findings file lists.
    pub fn new_findings(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| !finding.known)
    }

    /// The inconclusive programs by reason, as in `3 limit, 1 unstable target`.
    pub(crate) fn reasons(&self) -> String {
        let reasons = self.inconclusive_reasons.iter();
        reasons.map(|(reason, count)| format!("{count} {reason}")).collect::<Vec<_>>().join(", ")
    }

    /// Fails if no program gave a verdict, since finding nothing would then mean nothing.
    pub(crate) fn ensure_compared(&self) -> Result<(), Error> {
        if self.programs > 0 && self.inconclusive == self.programs {
            return Err(Error::NothingCompared {
                programs: self.programs,
                reasons: self.reasons(),
            });
        }
        Ok(())
    }
}
