//! Which features an engine has.
//!
//! A fault of the target's may upset a batch, so a failure there needs a second witness: the list of
//! names, the lack of something that the probe is written with, or else a run of its own.

use super::patience::hangs;
use super::{MARK, ProbedEngine, prints};
use crate::engine::{Ending, EngineSpec, Outcome};
use crate::generate::{Feature, FeatureSet};

/// A shared process can tell nothing of these: it ends only once, and its heap has a past.
const OF_THE_PROCESS: [Feature; 2] = [Feature::FinalizersAtExit, Feature::UnaskedCollection];

/// Those of `candidates` that the engine has.
pub(super) fn supported(spec: &EngineSpec, candidates: FeatureSet) -> FeatureSet {
    let mut survey = Survey {
        engine: ProbedEngine::of(spec),
        present: FeatureSet::default(),
        lacking: FeatureSet::default(),
        endless: FeatureSet::default(),
    };
    if spec.command_line().is_some() {
        survey.look_up(candidates);
    }
    // Where the batch driver works, so do the basic features.
    let is_first = |feature: &Feature| spec.loads_batches() || feature.probe_needs().is_empty();
    let (first, others) = candidates.difference(survey.present).iter().partition(is_first);
    [first, others].into_iter().for_each(|features| survey.probe(features));
    survey.present
}

struct Survey<'a> {
    engine: ProbedEngine<'a>,
    present: FeatureSet,
    lacking: FeatureSet,
    endless: FeatureSet,
}

impl Survey<'_> {
    /// Looks for all names of the libraries with one plain script, which changes nothing.
    fn look_up(&mut self, candidates: FeatureSet) {
        let named: Vec<_> =
            candidates.iter().filter_map(|it| Some((it, it.bare_path()?))).collect();
        if named.len() < 2 {
            return;
        }
        let lookup = |&(_, path): &(Feature, &str)| {
            let ends = path.match_indices('.').map(|(end, _)| end).chain([path.len()]);
            let tests: Vec<_> = ends.map(|end| format!("if {} then ", &path[..end])).collect();
            let (mark, ends) = (Feature::PROBE_MARK, " end".repeat(tests.len()));
            format!("{}print(\"{mark}\"){ends} print(\"{MARK}\")\n", tests.concat())
        };
        let outcome = self.engine.run(&named.iter().map(lookup).collect::<String>());
        let (mut features, mut is_defined) = (named.iter().map(|&(feature, _)| feature), false);
        let passed = Outcome::new(format!("{}\n", Feature::PROBE_MARK), Ending::Returned);
        for line in outcome.lines().map(<[u8]>::trim_ascii) {
            is_defined |= line == Feature::PROBE_MARK.as_bytes();
            let Some(feature) = (line == MARK.as_bytes()).then(|| features.next()).flatten() else {
                continue;
            };
            match std::mem::take(&mut is_defined) {
                true => self.conclude(feature, &passed),
                false => self.lacking.insert(feature),
            }
        }
    }

    fn probe(&mut self, mut features: Vec<Feature>) {
        // If `if` never ends, there is no use in waiting for each probe that has one.
        features.retain(|feature| feature.probe_needs().intersection(self.endless).is_empty());
        let mut unasked: Vec<_> =
            features.extract_if(.., |it| OF_THE_PROCESS.contains(it)).collect();
        let outcomes = self.engine.run_together(&probes(&features));
        let mut failed = Vec::new();
        for (feature, outcome) in features.into_iter().zip(outcomes) {
            match prints(&outcome, Feature::PROBE_MARK) || hangs(&outcome) {
                true => self.conclude(feature, &outcome),
                false => failed.push((feature, outcome)),
            }
        }
        while !(failed.is_empty() && unasked.is_empty()) {
            let explained: Vec<_> = failed.extract_if(.., |it| self.explains(it)).collect();
            explained.iter().for_each(|(feature, outcome)| self.conclude(*feature, outcome));
            if explained.is_empty() {
                let mut next =
                    least_dependent(failed.iter().map(|&(feature, _)| feature).collect());
                failed.retain(|(feature, _)| !next.contains(feature));
                next.append(&mut unasked);
                for (&feature, outcome) in
                    next.iter().zip(self.engine.run_each_alone(&probes(&next)))
                {
                    self.conclude(feature, &outcome);
                }
            }
        }
    }

    fn explains(&self, (feature, outcome): &(Feature, Outcome)) -> bool {
        let lacks_something = self.lacking.contains(*feature)
            || !feature.probe_needs().intersection(self.lacking).is_empty();
        lacks_something && !outcome.ending.is_cut_short()
    }

    fn conclude(&mut self, feature: Feature, outcome: &Outcome) {
        self.engine.settle(&feature.probe(), outcome);
        if prints(outcome, Feature::PROBE_MARK) {
            self.present.insert(feature);
            self.lacking.remove(feature);
        } else {
            self.lacking.insert(feature);
            if matches!(outcome.ending, Ending::Limit(_)) {
                self.endless.insert(feature);
            }
        }
    }
}

fn probes(features: &[Feature]) -> Vec<String> {
    features.iter().map(|feature| feature.probe()).collect()
}

/// Those whose probes are written with the fewest of the others.
fn least_dependent(features: FeatureSet) -> Vec<Feature> {
    let needs = |feature: &Feature| feature.probe_needs().intersection(features).iter().count();
    let fewest = features.iter().map(|feature| needs(&feature)).min();
    features.iter().filter(|feature| Some(needs(feature)) == fewest).collect()
}
