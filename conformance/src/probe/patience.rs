//! How long probes may take. Each needs next to no time, but a broken target may hang on many.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use crate::engine::{Ending, Engine, EngineSpec, Limit, Limits, Outcome};

/// What a probe gets in a batch, and alone once many have hung.
const LEAST_TIME: Duration = Duration::from_millis(60);

pub(super) fn probe_limits() -> Limits {
    Limits { time: Duration::from_secs(1), ..Limits::default() }
}

/// An engine whose time limit halves with each script that has met it.
pub(super) struct Impatient {
    engine: Box<dyn Engine>,
    hangs: Arc<AtomicU32>,
}

impl Impatient {
    /// The engines that it starts share their count of hangs.
    pub(super) fn spec(of: &EngineSpec) -> EngineSpec {
        Self::after(0, of)
    }

    /// The same for probes that have been waited for once already.
    pub(super) fn again(of: &EngineSpec) -> EngineSpec {
        Self::after(2, of)
    }

    fn after(hangs: u32, of: &EngineSpec) -> EngineSpec {
        let hangs = Arc::new(AtomicU32::new(hangs));
        of.wrapped(of.name(), move |engine| Self { engine, hangs: Arc::clone(&hangs) })
    }
}

impl Engine for Impatient {
    fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
        let time = limits.time / 2_u32.saturating_pow(self.hangs.load(Ordering::Relaxed));
        let outcome = self.engine.run(source, &Limits { time: time.max(LEAST_TIME), ..*limits });
        self.hangs.fetch_add(u32::from(hangs(&outcome)), Ordering::Relaxed);
        outcome
    }

    fn run_batch(&mut self, sources: &[&[u8]], limits: &Limits) -> Vec<Outcome> {
        let outcomes = self.engine.run_batch(sources, &Limits { time: LEAST_TIME, ..*limits });
        let settled =
            |(outcome, source)| if hangs(&outcome) { self.run(source, limits) } else { outcome };
        outcomes.into_iter().zip(sources.iter().copied()).map(settled).collect()
    }
}

pub(super) fn hangs(outcome: &Outcome) -> bool {
    outcome.ending == Ending::Limit(Limit::Time)
}
