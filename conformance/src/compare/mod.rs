//! From outcomes to a verdict.
//!
//! A [`Setup`] says what is compared with what, and gives each thread its own [`Judge`]. The judge
//! calls something a difference only when it shows again and Lua specifies the oracle's side of it.

mod confirm;
mod echo;
mod extensions;
mod judge;
mod message;
pub(crate) mod metamorphic;
mod oracle_faults;
mod outcomes;
mod severity;
mod unspecified;
mod verdict;
mod wording;

use std::io;
use std::path::Path;

pub use judge::Judge;
pub(crate) use oracle_faults::ORACLE_FAULTS;
#[cfg(test)]
pub(crate) use outcomes::difference;
pub use severity::Severity;
pub(crate) use severity::differ_in_digits;
pub use verdict::{Difference, DifferenceKind, Doubt, Verdict};

use crate::engine::{EngineSpec, Limits};
use crate::generate::{Config, Dialect};
use crate::profile::Profile;

/// Two engines and the terms on which they are compared. It can be shared between threads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setup {
    /// The engine that is right.
    pub oracle: EngineSpec,
    /// The engine under test.
    pub target: EngineSpec,
    /// What the target supports.
    pub profile: Profile,
    /// What one script may use on either engine.
    pub limits: Limits,
    /// Whether a script that changes files or starts processes is stopped before it does, in the
    /// oracle. Its verdict is then [`Doubt::Blocked`], and the target never sees it.
    pub sandbox: bool,
}

impl Setup {
    /// Holds `target` to all of real Lua 5.4, with the default limits and no sandbox.
    pub fn new(target: EngineSpec) -> Self {
        Self {
            oracle: EngineSpec::oracle(),
            target,
            profile: Profile::default(),
            limits: Limits::default(),
            sandbox: false,
        }
    }

    /// The same for another version of Lua, with the built-in oracle of that version.
    pub fn for_dialect(target: EngineSpec, dialect: Dialect) -> Self {
        let profile = Profile { config: Config::new(dialect), ..Profile::default() };
        Self { oracle: EngineSpec::oracle_for(dialect), profile, ..Self::new(target) }
    }

    /// Scripts run in a scratch folder, but still find the modules in the current one and beside them.
    pub(crate) fn with_modules_beside(&self, script: &Path) -> io::Result<Self> {
        let (oracle, target) =
            (self.oracle.with_modules_beside(script)?, self.target.with_modules_beside(script)?);
        Ok(Self { oracle, target, ..self.clone() })
    }

    /// A judge with engines of its own, for one thread.
    pub fn judge(&self) -> Judge {
        Judge::new(self)
    }
}
