//! Runs the known repros on the target. Only one that still shows its bug accepts anything.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::Known;
use super::file::{Entry, KnownRepro};
use crate::compare::{Difference, Judge, Setup, Severity, Verdict};
use crate::identity::{Experiments, Repro};

/// How often a repro is run before it counts as lapsed, if its bug shows only sometimes.
const TRIES: usize = 8;

/// Why a known repro no longer stands for its bug.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Lapse {
    /// The engines agree on it.
    Fixed,
    /// It differs in another way, or cannot tell.
    Changed,
}

/// A known script that now shows something worse.
type Worse = (Vec<u8>, Box<Difference>);

impl KnownRepro {
    fn name(&self) -> String {
        format!("{}-{:016x}", self.0.id(), xxh3_64(&self.0.source))
    }

    pub(super) fn lapse(&self, lapsed: &BTreeMap<String, Lapse>) -> Option<Lapse> {
        lapsed.get(&self.name()).copied()
    }

    /// The difference in `verdict`, if it is the one that is listed, and no worse.
    fn shown_by<'a>(&self, verdict: &'a Verdict) -> Option<&'a Difference> {
        let Verdict::Differ(difference) = verdict else { return None };
        let now = Repro::new(self.0.source.to_vec(), difference);
        // A hang prints more or less, and meets one limit or another, as the limits change.
        let is_same = now.id() == self.0.id()
            || (now.severity, self.0.severity) == (Severity::Hang, Severity::Hang);
        is_same.then_some(difference)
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
        for Entry { sometimes, repros, .. } in &mut self.entries {
            let accepted = repros.iter().map(|repro| repro.0.severity).max();
            for (repro, first) in repros.iter_mut().zip(&mut screened) {
                let tries = if *sometimes { TRIES } else { 1 };
                let verdict = judge.within(hasty, |judge| rerun(judge, repro, first, tries));
                if let Some(difference) = repro.shown_by(&verdict) {
                    examine(&mut judge, &mut repro.0, difference);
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

    /// The ids of the entries on all of whose repros the engines now agree.
    pub(in crate::campaign) fn fixed(&self, lapsed: &BTreeMap<String, Lapse>) -> Vec<String> {
        let is_fixed = |entry: &&Entry| {
            !entry.repros.is_empty()
                && entry.repros.iter().all(|repro| repro.lapse(lapsed) == Some(Lapse::Fixed))
        };
        self.entries.iter().filter(is_fixed).map(|entry| entry.id.clone()).collect()
    }
}

/// The verdict of a batch stands only if it shows the bug. Otherwise the script runs alone.
fn rerun(judge: &mut Judge, repro: &KnownRepro, mut verdict: Verdict, tries: usize) -> Verdict {
    for _ in 0..tries {
        if repro.shown_by(&verdict).is_none() {
            verdict = judge.compare_once(&repro.0.source);
        }
    }
    verdict
}

fn examine(judge: &mut Judge, repro: &mut Repro, difference: &Difference) {
    if repro.experiments.is_none() {
        repro.severity = Severity::of(&repro.source, difference);
        repro.experiments = Some(Experiments::run(judge, &repro.source, difference));
    }
}
