//! `luadiff suite` runs, lists or exports the conformance suite, and `luadiff scoreboard` joins its reports.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use indicatif::ProgressBar;

use super::engines::EngineArgs;
use super::fuzz::severities;
use super::{JobError, Status, interrupt};
use crate::compare::Severity;
use crate::suite::{Conclusion, Report, Scoreboard, Suite};
use crate::text::counted;

const EXAMPLES: &str = "\
Examples:
  luadiff suite --target ./mylua                    a score for each area, and the failures
  luadiff suite --target ./mylua patterns 6.6-table only the cases with those in their names
  luadiff suite --dialect 5.1 --export cases        plain .lua and .out files

A gate for CI, which fails only on new and worse failures:
  luadiff suite --target ./mylua --out first; cp first/known.toml known.toml
  luadiff suite --target ./mylua --known known.toml";

const SCOREBOARD_EXAMPLES: &str = "\
Examples:
  luadiff suite --target luajit --out LuaJIT
  luadiff suite --target ./mylua --out mylua
  luadiff scoreboard LuaJIT mylua --html scores.html";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct SuiteArgs {
    /// Take only the cases that have one of these in their names
    #[arg(value_name = "FILTER")]
    filters: Vec<String>,

    /// Print the names of the cases, and run none
    #[arg(long, conflicts_with_all = ["export", "Running"])]
    list: bool,

    /// Write the cases and real Lua's output into this new folder, and run none
    #[arg(long, value_name = "DIR", conflicts_with = "Running")]
    export: Option<PathBuf>,

    #[command(flatten)]
    running: Running,

    #[command(flatten)]
    engines: EngineArgs,
}

#[derive(clap::Args)]
struct Running {
    /// Write summary.json, junit.xml, report.html and known.toml into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Failures that are not new: the known.toml of an earlier run of the suite
    #[arg(long, value_name = "FILE")]
    known: Option<PathBuf>,

    /// Fail on a new failure that is this severe or worse; `missing` leaves out all wording and habits
    #[arg(long, value_name = "SEVERITY", default_value_t = Severity::Habit, value_parser = severities())]
    fail_on: Severity,

    /// Stop at the first case that fails the run
    #[arg(long)]
    fail_fast: bool,

    /// Run every case as a file, in a process of its own
    #[arg(long)]
    alone: bool,

    /// How many cases to run at once [default: the number of cores]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
}

#[derive(clap::Args)]
#[command(after_help = SCOREBOARD_EXAMPLES)]
pub(super) struct ScoreboardArgs {
    /// Folders that `luadiff suite --out` wrote; each one's name heads its column
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,

    /// Also write the scores as a page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

pub(super) fn run(args: &SuiteArgs) -> Result<Status, JobError> {
    let runs = !args.list && args.export.is_none();
    let engines =
        args.engines.for_jobs(args.running.jobs.and_then(|it| NonZeroUsize::new(it.into())));
    let setup = if runs { engines.probed_setup()? } else { engines.setup()? };
    let suite = args.filters.iter().fold(Suite::new(setup), Suite::filter);
    if runs {
        return run_cases(suite, &args.running);
    }
    let text = match &args.export {
        Some(folder) => {
            let (cases, folder) = (counted(suite.export(folder)? as u64, "case"), folder.display());
            format!("Wrote {cases}. `sh {folder}/run.sh COMMAND` runs them.\n")
        }
        None => suite.cases()?.iter().flat_map(|case| [case.name(), "\n"]).collect(),
    };
    io::stdout().write_all(text.as_bytes())?;
    Ok(Status::Clean)
}

fn run_cases(suite: Suite, args: &Running) -> Result<Status, JobError> {
    let suite = suite.fail_on(args.fail_on).fail_fast(args.fail_fast).alone(args.alone);
    let suite = args.known.iter().fold(suite, Suite::known);
    let suite = args.out.iter().fold(suite, Suite::out);
    let jobs = args.jobs.and_then(|jobs| NonZeroUsize::new(jobs.into()));
    let suite = jobs.into_iter().fold(suite, Suite::jobs);

    let (interrupt, bar) = (interrupt::flag()?, ProgressBar::no_length());
    let report = suite.run_and_write(&|done, all| {
        bar.set_length(all as u64);
        bar.set_position(done as u64);
        if interrupt.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    bar.finish_and_clear();
    let (report, written) = report?;
    let page = args
        .out
        .iter()
        .filter(|_| written.is_ok())
        .map(|out| format!(" Report: {}", out.join("report.html").display()));
    writeln!(io::stdout(), "{report}{}", page.collect::<String>())?;
    written?;
    match report.conclusion() {
        Conclusion::Failed => Ok(Status::Differs),
        _ if interrupt.load(Ordering::Relaxed) => Err("interrupted before the suite's end".into()),
        Conclusion::Passed => Ok(Status::Clean),
        Conclusion::Incomplete => Err("a case was inconclusive, or every case was blocked".into()),
    }
}

pub(super) fn scoreboard(args: &ScoreboardArgs) -> Result<Status, JobError> {
    let mut board = Scoreboard::default();
    for folder in &args.folders {
        board = board.with(&name_of(folder), Report::load(folder)?);
    }
    write!(io::stdout(), "{board}")?;
    if let Some(file) = &args.html {
        std::fs::write(file, board.to_html())
            .map_err(|error| format!("cannot write {}: {error}", file.display()))?;
    }
    Ok(Status::Clean)
}

/// That of the folder, also where the path is that of its `summary.json`.
fn name_of(path: &Path) -> String {
    let folder = path.parent().filter(|_| path.ends_with("summary.json")).unwrap_or(path);
    folder.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
