//! The time that a user has asked for, and how far a run may go over it.

use std::ops::Range;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use crate::campaign::store::Error;
use crate::shrink::STACK_BYTES;

/// A run may go over its time by this part of it, within these seconds.
const GRACE_SHARE: f64 = 0.1;
const GRACE_SECONDS: Range<f64> = 10.0..60.0;
/// Of that, this much is kept for stopping the jobs and writing the reports.
pub(crate) const CLOSING_SECONDS: f64 = 4.0;

/// When a run that was given so many `seconds` must stop its jobs.
pub(crate) fn last_second(seconds: f64) -> f64 {
    seconds + (seconds * GRACE_SHARE).clamp(GRACE_SECONDS.start, GRACE_SECONDS.end)
        - CLOSING_SECONDS
}

/// It began before the probe.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TimeLimit {
    pub(crate) began: Instant,
    time: Duration,
}

impl TimeLimit {
    pub(crate) fn from_now(time: Duration) -> Self {
        Self { began: Instant::now(), time }
    }

    /// Does `work`, unless it takes so long that no program could run after it. It is then left to
    /// end by itself. A probe that was cut short would pass a target for what it has not tried.
    pub(crate) fn allows<T: Send + 'static>(
        limit: Option<Self>,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Error> {
        let Some(Self { began, time }) = limit else { return Ok(work()) };
        let allowed =
            Duration::try_from_secs_f64(last_second(time.as_secs_f64())).unwrap_or(Duration::MAX);
        let (done, wait) = mpsc::channel::<()>();
        let worker =
            thread::Builder::new().stack_size(STACK_BYTES).spawn(move || (work(), drop(done)).0);
        let worker = worker.map_err(Error::NoThread)?;
        match wait.recv_timeout(allowed.saturating_sub(began.elapsed())) {
            Err(mpsc::RecvTimeoutError::Timeout) => Err(Error::NoTimeToProbe),
            _ => Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
        }
    }
}
