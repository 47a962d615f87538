//! What a campaign has come to: `summary.json`, and what every report is made from.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::group::{Groups, Unshrunk};
use super::known::{EarlierShrinks, Lapse};
use super::ledger::Ledger;
use super::survey::Untested;
use super::tally::Example;
use super::{Budget, Contradiction, Engines, Error, Finding, Folder, Gate, State, Stream};
use crate::compare::Severity;
use crate::identity::{Digest, Identifier};
use crate::probe;

/// A run cannot pass if more than one program in this many is inconclusive, and at least that many.
const INCONCLUSIVE_RARITY: u64 = 10;
const FEW_INCONCLUSIVE: u64 = 3;
/// The same for mutants, many of which never end or depend on something unspecified.
const INCONCLUSIVE_MUTANT_RARITY: u64 = 2;

/// The result of a campaign. It displays as the report that `luadiff fuzz` prints.
#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    pub(crate) programs: u64,
    pub(crate) agreed: u64,
    pub(crate) differed: u64,
    pub(crate) inconclusive: u64,
    pub(crate) inconclusive_reasons: BTreeMap<String, u64>,
    pub(crate) inconclusive_examples: BTreeMap<String, Vec<Example>>,
    pub(crate) agreed_only_alone: u64,
    pub(crate) as_files: u64,
    pub(crate) ended_in_error: u64,
    pub(crate) rewritten: u64,
    pub(crate) contradictions: Vec<Contradiction>,
    pub(crate) seconds: f64,
    pub(crate) exploring_seconds: f64,
    pub(crate) shrinking_seconds: f64,
    /// Samples that wait to be shrunk.
    pub(crate) unshrunk: usize,
    /// Those of them that no finding explains or lists, since a new one is as severe.
    pub(crate) unexplained: usize,
    /// Samples that were not shrunk again, since the known findings record their repros.
    pub(crate) recalled: usize,
    /// The features that most programs avoided from some time on.
    pub(crate) steered: BTreeSet<String>,
    pub(crate) digest: u32,
    pub(crate) streams: Vec<Stream>,
    pub(crate) engines: Engines,
    pub(crate) fail_on: Severity,
    pub(crate) findings: Vec<Finding>,
    /// The ids of known entries that no longer differ.
    pub(crate) fixed: Vec<String>,
    /// The same for those that differ in another way than they did.
    pub(crate) changed: Vec<String>,
    pub(crate) untested: Vec<Untested>,
    /// Known-findings files that do not say what the target had.
    pub(crate) outdated_known: Vec<String>,
    /// Why repros could not be compared by evidence, if they could not.
    pub(crate) no_evidence: Option<String>,
    /// What a known-findings file records beside its findings.
    pub(crate) had: BTreeSet<String>,
    pub(crate) seen: BTreeSet<Digest>,
    pub(crate) shrunk: EarlierShrinks,
    /// Whether programs were asked for. A shard of a small count may have none to run.
    #[serde(skip)]
    is_timed: bool,
    pub(crate) features: BTreeMap<String, u64>,
}

