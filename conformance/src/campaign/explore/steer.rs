//! Chooses features for most programs to avoid, so that old bugs hide little.
//!
//! An old bug is never shrunk, so all that is known of it is which programs it spoils. A pilot of
//! other programs runs on the baseline, and a feature is given up if few of its users agree.

use std::time::{Duration, Instant};

use crate::compare::{Setup, Verdict, Wait};
use crate::generate::{Feature, FeatureSet, Seeded, Source};

const MOST_PROGRAMS: u64 = 512;
const BATCH: u64 = 32;
/// A feature is given up only if chance explains its record less than once in e to this power. That
/// must be seldom, since there are hundreds of features.
const CERTAINTY: f64 = 9.0;

/// The features that spoil programs on the baseline, by a pilot of at most so many `programs` and so much `time`.
pub(crate) fn around_old_bugs(setup: &Setup, programs: u64, time: Duration) -> FeatureSet {
    let Some(baseline) = setup.baseline.clone() else { return FeatureSet::default() };
    let (mut judge, began) = (Setup { target: baseline, ..setup.clone() }.judge(), Instant::now());
    let pilot = Seeded {
        seed: u64::MAX,
        config: setup.profile.config.clone(),
        avoided: FeatureSet::default(),
    };
    let limits = Wait::Look.limits(setup.limits, Duration::ZERO);
    let mut results = Vec::new();
    for batch in (0..programs.min(MOST_PROGRAMS) / BATCH).take_while(|_| began.elapsed() < time) {
        let batch: Vec<_> =
            (batch * BATCH..).map_while(|it| pilot.program(it)).take(BATCH as usize).collect();
        let sources = batch.iter().map(|it| &it.source);
        let verdicts = judge.within(limits, |judge| judge.screen_batch(sources));
        results.extend(
            batch
                .iter()
                .zip(verdicts)
                .map(|(it, verdict)| (it.features, verdict == Verdict::Agree)),
        );
    }
    let mut avoided = FeatureSet::default();
    while let Some(feature) = worst(&results) {
        avoided.insert(feature);
        results.retain(|(features, _)| !features.contains(feature));
    }
    avoided
}

/// The feature that most surely spoils programs, of those whose users agree less than a third as often as the rest.
fn worst(results: &[(FeatureSet, bool)]) -> Option<Feature> {
    let evidence = |&feature: &Feature| {
        let [(users, with), (rest, without)] = [true, false].map(|uses| {
            let some = results.iter().filter(|(features, _)| features.contains(feature) == uses);
            let count = some.clone().count() as f64;
            (count, some.filter(|(_, agrees)| *agrees).count() as f64 / count)
        });
        let mean = (users * with + rest * without) / (users + rest);
        // Chernoff's bound, which unlike a normal curve holds for a feature with few users.
        let surprise =
            |seen: f64, usual: f64| if seen > 0.0 { seen * (seen / usual).ln() } else { 0.0 };
        let certainty = users * (surprise(with, mean) + surprise(1.0 - with, 1.0 - mean));
        (3.0 * with < without && certainty >= CERTAINTY).then_some((certainty, feature))
    };
    Feature::ALL
        .iter()
        .filter_map(evidence)
        .max_by(|one, other| one.0.total_cmp(&other.0))
        .map(|it| it.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_feature_that_spoils_most_of_its_users_is_given_up() {
        let program = |number: u32, spoils: bool| {
            let uses = [(Feature::Modulo, 4), (Feature::Goto, 3)].into_iter();
            let features = uses.filter(|(_, period)| number.is_multiple_of(*period)).map(|it| it.0);
            (features.collect(), !(number.is_multiple_of(5) || spoils && number.is_multiple_of(4)))
        };
        let worst_of = |spoils| worst(&(0..200).map(|it| program(it, spoils)).collect::<Vec<_>>());
        assert_eq!([worst_of(true), worst_of(false)], [Some(Feature::Modulo), None]);
    }
}
