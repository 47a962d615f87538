//! `luadiff fuzz`: runs a campaign.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::engines::{EngineArgs, parse_duration};
use super::progress::Display;
use super::{JobError, Status, interrupt};
use crate::campaign::run::{conduct, record};
use crate::campaign::store::{self, Budget, Folder, Known, Report, Shard, Store};
use crate::campaign::{Gate, Plan, Summary, TimeLimit};
use crate::compare::{Setup, Severity};
use crate::files::FileError;
use crate::mutate::Corpus;
use crate::text::{counted, grouped};

/// Campaigns without `--out` go into numbered folders in this one.
const DEFAULT_PARENT: &str = "luadiff-out";

const EXAMPLES: &str = "\
Examples:
  luadiff fuzz --target ./mylua                       ten seconds on all cores
  luadiff fuzz --target ./mylua --time 10m --out out  longer, into the folder out
  luadiff fuzz --out out --resume --time 1h           another hour of that campaign
  luadiff fuzz --target ./mylua --corpus tests        mutants of your own tests
  luadiff fuzz --transform 'stylua -'                 a formatter, in place of an implementation
  luadiff fuzz --count 1000000 --shard 2/4 --out s2   a quarter of a campaign; see `luadiff merge`

Gates for CI, which fail only if a program that agreed with real Lua no longer does:
  luadiff fuzz --target ./new --baseline ./old --time 2m
  luadiff fuzz --target ./mylua --count 2000 --record known.toml    once, and after each fix
  luadiff fuzz --target ./mylua --count 2000 --known known.toml";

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

    /// An older build of the target or the tool. Only scripts on which it agrees with real Lua fail the run
    #[arg(long, value_name = "CMD", value_hint = clap::ValueHint::CommandString)]
    baseline: Option<String>,

    /// Write or renew a file for --known: which programs of --count agree. Nothing is shrunk
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["time", "shard", "out", "resume", "corpus", "baseline", "fail_fast"])]
    record: Option<PathBuf>,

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
    /// What is accepted: a file from --record, or a campaign's known.toml, its summary.json or its folder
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
    pub(super) fn load(&self) -> Result<Gate, store::Error> {
        Ok(Gate { known: Known::load(&self.known)?, fail_on: self.fail_on })
    }
}

pub(super) fn run(args: &FuzzArgs) -> Result<Status, JobError> {
    if args.record.is_some() && !args.engines.has_subject() {
        return Err("--record needs what it is to record; give --target or --transform".into());
    }
    let gate = args.gate.load()?;
    let plan = Plan {
        budget: args
            .count
            .map(Budget::Programs)
            .or(args.time.map(|it| Budget::Seconds(it.as_secs_f64()))),
        seed: args.seed,
        shard: args.shard,
        jobs: args.jobs.and_then(|jobs| usize::from(jobs).try_into().ok()),
        resume: args.resume,
        as_files: args.as_files,
        records: false,
        fail_fast: args.fail_fast,
        time_limit: args.time.map(TimeLimit::from_now),
    };
    let latest = || Some(latest_number()).filter(|&number| args.resume && number > 0).map(numbered);
    let chosen = args.out.clone().or_else(latest);
    // The engines are checked before a folder is made, so that a mistyped command leaves nothing behind.
    let setup = setup(args, &plan, &gate.known, chosen.as_deref())?;
    if let Some(file) = &args.record {
        let mut display = Display::new(interrupt::flag()?, None);
        let summary = record(&plan, setup, file, &args.gate.known, &mut display)?;
        display.finish();
        let (agreed, programs) =
            (grouped(summary.agreed()), counted(summary.programs(), "program"));
        writeln!(
            io::stdout(),
            "{agreed} of {programs} agree, and must go on agreeing. Record: {}",
            file.display()
        )?;
        return Ok(Status::Clean);
    }
    let store = Store::lock(&chosen.map_or_else(fresh_folder, Ok)?)?;
    let mut display = Display::new(interrupt::flag()?, Some(store.folder()));
    let summary = conduct(&plan, setup, &store, gate, &mut display)?;
    display.finish();
    conclude(&summary, store.folder())
}

fn setup(
    args: &FuzzArgs,
    plan: &Plan,
    known: &Known,
    out: Option<&Path>,
) -> Result<Setup, JobError> {
    let corpus = args.corpus.as_deref().map(Corpus::load).transpose()?;
    let mut engines =
        EngineArgs { baseline: args.baseline.clone(), ..args.engines.for_jobs(plan.jobs) };
    let setup = match out.map(Folder::new).filter(|it| args.resume && it.holds_campaign()) {
        Some(folder) => {
            let recorded = folder.state()?.engines;
            engines.baseline =
                engines.baseline.or(recorded.baseline.as_ref().map(|it| it.name.clone()));
            engines.recorded_setup(&recorded, folder.path())?
        }
        None if args.resume && !engines.has_subject() => {
            let place = out.unwrap_or(DEFAULT_PARENT.as_ref()).display();
            return Err(format!("there is no campaign to resume in {place}; check --out, or give --target to start one").into());
        }
        None if engines.baseline.is_some() && !engines.has_subject() => {
            return Err(
                "--baseline needs the newer build; give it with --target or --transform".into()
            );
        }
        None => {
            if args.resume {
                let _ =
                    writeln!(io::stderr(), "There is no campaign to resume, so a new one starts.");
            }
            // A change to the target must not change the version that a record holds it to.
            let is_open = engines.profile.is_none() && args.record.is_none();
            engines.dialect = engines.dialect.or(known.dialect().filter(|_| is_open));
            TimeLimit::allows(plan.time_limit, move || engines.probed_setup())??
        }
    };
    Ok(corpus.into_iter().fold(setup, Setup::with_corpus))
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
