//! The random subset of features that one program turns on.
//!
//! Leaving features out makes room for the rest to meet, and keeps one bug from being in every
//! program, where it would hide others.

use crate::generate::choices::Choices;
use crate::generate::{Feature, FeatureSet};

/// Features that most productions are built from, and that are therefore seldom off.
const FOUNDATIONS: &[Feature] = &[
    Feature::Arithmetic,
    Feature::Blocks,
    Feature::Closures,
    Feature::Comparison,
    Feature::CoroutineCreate,
    Feature::CoroutineResume,
    Feature::CoroutineYield,
    Feature::Error,
    Feature::Functions,
    Feature::If,
    Feature::Logic,
    Feature::MultipleAssignment,
    Feature::MultipleResults,
    Feature::NumericFor,
    Feature::Pcall,
    Feature::RuntimeErrors,
    Feature::Setmetatable,
    Feature::Tables,
    Feature::YieldAcrossPcall,
];

pub(super) fn choose(choices: &mut Choices, allowed: FeatureSet) -> FeatureSet {
    let in_sixteen = choices.pick(&[6, 8, 8, 11, 11, 14]);
    let foundations: FeatureSet = FOUNDATIONS.iter().copied().collect();
    let mut nibbles = 0;
    let chosen = Feature::ALL.iter().enumerate().filter(|(position, feature)| {
        nibbles = if position % 2 == 0 { choices.byte() } else { nibbles >> 4 };
        let share = if foundations.contains(**feature) { 15 } else { in_sixteen };
        nibbles % 16 < share
    });
    chosen.map(|(_, &feature)| feature).collect::<FeatureSet>().intersection(allowed)
}
