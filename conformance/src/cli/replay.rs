//! `luadiff replay`: says which of a campaign's findings still differ.

use std::io::{self, Write};
use std::path::PathBuf;

use super::engines::EngineArgs;
use super::{JobError, Status};
use crate::campaign::report::{Listing, heading};
use crate::campaign::run::{Replay, replay};
use crate::campaign::store::{Finding, Folder};
use crate::text::{counted, visible};

const EXAMPLES: &str = "\
Examples:
  luadiff replay out                         every finding, on the campaign's own target
  luadiff replay out --target ./mylua-new    on another build
  luadiff replay out/findings/ID             one finding

Without --target, --transform and --oracle, the commands recorded in the folder are run.";

#[derive(clap::Args)]
#[command(
    after_help = EXAMPLES,
    mut_arg("target", |flag| flag.help("The implementation under test, instead of the recorded one")),
    mut_arg("transform", |flag| flag.help("The tool under test, instead of the recorded one")),
    mut_arg("oracle", |flag| flag.help("The implementation that is right, instead of the recorded one")),
    mut_arg("timeout", |flag| flag.help("How long one script may run, instead of the recorded time")),
)]
pub(super) struct ReplayArgs {
    /// A campaign's folder, or the folder of one finding
    #[arg(value_name = "DIR")]
    folder: PathBuf,

    /// An older build of the target. A repro that differs on it too counts as fixed
    #[arg(long, value_name = "CMD", value_hint = clap::ValueHint::CommandString)]
    baseline: Option<String>,

    #[command(flatten)]
    engines: EngineArgs,
}

pub(super) fn run(args: &ReplayArgs) -> Result<Status, JobError> {
    let ((mut findings, recorded), mut out) = (Folder::new(&args.folder).findings()?, io::stdout());
    findings.sort_by_key(|finding| std::cmp::Reverse(finding.severity()));
    if findings.is_empty() {
        writeln!(out, "{} has no findings to replay.", args.folder.display())?;
        return Ok(Status::Clean);
    }
    let engines = EngineArgs { baseline: args.baseline.clone(), ..args.engines.clone() };
    let setup = engines.recorded_setup(&recorded, &args.folder)?;
    let [target, oracle] =
        [&setup.target, &setup.oracle].map(|spec| visible(spec.name().as_bytes()));
    writeln!(out, "target: {target}\noracle: {oracle}\n")?;
    let (mut differing, mut fixed, mut inconclusive) = (0, 0, 0);
    for (finding, result) in replay(&setup, &findings) {
        out.write_all(describe(finding, &result).as_bytes())?;
        match result {
            Replay::Differs { .. } => differing += 1,
            Replay::Fixed => fixed += 1,
            Replay::Inconclusive(_) => inconclusive += 1,
        }
    }
    let total = counted(findings.len() as u64, "finding");
    writeln!(
        out,
        "\n{total}: {differing} still differing, {fixed} fixed, {inconclusive} inconclusive"
    )?;
    // A finding that could not be judged must not pass for a fixed one.
    Ok(match (differing, inconclusive) {
        (1.., _) => Status::Differs,
        (_, 1..) => Status::Failed,
        _ => Status::Clean,
    })
}

fn describe(finding: &Finding, result: &Replay) -> String {
    let heading = heading(finding);
    match result {
        Replay::Fixed => format!("fixed          {heading}\n"),
        Replay::Inconclusive(doubt) => {
            format!("inconclusive   {heading}: {}\n", visible(doubt.to_string().as_bytes()))
        }
        Replay::Differs { repro, differing, is_same_bug } => {
            let how = if *is_same_bug { "" } else { ", but in another way" };
            let repros = counted(finding.repros().count() as u64, "repro");
            format!("still differs  {heading}, in {differing} of {repros}{how}\n{}", Listing(repro))
        }
    }
}
