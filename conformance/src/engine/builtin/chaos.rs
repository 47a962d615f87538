//! Asks the reference whether what a script prints depends on something that Lua leaves open.
//!
//! The whole search runs in one worker, which gets the question in a comment after the script and
//! prints the answer as its last line.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io::{self, Write};
use std::rc::Rc;
use std::sync::LazyLock;
use std::time::Duration;

use memchr::memmem;
use reflua::chaos::{self, Plan, Record};
use reflua::{InterruptHandle, Lua, StdLib};
use regex::bytes::Regex;
use serde::{Deserialize, Serialize};

use super::reference;
use crate::engine::{Ending, Engine, EngineSpec, Limits, Outcome};
use crate::generate::Dialect;
use crate::text::{Text, regex};

/// The search runs a script up to some twenty times, each about ten times slower than usual. One
/// that runs out of time finds nothing, so it gets plenty even where scripts get little.
const LEAST_TIME: Duration = Duration::from_secs(20);
const TIME_FACTOR: u32 = 4;

/// Other choices may make a script endless. It is stopped when it has used this many times the
/// fuel of the usual run, and this much more.
const FUEL_FACTOR: u64 = 10;
const SPARE_FUEL: u64 = 1_000_000;
const MEMORY: usize = 256 << 20;

/// A choice that changes what a script does.
#[derive(Serialize, Deserialize)]
pub(crate) struct Dependence {
    pub(crate) choice: String,
    pub(crate) line: Option<u32>,
}

/// What a search came to.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct ChaosResult {
    pub(crate) dependence: Option<Dependence>,
    /// The focus as reflua usually has it, unless a limit came first. It shows
    /// whether it could follow the script.
    pub(crate) usual: Option<Text>,
    /// Whether no run met a limit.
    is_complete: bool,
}

/// What a search looks at in the outcome of a run.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum Focus {
    /// The first `count` lines of the transcript. The `hidden` ones, by their places from 0, are known
    /// to vary. Of the last, only the numbers are then ignored.
    Lines { count: usize, hidden: BTreeSet<usize> },
    /// How often this line is printed, wherever that is.
    Occurrences(Text),
    /// Whether the script ends normally.
    Success,
}

impl Focus {
    pub(crate) fn everything() -> Self {
        Self::Lines { count: usize::MAX, hidden: BTreeSet::new() }
    }

    fn lines_needed(&self) -> usize {
        match self {
            Self::Lines { count, .. } => *count,
            Self::Occurrences(_) | Self::Success => usize::MAX,
        }
    }

    pub(crate) fn of(&self, outcome: &Outcome) -> Vec<u8> {
        static NUMBER: LazyLock<Regex> = LazyLock::new(|| regex(r" *[\w.]*\d[\w.]*"));
        let (count, hidden) = match self {
            Self::Lines { count, hidden } => (*count, hidden),
            Self::Occurrences(line) => {
                return outcome.lines().filter(|it| *it == &line[..]).count().to_string().into();
            }
            Self::Success => return vec![u8::from(outcome.ending == Ending::Returned)],
        };
        let transcript = outcome.transcript();
        let lines = transcript.split_inclusive(|&byte| byte == b'\n').enumerate();
        let shown = lines.map(|(place, line)| match hidden.contains(&place) {
            false => line.to_vec(),
            true if place + 1 == count => NUMBER.replace_all(line, b"#").into_owned(),
            true => b"\n".to_vec(),
        });
        shown.flatten().collect()
    }
}

const QUESTION: &[u8] = b"\n--";

/// The harness's end of the search.
pub(crate) struct Chaos {
    searcher: Box<dyn Engine>,
    dialect: Dialect,
    /// The latest script, with its transcript, if nothing that it does depends on a choice. That
    /// answers the next question about its first lines.
    cleared: Option<(Vec<u8>, Text)>,
}

impl Chaos {
    /// Scripts find the same modules here as they do on `oracle`, and most functions of `dialect`.
    pub(crate) fn beside(oracle: &EngineSpec, dialect: Dialect) -> Self {
        let searcher = EngineSpec::isolated::<Searcher>("chaos").in_environment_of(oracle).start();
        Self { searcher, dialect, cleared: None }
    }

    /// Looks for a choice that the `focus` depends on.
    pub(crate) fn search(&mut self, source: &[u8], focus: &Focus, limits: &Limits) -> ChaosResult {
        if let Some((script, transcript)) = self.cleared.take()
            && script == source
            && let Focus::Lines { count, hidden } = focus
            && hidden.is_empty()
        {
            let lines = transcript.split_inclusive(|&byte| byte == b'\n').take(*count);
            let usual = Some(Text(lines.flatten().copied().collect()));
            return ChaosResult { dependence: None, usual, is_complete: true };
        }
        let found = self.ask_searcher(source, focus, limits);
        if found.is_complete && found.dependence.is_none() && *focus == Focus::everything() {
            self.cleared = found.usual.clone().map(|transcript| (source.to_vec(), transcript));
        }
        found
    }

