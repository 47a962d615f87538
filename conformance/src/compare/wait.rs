//! The one policy for running a script again, and for how long a run may take.

use std::time::Duration;

use crate::engine::Limits;

/// How often a script is run to learn whether it always, sometimes or never shows something.
pub(crate) const RUNS: usize = 10;

/// How long to wait for a script, as a multiple of what the oracle needs. A target that runs out of
/// that time is only suspected of a hang: the confirmation waits [twice as long](doubled).
#[derive(Clone, Copy)]
pub(crate) enum Wait {
    /// For the many cut or edited scripts around a bug, which often never end.
    Glance,
    /// For the first run of a program in a timed campaign.
    Look,
    /// For a verdict, and for all that must not depend on the speed of the machine.
    Settle,
}

impl Wait {
    /// The `usual` limits, with the time for a script that took the oracle `oracle_time`.
    pub(crate) fn limits(self, usual: Limits, oracle_time: Duration) -> Limits {
        // A healthy interpreter written in JavaScript is some tens of times slower than real Lua.
        let (factor, least) = match self {
            Self::Glance => (16, Duration::from_millis(30)),
            Self::Look => (100, Duration::from_millis(80)),
            Self::Settle => (100, Duration::from_millis(500).max(usual.time / 10)),
        };
        Limits { time: oracle_time.saturating_mul(factor).max(least).min(usual.time), ..usual }
    }
}

/// The limits for a rerun, so that an engine on the edge of one does not flicker.
pub(super) fn doubled(Limits { time, memory, output }: Limits) -> Limits {
    Limits { time: time.saturating_mul(2), memory: memory.saturating_mul(2), output }
}
