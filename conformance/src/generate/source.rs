//! Where programs come from. Whoever runs them need not know whether they were generated or mutated.

use super::choices::scramble;
use super::{Config, FeatureSet, Program};

/// Numbered programs. Each depends on its number alone, so any may be asked for in any order.
pub(crate) trait Source {
    /// The program with this number, counting from 0. A source that runs out gives nothing.
    fn program(&self, number: u64) -> Option<Program>;
}

/// One program in this many uses even the features that are avoided.
const UNSTEERED_PERIOD: u64 = 4;

/// The generator's endless stream for one seed.
#[derive(Clone)]
pub(crate) struct Seeded {
    pub(crate) seed: u64,
    pub(crate) config: Config,
    /// What most programs do without.
    pub(crate) avoided: FeatureSet,
}

impl Source for Seeded {
    fn program(&self, number: u64) -> Option<Program> {
        let mut config = Config { may_exit: true, ..self.config.clone() };
        if !scramble(number).is_multiple_of(UNSTEERED_PERIOD) {
            config.features = config.features.difference(self.avoided);
        }
        Some(Program::from_seed(self.seed, number, &config))
    }
}