    fn ask_searcher(&mut self, source: &[u8], focus: &Focus, limits: &Limits) -> ChaosResult {
        let time = LEAST_TIME.max(limits.time.saturating_mul(TIME_FACTOR));
        let question = [
            source,
            QUESTION,
            serde_json::json!((focus, self.dialect as usize)).to_string().as_bytes(),
        ]
        .concat();
        let answer = self.searcher.run(&question, &Limits { time, ..Limits::default() });
        let last = answer.lines().last().unwrap_or_default();
        serde_json::from_slice(last).unwrap_or_default()
    }
}

/// The worker's end of the search.
#[derive(Default)]
struct Searcher;

impl Engine for Searcher {
    fn run(&mut self, question: &[u8], _: &Limits) -> Outcome {
        let start = memmem::rfind(question, QUESTION).expect("a question follows the script");
        let (focus, dialect): (Focus, usize) =
            serde_json::from_slice(&question[start + QUESTION.len()..])
                .expect("the harness wrote it");
        let mut trials = Trials {
            source: &question[..start],
            dialect: Dialect::ALL[dialect],
            lines: focus.lines_needed(),
            fuel: None,
        };
        let departs = |usual: &Option<_>, other: &Option<_>| {
            usual.is_some() && other.is_some() && usual != other
        };
        let (mut usual, mut is_complete) = (None, true);
        let run = |plan| {
            let (outcome, record) = trials.run(plan);
            let observed = outcome.map(|outcome| focus.of(&outcome));
            is_complete &= observed.is_some();
            usual.get_or_insert_with(|| observed.clone().map(Text));
            (observed, record)
        };
        let dependence = chaos::find_dependence(run, departs)
            .map(|found| Dependence { choice: found.choice.to_string(), line: found.line });
        let answer = ChaosResult { dependence, usual: usual.flatten(), is_complete };
        // A process that the script started may have printed too.
        Outcome::new(format!("\n{}", serde_json::json!(answer)), Ending::Returned)
    }
}

struct Trials<'a> {
    source: &'a [u8],
    dialect: Dialect,
    lines: usize,
    /// What each run may use; known after the first, which is the usual one.
    fuel: Option<u64>,
}

impl Trials<'_> {
    /// The lines in question under `plan`, unless a limit came first.
    fn run(&mut self, plan: Plan) -> (Option<Outcome>, Record) {
        let (lua, text) = (Lua::with_dialect(self.dialect.in_reflua(), StdLib::ALL), Rc::default());
        if self.dialect < Dialect::Lua54 {
            let older = lua.load(include_str!("older.lua"));
            older.call::<()>(self.dialect < Dialect::Lua53).expect("it only defines functions");
        }
        lua.set_output(FirstLines {
            text: Rc::clone(&text),
            missing: self.lines,
            script: lua.interrupt_handle(),
        });
        let fuel = self.fuel.unwrap_or(u64::from(u32::MAX));
        lua.set_fuel(Some(fuel));
        lua.set_memory_limit(Some(MEMORY));
        lua.set_chaos(plan);
        let mut record = Record::default();
        let ending = reference::run_and_close(lua, self.source, |lua| {
            record = lua.chaos_record();
            self.fuel.get_or_insert((fuel - lua.fuel().unwrap_or(0)) * FUEL_FACTOR + SPARE_FUEL);
        });
        let outcome = Outcome::new(text.take(), ending);
        let observed = match outcome.ending {
            _ if outcome.lines().count() >= self.lines => {
                Some(Outcome::new(outcome.output, Ending::Returned))
            }
            Ending::Limit(_) => None,
            _ => Some(outcome),
        };
        (observed, record)
    }
}

/// Keeps the first lines of a script's output, and then stops the script.
struct FirstLines {
    text: Rc<RefCell<Vec<u8>>>,
    missing: usize,
    script: InterruptHandle,
}

impl Write for FirstLines {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n').take(self.missing) {
            self.text.borrow_mut().extend(piece);
            self.missing -= usize::from(piece.ends_with(b"\n"));
        }
        if self.missing == 0 {
            self.script.stop();
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_choice_is_found_in_a_script_that_only_lua_5_5_runs() {
        let mut chaos = Chaos::beside(&EngineSpec::oracle_for(Dialect::Lua55), Dialect::Lua55);
        let script = b"global print, next\nprint((next({a = 1, b = 2, c = 3})))";
        let found = chaos.search(script, &Focus::everything(), &Limits::default());
        assert_eq!(found.dependence.map(|it| it.line), Some(Some(2)));
    }

    #[test]
    fn what_is_remembered_of_a_script_answers_only_for_that_script() {
        let mut chaos = Chaos::beside(&EngineSpec::oracle(), Dialect::Lua54);
        let mut search = |script: &str, count| {
            let focus = Focus::Lines { count, hidden: BTreeSet::new() };
            let found = chaos.search(script.as_bytes(), &focus, &Limits::default());
            (found.dependence.is_some(), found.usual)
        };
        let (plain, unordered) = ("print(1) print(2)", "print((next({a = 1, b = 2, c = 3})))");
        let fresh = search(plain, 1);
        assert!(!search(plain, usize::MAX).0);
        assert_eq!(search(plain, 1), fresh);
        assert!(!search(plain, usize::MAX).0);
        assert!(search(unordered, 1).0);
        assert!(search(unordered, usize::MAX).0 && search(unordered, 1).0);
    }
}
