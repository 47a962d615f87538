//! Tells a command that has stopped working from a script that fails on it.
//!
//! Behind a wrapper, an interpreter that has been removed looks like one that refuses each script.

use std::sync::{LazyLock, PoisonError};

use memchr::memmem;
use regex::bytes::Regex;

use super::External;
use super::calibration::{GREETING, fault_in};
use crate::engine::{Ending, Limits, Outcome};
use crate::text::regex;

impl External {
    /// Why the command runs no script any more, if `outcome` gives cause to ask and that is so.
    pub(super) fn has_vanished(&self, outcome: &Outcome) -> Option<String> {
        let cleared = || self.learned.cleared.lock().unwrap_or_else(PoisonError::into_inner);
        if !self.shows_no_start(outcome) || cleared().contains(&outcome.transcript()) {
            return None;
        }
        let mut launcher = self.launcher.clone();
        launcher.environment.invocation = None;
        let run = launcher.run(GREETING.as_bytes(), self.watch(&Limits::default())).ok()?;
        let symptom = fault_in(&run);
        // One that was only being rebuilt may vanish again.
        if symptom.is_none() && !matches!(status_of(outcome), Some(126 | 127)) {
            cleared().insert(outcome.transcript());
        }
        Some(format!("the command no longer runs even `{GREETING}`: {}", symptom?))
    }

    /// Whether nothing in `outcome` shows that the script was read.
    fn shows_no_start(&self, outcome: &Outcome) -> bool {
        static SHELL: LazyLock<Regex> = LazyLock::new(|| {
            regex(
                r"^.*: (?:not found|command not found|No such file or directory|Permission denied|Text file busy)\n$",
            )
        });
        let name = self.launcher.script_name();
        match &outcome.ending {
            _ if self.launcher.is_built_in() => false,
            Ending::Limit(_) | Ending::NotRun(_) => false,
            _ if !outcome.output.is_empty() => SHELL.is_match(&outcome.output),
            Ending::Returned => false,
            Ending::Failed { message, .. } => memmem::find(message, name.as_bytes()).is_none(),
            _ => true,
        }
    }
}

fn status_of(outcome: &Outcome) -> Option<i32> {
    match outcome.ending {
        Ending::Failed { status, .. } | Ending::Exited(status) => Some(status),
        _ => None,
    }
}