impl Summary {
    pub(super) fn of(
        state: &State,
        ledger: &Ledger,
        unshrunk: Unshrunk,
        gate: &Gate,
        identifier: &Identifier,
        folder: &Folder,
    ) -> Self {
        let (State { tally, survey, .. }, known) = (state, &gate.known);
        let groups = Groups::of(state, ledger, unshrunk, known, identifier);
        let mut findings = groups.findings(folder);
        findings.extend(survey.own_wording(known, folder));
        findings.sort_by_key(|it| {
            (it.known, Reverse(it.severity()), !it.shrunk, Reverse(it.count), it.sample)
        });
        let mut lapsed = known.lapsed_entries(&survey.lapsed);
        lapsed.retain(|(id, _)| groups.entries_in_use().all(|used| used != id));
        let ids = |wanted| {
            lapsed.iter().filter(|(_, lapse)| *lapse == wanted).map(|(id, _)| id.clone()).collect()
        };
        Self {
            programs: tally.programs,
            agreed: tally.agreed,
            differed: tally.total_differed(),
            inconclusive: tally.total_inconclusive(),
            inconclusive_reasons: tally.inconclusive.clone(),
            inconclusive_examples: tally.inconclusive_examples.clone(),
            agreed_only_alone: tally.agreed_only_alone,
            as_files: tally.as_files,
            ended_in_error: tally.ended_in_error,
            rewritten: tally.rewritten,
            contradictions: tally.contradictions.clone(),
            seconds: tally.seconds,
            exploring_seconds: tally.exploring_seconds,
            shrinking_seconds: tally.shrinking_seconds,
            unshrunk: ledger.unshrunk_count(),
            unexplained: groups.overshadowed(),
            recalled: ledger.samples().filter(|sample| sample.recalled).count(),
            steered: tally.steered.clone(),
            digest: tally.digest,
            streams: state.streams.clone(),
            engines: state.engines.clone(),
            fail_on: gate.fail_on,
            findings,
            fixed: ids(Lapse::Fixed),
            changed: ids(Lapse::Changed),
            untested: survey.untested.clone(),
            outdated_known: known.outdated.clone(),
            no_evidence: identifier.failure().map(str::to_owned),
            had: had(state, gate),
            seen: tally.seen.keys().chain(known.seen()).copied().collect(),
            // No later run meets the programs of a timed one.
            shrunk: match state.budget {
                Budget::Programs(_) => EarlierShrinks::of(ledger.samples()),
                Budget::Seconds(_) => known.shrunk.clone(),
            },
            is_timed: matches!(state.budget, Budget::Seconds(_)),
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

    /// The distinct bugs: new ones first, and the worst first among those.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The findings that no known-findings file lists.
    pub fn new_findings(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| !finding.known)
    }

    /// The new findings that are severe enough to fail the run.
    pub fn failures(&self) -> impl Iterator<Item = &Finding> {
        self.new_findings().filter(|finding| finding.severity() >= self.fail_on)
    }

    /// The new findings that a report shows in full, and then the rest. Mild ones are folded only
    /// below worse ones.
    pub(crate) fn in_full_and_folded(&self) -> (&[Finding], &[Finding]) {
        let serious = self.new_findings().take_while(|finding| !finding.is_mild()).count();
        self.findings.split_at(if serious > 0 { serious } else { self.new_findings().count() })
    }

    /// The inconclusive programs by reason, as in `3 limit, 1 unstable target`.
    pub(crate) fn reasons(&self) -> String {
        let reasons = self.inconclusive_reasons.iter();
        reasons.map(|(reason, count)| format!("{count} {reason}")).collect::<Vec<_>>().join(", ")
    }

    /// Fails if the run would pass although too few programs gave a verdict for that to mean much.
    pub(crate) fn ensure_compared(&self) -> Result<(), Error> {
        let Self { programs, inconclusive, .. } = *self;
        let rarity = if self.engines.corpus.is_some() {
            INCONCLUSIVE_MUTANT_RARITY
        } else {
            INCONCLUSIVE_RARITY
        };
        if self.failures().next().is_some() {
            Ok(())
        } else if programs == 0 && self.is_timed {
            Err(Error::NothingRun)
        } else if programs > 0 && inconclusive == programs {
            Err(Error::NothingCompared { programs, reasons: self.reasons() })
        } else if inconclusive >= FEW_INCONCLUSIVE && inconclusive * rarity > programs {
            Err(Error::TooFewCompared { programs, inconclusive, reasons: self.reasons() })
        } else {
            Ok(())
        }
    }
}

/// All that the target is held to, and all that it had and still has although it is left out.
fn had(state: &State, gate: &Gate) -> BTreeSet<String> {
    let profile = state.engines.profile("".as_ref());
    let tested = profile.iter().flat_map(probe::abilities).map(str::to_owned);
    let unused = state
        .survey
        .untested
        .iter()
        .filter(|it| !it.reason.is_a_loss() && gate.known.had.contains(&it.name));
    tested.chain(unused.map(|it| it.name.clone())).collect()
}
