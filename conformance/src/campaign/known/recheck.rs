//! Runs the known repros on the target. Only one that still shows its bug accepts anything.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex::bytes::Regex;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::Known;
use super::file::{KnownEntry, KnownRepro};
use crate::compare::{Difference, Judge, Setup, Severity, Verdict};
use crate::generate::ErrorFidelity;
use crate::identity::{Experiments, Repro};
use crate::text::regex;

/// How often a repro is run before it counts as lapsed, if its bug shows only sometimes.
const TRIES: usize = 8;

/// Why a known repro no longer stands for its bug.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Lapse {
    /// The engines agree on it.
    Fixed,
    /// It differs in another way, or cannot tell.
    Changed,
}

/// A known script that now shows something worse.
type Worse = (Vec<u8>, Box<Difference>);

/// An output without its addresses, which change with each run.
pub(super) fn without_addresses(output: &[u8]) -> Cow<'_, [u8]> {
    static ADDRESS: LazyLock<Regex> = LazyLock::new(|| regex("0x[0-9a-f]{6,}"));
    ADDRESS.replace_all(output, b"")
}

impl KnownRepro {
    fn name(&self) -> String {
        format!("{}-{:016x}", self.0.id(), xxh3_64(&self.0.source))
    }

    pub(super) fn lapse(&self, lapsed: &BTreeMap<String, Lapse>) -> Option<Lapse> {
        lapsed.get(&self.name()).copied()
    }

    /// Whether `verdict` shows the listed difference. With `exactly`, so must the target's output.
    fn is_shown_by(&self, verdict: &Verdict, exactly: bool) -> bool {
        let Verdict::Differ(difference) = verdict else { return false };
        let (then, now) = (&self.0, Repro::new(self.0.source.to_vec(), difference));
        let is_equal = || without_addresses(&then.actual) == without_addresses(&now.actual);
        match (then.severity, now.severity) {
            // A hang prints more or less, and meets one limit or another, as the limits change.
            (Severity::Hang, Severity::Hang) => true,
            // A crash loses more or less of its output.
            (Severity::Crash, Severity::Crash) => then.id() == now.id(),
            _ => then.id() == now.id() && (!exactly || is_equal()),
        }
    }

    /// Runs the script alone unless the verdict of its batch will do, and says whether it still
    /// shows its bug. Another wrong output may be a new bug with the same trigger, so that counts
    /// only if the output changes from run to run.
    fn rerun(&self, judge: &mut Judge, mut verdict: Verdict, tries: usize) -> (Verdict, bool) {
        for _ in 0..tries {
            if !self.is_shown_by(&verdict, true) {
                verdict = judge.screen(&self.0.source);
            }
        }
        let stands = self.is_shown_by(&verdict, true)
            || (self.is_shown_by(&verdict, false) && judge.screen(&self.0.source) != verdict);
        (verdict, stands)
    }
}

impl Known {
    /// Gives the repros that have lapsed, and those of them that have grown worse. A repro of format
    /// 1 gets its severity and its experiments here.
    pub(in crate::campaign) fn recheck(
        &mut self,
        setup: &Setup,
    ) -> (BTreeMap<String, Lapse>, Vec<Worse>) {
        let (mut lapsed, mut worse) = (BTreeMap::new(), Vec::new());
        let mut judge = setup.judge();
        let hasty = judge.hasty_limits();
        let repros = self.entries.iter().flat_map(|entry| &entry.repros);
        let sources: Vec<_> = repros.map(|repro| &repro.0.source[..]).collect();
        let mut screened = judge.within(hasty, |judge| judge.screen_batch(&sources)).into_iter();
        for KnownEntry { sometimes, repros, .. } in &mut self.entries {
            let accepted = repros.iter().map(|repro| repro.0.severity).max();
            for (repro, first) in repros.iter_mut().zip(&mut screened) {
                let tries = if *sometimes { TRIES } else { 1 };
                let (verdict, stands) =
                    judge.within(hasty, |judge| repro.rerun(judge, first, tries));
                if let (Verdict::Differ(difference), true) = (&verdict, stands) {
                    examine(&mut judge, &mut repro.0, difference);
                    continue;
                }
                // Where messages are not compared, a wrong one agrees without being fixed.
                let is_hidden = setup.profile.config.errors != ErrorFidelity::Text
                    && repro.0.severity == Severity::Message;
                if is_hidden && verdict == Verdict::Agree {
                    continue;
                }
                lapsed.insert(
                    repro.name(),
                    if verdict == Verdict::Agree { Lapse::Fixed } else { Lapse::Changed },
                );
                let source = &repro.0.source;
                if verdict
                    .into_difference()
                    .is_some_and(|now| Some(Severity::of(source, &now)) > accepted)
                {
                    let limits = judge.limits_in_proportion(source);
                    let confirmed =
                        judge.within(limits, |judge| judge.judge(source)).into_difference();
                    worse.extend(confirmed.map(|difference| (source.to_vec(), difference)));
                }
            }
        }
        (lapsed, worse)
    }

    /// The ids of the entries none of whose repros stands, each with the reason.
    pub(in crate::campaign) fn lapsed_entries(
        &self,
        lapsed: &BTreeMap<String, Lapse>,
    ) -> Vec<(String, Lapse)> {
        let lapse = |entry: &KnownEntry| {
            let each: Option<Vec<_>> =
                entry.repros.iter().map(|repro| repro.lapse(lapsed)).collect();
            Some((entry.id.clone(), each?.into_iter().max()?))
        };
        self.entries.iter().filter_map(lapse).collect()
    }
}

fn examine(judge: &mut Judge, repro: &mut Repro, difference: &Difference) {
    if repro.experiments.is_none() {
        repro.severity = Severity::of(&repro.source, difference);
        repro.experiments = Some(Experiments::run(judge, &repro.source, difference));
    }
}
