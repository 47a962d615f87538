//! The life of each local as the compiler sees it, for `reflua --trace-scopes`.

use std::fmt;

use crate::bytecode::{Line, Register, Text};

/// A stage in the life of a local.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stage {
    /// Its name has been read, but does not refer to it yet.
    Declared,
    Activated,
    Removed,
}

/// A local reaching a stage. It displays as one line.
#[derive(Debug)]
pub(crate) struct ScopeEvent {
    /// The line of the last token read.
    pub(super) line: Line,
    /// How many functions lie between the local and the main chunk.
    pub(super) depth: usize,
    pub(super) stage: Stage,
    pub(super) name: Text,
    /// `None` once the local has turned out to be a compile-time constant.
    pub(super) register: Option<Register>,
}

impl fmt::Display for ScopeEvent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = match self.stage {
            Stage::Declared => "declare",
            Stage::Activated => "activate",
            Stage::Removed => "remove",
        };
        let (line, indent, name) = (self.line.0, 2 * self.depth, self.name.escape_ascii());
        write!(f, "line {line:<4} {:indent$}{verb} {name} ", "")?;
        match self.register {
            Some(register) => write!(f, "r{}", register.index()),
            None => f.write_str("constant"),
        }
    }
}
