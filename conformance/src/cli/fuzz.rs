//! `luadiff fuzz`: runs a campaign.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::engines::{EngineArgs, parse_duration};
use super::progress::Display;
use super::{JobError, Status, interrupt};
use crate::campaign::conduct;
use crate::campaign::{
    self, Budget, Folder, Gate, Known, Plan, Report, Shard, Store, Summary, TimeLimit,
};
use crate::compare::Severity;
use crate::files::FileError;
use crate::mutate::Corpus;

/// Campaigns without `--out` go into numbered folders in this one.
const DEFAULT_PARENT: &str = "luadiff-out";

const EXAMPLES: &str = "\
Examples:
  luadiff fuzz --target ./mylua                       ten seconds on all cores
  luadiff fuzz --target ./mylua --time 10m --out out  longer, into the folder out
  luadiff fuzz --out out --resume --time 1h           another hour of that campaign
  luadiff fuzz --target ./mylua --corpus tests        mutants of your own tests
  luadiff fuzz --count 1000000 --shard 2/4 --out s2   a quarter of a campaign; see `luadiff merge`

A gate for CI, which fails only on new bugs:
  luadiff fuzz --target ./mylua --count 1000 --out first; cp first/known.toml known.toml
  luadiff fuzz --target ./mylua --count 1000 --known known.toml";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct FuzzArgs {
    /// How long to run, the probe included, such as 90s, 10m or 8h [default: 10s after the probe]
    #[arg(long, value_name = "TIME", value_parser = parse_duration, conflicts_with = "count")]
    time: Option<Duration>,

    /// How many programs to run, over all shards together
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,

    /// Chooses the programs [default: 0 with --count or --shard, otherwise a fresh one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// How many programs to run at once [default: the number of cores]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,

    /// Run only the Ith of N equal parts of the programs, counting from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,

    /// The folder for findings and reports [default: a new one in luadiff-out]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Go on with the campaign in --out, or with the latest in luadiff-out
    #[arg(long)]
    resume: bool,

    /// Run mutants of the Lua tests in this folder, instead of generated programs
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,

    /// Run every program as a file, in a process of its own [default: some, and the rest through
    /// `load`]
    #[arg(long)]
    as_files: bool,

    /// Stop at the first new finding that fails the run
    #[arg(long)]
    fail_fast: bool,

    #[command(flatten)]
    gate: GateArgs,

    #[command(flatten)]
    engines: EngineArgs,
}

#[derive(clap::Args)]
pub(super) struct GateArgs {
    /// Findings that are not new: a campaign's known.toml, its summary.json or its folder
    #[arg(long, value_name = "FILE")]
    known: Vec<PathBuf>,
    /// Fail on a new finding that is this severe or worse
    #[arg(long, value_name = "SEVERITY", default_value_t = Gate::default().fail_on, value_parser = severities())]
    fail_on: Severity,
}

pub(super) fn severities() -> impl TypedValueParser<Value = Severity> {
    PossibleValuesParser::new(Severity::ALL.map(Severity::name)).try_map(|name| {
        Severity::ALL.into_iter().find(|severity| severity.name() == name).ok_or("no such severity")
    })
}

impl GateArgs {
    pub(super) fn load(&self) -> Result<Gate, campaign::Error> {
        Ok(Gate { known: Known::load(&self.known)?, fail_on: self.fail_on })
    }
}

pub(super) fn run(args: &FuzzArgs) -> Result<Status, JobError> {
    let gate = args.gate.load()?;
    let (plan, store) = prepare(args)?;
    let mut display = Display::new(interrupt::flag()?, store.folder());
    let summary = conduct(&plan, &store, gate, &mut display)?;
    let was_interrupted = display.finish();
    let status = conclude(&summary, store.folder());
    if was_interrupted && summary.failures().next().is_none() {
        return Err("interrupted before the campaign's end; --resume goes on with it".into());
    }
    status
}

/// Checks the engines before it makes a folder, so that a mistyped command leaves nothing behind.
fn prepare(args: &FuzzArgs) -> Result<(Plan, Store), JobError> {
    let latest = || Some(latest_number()).filter(|&number| args.resume && number > 0).map(numbered);
    let chosen = args.out.clone().or_else(latest);
    let resumed =
        chosen.as_deref().map(Folder::new).filter(|folder| args.resume && folder.holds_campaign());
    let time_limit = args.time.map(TimeLimit::from_now);
    let corpus = args.corpus.as_deref().map(Corpus::load).transpose()?;
    let mut setup = match &resumed {
        Some(folder) => args.engines.recorded_setup(&folder.state()?.engines, folder.path())?,
        None => {
            let engines = args.engines.clone();
            TimeLimit::allows(time_limit, move || {
                engines.probed_setup().map_err(|it| it.to_string())
            })??
        }
    };
    if let Some(corpus) = corpus {
        setup = setup.with_corpus(corpus);
    }
    let store = Store::lock(&chosen.map_or_else(fresh_folder, Ok)?)?;
    if args.resume && resumed.is_none() {
        let _ = writeln!(io::stderr(), "There is no campaign to resume, so a new one starts.");
    }
    let plan = Plan {
        budget: args.count.map(Budget::Programs).or(args.time.map(Budget::from)),
        seed: args.seed,
        shard: args.shard,
        jobs: args.jobs.and_then(|jobs| usize::from(jobs).try_into().ok()),
        resume: args.resume,
        as_files: args.as_files,
        fail_fast: args.fail_fast,
        time_limit,
        setup,
    };
    Ok((plan, store))
}

fn numbered(number: u64) -> PathBuf {
    Path::new(DEFAULT_PARENT).join(number.to_string())
}

/// The number of the latest default folder, or 0.
fn latest_number() -> u64 {
    let entries = std::fs::read_dir(DEFAULT_PARENT).into_iter().flatten().flatten();
    let numbers = entries.filter_map(|entry| entry.file_name().to_str()?.parse::<u32>().ok());
    numbers.max().unwrap_or(0).into()
}

/// Makes the next default folder. Of two runs that start together, each gets its own.
fn fresh_folder() -> Result<PathBuf, FileError> {
    std::fs::create_dir_all(DEFAULT_PARENT).map_err(FileError::writing(DEFAULT_PARENT.as_ref()))?;
    let mut number = latest_number();
    loop {
        number += 1;
        let path = numbered(number);
        match std::fs::create_dir(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            made => return made.map_err(FileError::writing(&path)).map(|()| path),
        }
    }
}

/// Prints a campaign's result, and gives its exit status.
pub(super) fn conclude(summary: &Summary, folder: &Folder) -> Result<Status, JobError> {
    let page = folder.path().join(Report::Html.file_name());
    writeln!(io::stdout(), "{summary} Report: {}", page.display())?;
    summary.ensure_compared()?;
    Ok(if summary.failures().next().is_some() { Status::Differs } else { Status::Clean })
}
