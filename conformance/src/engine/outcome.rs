//! What running a script gives: its output and how it ended.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Rewriting;

/// Everything the harness observes of one run of a script.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// What the script wrote to standard output.
    pub output: Vec<u8>,
    /// How it stopped.
    pub ending: Ending,
    /// Present if the engine is a tool that rewrites Lua.
    pub(crate) rewriting: Option<Arc<Rewriting>>,
}

/// Outcomes are equal if their public fields are.
impl PartialEq for Outcome {
    fn eq(&self, other: &Self) -> bool {
        (&self.output, &self.ending) == (&other.output, &other.ending)
    }
}

impl Eq for Outcome {}

impl Outcome {
    /// The outcome of a script that wrote `output` and then stopped with `ending`.
    pub fn new(output: impl Into<Vec<u8>>, ending: Ending) -> Self {
        Self { output: output.into(), ending, rewriting: None }
    }

    /// The source that has really run, if the engine is a [transform](super::EngineSpec::transform).
    pub fn rewritten(&self) -> Option<&[u8]> {
        Some(self.rewriting.as_ref()?.text.as_ref()?)
    }

    /// Applies `change` to the output, and to the message of an error.
    pub(crate) fn change_texts(&mut self, change: impl Fn(&[u8]) -> Vec<u8>) {
        self.output = change(&self.output);
        if let Ending::CompileError(text)
        | Ending::RuntimeError(text)
        | Ending::Failed { message: text, .. } = &mut self.ending
        {
            *text = change(text);
        }
    }

    /// The output, then a last line for any ending but a normal return. The text is not escaped.
    pub fn transcript(&self) -> Vec<u8> {
        let mut text = self.output.clone();
        if self.ending != Ending::Returned {
            if text.last().is_some_and(|&last| last != b'\n') {
                text.push(b'\n');
            }
            text.extend(format!("[{}]\n", self.ending).bytes());
        }
        text
    }

    /// The lines of the output, each with its line break.
    pub(crate) fn lines(&self) -> impl Iterator<Item = &[u8]> {
        self.output.split_inclusive(|&byte| byte == b'\n')
    }

    pub(crate) fn not_run(reason: impl fmt::Display) -> Self {
        Self::new([], Ending::NotRun(reason.to_string()))
    }
}

/// How a script stopped.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ending {
    /// It ran to its end, or called `os.exit` with a status of success.
    Returned,
    /// It did not compile. The message has no program name in front.
    CompileError(Vec<u8>),
    /// It raised an error that nothing caught. The message has no traceback.
    RuntimeError(Vec<u8>),
    /// A command reported an error. From outside, compile time and run time look alike.
    Failed {
        /// The command's exit status.
        status: i32,
        /// Its error message, without program name and traceback.
        message: Vec<u8>,
    },
    /// It called `os.exit` with this status, which is not zero.
    Exited(i32),
    /// The harness stopped it.
    Limit(Limit),
    /// The engine panicked, with this place and message.
    Panic(String),
    /// The engine was killed by a signal, as described.
    Crash(String),
    /// The sandbox stopped it for calling this function.
    Blocked(String),
    /// The harness could not run it, for this reason. That says nothing about the engine.
    NotRun(String),
    /// A [transform](super::EngineSpec::transform) would not take it, for this reason.
    Refused(String),
    /// What a transform made of it does not compile, with this message.
    InvalidOutput(Vec<u8>),
    /// What an [idempotent](super::EngineSpec::idempotent) transform made of it changes in a second pass.
    Unsettled,
}

impl Ending {
    /// Whether the run ended before it could show all that the script does.
    pub(crate) fn is_cut_short(&self) -> bool {
        matches!(self, Self::Limit(_) | Self::Crash(_) | Self::Panic(_) | Self::NotRun(_))
    }

    /// The message, if the script ended in a Lua error.
    pub fn error_message(&self) -> Option<&[u8]> {
        match self {
            Self::CompileError(message)
            | Self::RuntimeError(message)
            | Self::Failed { message, .. } => Some(message),
            _ => None,
        }
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Returned => write!(f, "ends normally"),
            Self::CompileError(message) => write!(f, "compile error: {}", readable(message)),
            Self::RuntimeError(message) | Self::Failed { message, .. } => {
                write!(f, "error: {}", readable(message))
            }
            Self::Exited(status) => write!(f, "exit status {status}"),
            Self::Limit(limit) => write!(f, "stopped at the {limit} limit"),
            Self::Panic(report) => write!(f, "panic: {report}"),
            Self::Crash(report) => write!(f, "crash: {report}"),
            Self::Blocked(function) => write!(f, "stopped for calling {function}"),
            Self::NotRun(reason) => write!(f, "not run: {reason}"),
            Self::Refused(reason) => write!(f, "the tool refuses it: {reason}"),
            Self::InvalidOutput(message) => write!(f, "does not compile: {}", readable(message)),
            Self::Unsettled => write!(f, "a second pass changes it"),
        }
    }
}

/// Spells bytes that are not UTF-8 as `\xNN`, so that different messages never read the same.
fn readable(bytes: &[u8]) -> String {
    bytes
        .utf8_chunks()
        .map(|part| format!("{}{}", part.valid(), part.invalid().escape_ascii()))
        .collect()
}

/// A resource that a script can use up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Limit {
    /// See [`Limits::time`].
    Time,
    /// See [`Limits::memory`].
    Memory,
    /// See [`Limits::output`].
    Output,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Time => "time",
            Self::Memory => "memory",
            Self::Output => "output",
        })
    }
}

/// What one script may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Time spent running or sleeping. Waiting for a free processor does not count.
    pub time: Duration,
    /// Resident bytes of the engine's processes. Address space that is only reserved does not count.
    pub memory: u64,
    /// Bytes written to standard output, and as many again to standard error.
    pub output: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { time: Duration::from_secs(5), memory: 512 << 20, output: 16 << 20 }
    }
}
