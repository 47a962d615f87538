//! What a campaign finds out before its first program: what is left untested, and which known
//! findings are still there. It is stored, since a merge does not run the target.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::finding::OWN_WORDING;
use super::known::{Known, Lapse};
use super::sample::{Novelty, Origin, Sample, SampleKey};
use super::{Finding, Folder};
use crate::compare::{Difference, Setup, Severity};
use crate::generate::{Feature, FeatureSet};
use crate::identity::{Repro, symptoms};
use crate::probe::{self, Gap, Reason};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Survey {
    pub(super) untested: Vec<Untested>,
    /// The known repros that no longer show their bug, by the name of their script.
    pub(super) lapsed: BTreeMap<String, Lapse>,
}

/// A feature that programs do not use, or a term on which the target is not compared.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Untested {
    pub(crate) name: String,
    pub(crate) reason: Reason,
    /// What its probe does on each engine.
    pub(super) probe: Option<Repro>,
}

impl Survey {
    /// Asks the target, and gives the samples that come of it. An earlier survey of a resumed
    /// campaign stands for its gaps, which belong to the profile that the campaign began with.
    pub(super) fn take(setup: &Setup, known: &mut Known, earlier: &Self) -> (Self, Vec<Sample>) {
        let gaps = if earlier.untested.is_empty() { probe::gaps(setup) } else { Vec::new() };
        let mut samples: Vec<_> = gaps.iter().filter_map(misbehaviour).collect();
        let mut untested = earlier.untested.clone();
        untested.extend(gaps.into_iter().map(|Gap { name, reason, proof }| {
            let probe = proof.map(|(script, difference)| Repro::new(script, &difference));
            Untested { name: name.to_owned(), reason, probe }
        }));
        // A target that is now taken for another version has lost what that version lacks.
        let own = FeatureSet::of_dialect(setup.profile.config.dialect);
        for name in &known.had {
            let is_foreign = Feature::from_name(name).is_some_and(|it| !own.contains(it));
            if is_foreign && untested.iter().all(|it| it.name != *name) {
                untested.push(Untested { name: name.clone(), reason: Reason::Absent, probe: None });
            }
        }
        let (lapsed, worse) = known.recheck(setup);
        // A feature that was not there when the known findings were written has a known bug, probably.
        for sample in &mut samples {
            if !known.seen().is_empty() && !known.had.contains(&sample.symptom.label) {
                sample.novelty = Novelty::Seen;
            }
        }
        samples.extend(
            worse.iter().map(|(script, difference)| sample(Origin::Known, script, difference)),
        );
        (Self { untested, lapsed }, samples)
    }

    /// Adds what another part of the campaign found out.
    pub(super) fn add(&mut self, other: Self) {
        self.lapsed.extend(other.lapsed);
        if self.untested.is_empty() {
            self.untested = other.untested;
        }
    }

    /// The first release took no survey, so all that is known of a feature is that it was `left_out`.
    pub(super) fn include(&mut self, left_out: &[&str]) {
        for name in left_out {
            if self.untested.iter().all(|it| it.name != *name) {
                self.untested.push(Untested {
                    name: (*name).to_owned(),
                    reason: Reason::Excused,
                    probe: None,
                });
            }
        }
    }

    /// The one finding of a target that words its errors its own way. If it did not when the
    /// known findings were written, that is a [loss](Self::lost) instead.
    pub(super) fn own_wording(&self, known: &Known, folder: &Folder) -> Option<Finding> {
        let is_it =
            |it: &&Untested| it.reason == Reason::OwnWording && !known.had.contains(&it.name);
        let probe = self.untested.iter().find(is_it)?.probe.clone()?;
        let (kind, title) = (OWN_WORDING.into(), "the target words many errors its own way".into());
        let repro = Repro { kind, title, severity: Severity::Message, ..probe };
        let common =
            "errors of many kinds have other words, so only their lines were compared".into();
        Some(Finding {
            known: known.accepts_own_wording(),
            ..Finding::of_probes(repro, Vec::new(), common, folder)
        })
    }

    /// Those of the things that the target `had` whose probes it now fails.
    pub(super) fn lost<'a>(&'a self, had: &BTreeSet<String>) -> Vec<&'a Untested> {
        self.untested.iter().filter(|it| it.reason.is_a_loss() && had.contains(&it.name)).collect()
    }
}

fn misbehaviour(gap: &Gap) -> Option<Sample> {
    let (script, difference) = gap.proof.as_ref().filter(|_| gap.reason == Reason::Misbehaves)?;
    let mut sample = sample(Origin::Probe, script, difference);
    sample.symptom.label = gap.name.to_owned();
    Some(sample)
}

fn sample(origin: Origin, script: &[u8], difference: &Difference) -> Sample {
    let symptom = symptoms(difference).swap_remove(0);
    Sample::new(
        SampleKey::of_script(origin, script),
        symptom,
        Repro::new(script.to_vec(), difference),
    )
}
