//! `luadiff check`: a verdict on each of the user's scripts.

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::engines::EngineArgs;
use super::side_by_side::side_by_side;
use super::{Error, Status};
use crate::compare::{Doubt, Judge, Setup, Severity, Verdict};
use crate::engine::Ending;
use crate::text::visible;

const EXAMPLES: &str = "\
Examples:
  luadiff check tests/ --target ./mylua
  luadiff check a.lua b.lua --target 'node cli.js {} --quiet' --dialect 5.3";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Scripts, or folders to search for *.lua
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    #[command(flatten)]
    engines: EngineArgs,
}

pub(super) fn run(args: &Args) -> Result<Status, Error> {
    let scripts =
        args.paths.iter().map(|path| scripts_at(path)).collect::<Result<Vec<_>, _>>()?.concat();
    let setup = strict_setup(&args.engines)?;
    let mut tally = Tally::default();
    for neighbours in scripts.chunk_by(|one, other| one.parent() == other.parent()) {
        let mut judge = setup.with_modules_beside(&neighbours[0])?.judge();
        for script in neighbours {
            let source = std::fs::read(script);
            let checked = match &source {
                Ok(source) => check_script(source, &mut judge),
                Err(error) => Err(Doubt::NotRun(format!("cannot read it: {error}"))),
            };
            let (verdict, ending) = match checked {
                Ok((verdict, ending)) => (verdict, Some(ending)),
                Err(doubt) => (Verdict::Inconclusive(doubt), None),
            };
            tally.add(&verdict);
            print_verdict(script, &source.unwrap_or_default(), &verdict, ending, &setup)?;
        }
    }
    writeln!(io::stdout(), "{tally}")?;
    Ok(tally.status())
}

/// Only a profile can excuse a line of output, so lines that merely look like debug lines count.
fn strict_setup(engines: &EngineArgs) -> Result<Setup, Error> {
    let mut setup = engines.setup()?;
    if let Some(banner) = setup.target.banner() {
        writeln!(io::stderr(), "luadiff: the target's banner is not compared: {banner}")?;
    }
    if engines.profile.is_none() && !std::mem::take(&mut setup.profile.noise).is_empty() {
        writeln!(
            io::stderr(),
            "luadiff: the target prints lines of its own. To ignore them, save the output of \
             `luadiff probe` and give it with --profile."
        )?;
    }
    Ok(setup)
}

/// The verdict, and how the script ends on the oracle.
fn check_script(source: &[u8], judge: &mut Judge) -> Result<(Verdict, Ending), Doubt> {
    let expected = judge.expectation(source)?;
    Ok((judge.judge_against(source, &expected), expected.ending))
}

/// The file at `path`, whatever its name, or the `*.lua` files under a folder.
fn scripts_at(path: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut scripts = Vec::new();
    for entry in walkdir::WalkDir::new(path).sort_by_file_name() {
        let entry = entry.map_err(|error| {
            let place = error.path().unwrap_or(path).display();
            let cause = error.io_error().map(io::Error::to_string).unwrap_or_default();
            format!("cannot read {place}: {cause}")
        })?;
        let is_lua = entry.path().extension().is_some_and(|end| end.eq_ignore_ascii_case("lua"));
        if !entry.path().is_dir() && (is_lua || entry.depth() == 0) {
            scripts.push(entry.into_path());
        }
    }
    if scripts.is_empty() {
        return Err(format!("there is no *.lua file in {}", path.display()).into());
    }
    Ok(scripts)
}

fn print_verdict(
    script: &Path,
    source: &[u8],
    verdict: &Verdict,
    ending: Option<Ending>,
    setup: &Setup,
) -> io::Result<()> {
    let name = visible(script.as_os_str().as_encoded_bytes());
    let mut out = io::stdout().lock();
    match verdict {
        // A script that stops early on both sides has tested less than its author thinks.
        Verdict::Agree => match ending.filter(|ending| *ending != Ending::Returned) {
            Some(ending) => {
                writeln!(out, "agree         {name} ({})", visible(ending.to_string().as_bytes()))
            }
            None => writeln!(out, "agree         {name}"),
        },
        Verdict::Differ(difference) => {
            writeln!(out, "DIFFER        {name}: {}", difference.kind)?;
            let severity = format!("  severity: {}", Severity::of(source, difference));
            writeln!(out, "{}", [vec![severity], difference.remarks()].concat().join("; "))?;
            writeln!(out, "{}", side_by_side(difference, setup))
        }
        Verdict::Inconclusive(doubt) => {
            let advice = if doubt.is_time_limit() { "; --timeout raises it" } else { "" };
            writeln!(out, "inconclusive  {name}: {}{advice}", visible(doubt.to_string().as_bytes()))
        }
    }
}

#[derive(Default)]
struct Tally {
    agree: usize,
    differ: usize,
    inconclusive: usize,
    not_run: usize,
}

impl Tally {
    fn add(&mut self, verdict: &Verdict) {
        match verdict {
            Verdict::Agree => self.agree += 1,
            Verdict::Differ(_) => self.differ += 1,
            Verdict::Inconclusive(Doubt::NotRun(_)) => self.not_run += 1,
            Verdict::Inconclusive(_) => self.inconclusive += 1,
        }
    }

    fn status(&self) -> Status {
        match self {
            Self { not_run: 1.., .. } => Status::Failed,
            Self { differ: 1.., .. } => Status::Differs,
            Self { inconclusive: 1.., .. } => Status::Inconclusive,
            _ => Status::Clean,
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { agree, differ, inconclusive, not_run } = self;
        write!(f, "{agree} agree, {differ} differ, {inconclusive} inconclusive")?;
        if *not_run > 0 {
            write!(f, ", {not_run} not run")?;
        }
        Ok(())
    }
}
