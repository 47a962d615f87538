//! Which features an engine has.

use super::patience::{Impatient, hangs, probe_limits};
use super::prints;
use crate::engine::{Ending, EngineSpec};
use crate::generate::{Feature, FeatureSet};

/// Those of `candidates` that the engine has.
pub(super) fn supported(spec: &EngineSpec, candidates: FeatureSet) -> FeatureSet {
    let (mut engine, limits) = (Impatient::spec(spec).start(), probe_limits());
    let (mut present, mut endless) = (FeatureSet::default(), FeatureSet::default());
    let (basic, others): (Vec<_>, Vec<_>) =
        candidates.iter().partition(|feature| feature.probe_needs().is_empty());
    for mut features in [basic, others] {
        // If `if` never ends, there is no use in waiting for each probe that has one.
        features.retain(|feature| feature.probe_needs().intersection(endless).is_empty());
        let probes: Vec<_> = features.iter().map(|feature| feature.probe()).collect();
        let sources: Vec<_> = probes.iter().map(String::as_bytes).collect();
        let outcomes = engine.run_batch(&sources, &limits);
        for ((feature, source), mut outcome) in features.into_iter().zip(sources).zip(outcomes) {
            // A fault of the target's may have upset the batch.
            if !prints(&outcome, Feature::PROBE_MARK) && !hangs(&outcome) {
                outcome = engine.run(source, &limits);
            }
            if prints(&outcome, Feature::PROBE_MARK) {
                present.insert(feature);
            } else if matches!(outcome.ending, Ending::Limit(_)) {
                endless.insert(feature);
            }
        }
    }
    present
}
