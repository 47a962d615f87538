//! What a campaign has come to: `summary.json`, and what every report is made from.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use serde::{Serialize, Serializer};
use serde_json::json;

use crate::campaign::gate::Gate;
use crate::campaign::group::{Groups, Unshrunk};
use crate::campaign::shrink::Ledger;
use crate::campaign::store::{
    Error, Finding, Folder, Known, KnownEntry, Lapse, Role, Stage, State, known_name,
};
use crate::compare::Severity;
use crate::identity::Identifier;
use crate::probe;
use crate::profile::Profile;

/// A run cannot pass if more than one program in this many is inconclusive, and at least that many.
const INCONCLUSIVE_RARITY: u64 = 10;
const FEW_INCONCLUSIVE: u64 = 3;
/// The same for mutants, many of which never end or depend on something unspecified.
const INCONCLUSIVE_MUTANT_RARITY: u64 = 2;

/// The result of a campaign. It displays as the report that `luadiff fuzz` prints.
#[derive(Clone, Debug)]
pub struct Summary {
    pub(crate) state: State,
    pub(crate) known: Known,
    pub(crate) fail_on: Severity,
    pub(crate) findings: Vec<Finding>,
    /// The profile that the programs followed.
    pub(super) profile: Profile,
    /// Samples that wait to be shrunk.
    pub(super) unshrunk: usize,
    /// Those of them that no finding explains or lists, since a new one is as severe.
    pub(super) unexplained: usize,
    /// How many samples of leads were shrunk, and how many of those to no regression.
    pub(super) leads: [usize; 2],
    /// The ids of the known entries that accept a finding.
    entries_in_use: Vec<String>,
    /// Why repros could not be compared by evidence, if they could not.
    pub(super) no_evidence: Option<String>,
}

impl Summary {
    pub(crate) fn of(
        state: &State,
        ledger: &Ledger,
        unshrunk: Unshrunk,
        gate: &Gate,
        identifier: &Identifier,
        folder: &Folder,
    ) -> Self {
        let groups = Groups::of(state, ledger, unshrunk, &gate.known, identifier);
        let mut findings = groups.findings();
        findings.iter_mut().for_each(|it| it.replay = folder.replay_command(&it.id));
        findings.sort_by_key(|it| {
            (it.known, Reverse(it.severity()), !it.shrunk, Reverse(it.count), it.sample)
        });
        let leads = |stage| {
            ledger.samples().filter(|it| it.role == Role::Lead && it.own_stage() == stage).count()
        };
        Self {
            state: state.clone(),
            known: gate.known.clone(),
            fail_on: gate.fail_on,
            findings,
            profile: state.engines.terms.profile(folder.path()).unwrap_or_default(),
            unshrunk: ledger.unshrunk_count(),
            unexplained: groups.overshadowed(),
            leads: [Stage::Shrunk, Stage::Dismissed].map(leads),
            entries_in_use: groups.entries_in_use().map(str::to_owned).collect(),
            no_evidence: identifier.failure().map(str::to_owned),
        }
    }

    /// How many programs were run.
    pub fn programs(&self) -> u64 {
        self.state.tally.programs
    }

    /// On how many the target did what the oracle did.
    pub fn agreed(&self) -> u64 {
        self.state.tally.agreed
    }

    /// How many could not tell, for instance because they ran into a limit.
    pub fn inconclusive(&self) -> u64 {
        self.state.tally.total_inconclusive()
    }

    /// Whether the programs were held to a baseline or a record, so that each new finding is a regression.
    pub fn is_exact(&self) -> bool {
        self.state.is_exact()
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
        let reasons = self.state.tally.inconclusive.iter();
        reasons.map(|(reason, count)| format!("{count} {reason}")).collect::<Vec<_>>().join(", ")
    }

