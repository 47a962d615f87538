//! The programs of a run, most of which avoid the features in which a frequent bug would hide others.
//!
//! All that is needed of such a bug is which programs it spoils. With a baseline, that is any program
//! of a pilot on which the baseline differs. A timed run without a gate looks past a wrong line, so
//! there it is one of its own programs that is cut short. A count must not depend on what it finds.

use std::time::{Duration, Instant};

use super::Mutants;
use crate::campaign::store::{Budget, State};
use crate::compare::{Setup, Verdict, Wait};
use crate::generate::{Config, Feature, FeatureSet, Seeded, Source};

/// How many programs are learnt from at a time.
const LESSON: usize = 512;
const BATCH: usize = 32;
/// A baseline's pilot takes at most this fraction of a campaign's time.
const PILOT_RARITY: f64 = 5.0;
/// A feature is given up only if chance explains its record less than once in e to this power. That
/// must be seldom, since there are hundreds of features.
const CERTAINTY: f64 = 9.0;

pub(crate) struct Programs {
    seeded: Seeded,
    /// These take the place of generated ones.
    mutants: Option<Mutants>,
    /// The features of the latest programs, and whether each was unspoiled.
    results: Vec<(FeatureSet, bool)>,
}

impl Programs {
    /// A new campaign with a baseline runs its pilot here, which is the same in every shard.
    pub(crate) fn of(setup: &Setup, state: &mut State) -> Self {
        let (seed, config) = (state.streams[0].seed, config_for(setup));
        let avoided = state.tally.steered.iter().filter_map(|it| Feature::from_name(it)).collect();
        let mutants = setup.corpus.clone().map(|corpus| Mutants::new(seed, corpus, setup));
        let mut programs =
            Self { seeded: Seeded { seed, config, avoided }, mutants, results: Vec::new() };
        if state.tally.seconds == 0.0 && setup.corpus.is_none() {
            programs.results = pilot(setup, state.budget);
            programs.steer(state);
        }
        programs
    }

    pub(crate) fn source(&self) -> Box<dyn Source + Send> {
        match &self.mutants {
            Some(mutants) => Box::new(mutants.clone()),
            None => Box::new(self.seeded.clone()),
        }
    }

    /// Takes in which of the run's own programs [ran through](runs_through).
    pub(crate) fn learn(&mut self, results: Vec<(FeatureSet, bool)>, state: &mut State) {
        if matches!(state.budget, Budget::Seconds(_)) && !state.is_exact() && self.mutants.is_none()
        {
            self.results.extend(results);
        }
        if self.results.len() >= LESSON {
            self.steer(state);
        }
    }

    fn steer(&mut self, state: &mut State) {
        let (mut results, avoided) = (std::mem::take(&mut self.results), &mut self.seeded.avoided);
        loop {
            results.retain(|(features, _)| features.intersection(*avoided).is_empty());
            let Some(feature) = worst(&results) else { return };
            avoided.insert(feature);
            state.tally.steered.insert(feature.name().to_owned());
        }
    }
}

fn config_for(setup: &Setup) -> Config {
    Config { is_for_tool: setup.is_transform(), ..setup.profile.config.clone() }
}

/// Whether the target got as far in a program as the oracle did.
pub(crate) fn runs_through(verdict: &Verdict) -> bool {
    !matches!(verdict, Verdict::Differ(it) if it.actual.lines().last() != it.expected.lines().last())
}

/// Which of some other programs agree on the baseline, if there is one.
fn pilot(setup: &Setup, budget: Budget) -> Vec<(FeatureSet, bool)> {
    let Some(baseline) = setup.baseline.clone() else { return Vec::new() };
    let (mut judge, began) = (Setup { target: baseline, ..setup.clone() }.judge(), Instant::now());
    let (config, avoided) = (config_for(setup), FeatureSet::default());
    let (pilot, limits) = (
        Seeded { seed: u64::MAX, config, avoided },
        Wait::Look.limits(setup.limits, Duration::ZERO),
    );
    let (mut programs, mut results) = ((0..).map_while(|it| pilot.program(it)), Vec::new());
    let has_room = |done: usize| match budget {
        Budget::Programs(count) => (done + BATCH) as u64 <= count,
        Budget::Seconds(seconds) => began.elapsed().as_secs_f64() < seconds / PILOT_RARITY,
    };
    while results.len() < LESSON && has_room(results.len()) {
        let batch: Vec<_> = programs.by_ref().take(BATCH).collect();
        let verdicts =
            judge.within(limits, |judge| judge.screen_batch(batch.iter().map(|it| &it.source)));
        results.extend(
            batch
                .iter()
                .zip(verdicts)
                .map(|(it, verdict)| (it.features, verdict == Verdict::Agree)),
        );
    }
    results
}

/// The feature that most surely spoils programs, of those whose users agree less than a third as often as the rest.
fn worst(results: &[(FeatureSet, bool)]) -> Option<Feature> {
    // That spares a healthy target the sums.
    results.iter().find(|(_, agrees)| !agrees)?;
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
    use crate::compare::difference;
    use crate::engine::{Ending, Outcome};
    use crate::profile::Profile;

    #[test]
    fn a_wrong_line_does_not_cut_a_program_short_but_an_early_end_does() {
        let goes_through = |output: &str, ending| {
            let [expected, actual] =
                [Outcome::new("a 1\nend\n", Ending::Returned), Outcome::new(output, ending)];
            let found = difference(&expected, &actual, &Profile::default()).unwrap();
            runs_through(&Verdict::Differ(Box::new(found)))
        };
        assert!(goes_through("a 2\nend\n", Ending::Returned));
        assert!(!goes_through("a 1\n", Ending::RuntimeError("boom".into())));
    }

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
