//! Chooses features for most programs to avoid, so that a frequent bug stops hiding others.

use crate::campaign::{Finding, Summary};
use crate::generate::{Feature, FeatureSet};

/// A bug is frequent if it shows in at least this many programs, and in one in that many.
const LEAST_PROGRAMS: u64 = 8;
const RARITY: u64 = 25;
/// A feature is given up for a bug that spoils at least one in this many of the programs that use it.
const RARITY_IN_FEATURE: u64 = 5;

/// Adds a feature for each frequent bug that needs none of those that are `avoided` already.
pub(super) fn features_to_avoid(summary: &Summary, mut avoided: FeatureSet) -> FeatureSet {
    let is_frequent = |finding: &&Finding| {
        finding.shrunk
            && !finding.is_of_probes()
            && finding.count >= LEAST_PROGRAMS.max(summary.programs() / RARITY)
    };
    let uses = |feature: &Feature| summary.state.tally.features.get(feature.name()).copied();
    for finding in summary.findings().iter().filter(is_frequent) {
        let each = finding.repros().map(|repro| FeatureSet::used_by(&repro.source));
        let needed = each.reduce(FeatureSet::intersection).unwrap_or_default();
        if needed.intersection(avoided).is_empty()
            && let Some((uses, rarest)) =
                needed.iter().filter_map(|it| Some((uses(&it)?, it))).min()
            && finding.count * RARITY_IN_FEATURE >= uses
        {
            avoided.insert(rarest);
        }
    }
    avoided
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Campaign;
    use crate::compare::Setup;
    use crate::generate::{Seeded, Source};
    use crate::selftest::planted::{self, Fault};

    #[test]
    fn most_programs_avoid_what_a_frequent_bug_needs_and_some_still_use_it() {
        let mut setup = Setup::new(planted::engine(&[Fault::named("modulo-truncates").unwrap()]));
        let names = "globals blocks if functions floats arithmetic modulo comparison".split(' ');
        setup.profile.config.features = names.filter_map(Feature::from_name).collect();
        let config = setup.profile.config.clone();
        let mut summary = Campaign::new(setup).count(300).run().unwrap();
        summary.findings[0].count = LEAST_PROGRAMS - 1;
        assert!(features_to_avoid(&summary, FeatureSet::default()).is_empty());
        summary.findings[0].count = summary.programs() / 2;
        let avoided = features_to_avoid(&summary, FeatureSet::default());
        assert_eq!(avoided.iter().collect::<Vec<_>>(), [Feature::Modulo], "{summary}");

        let users = |avoided| {
            let source = Seeded { seed: 0, config: config.clone(), avoided };
            let programs = (0..200).filter_map(|number| source.program(number));
            programs.filter(|program| program.features.contains(Feature::Modulo)).count()
        };
        assert!((1..users(FeatureSet::default()) / 2).contains(&users(avoided)));
    }
}
