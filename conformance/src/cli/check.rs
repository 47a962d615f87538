//! `luadiff check`: a verdict on each of the user's scripts.

mod jobs;
mod output;

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::engines::EngineArgs;
use super::fuzz::severities;
use super::project::{ProjectArgs, print_notes};
use super::{JobError, Status};
use crate::campaign::store::Known;
use crate::check::{CheckReport, Checker, Conclusion, Patterns};
use crate::compare::{Setup, Severity};
use crate::text::visible;
use output::OutFolder;

const EXAMPLES: &str = "\
Examples:
  luadiff check tests/ --target ./mylua
  luadiff check tests/ --target ./mylua --exclude 'tests/helpers' --shrink
  luadiff check tests/ --target ./mylua --out out      write reports, and out/known.toml
  luadiff check tests/ --target ./mylua --known known.toml    fail only on new differences
  luadiff check a.lua b.lua --target 'node cli.js {} --quiet' --dialect 5.3

Without --timeout, real Lua has a minute for each script. The target has ten times what real Lua
took, and at least 5s.";

const ONLY_SCRIPTS: &str = "the tool gets each script by itself. The modules that a script loads are \
    not rewritten, unless the tool bundles them";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct CheckArgs {
    /// Scripts, or folders to search for *.lua
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Scripts or folders not to run, such as helper.lua or 'tests/slow-*'
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,

    /// How many scripts to run at once [default: the number of cores]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,

    /// Shrink each difference to a repro
    #[arg(long)]
    shrink: bool,

    /// A folder for summary.json, junit.xml, known.toml and the repros
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Differences that are not new: the known.toml of an earlier check
    #[arg(long, value_name = "FILE")]
    known: Vec<PathBuf>,

    /// Fail on a new difference that is this severe or worse
    #[arg(long, value_name = "SEVERITY", default_value_t = Severity::Habit, value_parser = severities())]
    fail_on: Severity,

    #[command(flatten)]
    project: ProjectArgs,

    #[command(flatten)]
    engines: EngineArgs,
}

pub(super) fn run(args: &CheckArgs) -> Result<Status, JobError> {
    let Selection { wanted, excluded } = args.selection()?;
    let (known, setup) =
        (Known::load(&args.known)?, strict_setup(&args.engines.for_jobs(args.jobs))?);
    let mut placer = args.project.placer(setup.clone())?;
    let scripts = wanted.iter().map(|(path, given)| placer.script(path, given));
    let scripts = scripts.collect::<Result<Vec<_>, _>>()?;
    if setup.is_transform() {
        placer.notes.push(ONLY_SCRIPTS.to_owned());
    }
    print_notes(&mut placer)?;
    let out = args.out.as_deref().map(OutFolder::prepare).transpose()?;
    let checker =
        Checker { placer, adapts_time: args.engines.timeout.is_none(), shrinks: args.shrink };
    let mut checked = jobs::check_all(&checker, &scripts, args.jobs)?;
    for script in &mut checked {
        if let Conclusion::Differ(found) = &mut script.conclusion {
            found.is_known = known.lists(&found.id);
        }
    }
    let report = CheckReport::new(checked, excluded, args.fail_on);
    let written = out.map_or(Ok(()), |out| out.write(&report, &known, &setup));
    output::print_differences(&report, &setup)?;
    writeln!(io::stdout(), "{report}")?;
    written?;
    Ok(status(&report))
}

fn status(report: &CheckReport) -> Status {
    if report.count(|it| matches!(it, Conclusion::NotRun(_))) > 0 {
        Status::Failed
    } else if report.differences().any(|(_, found)| report.fails_on(found)) {
        Status::Differs
    } else if report.count(|it| matches!(it, Conclusion::Inconclusive(_))) > 0 {
        Status::Inconclusive
    } else {
        Status::Clean
    }
}

#[derive(Default)]
struct Selection<'a> {
    /// Each script, with the path that it was found by.
    wanted: Vec<(PathBuf, &'a Path)>,
    excluded: Vec<String>,
}

impl CheckArgs {
    fn selection(&self) -> Result<Selection<'_>, JobError> {
        let patterns =
            Patterns::new(&self.exclude).map_err(|error| format!("--exclude: {error}"))?;
        let out = self.out.as_deref().map(OutFolder::repros).and_then(|it| it.canonicalize().ok());
        let is_own_repro = |script: &Path| {
            out.as_ref()
                .is_some_and(|out| script.canonicalize().is_ok_and(|it| it.starts_with(out)))
        };
        let mut selection = Selection::default();
        for given in &self.paths {
            for script in
                scripts_at(given)?.into_iter().filter(|it| it == given || !is_own_repro(it))
            {
                match patterns.match_part_of(&script) {
                    true => selection.excluded.push(visible(script.as_os_str().as_encoded_bytes())),
                    false => selection.wanted.push((script, given)),
                }
            }
        }
        if selection.wanted.is_empty() {
            return Err("--exclude leaves no script to run".into());
        }
        Ok(selection)
    }
}

/// Only a profile can excuse a line of output, so lines that merely look like debug lines count.
fn strict_setup(engines: &EngineArgs) -> Result<Setup, JobError> {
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

/// The file at `path`, whatever its name, or the `*.lua` files under a folder.
fn scripts_at(path: &Path) -> Result<Vec<PathBuf>, JobError> {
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
