//! Holds a running child to its limits, from outside, where no script can interfere.

use std::io;

use memchr::memmem;

use super::capture::Capture;
use super::usage::Meter;
use crate::engine::{Limit, Limits};

/// The limits of the script that a child is running, and what it has used of them.
pub(in crate::engine) struct Watch {
    limits: Limits,
    meter: Meter,
    /// Where this script's output begins.
    output_start: u64,
    /// What the child prints when it moves on to another script, and how far we have looked for it.
    checkpoint: Option<(&'static [u8], u64)>,
}

impl Watch {
    pub(in crate::engine) fn new(limits: &Limits) -> Self {
        Self { limits: *limits, meter: Meter::start(), output_start: 0, checkpoint: None }
    }

    /// Output before this offset is an earlier script's.
    pub(in crate::engine) fn with_output_from(self, output_start: u64) -> Self {
        Self { output_start, ..self }
    }

    /// The clock starts again whenever the child prints `mark`.
    pub(in crate::engine) fn with_checkpoint(self, mark: &'static [u8]) -> Self {
        Self { checkpoint: Some((mark, 0)), ..self }
    }

    pub(in crate::engine) fn limits(&self) -> Limits {
        self.limits
    }

    /// The limit that the process `child` has exceeded by now, if any.
    pub(in crate::engine) fn exceeded(
        &mut self,
        child: u32,
        stdout: &Capture,
        stderr: &Capture,
    ) -> io::Result<Option<Limit>> {
        let output_end = stdout.len()?;
        if output_end.saturating_sub(self.output_start).max(stderr.len()?) > self.limits.output {
            return Ok(Some(Limit::Output));
        }
        if let Some((mark, searched)) = &mut self.checkpoint {
            let start =
                std::mem::replace(searched, output_end).saturating_sub(mark.len() as u64 - 1);
            if memmem::find(&stdout.read(start, output_end)?, mark).is_some() {
                self.meter = Meter::start();
            }
        }
        let used = self.meter.read(child);
        let checks = [
            (used.memory > self.limits.memory, Limit::Memory),
            (used.time > self.limits.time, Limit::Time),
        ];
        Ok(checks.into_iter().find_map(|(over, limit)| over.then_some(limit)))
    }
}
