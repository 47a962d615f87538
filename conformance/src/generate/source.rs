//! Where programs come from. Whoever runs them need not know whether they were generated or mutated.

use super::{Config, Program};

/// Numbered programs. Each depends on its number alone, so any may be asked for in any order.
pub(crate) trait Source {
    /// The program with this number, counting from 0. A source that runs out gives nothing.
    fn program(&self, number: u64) -> Option<Program>;
}

/// The generator's endless stream for one seed.
pub(crate) struct Seeded {
    pub(crate) seed: u64,
    pub(crate) config: Config,
}

impl Source for Seeded {
    fn program(&self, number: u64) -> Option<Program> {
        Some(Program::from_seed(self.seed, number, &self.config))
    }
}
