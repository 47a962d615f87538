//! `luadiff shrink`: reduces one of the user's scripts to a repro.

mod by_target;
mod by_test;
mod output;
mod session;

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::ValueHint;

use super::engines::EngineArgs;
use super::{Error, Status};
use crate::compare::Setup;
use crate::text::visible;
use output::Output;
use session::Session;

const EXAMPLES: &str = "\
Examples:
  luadiff shrink bug.lua --target ./mylua          keep the same difference from real Lua
  luadiff shrink bug.lua --test ./crashes.sh       keep what makes `./crashes.sh FILE` exit with 0
  luadiff shrink bug.lua --target lua5.4 -o repro.lua --jobs 8";

/// How many times a script is run to see whether it always fails.
const TRIALS: usize = 6;

/// After this long, two trials are enough.
const TRIAL_TIME: Duration = Duration::from_secs(3);

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The failing script, which is never changed
    file: PathBuf,

    /// Where the repro goes [default: beside the script, as NAME.min.lua]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// A command that exits with 0 while the script is interesting; {} stands for the script,
    /// which otherwise comes last
    #[arg(long, value_name = "CMD", value_hint = ValueHint::CommandString)]
    #[arg(conflicts_with_all = ["target", "profile"])]
    test: Option<String>,

    /// How many candidates to test at once; the result is the same [default: all cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,

    /// Let candidates write files and start processes. They are mangled programs, so a path or a
    /// command in them may become any part of itself
    #[arg(long)]
    allow_side_effects: bool,

    #[command(flatten)]
    engines: EngineArgs,
}

pub(super) fn run(args: &Args) -> Result<Status, Error> {
    let source = std::fs::read(&args.file)
        .map_err(|error| format!("cannot read {}: {error}", args.file.display()))?;
    let output = Output::choose(&args.file, args.output.as_deref())?;
    let jobs = args.jobs.or_else(|| std::thread::available_parallelism().ok());
    let mut session = Session::new(&args.file, source, output, jobs.map_or(1, NonZeroUsize::get));
    match &args.test {
        Some(command) => by_test::run(args, command, &mut session)?,
        None => by_target::run(&setup(args)?, &mut session)?,
    }
    Ok(Status::Clean)
}

fn setup(args: &Args) -> Result<Setup, Error> {
    let setup = args.engines.setup()?.with_modules_beside(&args.file)?;
    Ok(Setup { sandbox: !args.allow_side_effects, ..setup })
}

/// The results of running `trial` a few times.
fn repeat<T>(mut trial: impl FnMut() -> T) -> Vec<T> {
    let started = Instant::now();
    let wanted = |&done: &usize| done < 2 || started.elapsed() < TRIAL_TIME;
    (0..TRIALS).take_while(wanted).map(|_| trial()).collect()
}

fn flaky(script: &Path, failures: usize, runs: usize) -> Error {
    let script = script.display();
    format!(
        "{script} fails only sometimes ({failures} of {runs} runs), so it cannot be shrunk. Make \
         it deterministic, or give a --test command that tries it several times"
    )
    .into()
}

fn blocked(script: &Path, function: &str) -> Error {
    let script = script.display();
    format!(
        "{script} was stopped for calling {function}: mangled copies of it could damage files. \
         Remove the call, or pass --allow-side-effects"
    )
    .into()
}

/// Prints a repro so that it can be pasted, and cannot drive the terminal.
fn print_source(source: &[u8]) -> io::Result<()> {
    const MOST_LINES: usize = 60;
    let mut out = io::stdout().lock();
    let mut lines = source.trim_ascii_end().split(|&byte| byte == b'\n');
    writeln!(out)?;
    for line in lines.by_ref().take(MOST_LINES) {
        writeln!(out, "    {}", visible(line))?;
    }
    match lines.count() {
        0 => writeln!(out),
        more => writeln!(out, "    -- and {more} more lines\n"),
    }
}
