//! `luadiff shrink`: reduces one of the user's scripts to a repro.

mod by_target;
mod by_test;
mod output;
mod session;

use std::fs::File;
use std::io::{self, Read, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::ValueHint;

use super::engines::EngineArgs;
use super::project::{ProjectArgs, print_notes};
use super::{JobError, Status};
use crate::compare::{RUNS, Setup};
use crate::text::visible;
use output::ReproFile;
use session::ShrinkSession;

const EXAMPLES: &str = "\
Examples:
  luadiff shrink bug.lua --target ./mylua          keep the same difference from real Lua
  luadiff shrink bug.lua --test ./crashes.sh       keep what makes `./crashes.sh FILE` exit with 0
  luadiff shrink bug.lua --target lua5.4 -o repro.lua --jobs 8";

/// The trees of a script and its candidates need about a hundred times its size.
const MOST_MEGABYTES: u64 = 8;

/// After this long, two trials are enough.
const TRIAL_TIME: Duration = Duration::from_secs(3);

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct ShrinkArgs {
    /// The failing script, of at most 8 MB, which is never changed
    file: PathBuf,

    /// Where the repro goes [default: beside the script, as NAME.min.lua]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// A command that exits with 0 while the script is interesting; {} stands for the script,
    /// which otherwise comes last
    #[arg(long, value_name = "CMD", value_hint = ValueHint::CommandString)]
    #[arg(conflicts_with_all = ["target", "transform", "profile"])]
    test: Option<String>,

    /// How many candidates to test at once; the result is the same [default: all cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,

    /// Let candidates write outside the project's copy and start processes. They are mangled programs, so a path or a
    /// command in them may become any part of itself
    #[arg(long)]
    allow_side_effects: bool,

    #[command(flatten)]
    project: ProjectArgs,

    #[command(flatten)]
    engines: EngineArgs,
}

pub(super) fn run(args: &ShrinkArgs) -> Result<Status, JobError> {
    let source = read(&args.file)?;
    let output = ReproFile::choose(&args.file, args.output.as_deref())?;
    let jobs = crate::engine::fitting_jobs(args.jobs);
    let mut session = ShrinkSession::new(&args.file, source, output, jobs.get())?;
    match &args.test {
        Some(command) => by_test::run(args, command, &mut session)?,
        None => {
            by_target::run(&placed(args, args.engines.setup()?, &session.source)?, &mut session)?
        }
    }
    Ok(Status::Clean)
}

fn read(path: &Path) -> Result<Vec<u8>, JobError> {
    let (mut source, most) = (Vec::new(), MOST_MEGABYTES << 20);
    let read = File::open(path).and_then(|file| file.take(most + 1).read_to_end(&mut source));
    if read.map_err(|error| format!("cannot read {}: {error}", path.display()))? as u64 > most {
        let path = path.display();
        return Err(format!(
            "{path} is over {MOST_MEGABYTES} MB, the most that can be shrunk; cut it down first"
        )
        .into());
    }
    Ok(source)
}

/// The `setup` for the script in its project.
fn placed(args: &ShrinkArgs, setup: Setup, source: &[u8]) -> Result<Setup, JobError> {
    let setup = if args.allow_side_effects { setup } else { setup.for_shrinking() };
    let limits = setup.limits;
    let mut placer = args.project.placer(setup)?;
    let script = placer.script(&args.file, &args.file)?;
    print_notes(&mut placer)?;
    let setup = placer.place(&script, source, limits).setup;
    Ok(Setup { sandbox: !args.allow_side_effects, ..setup })
}

/// The results of running `trial` a few times.
fn repeat<T>(mut trial: impl FnMut() -> T) -> Vec<T> {
    let started = Instant::now();
    let wanted = |&done: &usize| done < 2 || started.elapsed() < TRIAL_TIME;
    (0..RUNS).take_while(wanted).map(|_| trial()).collect()
}

fn flaky(script: &Path, failures: usize, runs: usize) -> JobError {
    let script = script.display();
    format!(
        "{script} fails only sometimes ({failures} of {runs} runs), so it cannot be shrunk. Make \
         it deterministic, or give a --test command that tries it several times"
    )
    .into()
}

/// For a script that shows no failure because it has not run.
fn unreached(script: &Path, cause: &str) -> JobError {
    format!("{} cannot be shrunk: {cause}", script.display()).into()
}

fn blocked(script: &Path, function: &str) -> JobError {
    let script = script.display();
    format!(
        "{script} was stopped for calling {function}: mangled copies of it could damage files. \
         Remove the call, or pass --allow-side-effects"
    )
    .into()
}

/// Prints a repro so that it can be pasted, and cannot drive the terminal.
fn print_source(source: &[u8], most_lines: usize) -> io::Result<()> {
    let mut out = io::stdout().lock();
    let mut lines = source.trim_ascii_end().split(|&byte| byte == b'\n');
    writeln!(out)?;
    for line in lines.by_ref().take(most_lines) {
        writeln!(out, "    {}", visible(line))?;
    }
    match lines.count() {
        0 => writeln!(out),
        more => writeln!(out, "    -- and {more} more lines\n"),
    }
}