    /// Fails if the run would pass although it has not done enough for that to mean much.
    pub(crate) fn ensure_compared(&self) -> Result<(), Error> {
        let (state, programs, inconclusive) = (&self.state, self.programs(), self.inconclusive());
        let rarity = if state.engines.corpus.is_some() {
            INCONCLUSIVE_MUTANT_RARITY
        } else {
            INCONCLUSIVE_RARITY
        };
        // A generator that changes few programs shows only in the digest of them all.
        if let (Some(then), Some(now)) = (&state.record, state.as_record())
            && then.digest != now.digest
        {
            Err(Error::OtherPrograms("the record is of the programs of another luadiff".into()))
        } else if self.failures().next().is_some() {
            Ok(())
        } else if !state.unfinished().is_empty() {
            Err(Error::Unfinished(state.unfinished().join("; ")))
        } else if programs == 0 {
            Err(Error::NothingRun)
        } else if inconclusive == programs {
            Err(Error::NothingCompared { programs, reasons: self.reasons() })
        } else if inconclusive >= FEW_INCONCLUSIVE && inconclusive * rarity > programs {
            Err(Error::TooFewCompared { programs, inconclusive, reasons: self.reasons() })
        } else if state.is_exact() && state.tally.compared == 0 {
            Err(Error::NothingAgreed)
        } else {
            Ok(())
        }
    }

    /// The ids of the known entries none of whose repros stands, for this reason.
    pub(super) fn lapsed(&self, reason: Lapse) -> Vec<&String> {
        let has_lapsed = |entry: &&KnownEntry| {
            let each = entry.repros.iter().map(|it| self.state.survey.lapsed.get(&known_name(it)));
            each.collect::<Option<Vec<_>>>().and_then(|all| all.into_iter().max()) == Some(&reason)
                && !self.entries_in_use.contains(&entry.id)
        };
        self.known.entries.iter().filter(has_lapsed).map(|entry| &entry.id).collect()
    }

    /// The features that programs could use, and that none used which could have shown a new bug.
    pub(super) fn unreached(&self) -> Vec<&'static str> {
        let names = self.profile.config.features.iter().map(|it| it.name());
        names.filter(|name| !self.state.tally.reached.contains(*name)).collect()
    }

    /// All that the target is held to, and all that it had and still has although it is left out.
    pub(super) fn had(&self) -> BTreeSet<String> {
        let untested = self.state.survey.untested.iter();
        let unused = untested.filter(|it| !it.reason.is_a_loss() && self.known.had(&it.name));
        probe::abilities(&self.profile)
            .map(str::to_owned)
            .chain(unused.map(|it| it.name.clone()))
            .collect()
    }
}

/// The keys of `summary.json`.
impl Serialize for Summary {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let State { engines, streams, tally, survey, .. } = &self.state;
        let gate = self.is_exact().then(|| {
            json!({
                "compared": tally.compared, "fixed": tally.fixed, "wavering": tally.wavering,
                "leads": tally.leads, "unreached": self.unreached(),
            })
        });
        let counts = json!({
            "programs": tally.programs, "agreed": tally.agreed, "differed": tally.total_differed(),
            "inconclusive": self.inconclusive(), "inconclusive_reasons": tally.inconclusive,
            "inconclusive_examples": tally.inconclusive_examples, "as_files": tally.as_files,
            "agreed_only_alone": tally.agreed_only_alone, "ended_in_error": tally.ended_in_error,
            "rewritten": tally.rewritten, "contradictions": tally.contradictions,
            "seconds": tally.seconds, "exploring_seconds": tally.exploring_seconds,
            "shrinking_seconds": tally.shrinking_seconds, "steered": tally.steered,
            "digest": tally.digest, "features": tally.features,
        });
        let rest = json!({
            "unshrunk": self.unshrunk, "unexplained": self.unexplained, "streams": streams,
            "engines": engines, "fail_on": self.fail_on, "findings": self.findings,
            "fixed": self.lapsed(Lapse::Fixed), "changed": self.lapsed(Lapse::Changed),
            "untested": survey.untested, "outdated_known": self.known.outdated,
            "no_evidence": self.no_evidence, "had": self.had(), "gate": gate,
            "unfinished": self.state.unfinished(), "record": self.state.as_record(),
            "fixed_entries": self.renewed_known().fixed,
            // Programs that read an earlier release's file may ask for these.
            "recalled": 0, "seen": [], "shrunk": {},
        });
        serializer
            .collect_map([&counts, &rest].into_iter().filter_map(|it| it.as_object()).flatten())
    }
}
