//! Programs that are mostly about a few productions, for a test of one part of the language.

use super::prelude::Helpers;
use super::productions::WeightedRows;
use super::state::Generator;
use super::{Choices, Config, Feature, Program, program};
use crate::syntax::Stat;

/// What programs are to be about.
pub(crate) struct Topic {
    /// The labels of the productions that make most of the statements, at every depth.
    pub(crate) labels: &'static [&'static str],
    /// Features that are on in every program, if the config allows them.
    pub(crate) features: &'static [Feature],
}

impl Program {
    /// A program in which the other productions only surround those of `topic`.
    pub(crate) fn about(topic: &Topic, seed: u64, config: &Config) -> Self {
        let mut g = Generator::new(Choices::from_seed(seed, 0), config);
        let wanted = g.allowed.intersection(topic.features.iter().copied().collect());
        g.enabled = g.enabled.union(wanted);
        g.weighted_rows = WeightedRows::new(&mut g.choices, g.enabled, &g.prelude, false);
        g.weighted_rows.favour(topic.labels);
        program::random(g)
    }
}

/// Whether `stat` defines one of the helpers that programs start with.
pub(crate) fn is_helper(stat: &Stat) -> bool {
    let name = match stat {
        Stat::LocalFunction { name, .. } => name,
        Stat::Local { names, .. } => &names[0].name,
        _ => return false,
    };
    Helpers::named(name) != Helpers::NONE
}
