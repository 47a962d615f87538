//! Checks that a command runs Lua, and learns its ways from three scripts.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::{Duration, Instant};

use memchr::memmem;

use super::launch::{Finished, Launcher, WorkingFolder};
use super::{Banner, ChunkName, CommandError, ErrorFormat, External, Manners, Unmarked};
use crate::engine::process::watch::Watch;
use crate::engine::sanitizer::{self, Allowance};
use crate::engine::{Ending, Limits, Outcome, SCRIPT_NAME, side_by_side};

const WORD: &str = "luadiff-ready";
pub(super) const GREETING: &str = "print(\"luadiff-ready\")";
const BARE_ERROR: &str = "error(\"luadiff-ready\", 0)";
const PLACED_ERROR: &str = "error(\"luadiff-ready\")";

/// The time that a command has to start, on top of a script's. At first its caches are cold.
pub(super) const FIRST_START: Duration = Duration::from_secs(5);

impl External {
    /// The command `line`, whose scripts will have `time` each, and of which `width` may run at once.
    pub(in crate::engine) fn examine(
        line: &str,
        time: Duration,
        width: NonZeroUsize,
    ) -> Result<Self, CommandError> {
        let limits = Limits {
            time: time.saturating_add(FIRST_START),
            memory: u64::MAX,
            ..Limits::default()
        };
        let mut allowance = Allowance::by_command(line).unwrap_or(Allowance::PLAIN);
        let limits = allowance.of(&limits);
        let (launcher, greeting) = working_launcher(line, &limits, &mut allowance)?;
        let run = |script: &str| launcher.run(script.as_bytes(), Watch::new(&limits)).ok();
        let banner = Banner::learn(&format!("{WORD}\n"), greeting.clone(), || run(Banner::CHECK.0));
        let banner = banner.unwrap_or_default();
        let greeting = banner.remove_from(greeting).stdout;

        let timed = |script: &&str| {
            let began = Instant::now();
            (run(script), began.elapsed())
        };
        let mut errors = side_by_side(width, &[BARE_ERROR, PLACED_ERROR], timed).into_iter();
        let [(bare, start_up), (placed, _)] = [(); 2].map(|()| errors.next().unwrap_or_default());
        let bare = bare.map(|run| banner.remove_from(run));
        let error_format = bare.as_ref().and_then(|run| ErrorFormat::learn(WORD, run));
        let unmarked = bare.filter(|_| error_format.is_none());
        let mut external = Self {
            launcher,
            banner,
            unmarked: unmarked.and_then(|run| Unmarked::learn(WORD, &run)),
            error_format: error_format.unwrap_or_default(),
            chunk_name: ChunkName::default(),
            start_up: start_up.min(limits.time),
            allowance,
            manners: Manners::default(),
            learned: Arc::default(),
        };

        let ending = placed.map(|run| external.outcome_of(run, PLACED_ERROR.as_bytes(), &limits));
        let message = ending.as_ref().and_then(|it| it.ending.error_message());
        let name = message.and_then(|it| ChunkName::learn(PLACED_ERROR, WORD, it));
        external.chunk_name = name.unwrap_or_default();
        external.manners = Manners {
            width,
            is_quiet: greeting.trim_ascii_end() == WORD.as_bytes(),
            prints_crlf: memmem::find(&greeting, format!("{WORD}\r\n").as_bytes()).is_some(),
            reports_errors: message.is_some(),
        };
        Ok(external)
    }
}

/// The way to launch the command in which it runs a script that prints a line, and that run. A
/// sanitizer that shows itself raises the `allowance`.
fn working_launcher(
    line: &str,
    limits: &Limits,
    allowance: &mut Allowance,
) -> Result<(Launcher, Finished), CommandError> {
    let mut greet = |launcher: &Launcher| {
        let mut asking = launcher.clone();
        asking.environment.asks_for_help = true;
        let run = asking.run(GREETING.as_bytes(), Watch::new(limits))?;
        let Some(own) = Allowance::by_help(&run.stderr).or(Allowance::by_help(&run.stdout)) else {
            return Ok(run);
        };
        *allowance = own;
        launcher.run(GREETING.as_bytes(), Watch::new(limits))
    };
    let command = line.to_owned();
    let mut launcher = Launcher::parse(line)?;
    let run = greet(&launcher)
        .map_err(|source| CommandError::CannotStart { command: command.clone(), source })?;
    if let Some(report) =
        [&run.stderr, &run.stdout].iter().find_map(|it| sanitizer::report_in(it, b""))
    {
        return Err(CommandError::AlwaysFaulty { command, report: report.summary });
    }
    let Some(symptom) = fault_in(&run) else { return Ok((launcher, run)) };
    launcher.folder = WorkingFolder::Current;
    // A command that is stuck would be so again.
    match run.status.ok().and_then(|_| greet(&launcher).ok()) {
        Some(run) if fault_in(&run).is_none() => Ok((launcher, run)),
        _ => Err(CommandError::Broken { command, script: GREETING.to_owned(), symptom }),
    }
}

/// What is wrong with a run of the [`GREETING`], if anything.
pub(super) fn fault_in(run: &Finished) -> Option<String> {
    let outcome: Outcome = ErrorFormat::default().outcome_of(run.clone(), SCRIPT_NAME);
    // A command such as `cat` shows the greeting too, but in its quotes.
    let greets =
        |line: &[u8]| memmem::find(line, WORD.as_bytes()).is_some() && !line.contains(&b'"');
    let beginning = &outcome.output[..outcome.output.len().min(200)];
    match &outcome.ending {
        Ending::Returned if outcome.lines().any(greets) => None,
        Ending::Returned if beginning.is_empty() => Some("it printed nothing".to_owned()),
        Ending::Returned => Some(format!("it printed \"{}\"", beginning.escape_ascii())),
        ending => Some(ending.to_string()),
    }
}
