//! Shrinking by a command of the user's, which exits with 0 while a script is interesting.

use std::io;
use std::process::ExitStatus;

use super::parallel::in_parallel;
use super::{Answer, Options, Predicate, Shrunk, hurried, shrink};
use crate::engine::{Ending, Engine, EngineSpec, Limit, Limits, Sandboxed, TestCommand, Writable};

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
        if self.sandbox
            && let Ending::Blocked(function) =
                self.guarded_oracle().run(source, &self.limits).ending
        {
            return Err(Refusal::Blocked(function));
        }
        run(&self.command, source, &self.limits)
    }

    /// Shrinks a script that has passed [`check`](Self::check).
    pub(crate) fn shrink(&self, source: &[u8], mut options: Options) -> Shrunk {
        let mut oracle = self.guarded_oracle();
        let mut ends = |limits: &Limits| !oracle.run(source, limits).ending.is_cut_short();
        let may_be_cut_short = !ends(&self.limits);
        let oracle_limits =
            hurried(self.limits, super::MARGIN, |limits| may_be_cut_short || ends(limits));
        let tester = || Tester {
            terms: self,
            oracle: self.guarded_oracle(),
            oracle_limits,
            may_be_cut_short,
        };
        in_parallel(options.jobs, &mut tester(), tester, |pool| shrink(source, pool, &mut options))
    }

    fn guarded_oracle(&self) -> Sandboxed {
        Sandboxed::new(&self.oracle, Writable::Scratch)
    }
}

fn run(command: &TestCommand, source: &[u8], limits: &Limits) -> Result<(), Refusal> {
    match command.run(source, limits).map_err(Refusal::CannotRun)? {
        (Ok(status), _) if status.success() => Ok(()),
        (Ok(status), stderr) => Err(Refusal::Status(status, stderr)),
        (Err(limit), _) => Err(Refusal::Limit(limit)),
    }
}

struct Tester<'a> {
    terms: &'a ByCommand,
    oracle: Sandboxed,
    oracle_limits: Limits,
    /// Set if the original does not end in the oracle either: that may be just what is wanted.
    may_be_cut_short: bool,
}

impl Predicate for Tester<'_> {
    fn test(&mut self, candidate: &[u8]) -> Answer {
        let is_safe = !self.terms.sandbox
            || match self.oracle.run(candidate, &self.oracle_limits).ending {
                Ending::Blocked(_) => false,
                ending => self.may_be_cut_short || !ending.is_cut_short(),
            };
        let passes = is_safe && run(&self.terms.command, candidate, &self.terms.limits).is_ok();
        if passes { Answer::Yes } else { Answer::No }
    }

    fn observe(&mut self, script: &[u8]) -> Option<Vec<u8>> {
        (!self.may_be_cut_short).then(|| self.oracle.run(script, &self.oracle_limits).output)
    }
}
