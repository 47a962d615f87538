//! Shrinking by a command of the user's, which exits with 0 while a script is interesting.

use std::io;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use super::parallel::in_parallel;
use super::{Answer, Options, Predicate, Shrunk, candidate_time, shrink};
use crate::engine::{Ending, Engine, EngineSpec, Limit, Limits, Sandboxed, TestCommand};

/// A test command, and the terms on which it is given candidates.
#[derive(Clone)]
pub(crate) struct ByCommand {
    pub(crate) command: TestCommand,
    /// Rehearses candidates, and tells the passes what values they compute.
    pub(crate) oracle: EngineSpec,
    /// Whether a candidate that changes files or starts processes is kept from the command.
    pub(crate) sandbox: bool,
    pub(crate) limits: Limits,
}

/// Why a script is not interesting.
#[derive(Debug)]
pub(crate) enum Refusal {
    /// The sandbox stopped it for calling this function.
    Blocked(String),
    /// The command ran into a limit.
    Limit(Limit),
    /// The command ended with this status, having written this to standard error.
    Status(ExitStatus, Vec<u8>),
    CannotRun(io::Error),
}

impl ByCommand {
    /// Tests one script, with the full limits.
    pub(crate) fn check(&self, source: &[u8]) -> Result<(), Refusal> {
        if let (Ending::Blocked(function), _) = self.rehearse(source) {
            return Err(Refusal::Blocked(function));
        }
        run(&self.command, source, &self.limits)
    }

    /// Shrinks a script that has passed [`check`](Self::check).
    pub(crate) fn shrink(&self, source: &[u8], mut options: Options) -> Shrunk {
        let (ending, rehearsal_time) = self.rehearse(source);
        let started = Instant::now();
        let _ = run(&self.command, source, &self.limits);
        // The command may start slowly now and then, which says nothing about a candidate.
        let command_time = started.elapsed().max(Duration::from_millis(200));
        let limits = |time| Limits { time: candidate_time(time, self.limits.time), ..self.limits };
        let may_be_cut_short = is_cut_short(&ending);
        let tester = || Tester {
            terms: self,
            oracle: Sandboxed(self.oracle.start()),
            oracle_limits: limits(if may_be_cut_short { Duration::ZERO } else { rehearsal_time }),
            command_limits: limits(command_time),
            may_be_cut_short,
        };
        in_parallel(options.jobs, &mut tester(), tester, |pool| shrink(source, pool, &mut options))
    }

    fn rehearse(&self, source: &[u8]) -> (Ending, Duration) {
        if !self.sandbox {
            return (Ending::Returned, Duration::ZERO);
        }
        let started = Instant::now();
        (Sandboxed(self.oracle.start()).run(source, &self.limits).ending, started.elapsed())
    }
}

fn run(command: &TestCommand, source: &[u8], limits: &Limits) -> Result<(), Refusal> {
    match command.run(source, limits).map_err(Refusal::CannotRun)? {
        (Ok(status), _) if status.success() => Ok(()),
        (Ok(status), stderr) => Err(Refusal::Status(status, stderr)),
        (Err(limit), _) => Err(Refusal::Limit(limit)),
    }
}

/// Whether a rehearsal ended before it could show all that the script does.
fn is_cut_short(ending: &Ending) -> bool {
    matches!(ending, Ending::Limit(_) | Ending::Crash(_) | Ending::Panic(_) | Ending::NotRun(_))
}

struct Tester<'a> {
    terms: &'a ByCommand,
    oracle: Sandboxed,
    oracle_limits: Limits,
    command_limits: Limits,
    /// Set if the original does not end in the oracle either: that may be just what is wanted.
    may_be_cut_short: bool,
}

impl Predicate for Tester<'_> {
    fn test(&mut self, candidate: &[u8]) -> Answer {
        let is_safe = !self.terms.sandbox
            || match self.oracle.run(candidate, &self.oracle_limits).ending {
                Ending::Blocked(_) => false,
                ending => self.may_be_cut_short || !is_cut_short(&ending),
            };
        let passes = is_safe && run(&self.terms.command, candidate, &self.command_limits).is_ok();
        if passes { Answer::Yes } else { Answer::No }
    }

    fn observe(&mut self, script: &[u8]) -> Option<Vec<u8>> {
        (!self.may_be_cut_short).then(|| self.oracle.run(script, &self.oracle_limits).output)
    }
}
