//! Errors of a command that reports them as plain lines of its output, or not at all.
//!
//! Such a line looks like one that the script printed. Where the exit status does not tell either,
//! the script runs again with a last statement that says that it got there.

use memchr::memmem;

use super::batch;
use super::launch::Finished;
use crate::engine::{Ending, Outcome, script};
use crate::syntax::{chunk_of, parse};

const LAST_WORDS: &str = "luadiff-finished";

#[derive(Clone, Debug)]
pub(super) struct Unmarked {
    /// The command's status after an error.
    status: i32,
    has_message: bool,
}

impl Unmarked {
    /// Learns from a run that raised `message`, and that no error format can account for.
    pub(super) fn learn(message: &str, run: &Finished) -> Option<Self> {
        let has_message = memmem::find(&run.stdout, message.as_bytes()).is_some();
        let status = run.status.ok()?.code()?;
        (run.stderr.is_empty() && (has_message || status == 0))
            .then_some(Self { status, has_message })
    }

    /// Makes `outcome` a failure if `source` failed. `output_of` runs another script.
    pub(super) fn correct(
        &self,
        outcome: &mut Outcome,
        source: &[u8],
        name: &str,
        output_of: impl FnOnce(&[u8]) -> Option<Vec<u8>>,
    ) {
        let may_exit = may_exit(source);
        let has_failed = match outcome.ending {
            Ending::Exited(status) => {
                status == self.status && (!may_exit || placed(&outcome.output, name).is_some())
            }
            Ending::Returned if self.status != 0 || outcome.output.ends_with(batch::END) => false,
            Ending::Returned if may_exit => {
                self.has_message && placed(&outcome.output, name).is_some()
            }
            Ending::Returned => !reaches_its_end(source, output_of),
            _ => false,
        };
        if has_failed {
            let message =
                if self.has_message { take_message(&mut outcome.output, name) } else { Vec::new() };
            outcome.ending = Ending::Failed { status: self.status, message };
        }
    }
}

pub(super) fn may_exit(source: &[u8]) -> bool {
    memmem::find(source, b".exit").is_some()
}

/// Runs the script again, with a last statement that says that it got there.
pub(super) fn reaches_its_end(
    source: &[u8],
    output_of: impl FnOnce(&[u8]) -> Option<Vec<u8>>,
) -> bool {
    let output = with_last_words(source).and_then(|script| output_of(&script));
    output.is_some_and(|output| memmem::find(&output, LAST_WORDS.as_bytes()).is_some())
}

fn with_last_words(source: &[u8]) -> Option<Vec<u8>> {
    let (chunk, last) = (chunk_of(source), format!("\nprint(\"{LAST_WORDS}\")"));
    let appended = [chunk, last.as_bytes()].concat();
    match (parse(chunk).is_ok(), parse(&appended).is_ok()) {
        // No statement may follow a `return`.
        (true, false) => {
            Some([b"(function(...) ", chunk, b"\nend)(...)", last.as_bytes()].concat())
        }
        // The words would complete a script that is cut short.
        (false, true) => None,
        _ => Some(appended),
    }
}

/// The output up to any traceback, and where its last line starts.
fn last_line(output: &[u8]) -> (&[u8], usize) {
    let mut text = script::without_traceback(output).unwrap_or(output);
    while let Some(shorter) = text.strip_suffix(b"\n") {
        text = shorter;
    }
    (text, memchr::memrchr(b'\n', text).map_or(0, |at| at + 1))
}

/// Where the last line names a place in the script, if it does.
fn placed(output: &[u8], name: &str) -> Option<usize> {
    let (text, start) = last_line(output);
    memmem::find(&text[start..], format!("{name}:").as_bytes()).map(|at| start + at)
}

fn take_message(output: &mut Vec<u8>, name: &str) -> Vec<u8> {
    let (text, start) = last_line(output);
    // A syntax error comes before any output, and may quote a token with a line break.
    let is_syntax_error = text.starts_with(format!("{name} ").as_bytes());
    let start = placed(output, name).unwrap_or(if is_syntax_error { 0 } else { start });
    let message = text[start..].to_vec();
    output.truncate(start);
    message
}
