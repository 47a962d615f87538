//! What a command has done with the scripts of a probe, so that no step of that starts it again.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::engine::{Ending, Outcome};

/// How a script was run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Company {
    Alone,
    InBatch,
}

#[derive(Debug, Default)]
pub(crate) struct Answers(Mutex<HashMap<(Company, Vec<u8>), Outcome>>);

impl Answers {
    pub(crate) fn get(&self, company: Company, script: &[u8]) -> Option<Outcome> {
        self.all().get(&(company, script.to_vec())).cloned()
    }

    /// Why the command could not be run, if that has happened.
    pub(crate) fn breakage(&self) -> Option<String> {
        self.all().values().find_map(|outcome| match &outcome.ending {
            Ending::NotRun(reason) => Some(reason.clone()),
            _ => None,
        })
    }

    /// An outcome that depends on the limits is not kept.
    pub(crate) fn keep(&self, company: Company, script: &[u8], outcome: &Outcome) {
        if !matches!(outcome.ending, Ending::Limit(_)) {
            self.all().insert((company, script.to_vec()), outcome.clone());
        }
    }

    /// The command may be rebuilt before the next probe.
    pub(crate) fn forget(&self) {
        self.all().clear();
    }

    fn all(&self) -> MutexGuard<'_, HashMap<(Company, Vec<u8>), Outcome>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
