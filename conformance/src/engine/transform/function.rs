//! A tool that is a Rust function. It runs in a worker, so a panic or a hang costs one script.

use memchr::memmem;

use super::Rewriter;
use crate::engine::process::entry::rewriter_command;
use crate::engine::process::worker::Worker;
use crate::engine::{Ending, Engine, Environment, Limits, Outcome};

/// Parts the function's result from whatever it has printed.
const MARK: &[u8] = b"@@luadiff-rewritten@@";

/// The function as a worker serves it.
pub(in crate::engine) struct Served(pub(in crate::engine) Rewriter);

impl Engine for Served {
    fn run(&mut self, source: &[u8], _: &Limits) -> Outcome {
        match self.0(source) {
            Ok(text) => Outcome::new([MARK, &text].concat(), Ending::Returned),
            Err(reason) => Outcome::new([], Ending::Refused(reason)),
        }
    }
}

/// The function as the harness sees it.
pub(super) struct Isolated(Worker);

impl Isolated {
    pub(super) fn new(rewriter: Rewriter) -> Self {
        Self(Worker::new(move || rewriter_command(rewriter), Environment::default()))
    }

    pub(super) fn rewrite(&mut self, source: &[u8], limits: &Limits) -> Result<Vec<u8>, Ending> {
        let Outcome { output, ending, .. } = self.0.run(source, limits);
        match (ending, memmem::find(&output, MARK)) {
            (Ending::Returned, Some(mark)) => Ok(output[mark + MARK.len()..].to_vec()),
            (Ending::Returned | Ending::Exited(_), _) => {
                Err(Ending::Crash("it has ended its process".to_owned()))
            }
            (ending, _) => Err(ending),
        }
    }
}
