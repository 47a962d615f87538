//! A tool that rewrites Lua, as an engine: it gives each script to the tool, and runs the result on
//! real Lua.
//!
//! A command takes a batch as one [bundle](bundle), since it may be slow to start.

mod bundle;
mod function;
mod passes;
mod rewritten;

use std::sync::Mutex;
use std::time::Duration;

pub(super) use function::Served;
pub(super) use rewritten::Rewritten;

use super::command::ToolCommand;
use super::{CommandError, Ending, Engine, EngineSpec, Limits, Outcome, Sandboxed, Writable};
use crate::generate::Dialect;
use crate::text::Text;

/// A function from Lua source to Lua source. An error says why it refuses the source.
pub type Rewriter = fn(&[u8]) -> Result<Vec<u8>, String>;

/// What a command is tried with. Its spaces give any tool something to change.
const GREETING: &str = "print(  \"luadiff-ready\"  )\n\n";
const GREETED: &[u8] = b"luadiff-ready\n";

const SLOW_START: Duration = Duration::from_millis(25);

/// What a tool has made of a script.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rewriting {
    /// Absent if the tool has failed.
    pub(crate) text: Option<Text>,
    /// What came of giving it that text again, if that was tried and is anything but the same text.
    pub(crate) second_pass: Option<Text>,
}

/// A tool, and what is asked of it.
#[derive(Debug)]
pub(super) struct Transform {
    tool: Tool,
    is_idempotent: bool,
    /// The scripts that a shrink may ask for next. If this is present, every script goes into a bundle.
    upcoming: Option<Mutex<Vec<Vec<u8>>>>,
}

#[derive(Clone, Debug)]
enum Tool {
    Command(ToolCommand, Bundles),
    Function(Rewriter),
}

/// What a tool does with a bundle of two greetings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bundles {
    /// The parts do not work any more, or the tool is a function and needs no bundles.
    Unfit,
    Unchanged,
    Changed,
}

impl Transform {
    pub(super) fn of_function(rewriter: Rewriter) -> Self {
        Self { tool: Tool::Function(rewriter), is_idempotent: false, upcoming: None }
    }

    /// The command `line`, whose scripts will have `time` each.
    pub(super) fn of_command(line: &str, time: Duration) -> Result<Self, CommandError> {
        // A tool may write what only its own version of Lua can run.
        let mut luas = [Dialect::Lua54, Dialect::Lua51]
            .map(|it| Sandboxed::new(&EngineSpec::oracle_for(it), Writable::Scratch));
        let mut greets = |text: &[u8]| {
            let [new, old] = luas.each_mut().map(|lua| lua.run(text, &Limits::default()));
            let greeted = Outcome::new(GREETED, Ending::Returned);
            if new == greeted || old == greeted { Ok(()) } else { Err(new) }
        };
        let command = ToolCommand::examine(line, time, GREETING, &mut greets)?;
        let pair = bundle::join(&[GREETING.as_bytes(); 2]);
        let text =
            command.rewrite(&pair, &Limits { time, ..Limits::default() }, None).unwrap_or_default();
        let bundles = match bundle::split(&text, 2) {
            Some(parts) if parts.iter().all(|it| greets(it).is_ok()) => {
                if text == pair {
                    Bundles::Unchanged
                } else {
                    Bundles::Changed
                }
            }
            _ => Bundles::Unfit,
        };
        Ok(Self { tool: Tool::Command(command, bundles), is_idempotent: false, upcoming: None })
    }

    pub(super) fn idempotent(&self) -> Self {
        Self { tool: self.tool.clone(), is_idempotent: true, upcoming: None }
    }

    /// The same for a shrink, if bundles make that quicker.
    pub(super) fn looking_ahead(&self) -> Option<Self> {
        let (tool, upcoming) = (self.tool.clone(), Some(Mutex::default()));
        let is_quicker = self.starts_slowly() && self.bundles() != Bundles::Unfit;
        is_quicker.then_some(Self { tool, upcoming, ..*self })
    }

    fn starts_slowly(&self) -> bool {
        matches!(&self.tool, Tool::Command(command, _) if command.start_up >= SLOW_START)
    }

    pub(super) fn is_idempotent(&self) -> bool {
        self.is_idempotent
    }

    pub(super) fn is_command(&self) -> bool {
        matches!(self.tool, Tool::Command(..))
    }

    pub(super) fn bundles(&self) -> Bundles {
        match self.tool {
            Tool::Command(_, bundles) => bundles,
            Tool::Function(_) => Bundles::Unfit,
        }
    }

    pub(super) fn looks_ahead(&self) -> bool {
        self.upcoming.is_some()
    }

    pub(super) fn announce(&self, sources: &[&[u8]]) {
        if let Some(Ok(mut upcoming)) = self.upcoming.as_ref().map(Mutex::lock) {
            *upcoming = sources.iter().map(|it| it.to_vec()).collect();
        }
    }

    /// The announced scripts that come after `source`.
    fn upcoming_after(&self, source: &[u8]) -> Vec<Vec<u8>> {
        let Some(Ok(upcoming)) = self.upcoming.as_ref().map(Mutex::lock) else { return Vec::new() };
        upcoming.iter().skip_while(|it| *it != source).skip(1).cloned().collect()
    }
}
